"""Tables of ground control points with their pixels."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from storage.formats.table import NO_OPTIONS, ReadOptions, read_table

_COLUMNS = (
    ("x", "easting", "east"),
    ("y", "northing", "north"),
    ("z", "elevation", "height"),
    ("u", "col", "column"),
    ("v", "row"),
)


@dataclass(frozen=True)
class ControlPoints:
    """Surveyed points (n, 3) and their pixels (n, 2), counted from 0."""

    names: tuple[str, ...]
    world: np.ndarray
    pixels: np.ndarray


def read_gcps(
    path: Path, pixel_origin: int = 0, options: ReadOptions = NO_OPTIONS
) -> ControlPoints:
    table = read_table(path, options)
    values = np.column_stack([table.numbers(table.require(*names)) for names in _COLUMNS])
    for index in np.flatnonzero(~np.isfinite(values).all(axis=1)):
        raise table.error(int(index), "a point needs x, y, z, u and v; complete or remove it")
    column = table.find("name", "point", "id")
    names = map(str, range(1, len(values) + 1)) if column is None else table.texts(column)
    return ControlPoints(tuple(names), values[:, :3], values[:, 3:] - pixel_origin)
