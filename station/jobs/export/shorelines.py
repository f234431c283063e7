"""Exporting the lines themselves, as found or moved to the reference level."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from station.folder import Station
from station.jobs.export.history import prepare
from station.jobs.history.series import sloped_transects
from station.jobs.provenance import describe
from station.shoreline.correction import correct_line
from storage import positions, shorelines
from storage.doubts import commonest_reason, reasons
from storage.errors import InputError
from storage.formats.beach.shorelines import signature
from storage.formats.exports import vertex_ranges
from storage.formats.exports.gis_export import Layer, write_layer
from storage.formats.exports.history_netcdf import write_lines
from storage.formats.exports.table_export import TABLE_SUFFIXES, write_table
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
    "feature",
    "doubtful_vertices",
    "reason",
)
VERTEX_COLUMNS = (
    *(*LINE_COLUMNS[:2], "part", "x", "y", *LINE_COLUMNS[2:-3], "crs"),
    *("feature", "line_quality", "vertex_uncertainty_m", "reason"),
)
_SHAPEFILE_TEXT = 254


@dataclass(frozen=True)
class _Exported:
    entry: Entry
    line: Line
    feature: str
    corrected: int


@dataclass
class LineExport:
    """`without_level` counts the lines left out of a corrected export."""

    written: int = 0
    without_level: int = 0


def export_shorelines(
    station: Station, path: Path, selection: Selection = EVERYTHING, corrected: bool = False
) -> LineExport:
    """One multi-part feature per line; in a table, one row per vertex with its own quality.

    A selection of `good` alone leaves out the doubtful stretches of the good lines too.
    """
    suffix, report = prepare(station, path, selection), LineExport()
    about = describe("Shorelines", selection, station)
    about["lines"] = "moved to the reference level" if corrected else "at their own water level"
    lines = _lines(station, selection, corrected, report)
    if suffix in TABLE_SUFFIXES:
        rows = (row for line in lines for row in _vertex_rows(line, station.crs))
        write_table(path, VERTEX_COLUMNS, rows, about)
    else:
        features = (_feature(line, _SHAPEFILE_TEXT if suffix == ".shp" else None) for line in lines)
        layer = Layer("shorelines", "MultiLineString", station.crs, LINE_COLUMNS, features)
        (write_lines if suffix == ".nc" else write_layer)(path, layer, about)
    return report


def _selected(station: Station, selection: Selection) -> list[Entry]:
    entries = [entry for entry in shorelines.entries(station.db, selection) if entry.has_line]
    if selection.transects:
        crossing = positions.crossing_lines(station.db, replace(selection, qualities=()))
        entries = [entry for entry in entries if entry.id in crossing]
    return [e for e in entries if not selection.qualities or e.quality in selection.qualities]


def _lines(
    station: Station, selection: Selection, corrected: bool, report: LineExport
) -> Iterator[_Exported]:
    sloped, slopes = sloped_transects(station)
    if corrected and not sloped:
        raise InputError(
            "lines cannot be corrected without transects that have a slope; import or cast "
            "transects, and set history.slope until the record is long enough to estimate it"
        )
    for entry in _selected(station, selection):
        if (shoreline := shorelines.by_id(station.db, entry.id)) is None:
            continue
        line = _with_tide(shoreline.line, entry.tide_m)
        if selection.qualities and "doubtful" not in selection.qualities:
            line = line.where(~line.doubtful)
        if corrected and line.parts:
            line = correct_line(line, sloped, slopes, station.config.history.reference_level_m)
            report.without_level += not line.parts
        if line.parts:
            report.written += 1
            line = replace(line, parts=tuple(part.round(4) for part in line.parts))
            yield _Exported(entry, line, shoreline.settings.get("feature", ""), int(corrected))


def _values(exported: _Exported) -> dict[str, Any]:
    """The line's own columns."""
    entry, line = exported.entry, exported.line
    return {
        "time": iso(entry.time),
        "source": entry.source,
        "water_level_m": _median(line.vertices["water_level_m"]),
        "uncertainty_m": _median(line.vertices["uncertainty_m"]),
        "quality": entry.quality,
        "origin": entry.origin,
        "method": entry.method,
        "corrected": exported.corrected,
        "signature": signature(line.parts),
        "feature": exported.feature,
    }


def _feature(exported: _Exported, most_characters: int | None) -> tuple[Any, ...]:
    ranges = vertex_ranges.spell(exported.line.doubtful, most_characters)
    shape = shapely.MultiLineString(list(exported.line.parts))
    return (*_values(exported).values(), ranges, commonest_reason(exported.line.doubts), shape)


def _vertex_rows(exported: _Exported, crs: str) -> Iterator[tuple[Any, ...]]:
    entry, line = exported.entry, exported.line
    columns = {name: repeat(value) for name, value in {**_values(exported), "crs": crs}.items()}
    errors = line.vertices["uncertainty_m"].astype(float).round(3).tolist()
    own: dict[str, Any] = {
        "part": [number for number, part in enumerate(line.parts, start=1) for _ in part],
        **dict(zip("xy", line.points.T.tolist(), strict=True)),
        "vertex_uncertainty_m": [None if math.isnan(error) else error for error in errors],
        "line_quality": repeat(entry.quality),
        "quality": np.where(line.doubtful, "doubtful", "good").tolist(),
        "reason": reasons(line.doubts),
    }
    return zip(*({**columns, **own}[name] for name in VERTEX_COLUMNS), strict=False)


def _with_tide(line: Line, tide_m: float | None) -> Line:
    if tide_m is None:
        return line
    vertices = line.vertices.copy()
    vertices["water_level_m"][np.isnan(vertices["water_level_m"])] = tide_m
    return replace(line, vertices=vertices)


def _median(values: np.ndarray) -> float | None:
    known = values[np.isfinite(values)]
    return round(float(np.median(known)), 3) if len(known) else None
