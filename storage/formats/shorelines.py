"""Shorelines from GIS files, from NetCDF exports, or from tables of their vertices."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
import shapely

from storage.errors import InputError
from storage.formats import history_columns as columns
from storage.formats.gis import AS_DECLARED, Features, Placing, is_gis, read_features
from storage.formats.table import NO_OPTIONS, ReadOptions, Table, read_table
from storage.times import from_seconds

_X = ("x", "x_m", "easting", "east", "lon", "longitude", "經度")
_Y = ("y", "y_m", "northing", "north", "lat", "latitude", "緯度")
# A run of points is broken where one step is this many times the usual.
_BREAK_STEPS = 5
_SIGNATURE_TOLERANCE_M = 0.002


@dataclass(frozen=True)
class FileLine:
    """All the features of one time and source. What the file does not say is NaN or empty."""

    time: datetime
    timed: bool
    source: str
    parts: tuple[np.ndarray, ...]
    water_level_m: float
    uncertainty_m: float
    corrected: bool
    doubtful: bool
    signature: str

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
    table, shapes = features.table, features.in_system(station_crs)
    seconds, timed = _times(table, time)
    fallback = "" if table.find("satname") is None else "coastsat"
    sources = [source or fallback for source in columns.labels(table, "source")]
    levels = columns.metres(table, columns.find_length(table, *columns.LEVEL))
    uncertainties = columns.uncertainties(table)
    corrected, quality, signatures = (
        columns.labels(table, name) for name in ("corrected", "quality", "signature")
    )
    groups = defaultdict(list)
    for index, key in enumerate(zip(seconds.tolist(), sources, strict=True)):
        groups[key].append(index)
    lines = [
        FileLine(
            from_seconds(second),
            bool(timed[rows[0]]),
            source,
            tuple(part for row in rows for part in _parts(shapes[row], table, row)),
            float(levels[rows[0]]),
            float(uncertainties[rows[0]]),
            corrected[rows[0]].casefold() in ("1", "true", "yes"),
            quality[rows[0]].casefold() == "doubtful",
            signatures[rows[0]],
        )
        for (second, source), rows in groups.items()
    ]
    if not any(line.parts for line in lines):
        raise InputError("the file holds no lines", path)
    return [line for line in lines if line.parts]


def read_baseline(
    path: Path, station_crs: str, placing: Placing = AS_DECLARED, options: ReadOptions = NO_OPTIONS
) -> list[np.ndarray]:
    """The unbroken stretches of a file's lines, in the station's CRS."""
    features = _features(path, placing, options)
    shapes = enumerate(features.in_system(station_crs))
    parts = [part for row, shape in shapes for part in _parts(shape, features.table, row)]
    if not parts:
        raise InputError("the file holds no lines", path)
    merged = shapely.line_merge(shapely.MultiLineString(parts))
    return [shapely.get_coordinates(part) for part in shapely.get_parts(merged)]


def _features(path: Path, placing: Placing, options: ReadOptions) -> Features:
    if path.suffix.lower() == ".nc":
        from storage.formats.history_netcdf import read_lines

        return read_lines(path)
    if is_gis(path):
        return read_features(path, placing, options)
    table = read_table(path, options)
    x = table.require(*_X)
    points = columns.coordinates(table, x, table.require(*_Y))
    keys = [columns.labels(table, name) for name in (*columns.TIME, "source", "part")]
    parts = defaultdict(list)
    for index, key in enumerate(zip(*keys, strict=True)):
        parts[key].append(index)
    if lone := next((rows for rows in parts.values() if len(rows) < 2), None):
        raise table.error(lone[0], "no other point has this time and part; a line needs two")
    firsts = [rows[0] for rows in parts.values()]
    return Features(
        replace(
            table, rows=[table.rows[i] for i in firsts], lines=[table.lines[i] for i in firsts]
        ),
        np.array([shapely.LineString(points[rows]) for rows in parts.values()], object),
        placing.crs or columns.declared_crs(table, x),
    )


def _times(table: Table, time: datetime | None) -> tuple[np.ndarray, np.ndarray]:
    column = table.find(*columns.TIME)
    if time is None and column is None:
        raise InputError(
            "the lines have no time or date field; add one, or give --time", table.path
        )
    if time is None:
        return columns.times(table)
    if column is not None and len(set(table.texts(column)) - {""}) > 1:
        raise InputError("the lines have several times of their own; leave out --time", table.path)
    return np.full(len(table.rows), int(time.timestamp())), np.ones(len(table.rows), bool)


def _parts(shape: shapely.Geometry | None, table: Table, row: int) -> list[np.ndarray]:
    if shape is None or shape.is_empty:
        return []
    if shape.geom_type == "MultiPoint":
        # CoastSat saves a line as its points in order.
        points = shapely.get_coordinates(shape)
        steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
        usual = np.median(steps) if len(steps) else 0
        parts = np.split(points, np.flatnonzero(steps > _BREAK_STEPS * usual) + 1)
    elif shapely.get_dimensions(shape) == 1:
        parts = [shapely.get_coordinates(part) for part in shapely.get_parts(shape)]
    else:
        raise table.error(row, f"this is a {shape.geom_type}; convert the layer to lines")
    return [part for part in parts if len(part) > 1 and np.ptp(part, axis=0).any()]


def _measures(parts: Sequence[np.ndarray]) -> np.ndarray:
    shape = shapely.MultiLineString(list(parts))
    return np.array([shape.length, shape.centroid.x, shape.centroid.y])
