"""Bringing lines and positions into the history."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

import numpy as np
import shapely

from station.folder import Station
from station.jobs.history.file_positions import at_contour, without_repeats
from station.jobs.history.line_versions import store_line
from station.jobs.history.transects import in_known_spelling
from station.jobs.intake import at_site, writing
from station.jobs.level_checks import to_site_datum
from station.jobs.process.positions import update_positions
from station.jobs.progress import Progress, no_progress
from storage import ledger, profiles, shorelines, tabulated, transects
from storage.errors import InputError
from storage.formats.beach.positions import (
    Positions,
    is_named_corrected,
    read_positions,
)
from storage.formats.beach.shorelines import read_shorelines
from storage.formats.beach.transects import MOST_TRANSECTS
from storage.formats.maps.gis import AS_DECLARED, Placing
from storage.formats.tables.reading import Reading, listed
from storage.formats.tables.table import NO_OPTIONS, ReadOptions
from storage.profiles import Profile
from storage.records import Position, Selection
from storage.times import Span, from_seconds, iso

_SAME_M = 0.002


@dataclass(frozen=True)
class Description:
    """What the user says of a file's contents.

    `source` outranks the file's own, and `uncertainty_m` fills in where it has none.
    `corrected` says that all is at the reference level already; None leaves that to the file.
    `replace` lets it take the place of different lines or positions of its source and time.
    `transect` names the transect of a file that holds only one.
    `datum_offset_m` is the height of the zero of its levels above the station's datum.
    """

    source: str | None = None
    uncertainty_m: float | None = None
    corrected: bool | None = None
    replace: bool = False
    transect: str | None = None
    datum_offset_m: float | None = None

    def __post_init__(self) -> None:
        if self.uncertainty_m is not None and not 0 < self.uncertainty_m < math.inf:
            raise InputError("--uncertainty must be above zero, in metres")
        if not abs(self.datum_offset_m or 0) < 10_000:
            raise InputError("--datum-offset must be a height in metres")


AS_WRITTEN = Description()


@dataclass
class LinesReport:
    """`astray` counts the stored lines that cross none of the transects."""

    added: int = 0
    edited: int = 0
    unchanged: int = 0
    astray: int = 0


@dataclass
class PositionsReport:
    """`outranked` positions have a line at their time; `repeated` ones contradict another."""

    stored: int = 0
    unchanged: int = 0
    outranked: int = 0
    repeated: int = 0
    unplaced_transects: list[str] = field(default_factory=list)


def import_shorelines(
    station: Station,
    path: Path,
    described: Description = AS_WRITTEN,
    placing: Placing = AS_DECLARED,
    options: ReadOptions = NO_OPTIONS,
    time: datetime | None = None,
    progress: Progress = no_progress,
    *,
    dry_run: bool = False,
) -> LinesReport:
    """Add a file's lines. One that differs from the line of its time and source outranks it."""
    given = {"described": described, "placing": placing, "options": options, "time": time}
    db, report, options = station.db, LinesReport(), at_site(station, options)
    found, known = read_shorelines(path, station.crs, placing, options, time), transects.load(db)
    levels = [line.vertices["water_level_m"] for line in found]
    to_site_datum(station, levels, path, options.reading, described.datum_offset_m)
    spans = shapely.MultiLineString([(each.start, each.end) for each in known])
    shapely.prepare(spans)
    with writing(station, dry_run), ledger.recording(db, "import shorelines", path, given):
        for line in found:
            source = described.source or line.source or _source_at(station, line.time)
            line = replace(
                line, source=source, corrected=line.corrected or bool(described.corrected)
            )
            outcome, _ = store_line(station, line, described.uncertainty_m, path)
            if outcome == "edited" and not (described.replace or line.ours):
                raise _would_replace(f"the line of {iso(line.time)}", source, path)
            setattr(report, outcome, getattr(report, outcome) + 1)
            if known and outcome != ledger.UNCHANGED:
                report.astray += not spans.dwithin(shapely.MultiLineString(list(line.parts)), 0.002)
    if report.astray:
        options.reading.warn(
            f"no transect is crossed by {report.astray:,} of its lines; check --crs"
        )
    if not dry_run:
        update_positions(station, progress=progress)
    return report


