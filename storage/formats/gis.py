"""Reading the features of a GIS file, with their attributes as a table."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from storage.errors import InputError
from storage.files import require_file
from storage.formats.crs import into_station
from storage.formats.table import NO_OPTIONS, ReadOptions, Table

_SUFFIXES = (".geojson", ".json", ".gpkg", ".shp", ".zip", ".kml", ".kmz", ".fgb", ".dxf")
_SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")
MOST_FEATURES = 2_000_000


@dataclass(frozen=True)
class Placing:
    """The user's answers to where a file's geometry is. `crs` outranks what the file declares."""

    crs: str | None = None
    layer: str | None = None


AS_DECLARED = Placing()


@dataclass(frozen=True)
class Features:
    """One shape, or None, per row of `table`, whose line numbers count features."""

    table: Table
    shapes: np.ndarray
    crs: str | None

    def in_system(self, station_crs: str) -> np.ndarray:
        points = shapely.get_coordinates(self.shapes)
        if not len(points):
            raise InputError("the file holds no lines", self.table.path)
        if not np.isfinite(points).all():
            raise InputError("a coordinate is not a number; correct it", self.table.path)
        moved = into_station(points, self.crs, station_crs, self.table.path)
        return shapely.set_coordinates(shapely.force_2d(self.shapes), moved)


def is_gis(path: Path) -> bool:
    if path.suffix.lower() in _SHAPEFILE_PARTS:
        raise InputError("this is a part of a Shapefile; give the .shp beside it", path)
    return path.suffix.lower() in _SUFFIXES


def read_features(
    path: Path, placing: Placing = AS_DECLARED, options: ReadOptions = NO_OPTIONS
) -> Features:
    from pyogrio.errors import DataLayerError, DataSourceError
    from pyogrio.raw import read

    require_file(path)
    with path.open("rb") as file:
        # Whatever its name, GDAL would follow such a file to other files and addresses.
        if b"<OGRVRTDataSource" in file.read(65_536):
            raise InputError("this only points to other data; give the data itself", path)
    is_shapefile = path.suffix.lower() in (".shp", ".zip")
    try:
        with warnings.catch_warnings():
            # GDAL remarks on harmless things, such as repeated ids and dropped measures.
            warnings.simplefilter("ignore")
            layer, _, geometries, fields = read(
                path,
                layer=_choose_layer(path, placing.layer),
                encoding=options.encoding if is_shapefile else None,
                max_features=MOST_FEATURES + 1,
                datetime_as_string=True,
            )
    except (UnicodeDecodeError, LookupError):
        raise InputError("the text cannot be decoded; give its --encoding", path) from None
    except (DataSourceError, DataLayerError) as error:
        raise InputError(f"this cannot be read as a GIS file ({error})", path) from None
    if geometries is None or not len(geometries):
        raise InputError("the file holds no features", path)
    if len(geometries) > MOST_FEATURES:
        raise InputError(f"there are over {MOST_FEATURES:,} features; split the file", path)
    texts = [[_text(value) for value in field.tolist()] for field in fields]
    rows = list(zip(*texts, strict=True)) or [()] * len(geometries)
    numbers = range(1, len(rows) + 1)
    table = Table(path, list(layer["fields"]), rows, numbers, replace(options, decimal="point"))
    shapes = shapely.from_wkb(geometries, on_invalid="ignore")
    return Features(table, shapes, placing.crs or layer["crs"])


def _choose_layer(path: Path, wanted: str | None) -> str:
    from pyogrio import list_layers

    layers = {name: kind for name, kind in list_layers(path).tolist() if kind}
    lines = [name for name, kind in layers.items() if "Line" in kind]
    candidates = [name for name in layers if name == wanted] if wanted else lines or list(layers)
    if not layers:
        raise InputError("the file holds no features", path)
    if len(candidates) != 1:
        raise InputError(f"choose one of its layers with --layer: {', '.join(layers)}", path)
    return str(candidates[0])


def _text(value: object) -> str:
    if value is None or value != value:
        return ""
    # Whole numbers come as floats from a field with any empty value.
    if isinstance(value, bool) or (isinstance(value, float) and value.is_integer()):
        return str(int(value))
    return str(value).strip()
