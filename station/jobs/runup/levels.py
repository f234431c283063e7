"""Total water levels: each stack's run-up beside the tide, Stockdon's prediction and the dune."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from station.daylight import sun_height_deg
from station.folder import Station
from station.jobs.process.runup import stored_trace
from station.jobs.provenance import describe
from station.jobs.site_runup import site_fit
from station.jobs.water import tide_record, wave_record
from station.runup.edge import Edge
from station.runup.prediction import SiteFit, regime
from station.tide.records import wave_lift_m
from storage import stacks
from storage.errors import InputError
from storage.formats.exports.table_export import write_table
from storage.formats.imagery.pictures import read_picture
from storage.formats.imagery.swash_stacks import stack_notes
from storage.records import Selection
from storage.times import ALL_TIME, Span, from_seconds, iso, now

_HOUR_S = 3600


@dataclass(frozen=True)
class TotalLevel:
    """One stack, or one predicted hour of darkness. What is unknown is None.

    `quality` is `good`, `predicted` or a flag. The total, `highest_m`, `toe_m`, `crest_m` and
    `stockdon_total_m` are elevations; `setup_m` and both R2% are heights above the tide.
    """

    time: datetime
    transect: str
    quality: str
    total_water_level_m: float | None = None
    uncertainty_m: float | None = None
    tide_m: float | None = None
    setup_m: float | None = None
    swash_incident_m: float | None = None
    swash_infragravity_m: float | None = None
    r2_m: float | None = None
    stockdon_r2_m: float | None = None
    stockdon_total_m: float | None = None
    regime: str = ""
    toe_m: float | None = None
    crest_m: float | None = None
    highest_m: float | None = None
    at_least_m: float | None = None
    setup_uncertainty_m: float | None = None
    swash_incident_uncertainty_m: float | None = None
    swash_infragravity_uncertainty_m: float | None = None
    highest_uncertainty_m: float | None = None
    wave_height_m: float | None = None
    period_s: float | None = None
    slope: float | None = None
    profile: str = ""
    reason: str = ""
    stack: str = ""
    stack_id: int | None = None

    @property
    def reached_m(self) -> float | None:
        """The total water level, or else the bound on it."""
        return self.at_least_m if self.total_water_level_m is None else self.total_water_level_m


_AS_STORED = (
    *(
        "swash_incident_m",
        "swash_infragravity_m",
        "highest_m",
        "at_least_m",
        "slope",
        "profile",
        "stack_id",
    ),
    *("swash_incident_uncertainty_m", "swash_infragravity_uncertainty_m", "highest_uncertainty_m"),
)


def total_water_levels(
    station: Station, span: Span = ALL_TIME, transect: str | None = None
) -> list[TotalLevel]:
    """How high the sea reached: a row for each timestack, and for each predicted hour.

    The hours of darkness are predicted once the site's own fit beats Stockdon's formula.

    Args:
        station: The open station.
        span: The time to cover; by default all.
        transect: Only this one.

    Returns:
        Rows with the columns of `export runup` as attributes, oldest first.
    """
    earlier = Span(span.since and span.since - stacks.STANDS_FOR, span.until)
    if not (rows := stacks.runup(station.db, earlier, transect)):
        return []
    sea, (first, last) = _Sea(station), span.seconds
    levels = [sea.measured(row) for row in rows if row["time"] >= first]
    if (fit := site_fit(station)) and fit.wins:
        levels += sea.nights(rows, fit, first, min(last, now().timestamp()))
    return sorted(levels, key=lambda level: (level.time, level.transect))


def export_runup(station: Station, path: Path, span: Span = ALL_TIME) -> int:
    about = describe("Wave run-up and total water level", Selection(span), station)
    for key in ("reference_level_m", "correction", "slopes"):
        about.pop(key, None)
    about["prediction"] = fit_in_words(site_fit(station))
    rows = (
        (iso(each.time), *list(vars(each).values())[1:])
        for each in total_water_levels(station, span)
    )
    return write_table(path, [field.name for field in fields(TotalLevel)], rows, about)


def traced_stack(station: Station, level: TotalLevel) -> tuple[np.ndarray, np.ndarray, Edge | None]:
    """The picture that a level was measured on, its rows' Unix times, and its line."""
    picture = read_picture(station.root / level.stack)
    if (notes := stack_notes(station.root / level.stack)) is None:
        raise InputError("this is not the stack that was stored; restore it", Path(level.stack))
    return picture, notes["times_s"], stored_trace(station, level.stack_id or 0)[1].edge


