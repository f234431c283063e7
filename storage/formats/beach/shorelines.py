"""Shorelines from GIS files, from NetCDF exports, or from tables of their vertices."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
import shapely

from storage.errors import InputError
from storage.formats.beach import coastsnap_imports
from storage.formats.beach import history_columns as columns
from storage.formats.exports import vertex_ranges
from storage.formats.maps import points
from storage.formats.maps.gis import AS_DECLARED, Features, Placing, is_gis, read_features
from storage.formats.tables import series
from storage.formats.tables.names import labels
from storage.formats.tables.table import NO_OPTIONS, ReadOptions, Table, read_table, table_of
from storage.formats.tables.times import find_stamps
from storage.records import LEAST_CONFIDENCE, VERTEX
from storage.times import from_seconds

_SIGNATURE_TOLERANCE_M = 0.002


@dataclass(frozen=True)
class FileLine:
    """All the features of one time and source. What the file does not say is NaN or empty.

    `vertices` holds a `VERTEX` record for each vertex, with its own feature's values. `ours` says
    that the file is one of our own exports.
    """

    time: datetime
    timed: bool
    source: str
    parts: tuple[np.ndarray, ...]
    corrected: bool
    signature: str
    vertices: np.ndarray
    ours: bool = False

    @property
    def is_as_exported(self) -> bool:
        try:
            written = np.array(self.signature.split("/"), float).reshape(3)
        except ValueError:
            return False
        return bool(np.abs(written - _measures(self.parts)).max() <= _SIGNATURE_TOLERANCE_M)


def signature(parts: Sequence[np.ndarray]) -> str:
    """Length and centre: any edit changes them, and a change of format or system does not."""
    return "/".join(f"{value:.4f}" for value in _measures(parts))


def read_shorelines(
    path: Path,
    station_crs: str,
    placing: Placing = AS_DECLARED,
    options: ReadOptions = NO_OPTIONS,
    time: datetime | None = None,
) -> list[FileLine]:
    """Lines in the station's CRS. `time` is for a file of one line, and outranks its own."""
    features = _features(path, placing, options)
    table, pieces = features.table, _pieces(features, station_crs)
    (seconds, timed), sources = columns.times(table, time), columns.sources(table)
    corrected, signatures = labels(table, "corrected"), labels(table, "signature")
    records, ranges = _records(table), labels(table, "doubtful")
    groups = defaultdict(list)
    for part, rows in pieces:
        groups[int(seconds[rows[0]]), sources[rows[0]]].append((part, rows))
    _require_one_kind(table, [[rows[0] for _, rows in own] for own in groups.values()])
    lines = []
    for (second, source), own in groups.items():
        rows = np.concatenate([rows for _, rows in own])
        first, vertices = rows[0], records[rows]
        vertices["confidence"][vertex_ranges.parse(ranges[first], len(rows))] = LEAST_CONFIDENCE / 2
        lines.append(
            FileLine(
                from_seconds(second),
                bool(timed[first]),
                source,
                tuple(part for part, _ in own),
                corrected[first].casefold() in ("1", "true", "yes"),
                signatures[first],
                vertices,
                bool(table.fact("ours")),
            )
        )
    table.reading.note_range("Uncertainties", records["uncertainty_m"].astype(float))
    return lines


def read_baseline(
    path: Path, station_crs: str, placing: Placing = AS_DECLARED, options: ReadOptions = NO_OPTIONS
) -> list[np.ndarray]:
    """The unbroken stretches of a file's lines, in the station's CRS."""
    parts = [part for part, _ in _pieces(_features(path, placing, options), station_crs)]
    merged = shapely.line_merge(shapely.MultiLineString(parts))
    return [shapely.get_coordinates(part) for part in shapely.get_parts(merged)]


