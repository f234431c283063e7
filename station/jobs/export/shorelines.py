"""Exporting the lines themselves, as found or moved to the reference level."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from station.folder import Station
from station.jobs.export.history import prepare
from station.jobs.export.provenance import describe
from station.jobs.history.series import sloped_transects
from station.shoreline.correction import correct_line
from storage import positions, shorelines
from storage.errors import InputError
from storage.formats.gis_export import Layer, write_layer
from storage.formats.history_netcdf import write_lines
from storage.formats.shorelines import signature
from storage.formats.table_export import TABLE_SUFFIXES, write_table
from storage.records import EVERYTHING, Line, Selection
from storage.shorelines import Entry
from storage.times import iso

LINE_COLUMNS = (
    "time",
    "source",
    "water_level_m",
    "uncertainty_m",
    "quality",
    "origin",
    "method",
    "corrected",
    "signature",
)
VERTEX_COLUMNS = (*LINE_COLUMNS[:2], "part", "x", "y", *LINE_COLUMNS[2:], "crs")


@dataclass
class LineExport:
    """`without_level` counts the lines left out of a corrected export."""

    written: int = 0
    without_level: int = 0


def export_shorelines(
    station: Station, path: Path, selection: Selection = EVERYTHING, corrected: bool = False
) -> LineExport:
    """One multi-part feature per line; in a table, one row per vertex."""
    suffix, report = prepare(station, path, selection), LineExport()
    about = describe("Shorelines", selection, station)
    about["lines"] = "moved to the reference level" if corrected else "at their own water level"
    rows = _features(station, _selected(station, selection), corrected, report)
    layer = Layer("shorelines", "MultiLineString", station.crs, LINE_COLUMNS, rows)
    if suffix in TABLE_SUFFIXES:
        write_table(path, VERTEX_COLUMNS, _vertex_rows(rows, station.crs), about)
    else:
        (write_lines if suffix == ".nc" else write_layer)(path, layer, about)
    return report


def _selected(station: Station, selection: Selection) -> list[Entry]:
    entries = [entry for entry in shorelines.entries(station.db, selection) if entry.has_line]
    if selection.transects:
        crossing = positions.crossing_lines(station.db, replace(selection, qualities=()))
        entries = [entry for entry in entries if entry.id in crossing]
    return [e for e in entries if not selection.qualities or e.quality in selection.qualities]


def _features(
    station: Station, entries: Sequence[Entry], corrected: bool, report: LineExport
) -> Iterator[tuple[Any, ...]]:
    sloped, slopes = sloped_transects(station)
    if corrected and not sloped:
        raise InputError(
            "lines cannot be corrected without transects that have a slope; import or cast "
            "transects, and set history.slope until the record is long enough to estimate it"
        )
    for entry in entries:
        if (shoreline := shorelines.by_id(station.db, entry.id)) is None:
            continue
        line = _with_tide(shoreline.line, entry.tide_m)
        if corrected:
            line = correct_line(line, sloped, slopes, station.config.history.reference_level_m)
        if not line.parts:
            report.without_level += 1
            continue
        parts = [part.round(4) for part in line.parts]
        report.written += 1
        yield (
            iso(entry.time),
            entry.source,
            _median(line.vertices["water_level_m"]),
            _median(line.vertices["uncertainty_m"]),
            entry.quality,
            entry.origin,
            entry.method,
            int(corrected),
            signature(parts),
            shapely.MultiLineString(parts),
        )


def _with_tide(line: Line, tide_m: float | None) -> Line:
    if tide_m is None:
        return line
    vertices = line.vertices.copy()
    vertices["water_level_m"][np.isnan(vertices["water_level_m"])] = tide_m
    return replace(line, vertices=vertices)


def _vertex_rows(features: Iterable[Sequence[Any]], crs: str) -> Iterator[tuple[Any, ...]]:
    for time, source, *rest, shape in features:
        for number, part in enumerate(shape.geoms, start=1):
            for x, y in part.coords:
                yield (time, source, number, x, y, *rest, crs)


def _median(values: np.ndarray) -> float | None:
    known = values[np.isfinite(values)]
    return round(float(np.median(known)), 3) if len(known) else None
