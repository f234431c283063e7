"""Rates of change, from a station's history or from a file of positions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from station.folder import Station
from station.history.rates import STATISTICS
from station.history.series_sums import SeriesRates, series_rates
from station.jobs.history.direction import find_directions, landward_warning
from station.jobs.provenance import describe
from storage import positions, shorelines, transects
from storage.errors import InputError
from storage.formats.beach.positions import (
    Positions,
    is_named_corrected,
    read_positions,
    without_repeats,
)
from storage.formats.exports.table_export import TABLE_SUFFIXES, require_suffix, write_table
from storage.formats.tables.reading import Reading, listed
from storage.formats.tables.table import NO_OPTIONS, ReadOptions
from storage.records import EVERYTHING, QUALITIES, SAMPLE, Selection, Slope
from storage.times import from_seconds, iso

RATE_COLUMNS = (
    *("transect", *STATISTICS, "count", "corrected_count", "first_time", "last_time", "confidence"),
    *("slope_used", "slope_basis", "basis", "left_out"),
)
STATION_RATE_COLUMNS = RATE_COLUMNS


@dataclass(frozen=True)
class RateOptions:
    """How rates are computed.

    Args:
        confidence: The level of the confidence intervals, in percent.
        raw: Use the positions as measured, not corrected for the tide.
        uncertainty_m: It stands in where a position has none.

    Raises:
        InputError: The confidence is not from 50 to under 100, or the uncertainty not above 0.
    """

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
    station: Station,
    selection: Selection = EVERYTHING,
    how: RateOptions = USUAL_RATES,
    reading: Reading | None = None,
) -> list[tuple[Any, ...]]:
    """Rows of `RATE_COLUMNS`. It reads every selected position; see `series` for speed.

    `reading` is told the basis, and whatever could bias the rates.
    """
    db, reading = station.db, reading or Reading()
    ids, slopes = transects.ids(db), transects.slopes(db)
    names = [name for name in ids if not selection.transects or name in selection.transects]
    sources = [*selection.sources] or shorelines.sources(db)
    ascending = np.array([ids[name] for name in names])

    def batches(raw: bool, wanted: np.ndarray) -> Iterator[np.ndarray]:
        some = (
            selection if wanted.all() else replace(selection, transects=(*compress(names, wanted),))
        )
        for batch in positions.samples(db, some, sources, raw):
            batch["transect"] = np.searchsorted(ascending, batch["transect"])
            batch["uncertainty_m"] = how.filled(batch["uncertainty_m"])
            yield batch

    found = series_rates(batches, len(names), how.raw, len(sources) > 1, how.confidence)
    _tell(found, names, sources, reading)
    if (placed := transects.load(db)) and (
        warning := landward_warning(placed, find_directions(station, placed))
    ):
        reading.warn(warning)
    used = [Slope() if how.raw else slopes[name] for name in names]
    return _rows(names, found, [(slope.value, slope.basis) for slope in used], how)


def file_rates(
    path: Path,
    selection: Selection = EVERYTHING,
    how: RateOptions = USUAL_RATES,
    options: ReadOptions = NO_OPTIONS,
    layer: str | None = None,
) -> list[tuple[Any, ...]]:
    """Rows of `RATE_COLUMNS`, in the order in which the file first names each transect."""
    table, _ = without_repeats(read_positions(path, options, layer, True), options.reading)
    if is_named_corrected(path) and np.isnan(table.corrected_m).all():
        table = replace(table, corrected_m=table.position_m)
    for kind, wanted, known in (
        ("transect", selection.transects, set(table.transect)),
        ("source", selection.sources, set(table.source)),
        ("quality", selection.qualities, {*QUALITIES, *table.quality}),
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
    options.reading.drop(
        (np.isfinite(table.position_m) & ~chosen).sum(), "outliers or not selected"
    )
    table, index = table.take(chosen), index[chosen]
    sources, codes = np.unique(table.source.astype(str), return_inverse=True)

    def batches(raw: bool, wanted: np.ndarray) -> Iterator[np.ndarray]:
        batch = _samples(table, raw)
        batch["transect"], batch["source"] = index, codes
        batch["uncertainty_m"] = how.filled(table.uncertainty_m)
        yield batch[wanted[index]]

    found = series_rates(batches, len(order), how.raw, len(sources) > 1, how.confidence)
    _tell(found, list(order), sources.tolist(), options.reading)
    return _rows(list(order), found, [(None, None)] * len(order), how)


def write_file_rates(
    path: Path,
    out: Path,
    selection: Selection = EVERYTHING,
    how: RateOptions = USUAL_RATES,
    options: ReadOptions = NO_OPTIONS,
    layer: str | None = None,
) -> int:
    """`file_rates` as a table. Returns the number of transects."""
    require_suffix(out, TABLE_SUFFIXES)
    if out.resolve() == path.resolve():
        raise InputError("this would overwrite the positions; give --out another name", out)
    options = options.noting()
    rows = file_rates(path, selection, how, options, layer)
    about = describe("Shoreline change rates", selection.usable) | {"positions_file": path.name}
    return write_table(out, RATE_COLUMNS, rows, about | about_rates(options.reading))


def about_rates(reading: Reading) -> dict[str, str]:
    """The basis and the warnings, which travel with an export."""
    about = {"positions": reading.facts["Basis"].value}
    return about | ({"warnings": ". ".join(reading.warnings)} if reading.warnings else {})


def _samples(table: Positions, raw: bool) -> np.ndarray:
    batch = np.zeros(len(table.seconds), SAMPLE)
    batch["time"], batch["value_m"] = table.seconds, table.position_m
    if raw:
        nil = table.corrected_m == table.position_m
        batch["corrected"] = nil & ~(abs(table.water_level_m) <= 0.001)
    else:
        batch["corrected"] = known = np.isfinite(table.corrected_m)
        batch["value_m"][known] = table.corrected_m[known]
    return batch


def _tell(found: SeriesRates, names: list[str], sources: Sequence[str], reading: Reading) -> None:
    corrected, raw = found.corrected, ~found.corrected & (found.count > 0)
    bases = (("corrected for the tide", corrected), ("as measured (raw)", raw))
    said = [
        f"{basis} on {which.sum():,} of {len(names):,} transects"
        for basis, which in bases
        if which.any()
    ]
    reading.note("Basis", "; ".join(said) or "no positions")
    for which, why in (
        (
            corrected,
            "have no water level or slope, from series that are corrected; --raw uses them",
        ),
        (raw, "were imported as corrected, from series that are as measured; see --source"),
    ):
        if count := found.left_out[which].sum():
            where = listed(compress(names, which & (found.left_out > 0)), 5)
            reading.warn(f"left out {count:,} of the positions on {where}, as they {why}")
    if found.fell_back.any():
        reading.warn(
            f"too few positions on {listed(compress(names, found.fell_back), 5)} can be corrected "
            "for the tide, so all are taken as measured (raw); import tides for the whole record, "
            "or narrow it with --since and --until"
        )
    if found.tied.any():
        reading.warn(
            "several sources tie at the first or last time on "
            f"{listed(compress(names, found.tied), 5)}; NSM and EPR take their mean"
        )
    for offset in found.offsets:
        first, second = (
            sources[at] or "the unnamed source" for at in (offset.first, offset.second)
        )
        reading.warn(
            f"the sources are offset: {second} lies {abs(offset.metres):.1f} m "
            f"{'seaward' if offset.metres > 0 else 'landward'} of {first} on {offset.transects} of "
            f"{offset.compared} transects, which pooling turns into a trend; choose one "
            "with --source"
        )


def _rows(
    names: Sequence[str], found: SeriesRates, slopes: Sequence[tuple[Any, Any]], how: RateOptions
) -> list[tuple[Any, ...]]:
    statistics = found.statistics.round(4) + 0.0
    return [
        (
            name,
            *(None if math.isnan(value) else value for value in statistics[index].tolist()),
            int(count),
            int(count * found.corrected[index]),
            *(iso(from_seconds(end)) if count else None for end in found.ends[index]),
            how.confidence,
            *slopes[index],
            ("corrected" if found.corrected[index] else "raw") if count else "none",
            int(found.left_out[index]),
        )
        for index, (name, count) in enumerate(zip(names, found.count, strict=True))
    ]
