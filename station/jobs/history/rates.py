"""Rates of change, from a station's history or from a file of positions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from station.folder import Station
from station.history.rates import STATISTICS, RateSums
from station.jobs.export.provenance import describe
from storage import positions, transects
from storage.errors import InputError
from storage.formats.positions import read_positions
from storage.formats.table import NO_OPTIONS, ReadOptions
from storage.formats.table_export import TABLE_SUFFIXES, require_suffix, write_table
from storage.records import EVERYTHING, Selection
from storage.times import from_seconds, iso

RATE_COLUMNS = (
    "transect",
    *STATISTICS,
    "count",
    "corrected_count",
    "first_time",
    "last_time",
    "confidence",
)
STATION_RATE_COLUMNS = (*RATE_COLUMNS, "slope_used", "slope_basis")


@dataclass(frozen=True)
class RateOptions:
    """`confidence` is in percent. `uncertainty_m` stands in where a position has none."""

    confidence: float = 90.0
    raw: bool = False
    uncertainty_m: float | None = None

    def __post_init__(self) -> None:
        if not 50 <= self.confidence < 100:
            raise InputError("--confidence is a percentage from 50 to under 100, such as 90")
        if self.uncertainty_m is not None and not 0 < self.uncertainty_m < math.inf:
            raise InputError("--uncertainty must be above zero, in metres")

    def filled(self, uncertainty_m: np.ndarray) -> np.ndarray:
        if self.uncertainty_m is None:
            return uncertainty_m
        return np.where(uncertainty_m > 0, uncertainty_m, self.uncertainty_m)


USUAL_RATES = RateOptions()


def station_rates(
    station: Station, selection: Selection = EVERYTHING, how: RateOptions = USUAL_RATES
) -> list[tuple[Any, ...]]:
    """Rows of `STATION_RATE_COLUMNS`. It reads every selected position; see `series` for speed."""
    ids, slopes = transects.ids(station.db), transects.slopes(station.db)
    sums, corrected = RateSums(len(ids)), np.zeros(len(ids))
    ascending = np.array(list(ids.values()))
    for batch in positions.samples(station.db, selection, how.raw):
        index = np.searchsorted(ascending, batch["transect_id"])
        sums.add(index, batch["time"], batch["value_m"], how.filled(batch["uncertainty_m"]))
        corrected += np.bincount(index, batch["corrected"], len(ids))
    return [
        (*row, *((None, "none") if how.raw else (slopes[row[0]].value, slopes[row[0]].basis)))
        for row in _rows(list(ids), sums, corrected, how)
        if not selection.transects or row[0] in selection.transects
    ]


def file_rates(
    path: Path,
    selection: Selection = EVERYTHING,
    how: RateOptions = USUAL_RATES,
    options: ReadOptions = NO_OPTIONS,
) -> list[tuple[Any, ...]]:
    """Rows of `RATE_COLUMNS`, in the order in which the file first names each transect."""
    table = read_positions(path, options)
    for kind, wanted, known in (
        ("transect", selection.transects, set(table.transect)),
        ("source", selection.sources, set(table.source)),
    ):
        if unknown := [name for name in wanted if name not in known]:
            raise InputError(f"it has no {kind} {unknown[0]!r}", path)
    order = {name: i for i, name in enumerate(dict.fromkeys(selection.transects or table.transect))}
    index = np.array([order.get(name, -1) for name in table.transect])
    since, until = selection.span.seconds
    chosen = (index >= 0) & (table.seconds >= since) & (table.seconds <= until)
    chosen &= np.isfinite(table.position_m) & np.isin(table.quality, selection.usable.qualities)
    if selection.sources:
        chosen &= np.isin(table.source, selection.sources)
    table, index = table.take(chosen), index[chosen]
    corrected = np.isfinite(table.corrected_m) & (not how.raw)
    values = np.where(corrected, table.corrected_m, table.position_m)
    sums = RateSums(len(order))
    sums.add(index, table.seconds, values, how.filled(table.uncertainty_m))
    return _rows(list(order), sums, np.bincount(index, corrected, len(order)), how)


def write_file_rates(
    path: Path,
    out: Path,
    selection: Selection = EVERYTHING,
    how: RateOptions = USUAL_RATES,
    options: ReadOptions = NO_OPTIONS,
) -> int:
    """`file_rates` as a table. Returns the number of transects."""
    require_suffix(out, TABLE_SUFFIXES)
    if out.resolve() == path.resolve():
        raise InputError("this would overwrite the positions; give --out another name", out)
    about = describe("Shoreline change rates", selection.usable) | {"positions_file": path.name}
    return write_table(out, RATE_COLUMNS, file_rates(path, selection, how, options), about)


def _rows(
    names: Sequence[str], sums: RateSums, corrected: np.ndarray, how: RateOptions
) -> list[tuple[Any, ...]]:
    statistics = np.column_stack(list(sums.statistics(how.confidence).values())).round(4) + 0.0
    return [
        (
            name,
            *(None if math.isnan(value) else value for value in statistics[index].tolist()),
            int(sums.count[index]),
            int(corrected[index]),
            *(
                iso(from_seconds(end[0, index])) if sums.count[index] else None
                for end in (sums.first, sums.last)
            ),
            how.confidence,
        )
        for index, name in enumerate(names)
    ]
