"""The station's tide and wave records."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial
from pathlib import Path

import numpy as np

from station import vertical_datum
from station.folder import Station
from station.jobs.intake import writing
from station.jobs.level_checks import admit_levels
from station.jobs.provenance import describe
from station.runup.prediction import SiteFit
from station.tide.records import END_TOLERANCE_S, TideRecord, WaterLevel, WaveRecord, wave_lift_m
from storage import facts, ledger, water_levels
from storage.formats.exports.table_export import write_table
from storage.formats.tables.table import NO_OPTIONS, ReadOptions
from storage.formats.water.tides import read_tides
from storage.formats.water.wave_records import read_waves
from storage.records import Selection
from storage.times import ALL_TIME, Span, from_seconds, iso
from storage.water_levels import GRADES, PERIODS

_MONTH_S = 30 * 86400
_CENTURY_S = 1200 * _MONTH_S


@dataclass(frozen=True)
class RecordImport:
    """How many samples a file held, how many it `stored`, and what looks wrong.

    `changed` counts those of the stored ones that took the place of a different value.
    """

    read: int
    stored: int
    first: datetime
    last: datetime
    warnings: tuple[str, ...] = ()
    changed: int = 0


def import_tides(
    station: Station,
    path: Path,
    options: ReadOptions = NO_OPTIONS,
    *,
    offset_m: float | None = None,
    dry_run: bool = False,
) -> RecordImport:
    """Add a file's water levels. At one time the better grade wins, and then the newer.

    Args:
        station: The open station.
        path: A table of times and levels, or a gauge's own file.
        options: How to read it, where the file does not say.
        offset_m: The height of the file's zero above the station's datum. A file on another
            datum needs it.
        dry_run: Read and report, and store nothing.

    Returns:
        How many samples were `read` and `stored`, how many stored ones they `changed`, their
        `first` and `last` time, and `warnings`.

    Raises:
        InputError: The file cannot be read, can be read in more than one way, or is on another
            datum.

    Example:
        >>> with Station("my-station") as station:
        ...     import_tides(station, Path("tide.csv"), ReadOptions(timezone="UTC")).read
        50
    """
    options = options.noting()
    tides, reading = read_tides(path, options), options.reading
    levels = (tides.levels_m + (offset_m or 0)).round(4)
    given = {"options": options, "datum_offset_m": offset_m}
    with writing(station, dry_run), ledger.recording(station.db, "import tides", path, given):
        admit_levels(station, tides, path, offset_m)
        before = water_levels.count(station.db, "water_levels")
        stored = water_levels.add(station.db, tides.seconds, levels, path.name, tides.grades)
        added = water_levels.count(station.db, "water_levels") - before
    steps = np.diff(np.sort(tides.seconds))
    if len(steps) and np.median(steps) > station.config.tide.max_gap_s:
        reading.warn(
            f"the samples are {np.median(steps) / 3600:.1f} h apart, too far to interpolate a "
            "tide; import hourly or finer values"
        )
    if offset_m:
        reading.note_range(f"Levels with --datum-offset {offset_m:g}", levels)
    return _report(tides.seconds, stored, added, reading.warnings)


def import_waves(
    station: Station,
    path: Path,
    options: ReadOptions = NO_OPTIONS,
    *,
    dry_run: bool = False,
) -> RecordImport:
    """Add a file's significant wave heights, with any periods (s) and directions (degrees).

    Args:
        station: The open station.
        path: A table from a buoy or a hindcast.
        options: How to read it, where the file does not say.
        dry_run: Read and report, and store nothing.

    Returns:
        The same report as `import_tides`.

    Raises:
        InputError: The file cannot be read, or can be read in more than one way.
    """
    options = options.noting()
    rows, given = read_waves(path, options), {"options": options}
    if not np.isfinite(rows[:, 2]).any():
        options.reading.warn("it has no periods, so it gives no set-up; see --column period=NAME")
    with writing(station, dry_run), ledger.recording(station.db, "import waves", path, given):
        before = water_levels.count(station.db, "waves")
        stored = water_levels.add_waves(station.db, rows, path.name)
        added = water_levels.count(station.db, "waves") - before
    return _report(rows[:, 0], stored, added, options.reading.warnings)


def tide_record(station: Station) -> TideRecord:
    seconds, levels, grades = water_levels.series(station.db)
    config, place = station.config.tide, station.place
    # Latitude only refines the nodal corrections, so a station with no place can do without.
    latitude = (place[0] if place else 45.0) if config.predict else None
    return TideRecord(seconds, levels, config.max_gap_s, latitude, grades == 0)


def wave_record(station: Station) -> WaveRecord:
    return WaveRecord(water_levels.waves(station.db), station.config.tide.max_gap_s)


def shore_levels(station: Station) -> Callable[[float], WaterLevel]:
    """By Unix time, the height of the water's edge: the tide, and any lift that is asked for."""
    level_at, offset_m = _lifted_levels(station), station.config.tide.shore_offset_m

    def at(second: float) -> WaterLevel:
        level = level_at(second)
        if level.level_m is None:
            return level
        return WaterLevel(round(level.level_m + offset_m, 3), f"{level.basis}+offset")

    return at if offset_m else level_at


