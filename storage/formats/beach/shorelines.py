"""Shorelines from GIS files, from NetCDF exports, or from tables of their vertices."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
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
from storage.formats.tables import table_times
from storage.formats.tables.reading import listed
from storage.formats.tables.table import NO_OPTIONS, ReadOptions, Table, read_table
from storage.records import LEAST_CONFIDENCE, VERTEX
from storage.times import from_seconds, iso

_ROLES = ("x", "y", "part", "source", "level", "uncertainty", "quality", "corrected", "unit")
_PART = ("segment", "segment_id", "line_id", "feature_id")
_KIND = ("proxy", "indicator", "shoreline_type", "line_type", "feature_type", "type", "contour")
_SURE = ("good", "high", "certain")
# A run of points is broken where one step is this many times the usual.
_BREAK_STEPS = 5
_SIGNATURE_TOLERANCE_M = 0.002


@dataclass(frozen=True)
class FileLine:
    """All the features of one time and source. What the file does not say is NaN or empty.

    `vertices` holds a `VERTEX` record for each vertex, with its own feature's values.
    """

    time: datetime
    timed: bool
    source: str
    parts: tuple[np.ndarray, ...]
    corrected: bool
    signature: str
    vertices: np.ndarray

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
    seconds, timed = _times(table, time)
    fallback = "" if table.find("satname") is None else "coastsat"
    sources = [source or fallback for source in columns.labels(table, "source")]
    corrected, signatures = (columns.labels(table, name) for name in ("corrected", "signature"))
    records, ranges = _records(table), columns.labels(table, "doubtful_vertices", "doubtful")
    groups = defaultdict(list)
    for part, rows in pieces:
        groups[int(seconds[rows[0]]), sources[rows[0]]].append((part, rows))
    _warn_of_kinds(table, [[rows[0] for _, rows in own] for own in groups.values()])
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

        found = read_lines(path)
        table, kept = replace(found.table, options=replace(options, decimal="point")).selected()
        return replace(found, table=table, shapes=found.shapes[kept])
    if coastsnap_imports.is_shoreline(path):
        return coastsnap_imports.shoreline_features(path, placing, options)
    if is_gis(path):
        return read_features(path, placing, options)
    table = read_table(path, options)
    x = table.choose("x", found=points.filled(table, "x", *points.EAST, *points.LONGITUDE))
    y = table.choose("y", found=points.filled(table, "y", *points.NORTH, *points.LATITUDE))
    if x is None or y is None:
        raise table.lacks(
            *(("x", "x", "easting", "lon") if x is None else ("y", "y", "northing", "lat"))
        )
    system = placing.crs or points.declared_crs(table, x)
    shapes = shapely.points(columns.coordinates(table, x, y, system))
    return _Vertices(table, shapes, system, bool(placing.crs), points.swapping(table, x, y))


class _Vertices(Features):
    """Points that are the vertices of lines."""


def _pieces(features: Features, station_crs: str) -> list[tuple[np.ndarray, np.ndarray]]:
    """Each unbroken part of a line, with the table's row for each of its vertices."""
    table, shapes = features.table, features.in_system(station_crs)
    table.expect(*_ROLES, *table_times.ROLES)
    if isinstance(features, _Vertices):
        stamps = columns.find_stamps(table)
        keys = (columns.labels(table, "source"), columns.labels(table, "part", *_PART))
        groups = defaultdict(list)
        for row, key in enumerate(zip(*keys, stamps.texts if stamps else keys[0], strict=True)):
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
        if lost := len(shapes) - len({row for _, row in found}):
            table.reading.drop(lost, "without a line")
            table.reading.warn(f"{lost:,} of its features have no line that can be read")
        pieces = [(part, np.full(len(part), row)) for part, row in found]
    if not pieces:
        raise InputError("the file holds no lines", table.path)
    return pieces


def _warn_of_kinds(table: Table, lines: list[list[int]]) -> None:
    """A dune's foot and a waterline of one day are not parts of one line."""
    if (column := table.find(*_KIND)) is None:
        return
    kinds, title = table.texts(column), table.title(column)
    if any(len({kinds[row] for row in rows}) > 1 for rows in lines):
        table.reading.warn(
            f"features of one time are joined into one line, though they differ in {title}: "
            f'{listed(kinds)}; choose with --where "{title}=VALUE", or --column "source={title}"'
        )


def _records(table: Table) -> np.ndarray:
    """What each row says of its vertices. DEA Coastlines gives its doubts under `certainty`."""
    records = np.zeros(len(table.rows), VERTEX)
    records["water_level_m"] = columns.levels(table)
    records["uncertainty_m"] = columns.uncertainties(table)
    flags = zip(columns.labels(table, "quality"), columns.labels(table, "certainty"), strict=True)
    doubtful = [
        quality.casefold() == "doubtful"
        or (certainty[:1].isalpha() and certainty.casefold() not in _SURE)
        for quality, certainty in flags
    ]
    records["confidence"] = np.where(doubtful, LEAST_CONFIDENCE / 2, 1)
    if (datum := table.find("tide_datum")) is not None:
        level = listed(table.column(datum))
        table.reading.note(
            "Level", level, "from the file; if that is the reference, see --corrected"
        )
    return records


def _times(table: Table, time: datetime | None) -> tuple[np.ndarray, np.ndarray]:
    stamps = columns.find_stamps(table)
    if time is None:
        if stamps is None:
            raise InputError(
                f"the lines have no time or date field among {table.choices()}; name one with "
                "--column time=NAME, or give --time",
                table.path,
            )
        return columns.times(table, stamps)
    if stamps is not None and len(set(stamps.texts) - {""}) > 1:
        raise InputError("the lines have several times of their own; leave out --time", table.path)
    table.reading.note("Time", iso(time), "from --time")
    return np.full(len(table.rows), int(time.timestamp())), np.ones(len(table.rows), bool)


def _parts(shape: shapely.Geometry | None, table: Table, row: int) -> list[np.ndarray]:
    if shape is None or shape.is_empty:
        return []
    if shape.geom_type == "MultiPoint":
        # CoastSat saves a line as its points in order.
        run = shapely.get_coordinates(shape)
        steps = np.linalg.norm(np.diff(run, axis=0), axis=1)
        usual = np.median(steps) if len(steps) else 0
        parts = np.split(run, np.flatnonzero(steps > _BREAK_STEPS * usual) + 1)
    elif shapely.get_dimensions(shape) == 1:
        parts = [shapely.get_coordinates(part) for part in shapely.get_parts(shape)]
    else:
        raise table.error(row, f"this is a {shape.geom_type}; convert the layer to lines")
    return [part for part in parts if len(part) > 1 and np.ptp(part, axis=0).any()]


def _measures(parts: Sequence[np.ndarray]) -> np.ndarray:
    shape = shapely.MultiLineString(list(parts))
    return np.array([shape.length, shape.centroid.x, shape.centroid.y])