def fit_in_words(fit: SiteFit | None) -> str:
    if fit is None:
        return "There are too few stacks with waves and a tide to fit the site's own run-up."
    errors = f"{fit.error_m:.2f} m, against {fit.stockdon_error_m:.2f} m for Stockdon's formula"
    use = "It predicts the hours of darkness." if fit.wins else "So it is not used."
    return f"The site's own fit to {fit.stacks:,} stacks misses those left out by {errors}. {use}"


class _Sea:
    """The tide, the waves and the dunes that a stack is set against."""

    def __init__(self, station: Station) -> None:
        self._tide, self._waves = tide_record(station), wave_record(station)
        self._dunes = {dune.transect: dune for dune in station.config.runup.dunes}
        self._place = station.place

    def measured(self, row: dict[str, Any]) -> TotalLevel:
        flag, _, reason = row["reason"].partition(": ")
        total_m = row["at_least_m"] if row["r2_m"] is None else row["r2_m"]
        setting = self._setting(row, row["time"])
        named = "" if total_m is None else regime(total_m, setting["toe_m"], setting["crest_m"])
        return TotalLevel(
            from_seconds(row["time"]),
            row["transect"],
            flag or "good",
            row["r2_m"],
            row["r2_uncertainty_m"],
            setup_m=_above(row["mean_m"], setting["tide_m"]),
            setup_uncertainty_m=row["mean_uncertainty_m"],
            r2_m=_above(row["r2_m"], setting["tide_m"]),
            # A lower bound cannot show that the sea stayed below the toe.
            regime="" if flag and named == "swash" else named,
            reason=reason,
            stack=row["path"],
            **setting,
            **{name: row[name] for name in _AS_STORED},
        )

    def nights(
        self, rows: list[dict[str, Any]], fit: SiteFit, first_s: float, last_s: float
    ) -> Iterator[TotalLevel]:
        """The dark hours after each good stack, up to the transect's next."""
        following: dict[str, float] = {}
        for row in reversed([row for row in rows if not row["reason"]]):
            end, following[row["transect"]] = following.get(row["transect"], np.inf), row["time"]
            end = min(end, row["time"] + stacks.STANDS_FOR.total_seconds(), last_s)
            start = max(row["time"] + 1, first_s)
            for hour in range(int(np.ceil(start / _HOUR_S)), int(end // _HOUR_S) + 1):
                if self._is_dark(hour * _HOUR_S) and (level := self._predicted(row, hour, fit)):
                    yield level

    def _is_dark(self, second: int) -> bool:
        return bool(self._place and sun_height_deg(self._place, from_seconds(second)) < 0)

    def _predicted(self, row: dict[str, Any], hour: int, fit: SiteFit) -> TotalLevel | None:
        setting = self._setting(row, hour * _HOUR_S)
        if setting["stockdon_total_m"] is None:
            return None
        sea = (setting["wave_height_m"], setting["period_s"], row["slope"], setting["tide_m"])
        r2_m = round(float(fit.lift_m(np.array([sea]))[0]), 3)
        total_m = round(setting["tide_m"] + r2_m, 3)
        # The fit's error grows with waves beyond those that it saw.
        error_m = fit.error_m * max(sea[0] / fit.highest[0], 1)
        return TotalLevel(
            from_seconds(hour * _HOUR_S),
            row["transect"],
            "predicted",
            total_m,
            round(float(np.hypot(error_m, row["mean_uncertainty_m"])), 3),
            r2_m=r2_m,
            regime=regime(total_m, setting["toe_m"], setting["crest_m"]),
            slope=row["slope"],
            profile=row["profile"],
            reason="it was dark, so this is the site's own fit",
            **setting,
        )

    def _setting(self, row: dict[str, Any], second: int) -> dict[str, Any]:
        tide_m, dune = self._tide.at(second).level_m, self._dunes.get(row["transect"])
        waves = self._waves.at(second) or (np.nan, np.nan)
        height_m, period_s = (None if np.isnan(value) else value for value in waves)
        formula_m = None
        if height_m is not None and period_s is not None and row["slope"]:
            formula_m = round(wave_lift_m(height_m, period_s, row["slope"], True), 3)
        found = {"tide_m": tide_m, "wave_height_m": height_m, "period_s": period_s}
        found["stockdon_r2_m"] = formula_m
        found["stockdon_total_m"] = _above(formula_m, tide_m and -tide_m)
        for name in ("toe_m", "crest_m"):
            given = getattr(dune, name, None)
            found[name] = row[name] if given is None else given
        return found


def _above(level_m: float | None, base_m: float | None) -> float | None:
    return None if level_m is None or base_m is None else round(level_m - base_m, 3)
