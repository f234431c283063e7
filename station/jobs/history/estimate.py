"""The estimate as tables: each transect's position by day, and the sources' offsets."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd

from station.folder import Station
from station.history.calendar import local_days
from station.history.layout import alongshore
from station.jobs.estimate.beach import Beach, Table, beach_estimate
from storage import transects
from storage.records import EVERYTHING, Selection
from storage.times import Span

ESTIMATE_COLUMNS = ("date", "transect", "position_m", "uncertainty_m", "datum", "basis")
OFFSET_COLUMNS = ("transect", "source", "datum", "offset_m", "uncertainty_m")
_CELLS_AT_ONCE = 500_000


@dataclass(frozen=True)
class ChangeTable:
    """Estimates by (date, transect), less each transect's `mean_m` over these dates; NaN if none.

    Dates are local and evenly spaced. Transects are in order along the shore.
    """

    dates: np.ndarray
    transects: list[str]
    alongshore_m: np.ndarray
    change_m: np.ndarray
    mean_m: np.ndarray


def estimate_series(
    station: Station, selection: Selection = EVERYTHING, raw: bool = False
) -> pd.DataFrame:
    """The best estimate of each transect's position on every day of its record.

    Args:
        station: The open station.
        selection: Which days and transects to give, and which sources and qualities to use.
        raw: Use the positions as measured, not corrected for the tide.

    Returns:
        The columns of `export estimate`, oldest first. `date` is the site's own, `uncertainty_m`
        is one standard error, and `datum` is the source that the others are put on.
    """
    parts = list(estimate_parts(station, selection, raw))
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=ESTIMATE_COLUMNS)


def estimate_parts(station: Station, selection: Selection, raw: bool) -> Iterator[pd.DataFrame]:
    """`estimate_series` a stretch of days at a time, as a century of it is large."""
    beach = beach_estimate(station, selection, raw)
    days = days_within(beach, selection.span)
    step = max(_CELLS_AT_ONCE // max(len(selection.transects or beach.transects), 1), 1)
    for first in range(0, len(days), step):
        yield _frame(beach, beach.table(days[first : first + step], selection.transects))


def source_offsets(
    station: Station, selection: Selection = EVERYTHING, raw: bool = False
) -> pd.DataFrame:
    """How far each source lies seaward of the datum, as the estimate has it.

    Args:
        station: The open station.
        selection: Which transects to give, and which sources and qualities to use.
        raw: Use the positions as measured, not corrected for the tide.

    Returns:
        A row for each `transect` and `source` but the `datum`, with `offset_m` and its standard
        error, `uncertainty_m`.
    """
    rows = [
        (name, *astuple(offset))
        for name, own in beach_estimate(station, selection, raw).alone.items()
        if len(own.record.offset_sources) and name in (selection.transects or [name])
        for offset in own.offsets
    ]
    return pd.DataFrame(rows, columns=OFFSET_COLUMNS)


def offsets_in_words(offsets: pd.DataFrame) -> str:
    """Each source's median over the transects."""
    said = []
    for (source, datum), own in offsets.groupby(["source", "datum"]):
        metres, error = own["offset_m"].median(), own["uncertainty_m"].median()
        where = f" (the median of {len(own):,} transects)" * (len(own) > 1)
        said.append(
            f"{source or 'the unnamed source'} lies {abs(metres):.1f} m "
            f"{'seaward' if metres > 0 else 'landward'} of {datum or 'the unnamed source'}, "
            f"+/- {error:.1f} m{where}"
        )
    return "; ".join(said)


def change_table(
    station: Station,
    selection: Selection = EVERYTHING,
    most_dates: int = 400,
    dates: np.ndarray | None = None,
) -> ChangeTable:
    """On the given `dates`, or else on evenly spaced ones."""
    beach = beach_estimate(station, selection)
    even = spaced(days_within(beach, selection.span), most_dates)
    table = beach.table(even if dates is None else dates.astype(np.int64), selection.transects)
    seen = np.isfinite(table.position_m).sum(axis=0)
    mean_m = np.nansum(table.position_m, axis=0) / np.where(seen, seen, np.nan)
    along = alongshore(transects.load(station.db))
    along_m = np.array([along.get(name) for name in table.transects], float)
    dates = table.days.astype("datetime64[D]")
    return ChangeTable(dates, table.transects, along_m, table.position_m - mean_m, mean_m)


def measured_days(station: Station, selection: Selection = EVERYTHING) -> np.ndarray:
    """The local dates on which any transect has a usable position, in order."""
    beach = beach_estimate(station, selection)
    days = days_within(beach, selection.span)
    measured = [own.record.day for own in beach.alone.values()]
    return days[np.isin(days, np.concatenate(measured or [days]))].astype("datetime64[D]")


def days_within(beach: Beach, span: Span) -> np.ndarray:
    days = beach.days_of()
    for end, inside in ((span.since, np.greater_equal), (span.until, np.less_equal)):
        days = days[inside(days, local_days([end.timestamp()], beach.zone)[0])] if end else days
    return days


def spaced(days: np.ndarray, most: int) -> np.ndarray:
    """Evenly, ending on the last."""
    return days[:: -(len(days) // most + 1)][::-1]


def _frame(beach: Beach, table: Table) -> pd.DataFrame:
    day, column = cells = np.nonzero(np.isfinite(table.position_m))
    records = [beach.alone[name].record for name in table.transects]
    columns = (
        table.days[day].astype("datetime64[D]"),
        np.array(table.transects, object)[column],
        table.position_m[cells].round(3),
        table.uncertainty_m[cells].round(3),
        np.array([record.sources[record.datum] for record in records], object)[column],
        np.array([beach.bases[name] for name in table.transects], object)[column],
    )
    return pd.DataFrame(dict(zip(ESTIMATE_COLUMNS, columns, strict=True)))
