"""Transects from GIS files or tables: one line each, drawn from land to sea."""

from pathlib import Path

import numpy as np
import shapely

from storage.errors import InputError
from storage.formats import history_columns as columns
from storage.formats.gis import AS_DECLARED, Features, Placing, is_gis, read_features
from storage.formats.table import NO_OPTIONS, ReadOptions, Table, read_table
from storage.records import Transect

MOST_TRANSECTS = 20_000

_NAME = ("name", *columns.TRANSECT, "名稱", "id", "object_id")
_AXES = (
    ("x", "y"),
    ("easting", "northing"),
    ("east", "north"),
    ("e", "n"),
    ("lon", "lat"),
    ("longitude", "latitude"),
)
_ENDS = (
    ("start", "end"),
    ("land", "sea"),
    ("landward", "seaward"),
    ("origin", "end"),
    ("0", "1"),
    ("1", "2"),
)


def read_transects(
    path: Path, station_crs: str, placing: Placing = AS_DECLARED, options: ReadOptions = NO_OPTIONS
) -> list[Transect]:
    """Transects in the station's CRS. Only the two ends of each line count."""
    if is_gis(path):
        features = read_features(path, placing, options)
    else:
        features = _from_table(read_table(path, options), placing.crs)
    table = features.table
    if len(table.rows) > MOST_TRANSECTS:
        raise InputError(f"there are over {MOST_TRANSECTS:,} transects; import fewer", path)
    # KML and some editors leave a name field empty beside the one that was filled in.
    candidates = (columns.labels(table, name) for name in _NAME)
    names = next(filter(any, candidates), [str(n + 1) for n in range(len(table.rows))])
    slopes = _slopes(table)
    transects: dict[str, Transect] = {}
    for index, shape in enumerate(features.in_system(station_crs)):
        name, points = names[index], shapely.get_coordinates(shape).tolist()
        if not name:
            raise table.error(index, "this transect has no name; give it one")
        if shapely.get_dimensions(shape) != 1 or len(points) < 2 or points[0] == points[-1]:
            raise InputError(f"transect {name!r} is not a line with two distinct ends", path)
        if name in transects:
            raise InputError(f"two transects are named {name!r}; rename one", path)
        transects[name] = Transect(name, tuple(points[0]), tuple(points[-1]), slopes[index])
    return list(transects.values())


def _slopes(table: Table) -> list[float | None]:
    column = table.find("slope", "beach_slope", "坡度")
    values = np.full(len(table.rows), np.nan) if column is None else table.numbers(column)
    wrong = (values <= 0) | (values > 1)
    if wrong.any():
        index = int(wrong.argmax())
        cause = f"the slope {values[index]:g} is not rise over run, like 0.1; correct or clear it"
        raise table.error(index, cause)
    return [None if np.isnan(value) else value for value in values.tolist()]


def _from_table(table: Table, crs: str | None) -> Features:
    for axes in _AXES:
        for ends in _ENDS:
            found = [table.find(end + axis, axis + end) for end in ends for axis in axes]
            x0, y0, x1, y1 = found
            if x0 is not None and y0 is not None and x1 is not None and y1 is not None:
                pairs = [columns.coordinates(table, x0, y0), columns.coordinates(table, x1, y1)]
                lines = shapely.linestrings(np.stack(pairs, axis=1))
                return Features(table, lines, crs or columns.declared_crs(table, x0))
    raise InputError(
        f"no ends of transects among {', '.join(table.header) or 'the unnamed columns'}; head the "
        "columns name, start_x, start_y, end_x, end_y (or start_lon, start_lat and so on), "
        "with the start on land",
        table.path,
    )