def _still_levels(station: Station) -> Callable[[float], WaterLevel]:
    """The record is read a month at a time. Only a prediction needs the whole of it."""
    config = station.config.tide
    reach_s = min(max(config.max_gap_s, END_TOLERANCE_S), _CENTURY_S)
    whole = cache(partial(tide_record, station))

    @cache
    def month(number: int) -> TideRecord:
        ends = (number * _MONTH_S - reach_s, (number + 1) * _MONTH_S + reach_s)
        seconds, levels, grades = water_levels.series(station.db, Span(*map(from_seconds, ends)))
        return TideRecord(seconds, levels, config.max_gap_s, None, grades == 0)

    def at(second: float) -> WaterLevel:
        level = month(int(second // _MONTH_S)).at(second)
        return whole().at(second) if level.level_m is None and config.predict else level

    return at


def _lifted_levels(station: Station) -> Callable[[float], WaterLevel]:
    tide_at, lift = _still_levels(station), station.config.tide.wave_lift
    if lift == "none":
        return tide_at
    waves, slope = wave_record(station), station.config.history.slope
    assert slope is not None
    stored = facts.get(station.db, facts.RUNUP_LIFT)
    fit = SiteFit(**stored) if stored and stored["run_up"] == (lift == "runup") else None

    def at(second: float) -> WaterLevel:
        still, sea = tide_at(second), waves.at(second)
        if still.level_m is None or sea is None or np.isnan(sea[1]):
            return still
        if fit:
            lift_m = float(fit.lift_m(np.array([(*sea, slope, still.level_m)]))[0])
            return WaterLevel(round(still.level_m + lift_m, 3), f"{still.basis}+site_{lift}")
        level_m = still.level_m + wave_lift_m(*sea, slope, lift == "runup")
        return WaterLevel(round(level_m, 3), f"{still.basis}+{lift}")

    return at


def export_tides(station: Station, path: Path, span: Span = ALL_TIME) -> int:
    seconds, levels, grades = water_levels.series(station.db, span)
    times = (iso(from_seconds(second)) for second in seconds)
    rows = zip(times, levels.tolist(), (GRADES[grade] for grade in grades), strict=True)
    about = describe("Water levels", Selection(span))
    about["vertical_datum"] = vertical_datum.in_use(station.config, station.db) or "not stated"
    return write_table(path, ("time", "water_level_m", "grade"), rows, about)


def export_waves(station: Station, path: Path, span: Span = ALL_TIME) -> int:
    """Each period is as it was given, beside its kind and the peak period that is made of it."""
    given, kinds = water_levels.waves_as_given(station.db, span), list(PERIODS)
    rows = (
        (iso(from_seconds(second)), height, *(None if np.isnan(v) else v for v in (period, way)))
        + ((None, None) if np.isnan(period) else (kinds[int(kind)], peak))
        for (second, height, period, way, kind), peak in zip(
            given.tolist(),
            water_levels.waves(station.db, span)[:, 2].round(3).tolist(),
            strict=True,
        )
    )
    titles = ("time", "wave_height_m", "period_s", "direction_deg", "period_kind", "peak_period_s")
    return write_table(path, titles, rows)


def _report(seconds: np.ndarray, stored: int, added: int, warnings: list[str]) -> RecordImport:
    ends = (from_seconds(seconds.min()), from_seconds(seconds.max()))
    return RecordImport(len(seconds), stored, *ends, tuple(warnings), stored - added)
