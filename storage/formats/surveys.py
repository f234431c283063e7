"""Bed surveys: tables of x, y and elevation."""

from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.crs import into_station
from storage.formats.table import NO_OPTIONS, ReadOptions, read_table

_X = ("x", "x_m", "easting", "east", "longitude", "lon")
_Y = ("y", "y_m", "northing", "north", "latitude", "lat")
_Z = ("z", "z_m", "elevation", "elevation_m", "height")
_DEPTH = ("depth", "depth_m")


def read_survey(
    path: Path, station_crs: str, file_crs: str | None = None, options: ReadOptions = NO_OPTIONS
) -> np.ndarray:
    """Rows of x, y and elevation in the station's system. A `depth` column is below the datum."""
    table = read_table(path, options)
    if table.header:
        columns = [table.require(*_X), table.require(*_Y), table.require(*_Z, *_DEPTH)]
    else:
        columns = [0, 1, 2]
    points = np.column_stack([table.numbers(column) for column in columns])
    if table.header and table.find(*_Z) is None:
        points[:, 2] *= -1
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        raise InputError("no row has all of x, y and z", path)
    points[:, :2] = into_station(points[:, :2], file_crs, station_crs, path)
    return points
