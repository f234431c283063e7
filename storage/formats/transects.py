"""Transects from GIS files: one line each, drawn from land to sea."""

from pathlib import Path

import numpy as np
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyogrio.raw import read

from storage.errors import InputError
from storage.files import require_file
from storage.formats.crs import reproject
from storage.records import Transect

_NAME_FIELDS = ("name", "transect", "transectid", "id")


def read_transects(path: Path, station_crs: str, file_crs: str | None = None) -> list[Transect]:
    """Transects in the station's CRS. `file_crs` outranks what the file declares."""
    require_file(path)
    try:
        layer, _, geometries, fields = read(path)
    except (DataSourceError, DataLayerError) as error:
        raise InputError(f"this cannot be read as a GIS file ({error})", path) from None
    if geometries is None or not len(geometries):
        raise InputError("the file holds no lines", path)
    columns = dict(zip(map(str.lower, layer["fields"]), fields, strict=True))
    numbers = range(1, len(geometries) + 1)
    names = next((columns[key] for key in _NAME_FIELDS if key in columns), numbers)
    source = file_crs or layer["crs"] or station_crs
    transects: dict[str, Transect] = {}
    for name, shape in zip(map(str, names), shapely.from_wkb(geometries), strict=True):
        points = shapely.get_coordinates(shape)
        if shapely.get_dimensions(shape) != 1 or len(points) < 2 or (points[0] == points[-1]).all():
            raise InputError(f"transect {name!r} is not a line with two distinct ends", path)
        if name in transects:
            raise InputError(f"two transects are named {name!r}; rename one", path)
        start, end = np.asarray(reproject(points[[0, -1]], source, station_crs, path)).tolist()
        transects[name] = Transect(name, tuple(start), tuple(end))
    return list(transects.values())