def import_positions(
    station: Station,
    path: Path,
    described: Description = AS_WRITTEN,
    options: ReadOptions = NO_OPTIONS,
    progress: Progress = no_progress,
    *,
    layer: str | None = None,
    time: datetime | None = None,
    dry_run: bool = False,
) -> PositionsReport:
    """Add a table's positions to those of their source and time, all of them or none.

    Beach profiles are kept whole, and each gives its contour at the reference level.
    """
    given = {"described": described, "layer": layer, "options": options, "time": time}
    db, report, options = station.db, PositionsReport(), options.noting()
    table = read_positions(path, options, layer, time=time)
    table, surveyed = _for_the_station(station, table, described, path, options.reading)
    corrected = bool(surveyed) or _is_corrected(path, table, described, options.reading)
    table, report.repeated = without_repeats(table, options.reading)
    names = list(dict.fromkeys(table.transect))
    if len(names) > MOST_TRANSECTS:
        raise InputError(f"it names over {MOST_TRANSECTS:,} transects; check its columns", path)
    moments = defaultdict(list)
    for row, key in enumerate(zip(table.source, table.seconds.tolist(), strict=True)):
        moments[key].append(row)
    with writing(station, dry_run), ledger.recording(db, "import positions", path, given):
        transects.add_names(db, names)
        profiles.add(db, surveyed, path.name)
        for done, ((source, second), rows) in enumerate(moments.items(), start=1):
            part = table.take(np.array(rows))
            tidal = bool(part.timed.all()) and not corrected
            records = _records(part, corrected, described.uncertainty_m)
            moment, allowed = from_seconds(second), described.replace or table.ours.all()
            if not allowed and (name := _contradicted(station, source, moment, records)):
                raise _would_replace(f"the position of {iso(moment)} on {name}", source, path)
            changed = tabulated.add(db, source, moment, records, tidal, path.name)
            if changed is None:
                report.outranked += len(rows)
            else:
                report.stored += changed
                report.unchanged += len(rows) - changed
            progress("Importing", done, len(moments))
    if not dry_run:
        update_positions(station, progress=progress)
    placed = {transect.name for transect in transects.load(db)}
    report.unplaced_transects = [name for name in names if name not in placed]
    options.reading.note("Source", listed(table.source, 6))
    _warn(report, options.reading)
    return report


def _for_the_station(
    station: Station, table: Positions, described: Description, path: Path, reading: Reading
) -> tuple[Positions, list[Profile]]:
    """The rows under the station's names and on its datum, with profiles as their contours."""
    if described.transect:
        if len(set(table.transect)) > 1:
            raise InputError("it holds several transects; leave out --transect", path)
        table.transect[:] = described.transect
        reading.note("Transects", described.transect, "from --transect")
    table.transect[:] = in_known_spelling(station, table.transect.tolist(), reading)
    usual = "profiles" if table.are_profiles else "imported"
    table.source[:] = [described.source or source or usual for source in table.source]
    levels = [table.water_level_m, table.elevation_m]
    to_site_datum(station, levels, path, reading, described.datum_offset_m)
    if described.datum_offset_m:
        # They were corrected to the other datum's reference level, so are corrected anew.
        table.corrected_m[np.isfinite(table.water_level_m)] = np.nan
    if table.are_profiles:
        return at_contour(table, station.config.history.reference_level_m, reading, path)
    return table, []


def _contradicted(
    station: Station, source: str, time: datetime, offered: list[Position]
) -> str | None:
    """A transect whose stored position these would move, or put on another basis."""
    stored = tabulated.stored(station.db, source, time)
    for new in offered:
        if (old := stored.get(new.transect)) and old.position_m is not None:
            pairs = (old.position_m, new.position_m), (old.corrected_m, new.corrected_m)
            before, after = np.array(pairs, float).T
            if not np.allclose(before, after, 0, _SAME_M, equal_nan=True):
                return new.transect
    return None


def _would_replace(what: str, source: str, path: Path) -> InputError:
    return InputError(
        f"it would replace {what}, which differs in the stored source {source!r}; keep both by "
        "naming another --source, or give --replace",
        path,
    )


def _is_corrected(path: Path, table: Positions, described: Description, reading: Reading) -> bool:
    if (
        described.corrected is None
        and is_named_corrected(path)
        and np.isnan(table.corrected_m).all()
    ):
        reading.note("Basis", "corrected already", "from the file's name; if it is not, give --raw")
        return True
    if described.corrected:
        reading.note("Basis", "corrected already", "from --corrected")
    elif np.isnan(table.corrected_m).all():
        assumed = "assumed; see --corrected" if described.corrected is None else "from --raw"
        reading.note("Basis", "as measured", assumed)
    return bool(described.corrected)


def _warn(report: PositionsReport, reading: Reading) -> None:
    if names := report.unplaced_transects:
        reading.warn(
            f"no place on the map for {len(names):,} of its transects ({listed(names, 5)}); "
            "maps and areas need `strandline import transects` with the same names"
        )
    if report.outranked:
        reading.warn(
            f"left out {report.outranked:,} of its positions, whose source has a line at that "
            "time; import them under another --source, or edit the line"
        )


def _source_at(station: Station, time: datetime) -> str:
    """A line with no source is an edit of the one line that has its very time, if any has."""
    there = shorelines.entries(station.db, Selection(Span(time, time)))
    lines = [entry.source for entry in there if entry.origin != "tabulated"]
    if len(lines) > 1:
        raise InputError(f"{' and '.join(lines)} have lines at {iso(time)}; choose with --source")
    return lines[0] if lines else "imported"


def _records(part: Positions, corrected: bool, uncertainty_m: float | None) -> list[Position]:
    numbers = np.column_stack(
        [
            part.position_m,
            part.water_level_m,
            part.position_m if corrected else part.corrected_m,
            np.where(np.isnan(part.uncertainty_m), uncertainty_m or np.nan, part.uncertainty_m),
        ]
    )
    numbers[np.isnan(part.position_m), 2:] = np.nan
    rows = ([None if math.isnan(value) else value for value in row] for row in numbers.tolist())
    return [
        Position(name, quality, position_m, level_m, corrected_m, error_m)
        for name, quality, (position_m, level_m, corrected_m, error_m) in zip(
            part.transect, part.quality, rows, strict=True
        )
    ]
