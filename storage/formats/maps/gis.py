"""Reading the features of a GIS file, with their attributes as a table."""

import mmap
import re
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from storage.errors import InputError
from storage.files import require_file
from storage.formats.maps.crs import into_station, note_system
from storage.formats.tables.table import NO_OPTIONS, ReadOptions, Table, table_of
from storage.formats.tables.text import read_text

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
    """One shape, or None, per row of `table`, whose line numbers count features.

    `crs` is the one that the user gave, if `crs_given`, or else the file's.
    """

    table: Table
    shapes: np.ndarray
    crs: str | None
    crs_given: bool = False
    swapping: str = "exchange them in the file"

    def in_system(self, station_crs: str) -> np.ndarray:
        points = shapely.get_coordinates(self.shapes)
        if not len(points):
            raise InputError("the file holds no lines", self.table.path)
        if not np.isfinite(points).all():
            raise InputError("a coordinate is not a number; correct it", self.table.path)
        table, given = self.table, self.crs if self.crs_given else None
        note_system(table.reading, given, self.crs, station_crs)
        moved = into_station(
            points, self.crs, station_crs, table.path, table.options, self.swapping
        )
        return shapely.set_coordinates(shapely.force_2d(self.shapes), moved)


def is_gis(path: Path) -> bool:
    if path.suffix.lower() in _SHAPEFILE_PARTS:
        raise InputError("this is a part of a Shapefile; give the .shp beside it", path)
    return path.suffix.lower() in _SUFFIXES


def read_features(
    path: Path,
    placing: Placing = AS_DECLARED,
    options: ReadOptions = NO_OPTIONS,
    kind: str = "lines",
) -> Features:
    """Of several layers, the one of `placing`, or else the only one of the shape of this `kind`."""
    from pyogrio.errors import DataLayerError, DataSourceError
    from pyogrio.raw import read

    require_file(path)
    with path.open("rb") as file:
        _require_data(file.read(65_536), path)
    shape = "Line" if kind in ("lines", "transects") else "Point"
    is_shapefile = path.suffix.lower() in (".shp", ".zip")
    try:
        with warnings.catch_warnings():
            # GDAL remarks on harmless things, such as repeated ids and dropped measures.
            warnings.simplefilter("ignore")
            source, name = _choose_layer(path, placing.layer, shape, options)
            layer, _, geometries, fields = read(
                source,
                layer=None if isinstance(source, bytes) else name,
                encoding=options.encoding if is_shapefile else None,
                max_features=MOST_FEATURES + 1,
                datetime_as_string=True,
            )
    except (UnicodeDecodeError, LookupError):
        raise InputError("the text cannot be decoded; give its --encoding", path) from None
    except (DataSourceError, DataLayerError) as error:
        cause = "it is damaged, or of another kind" if "not recog" in str(error) else error
        fix = "save it as GeoPackage or GeoJSON"
        raise InputError(f"this cannot be read as a GIS file ({cause}); {fix}", path) from None
    if geometries is None or not len(geometries):
        raise InputError("the file holds no features", path)
    if len(geometries) > MOST_FEATURES:
        raise InputError(f"there are over {MOST_FEATURES:,} features; split the file", path)
    if (lost := _geometries_written(path) - len(geometries)) > 0:
        raise InputError(f'{lost:,} of its features lack "type": "Feature"; correct them', path)
    texts = (list(map(_text, field.tolist())) for field in fields)
    columns = dict(zip(layer["fields"], texts, strict=True)) or {"": [""] * len(geometries)}
    table = table_of(path, columns, options, kind)
    shapes = shapely.from_wkb(geometries[table.frame.index - 1], on_invalid="ignore")
    return Features(table, shapes, placing.crs or layer["crs"], bool(placing.crs))


def _geometries_written(path: Path) -> int:
    """GDAL passes over a malformed feature of GeoJSON without a word."""
    if path.suffix.lower() not in (".json", ".geojson"):
        return 0
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return sum(1 for _ in re.finditer(rb'"geometry"\s*:\s*\{\s*"(?:type|coord)', data))


def _require_data(start: bytes, path: Path) -> None:
    """Whatever its name, GDAL would follow a virtual file to other files and addresses."""
    if b"<OGRVRTDataSource" in start:
        raise InputError("this only points to other data; give the data itself", path)


def _choose_layer(
    path: Path, wanted: str | None, shape: str, options: ReadOptions
) -> tuple[str | Path | bytes, str]:
    """What GDAL is to open, and the layer in it."""
    from pyogrio import list_layers

    layers = {}
    for folder, source in _sources(path):
        for name, kind in list_layers(source).tolist():
            if kind:
                layers[f"{folder}/{name}" if name in layers else name] = (source, name, kind)
    fitting = [name for name, (_, _, kind) in layers.items() if shape in kind]
    candidates = [name for name in layers if name == wanted] if wanted else fitting or list(layers)
    if not layers:
        raise InputError("the file holds no features", path)
    if len(candidates) != 1:
        raise InputError(f"choose one of its layers with --layer: {', '.join(layers)}", path)
    if len(layers) > 1:
        origin = "from --layer" if wanted else f"the only one of {shape.lower()}s"
        options.reading.note("Layer", candidates[0], origin)
    return layers[candidates[0]][:2]


def _sources(path: Path) -> list[tuple[str, str | Path | bytes]]:
    """The file itself, or each Shapefile in a zip that keeps them in folders."""
    if path.suffix.lower() in (".json", ".geojson"):
        with path.open("rb") as file:
            # GDAL reads only UTF-8, and Windows' shells write UTF-16.
            if b"\0" in file.read(4):
                data = read_text(path).encode()
                _require_data(data[:65_536], path)
                return [("", data)]
    if path.suffix.lower() != ".zip":
        return [("", path)]
    try:
        with zipfile.ZipFile(path) as archive:
            inside = [name for name in archive.namelist() if name.lower().endswith(".shp")]
            inside = [name for name in inside if not Path(name).name.startswith("._")]
            for name in inside:
                with archive.open(name) as file:
                    _require_data(file.read(65_536), path)
    except (zipfile.BadZipFile, RuntimeError, OSError):
        raise InputError(
            "this zip is damaged or locked; unpack it, and give the .shp", path
        ) from None
    if not any("/" in name for name in inside):
        return [("", path)]
    return [(str(Path(name).parent), f"/vsizip/{path.resolve()}/{name}") for name in inside]


def _text(value: object) -> str:
    if value is None or value != value:
        return ""
    # Whole numbers come as floats from a field with any empty value.
    if isinstance(value, bool) or (isinstance(value, float) and value.is_integer()):
        return str(int(value))
    return str(value).strip()
