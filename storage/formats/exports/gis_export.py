"""Writing features to GeoJSON, GeoPackage and Shapefile, a batch at a time."""

import json
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import Transformer

from storage.errors import InputError, StrandlineError
from storage.files import PARTIAL_PREFIX, atomic_path
from storage.formats.exports.columns import COLUMNS, About
from storage.formats.exports.table_export import write_sidecar
from storage.projections import parse_crs

GIS_SUFFIXES = (".geojson", ".gpkg", ".shp")

# A tenth of a millimetre, so that a line which comes back unedited is known as such.
_DEGREE_DECIMALS = 9
_STALE_INDEXES = (".qix", ".sbn", ".sbx")


@dataclass(frozen=True)
class Layer:
    """Each row holds the columns' values and then its shape, or None, in `crs`."""

    name: str
    kind: str
    crs: str
    columns: Sequence[str]
    rows: Iterable[Sequence[Any]]

    def batches(self) -> Iterator[list[Sequence[Any]]]:
        remaining, size = iter(self.rows), 200 if self.kind == "MultiLineString" else 20_000
        while batch := list(islice(remaining, size)):
            yield batch


def write_layer(path: Path, layer: Layer, about: About) -> int:
    """Write the format of the file's extension, and count the features."""
    suffix = path.suffix.lower()
    if suffix == ".shp":
        return _write_shapefile(path, layer, about)
    with atomic_path(path) as partial:
        if suffix == ".geojson":
            return _write_geojson(partial, layer, about)
        metadata = {key: str(value) for key, value in about.items()}
        # Version 1.2 opens in older GIS software without a warning.
        first = {"dataset_options": {"VERSION": "1.2"}, "layer_metadata": metadata}
        return _write_batches(partial, "GPKG", layer, first)


def _write_geojson(path: Path, layer: Layer, about: About) -> int:
    to_degrees = Transformer.from_crs(layer.crs, "EPSG:4326", always_xy=True)

    def convert(points: np.ndarray) -> np.ndarray:
        return np.column_stack(to_degrees.transform(*points.T.tolist())).round(_DEGREE_DECIMALS)

    about = {**about, "crs": "OGC:CRS84", "station_crs": layer.crs}
    count = 0
    with path.open("w", encoding="utf-8") as file:
        file.write(f'{{"type": "FeatureCollection", "name": {_json(layer.name)},\n')
        file.write(f'"about": {_json(about)},\n"features": [')
        for batch in layer.batches():
            shapes = shapely.to_geojson(shapely.transform([row[-1] for row in batch], convert))
            for row, shape in zip(batch, shapes, strict=True):
                properties = _json(dict(zip(layer.columns, row[:-1], strict=True)))
                file.write(
                    f'{"," if count else ""}\n{{"type": "Feature", "properties": {properties}, '
                    f'"geometry": {shape or "null"}}}'
                )
                count += 1
        file.write("\n]}\n")
    return count


def _write_shapefile(path: Path, layer: Layer, about: About) -> int:
    if path.is_dir():
        raise InputError("this is a folder; give a file name to write", path)
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=PARTIAL_PREFIX, dir=path.parent) as folder:
        count = _write_batches(Path(folder) / "layer.shp", "ESRI Shapefile", layer, {})
        # The old .shp is removed first and the new one is put in place last, so that it never
        # stands beside another export's .dbf or .shx.
        for suffix in (path.suffix, *_STALE_INDEXES):
            path.with_suffix(suffix).unlink(missing_ok=True)
        for part in sorted(Path(folder).iterdir(), key=lambda part: part.suffix == ".shp"):
            final = path if part.suffix == ".shp" else path.with_suffix(part.suffix)
            with atomic_path(final) as partial:
                part.replace(partial)
    write_sidecar(path, about)
    return count


def _write_batches(path: Path, driver: str, layer: Layer, first: dict[str, Any]) -> int:
    from pyogrio.errors import DataLayerError, DataSourceError
    from pyogrio.raw import write

    def put(batch: list[Sequence[Any]], **extra: Any) -> None:
        fields = _fields(layer.columns, batch, driver != "GPKG")
        shapes = shapely.to_wkb(np.array([row[-1] for row in batch], object))
        write(
            str(path),
            shapes,
            list(fields.values()),
            list(fields),
            driver=driver,
            layer=layer.name if driver == "GPKG" else None,
            geometry_type=layer.kind,
            crs=parse_crs(layer.crs).to_wkt(),
            encoding="UTF-8",
            **extra,
        )

    count = 0
    try:
        put([], **first)
        for batch in layer.batches():
            put(batch, append=True)
            count += len(batch)
    except (DataLayerError, DataSourceError) as error:
        raise StrandlineError(f"the {driver} file could not be written ({error})") from None
    return count


def _fields(
    columns: Sequence[str], batch: list[Sequence[Any]], shapefile: bool
) -> dict[str, np.ndarray]:
    fields = {}
    for index, name in enumerate(columns):
        column, values = COLUMNS[name], [row[index] for row in batch]
        kind: Any = {str: object, int: np.int32, float: float}[column.kind]
        fields[(shapefile and column.short) or name] = np.array(values, kind)
    if shapefile and "time" in fields:
        # DSAS reads dates as American text.
        times = [datetime.fromisoformat(time) for time in fields["time"]]
        dates = [f"{t:%m/%d/%Y}" for t in times]
        clocks = [f"{t:%m/%d/%Y %I:%M:%S} {'AM' if t.hour < 12 else 'PM'}" for t in times]
        fields |= {"DATE_": np.array(dates, object), "DATE_TIME": np.array(clocks, object)}
    return fields


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
