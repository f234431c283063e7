"""Reading the history quickly, however long it is. Nothing here writes or locks.

All but the series of one transect and `line_near` come from the daily summaries, so they select
whole local days, and use the good and doubtful positions.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from station.folder import Station
from station.history import basis, daily
from station.history.calendar import DAY_S, YEAR_S, local_days, months_of
from station.history.layout import alongshore
from station.history.rates import fit
from storage import positions, shorelines, summaries, transects
from storage.errors import InputError
from storage.records import DAY, EVERYTHING, QUALITIES, Selection, Transect
from storage.shorelines import Shoreline
from storage.times import ALL_TIME, Span, parse_zone

Period = Literal["day", "month"]
PERIOD_COLUMNS = (
    "date",
    "transect",
    "source",
    "position_m",
    "corrected_m",
    "deviation_m",
    "count",
    "corrected_count",
    "outliers",
)


@dataclass(frozen=True)
class ChangeTable:
    """Mean positions by (date, transect), less each transect's mean over all dates; NaN if none.

    Dates are local and evenly spaced. Transects are in order along the shore. `mean_m` is each
    one's mean, and `corrected` whether its positions are corrected for the tide.
    """

    dates: np.ndarray
    transects: list[str]
    alongshore_m: np.ndarray
    change_m: np.ndarray
    mean_m: np.ndarray
    corrected: np.ndarray


@dataclass(frozen=True)
class _Days:
    """Selected `DAY` records, each with the index of its transect among `names`, and its slope."""

    names: list[str]
    records: np.ndarray
    index: np.ndarray
    slopes: np.ndarray

    def values(self, raw: bool) -> daily.Pooled:
        return daily.day_values(self.records, None if raw else self.slopes)

    @cached_property
    def corrected(self) -> np.ndarray:
        """Whether all of each day's positions can be corrected."""
        records = self.records
        return (
            records["precorrected"] + records["levelled"] * np.isfinite(self.slopes)
            == records["count"]
        )

    def on_one_basis(self, raw: bool) -> tuple[daily.Pooled, np.ndarray]:
        """Each day's values, none for a day that is left out, and which transects are corrected."""
        records, size, count = self.records, len(self.names), self.records["count"]
        measured = (records["precorrected"] == 0) | (records["base"] != records["position"])
        ours, theirs, total = (
            np.bincount(self.index, count * which, size) for which in (self.corrected, measured, 1)
        )
        if raw:
            chosen = (theirs == 0) & (total > 0)
        else:
            enough = basis.is_enough(ours, total, self._span(self.corrected), self._span(True))
            chosen = basis.use_corrected(enough, ours, theirs)
        own = chosen[self.index]
        values = daily.day_values(records, self.slopes if own.any() else None)
        if own.any() and not own.all():
            values.mean_m[~own] = records["position"][~own]
            values.squares[~own] = records["position_position"][~own]
        return values.only(np.where(own, self.corrected, measured)), chosen

    def _span(self, which: np.ndarray | bool) -> np.ndarray:
        days = np.where(which & (self.records["count"] > 0), self.records["time"], np.nan)
        first, last = np.full((2, len(self.names)), np.nan)
        np.fmin.at(first, self.index, days)
        np.fmax.at(last, self.index, days)
        return last - first


def check(station: Station, selection: Selection) -> None:
    """Refuse a name that the station does not know, which would select nothing in silence."""
    for kind, wanted, known in (
        ("transect", selection.transects, list(transects.ids(station.db))),
        ("source", selection.sources, shorelines.sources(station.db)),
    ):
        if unknown := [name for name in wanted if name not in known]:
            listed = ", ".join(known[:8]) + (" ..." if len(known) > 8 else "")
            raise InputError(f"there is no {kind} {unknown[0]!r} (there are: {listed or 'none'})")
    if odd := [flag for flag in selection.qualities if flag not in QUALITIES]:
        # An imported table may bring flags of its own.
        known = list(dict.fromkeys([*QUALITIES, *positions.qualities(station.db)]))
        if unknown := [flag for flag in odd if flag not in known]:
            raise InputError(f"there is no quality {unknown[0]!r} (there are: {', '.join(known)})")


