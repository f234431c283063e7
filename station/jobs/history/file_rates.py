"""Rates from a file of positions, by the same account as a station's. Its days are UTC's."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from station.config.history import HistoryConfig
from station.history import account, daily
from station.history.basis import by_transect, series_of
from station.history.calendar import DAY_S
from station.history.outliers import find_outliers
from station.jobs.estimate.fitting import fit_transects
from station.jobs.history.file_positions import at_contour, without_repeats
from station.jobs.history.rates import (
    RATE_COLUMNS,
    USUAL_RATES,
    History,
    RateOptions,
    about_rates,
    rate_rows,
)
from station.jobs.provenance import describe
from storage.errors import InputError
from storage.formats.beach.positions import (
    Positions,
    is_named_corrected,
    read_positions,
)
from storage.formats.exports.table_export import TABLE_SUFFIXES, require_suffix, write_table
from storage.formats.tables.table import NO_OPTIONS, ReadOptions
from storage.quality import QUALITIES
from storage.records import EVERYTHING, SAMPLE, Selection


def file_rates(
    path: Path,
    selection: Selection = EVERYTHING,
    how: RateOptions = USUAL_RATES,
    options: ReadOptions = NO_OPTIONS,
    layer: str | None = None,
    contour_m: float | None = None,
) -> list[tuple[Any, ...]]:
    """Rows of `RATE_COLUMNS`, in the order in which the file first names each transect.

    Beach profiles need `contour_m`, the level whose positions they are to give.
    """
    table = read_positions(path, options, layer, True)
    if table.are_profiles and contour_m is None:
        cause = "these are beach profiles, not positions"
        raise InputError(f"{cause}; give --contour, the level in metres to follow", path)
    if contour_m is not None:
        if not table.are_profiles:
            cause = "--contour is for beach profiles, and these rows have no elevations"
            raise InputError(f"{cause}; leave it out, or name them with --column z=NAME", path)
        table, _ = at_contour(table, contour_m, options.reading, path)
    table, _ = without_repeats(table, options.reading)
    if is_named_corrected(path) and np.isnan(table.corrected_m).all():
        table = replace(table, corrected_m=table.position_m)
    names = list(dict.fromkeys(selection.transects or table.transect))
    chosen = _chosen(table, selection, path)
    unused = (np.isfinite(table.position_m) & ~chosen).sum()
    samples, sources = _samples(table.take(chosen), names)
    if not how.independent:
        wild = _outliers(samples)
        samples, unused = samples[~wild], unused + wild.sum()
    options.reading.drop(unused, "outliers or not selected")
    series = {
        names[index]: series_of(days, sources, None, how.raw)
        for index, days in by_transect(daily.summarise(samples, samples["time"] // DAY_S))
    }
    pooled = {name: own.record for name, own in series.items() if account.needs_offsets(own.record)}
    estimates, _ = fit_transects({} if how.independent else pooled, (), {})
    offsets = {name: own.offsets for name, own in estimates.items()}
    return rate_rows(History(names, sources, series, offsets, {}), [samples], how, options.reading)


def write_file_rates(
    path: Path,
    out: Path,
    selection: Selection = EVERYTHING,
    how: RateOptions = USUAL_RATES,
    options: ReadOptions = NO_OPTIONS,
    layer: str | None = None,
    contour_m: float | None = None,
) -> int:
    """`file_rates` as a table. Returns the number of transects."""
    require_suffix(out, TABLE_SUFFIXES)
    if out.resolve() == path.resolve():
        raise InputError("this would overwrite the positions; give --out another name", out)
    options = options.noting()
    rows = file_rates(path, selection, how, options, layer, contour_m)
    about = describe("Shoreline change rates", selection.usable) | {"positions_file": path.name}
    return write_table(out, RATE_COLUMNS, rows, about | about_rates(options.reading))


def _chosen(table: Positions, selection: Selection, path: Path) -> np.ndarray:
    since, until = selection.span.seconds
    chosen = (table.seconds >= since) & (table.seconds <= until) & np.isfinite(table.position_m)
    for kind, wanted, values, others in (
        ("transect", selection.transects, table.transect, ()),
        ("source", selection.sources, table.source, ()),
        ("quality", selection.usable.qualities, table.quality, QUALITIES),
    ):
        known = {*values, *others}
        if unknown := [name for name in wanted if name not in known]:
            raise InputError(f"it has no {kind} {unknown[0]!r}", path)
        if wanted:
            chosen &= np.isin(values, wanted)
    return chosen


def _samples(table: Positions, names: list[str]) -> tuple[np.ndarray, list[str]]:
    """In order of transect, source and time, with the names of the sources."""
    samples, order = np.zeros(len(table.seconds), SAMPLE), {n: i for i, n in enumerate(names)}
    sources, samples["source"] = np.unique(table.source.astype(str), return_inverse=True)
    samples["transect"] = [order[name] for name in table.transect]
    samples["time"], samples["rise_m"] = table.seconds, table.water_level_m
    samples["doubtful"] = table.quality == "doubtful"
    for name in ("position_m", "corrected_m", "uncertainty_m"):
        samples[name] = getattr(table, name)
    in_order = np.lexsort([samples[name] for name in ("time", "source", "transect")])
    return samples[in_order], sources.tolist()


def _outliers(samples: np.ndarray) -> np.ndarray:
    usual, flags = HistoryConfig(), []
    starts = np.flatnonzero(np.diff(samples["transect"]) | np.diff(samples["source"])) + 1
    for own in np.split(samples, starts):
        columns = (own[name][:, None] for name in ("position_m", "rise_m", "doubtful"))
        position_m, level_m, doubtful = columns
        limits = usual.outlier_sigmas, usual.outlier_least_m
        flags.append(find_outliers(position_m, level_m, doubtful, own["time"], *limits)[:, 0])
    return np.concatenate(flags)