def _features(path: Path, placing: Placing, options: ReadOptions) -> Features:
    """A table gives a point for each of its rows."""
    if path.suffix.lower() == ".nc":
        from storage.formats.exports.history_netcdf import read_lines

        fields, shapes, wkt = read_lines(path)
        table = table_of(path, fields, options, "lines")
        return Features(table, shapes[table.frame.index - 1], wkt)
    if coastsnap_imports.is_shoreline(path):
        return coastsnap_imports.shoreline_features(path, placing, options)
    if is_gis(path):
        return read_features(path, placing, options)
    table = read_table(path, options, "lines")
    x, y = points.plan_columns(table)
    system = points.system_of(table, x, placing.crs)
    shapes = shapely.points(columns.coordinates(table, x, y, system))
    return _Vertices(table, shapes, system, bool(placing.crs), points.swapping(table, x, y))


class _Vertices(Features):
    """Points that are the vertices of lines."""


def _pieces(features: Features, station_crs: str) -> list[tuple[np.ndarray, np.ndarray]]:
    """Each unbroken part of a line, with the table's row for each of its vertices."""
    table, shapes = features.table, features.in_system(station_crs)
    if isinstance(features, _Vertices):
        stamps, groups = find_stamps(table, dates_suffice=True), defaultdict(list)
        keys = [labels(table, "source"), labels(table, "part")]
        for row, key in enumerate(
            zip(*keys, *[stamps.texts.tolist()] if stamps else [], strict=True)
        ):
            groups[key].append(row)
        if lone := next((rows for rows in groups.values() if len(rows) < 2), None):
            raise table.error(lone[0], "no other point has this time and part; a line needs two")
        vertices = shapely.get_coordinates(shapes)
        pieces = [(vertices[rows], np.array(rows)) for rows in groups.values()]
        pieces = [(part, rows) for part, rows in pieces if np.ptp(part, axis=0).any()]
    else:
        found = [
            (part, row) for row, shape in enumerate(shapes) for part in _parts(shape, table, row)
        ]
        table.reading.drop(len(shapes) - len({row for _, row in found}), "without a line")
        pieces = [(part, np.full(len(part), row)) for part, row in found]
    if not pieces:
        raise InputError("the file holds no lines", table.path)
    return pieces


def _require_one_kind(table: Table, lines: list[list[int]]) -> None:
    """A dune's foot and a waterline of one day are not parts of one line."""
    for column in table.roles.get("kind", ())[:1]:
        kinds, title = table.texts(column), table.title(column)
        mixed = any(len({kinds[row] for row in rows}) > 1 for rows in lines)
        if mixed and not series.is_chosen(table, column):
            also = f'; or give --column "source={title}", or to join them "ignore={title}"'
            raise series.choose_rows(table, column, "it has several lines of one time", also)


def _records(table: Table) -> np.ndarray:
    """What each row says of its vertices."""
    records = np.zeros(len(table), VERTEX)
    records["water_level_m"] = columns.levels(table)
    records["uncertainty_m"] = columns.uncertainties(table)
    doubtful = [quality.casefold() == "doubtful" for quality in labels(table, "quality")]
    records["confidence"] = np.where(doubtful, LEAST_CONFIDENCE / 2, 1)
    if (datum := table.role("datum")) is not None:
        origin = "from the file; if that is the reference, see --corrected"
        table.reading.note("Level", table.first(datum), origin)
    return records


def _parts(shape: shapely.Geometry | None, table: Table, row: int) -> list[np.ndarray]:
    if shape is None or shape.is_empty:
        return []
    if shape.geom_type == "MultiPoint":
        parts = columns.unbroken(shapely.get_coordinates(shape))
    elif shapely.get_dimensions(shape) == 1:
        parts = [shapely.get_coordinates(part) for part in shapely.get_parts(shape)]
        if table.fact("vertices") == "evenly spaced":
            parts = [piece for part in parts for piece in columns.unbroken(part)]
    else:
        raise table.error(row, f"this is a {shape.geom_type}; convert the layer to lines")
    return [part for part in parts if len(part) > 1 and np.ptp(part, axis=0).any()]


def _measures(parts: Sequence[np.ndarray]) -> np.ndarray:
    shape = shapely.MultiLineString(list(parts))
    return np.array([shape.length, shape.centroid.x, shape.centroid.y])