def transect_series(station: Station, name: str, selection: Selection = EVERYTHING) -> pd.DataFrame:
    """Every position and gap of one transect, oldest first.

    Args:
        station: The open station.
        name: The transect. One that the station lacks gives an empty table.
        selection: Which times, sources and qualities; by default all.

    Returns:
        The columns of `export positions`. `time` is UTC, and lengths are metres, with
        positions growing seaward. A gap is NaN, with its reason in `quality`.

    Example:
        >>> with Station("my-station") as station:
        ...     transect_series(station, "south")["position_m"].round(-1).tolist()
        [50.0, 50.0, 50.0]
    """
    return _series(station, name, selection)


def sampled_series(station: Station, name: str, selection: Selection, most: int) -> pd.DataFrame:
    """The same from at most so many lines of each source, for a chart of a long record."""
    lines = positions.spread_lines(station.db, selection.span, most)
    return _series(station, name, selection, lines)


def _series(
    station: Station, name: str, selection: Selection, lines: list[int] | None = None
) -> pd.DataFrame:
    columns, one = positions.SERIES_COLUMNS, replace(selection, transects=(name,))
    rows = positions.rows(station.db, one, ("seconds", *columns[1:]), lines)
    frame = pd.DataFrame(list(rows), columns=columns)
    frame["time"] = pd.to_datetime(frame["time"], unit="s", utc=True)
    types = {c: float for c in columns if c.endswith("_m")}
    return frame.astype(types | {c: "Int64" for c in columns if c.endswith("_id")})


def period_series(
    station: Station, period: Period, selection: Selection = EVERYTHING
) -> pd.DataFrame:
    """Mean positions in metres by transect and source, without outliers.

    Args:
        station: The open station.
        period: `day` or `month`, in the site's time zone.
        selection: Which times, transects and sources; by default all.

    Returns:
        The columns of `export series`, oldest first.
    """
    frames = [_by_period(days, period, source) for source, days in _by_source(station, selection)]
    if not frames:
        return pd.DataFrame(columns=PERIOD_COLUMNS)
    return pd.concat(frames).sort_values("date", kind="stable", ignore_index=True)


def transect_rates(
    station: Station, selection: Selection = EVERYTHING, raw: bool = False, confidence: float = 90
) -> pd.DataFrame:
    """Every transect's linear rate of change, from the daily summaries.

    Args:
        station: The open station.
        selection: Which times, transects and sources; by default all.
        raw: Use the positions as measured, not corrected for the tide.
        confidence: The level of `LCI`, in percent.

    Returns:
        A row per transect, with `LRR` and `LCI` in metres a year (seaward is positive), `LR2`,
        `count`, and the trend line's `mean_time` and `mean_m`.
    """
    days = _pooled(station, selection)
    (values, corrected), size = days.on_one_basis(raw), len(days.names)
    years = daily.Pooled(values.count, days.records["time"] / YEAR_S, np.zeros(len(days.index)))
    time, place = daily.pool(years, days.index, size), daily.pool(values, days.index, size)
    products = (years.mean_m - time.mean_m[days.index]) * (values.mean_m - place.mean_m[days.index])
    joint = np.bincount(days.index, values.count * products, size)
    # Within one day the tide, not the beach, moves the line.
    several = np.bincount(days.index, values.count > 0, size) > 1
    line = fit(place.count * several, time.squares, joint, place.squares, confidence)
    slopes, along = transects.slopes(station.db), alongshore(transects.load(station.db))
    frame = pd.DataFrame(
        {
            "transect": days.names,
            "LRR": line.rate,
            "LCI": line.interval,
            "LR2": line.r_squared,
            "count": place.count,
            "mean_time": pd.to_datetime((time.mean_m * YEAR_S).round(), unit="s", utc=True),
            "mean_m": place.mean_m,
            "alongshore_m": np.array([along.get(name) for name in days.names], float),
            "slope_used": np.array([slopes[name].value for name in days.names], float),
            "slope_basis": [slopes[name].basis for name in days.names],
            "basis": np.where(corrected, "corrected", "raw"),
            "left_out": np.bincount(days.index, days.records["count"], size).astype(int)
            - place.count,
        }
    )
    return frame[frame["transect"].isin(selection.transects or days.names)].reset_index(drop=True)


