"""The measured history, read quickly however long it is: single positions, and their means."""

from dataclasses import replace
from datetime import datetime
from typing import Literal

import numpy as np
import pandas as pd

from station.folder import Station
from station.history import daily
from station.history.calendar import months_of
from station.jobs.estimate.days import selected_days
from storage import positions, shorelines, transects
from storage.errors import InputError
from storage.quality import QUALITIES
from storage.records import EVERYTHING, Selection, Transect
from storage.shorelines import Shoreline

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
    "quality",
)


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

    Doubtful positions count only on a day that has no good one, and such a day only in a month
    that has no good day. `quality` says which were used.

    Args:
        station: The open station.
        period: `day` or `month`, in the site's time zone.
        selection: Which times, transects and sources; by default all.

    Returns:
        The columns of `export series`, oldest first.
    """
    days, ids = selected_days(station, selection), transects.ids(station.db)
    if not len(records := days.records):
        return pd.DataFrame(columns=PERIOD_COLUMNS)
    index = np.searchsorted(list(ids.values()), records["transect_id"])
    slopes = np.array([slope.value for slope in transects.slopes(station.db).values()], float)[
        index
    ]
    steps = records["day"].astype(np.int64) if period == "day" else months_of(records["day"])
    keys = (steps * len(days.sources) + records["source"]) * len(ids) + index
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    good = np.bincount(group, records["count"] * ~records["doubtful"]) > 0
    used = ~(records["doubtful"] & good[group])
    raw = daily.pool(daily.day_values(records, None).only(used), group, len(first))
    used &= daily.can_be_corrected(records, slopes)
    best = daily.pool(daily.day_values(records, slopes).only(used), group, len(first))
    columns = (
        steps[first].astype(f"datetime64[{period[0].upper()}]").astype("datetime64[D]"),
        pd.Categorical.from_codes(index[first], list(ids)),
        pd.Categorical.from_codes(records["source"][first], days.sources),
        raw.mean_m.round(3),
        best.mean_m.round(3),
        np.where(best.count, best.deviation_m, raw.deviation_m).round(3),
        raw.count,
        best.count,
        np.bincount(group, records["outliers"]).astype(int),
        pd.Categorical.from_codes(2 - good - (raw.count > 0), ["good", "doubtful", "outlier"]),
    )
    return pd.DataFrame(dict(zip(PERIOD_COLUMNS, columns, strict=True)))


def line_near(station: Station, time: datetime, sources: tuple[str, ...] = ()) -> Shoreline | None:
    """The line in force that is nearest in time, of any of `sources` or of all."""
    return shorelines.nearest(station.db, time, sources)


def sloped_transects(station: Station) -> tuple[list[Transect], np.ndarray]:
    """The transects on the map that have a slope, and those slopes."""
    slopes = transects.slopes(station.db)
    sloped = [transect for transect in transects.load(station.db) if slopes[transect.name].value]
    return sloped, np.array([slopes[transect.name].value for transect in sloped])