def change_table(
    station: Station, period: Period = "month", selection: Selection = EVERYTHING, raw: bool = False
) -> ChangeTable:
    days = _pooled(station, selection)
    dates, step = _periods(days.records["day"], period)
    (values, corrected), size = days.on_one_basis(raw), len(days.names)
    means = daily.pool(values, step * size + days.index, len(dates) * size).mean_m
    usual = daily.pool(values, days.index, size).mean_m
    change = means.reshape(len(dates), size) - usual
    along = alongshore(transects.load(station.db))
    column = {name: index for index, name in enumerate(days.names)}
    wanted = set(selection.transects or column)
    names = [name for name in along | column if name in wanted]
    distances = np.array([along.get(name) for name in names], float)
    order = [column[name] for name in names]
    return ChangeTable(dates, names, distances, change[:, order], usual[order], corrected[order])


def line_near(station: Station, time: datetime, sources: tuple[str, ...] = ()) -> Shoreline | None:
    """The line in force that is nearest in time, of any of `sources` or of all."""
    return shorelines.nearest(station.db, time, sources)


def record_days(station: Station, span: Span = ALL_TIME) -> float:
    """The days from the first position to the last, as far as they lie in `span`."""
    whole = shorelines.extent(station.db)
    if whole == ALL_TIME:
        return 0.0
    starts, ends = zip(whole.seconds, span.seconds, strict=True)
    return max(min(ends) - max(starts), 0) / DAY_S


def sloped_transects(station: Station) -> tuple[list[Transect], np.ndarray]:
    """The transects on the map that have a slope, and those slopes."""
    slopes = transects.slopes(station.db)
    sloped = [transect for transect in transects.load(station.db) if slopes[transect.name].value]
    return sloped, np.array([slopes[transect.name].value for transect in sloped])


def _by_source(station: Station, selection: Selection) -> Iterator[tuple[str, _Days]]:
    for source in selection.sources or shorelines.sources(station.db):
        yield source, _pooled(station, replace(selection, sources=(source,)))


def _pooled(station: Station, selection: Selection) -> _Days:
    db, span, zone = station.db, selection.span, parse_zone(station.config.site.timezone)
    ids, slopes = transects.ids(db), transects.slopes(db)
    wanted = [ids[name] for name in selection.transects or ids if name in ids]
    first, last = (
        local_days([end.timestamp()], zone)[0] if end else open_end
        for end, open_end in ((span.since, -np.inf), (span.until, np.inf))
    )
    # Grown in place, since joining arrays would hold a decade's records twice.
    chosen = bytearray()
    for days in summaries.load(db, selection.sources):
        keep = (days["day"] >= first) & (days["day"] <= last) & np.isin(days["transect_id"], wanted)
        chosen += (days if keep.all() else days[keep]).tobytes()
    records = np.frombuffer(chosen, DAY)
    index = np.searchsorted(list(ids.values()), records["transect_id"])
    by_index = np.array([slopes[name].value for name in ids], float)
    return _Days(list(ids), records, index, by_index[index])


def _periods(days: np.ndarray, period: Period) -> tuple[np.ndarray, np.ndarray]:
    """Every period from the first to the last, and the index of each day's."""
    numbers = days.astype(np.int64) if period == "day" else months_of(days)
    first, last = (numbers.min(), numbers.max()) if len(numbers) else (0, -1)
    dates = np.arange(first, last + 1).astype(
        "datetime64[D]" if period == "day" else "datetime64[M]"
    )
    return dates.astype("datetime64[D]"), numbers - first


def _by_period(days: _Days, period: Period, source: str) -> pd.DataFrame:
    dates, step = _periods(days.records["day"], period)
    size = max(len(days.names), 1)
    keys, group = np.unique(step * size + days.index, return_inverse=True)
    raw = daily.pool(days.values(True), group, len(keys))
    best = daily.pool(days.values(False).only(days.corrected), group, len(keys))
    columns = (
        dates[keys // size],
        pd.Categorical.from_codes(keys % size, days.names),
        pd.Categorical.from_codes(np.zeros(len(keys), int), [source]),
        raw.mean_m.round(3),
        best.mean_m.round(3),
        np.where(best.count, best.deviation_m, raw.deviation_m).round(3),
        raw.count,
        best.count,
        np.bincount(group, days.records["outliers"], len(keys)).astype(int),
    )
    return pd.DataFrame(dict(zip(PERIOD_COLUMNS, columns, strict=True)))
