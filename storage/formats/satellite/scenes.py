"""Satellite scenes, read a window at a time: GeoTIFF, JPEG 2000, Sentinel-2 and Landsat."""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.features
from rasterio.enums import Resampling
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window

from storage.errors import InputError
from storage.formats.satellite import landsat, sentinel2
from storage.formats.satellite.band_names import ROLES, Bands, identify
from storage.formats.satellite.products import Product, is_package, open_package
from storage.projections import has_true_metres, reproject, utm_zone

Bounds = tuple[float, float, float, float]

# The stored value of a reflectance of 1.
_WHITE = 1e4


@dataclass(frozen=True)
class Scene:
    """Bands by role. `lag_s` is how long red follows blue in each cell, and 0 at a seam.

    `white` is the value of a perfect reflector, or of saturation, where that is known. `cloud`
    is the product's own mask. `unsigned_lag_s` stands for `lag_s` where no mask tells its sign.
    """

    bands: dict[str, np.ndarray]
    valid: np.ndarray
    cell_matrix: np.ndarray
    white: float | None = None
    lag_s: np.ndarray | None = None
    cloud: np.ndarray | None = None
    unsigned_lag_s: float | None = None

    @property
    def cell_m(self) -> float:
        return float(np.sqrt(abs(np.linalg.det(self.cell_matrix[:, :2]))))


@dataclass(frozen=True)
class SceneFile:
    """`layers` are (dataset, band number) by role. The first sets the grid, in metres of `crs`."""

    path: Path
    layers: dict[str, tuple[Any, int]]
    crs: str
    time: datetime | None
    product: Product | None = None
    sentinel_2: bool = False
    notes: tuple[str, ...] = ()

    @property
    def _grid(self) -> Any:
        return next(iter(self.layers.values()))[0]

    @property
    def centre(self) -> tuple[float, float]:
        return self._grid.xy(self._grid.height // 2, self._grid.width // 2)

    def window(self, area: Bounds | None = None, area_crs: str | None = None) -> Any:
        """The cells that cover west, south, east and north; by default all."""
        size = np.array([self._grid.width, self._grid.height])
        if area is None:
            return Window(0, 0, *size.tolist())
        corners = np.array([(x, y) for x in area[::2] for y in area[1::2]], float)
        corners = reproject(corners, area_crs or self.crs, self.crs, self.path)
        cells = np.array([~self._grid.transform * tuple(corner) for corner in corners])
        low, high = (
            np.floor(cells.min(axis=0)).clip(0, size),
            np.ceil(cells.max(axis=0)).clip(0, size),
        )
        if (high - low < 16).any():
            raise InputError("the scene does not cover the area of interest; check both", self.path)
        return Window(*low.astype(int).tolist(), *(high - low).astype(int).tolist())

    def read(self, window: Any) -> Scene:
        transform, shape = self._grid.window_transform(window), (window.height, window.width)
        bands, valid = {}, np.ones(shape, bool)
        for role, (dataset, number) in self.layers.items():
            values = _onto(dataset, number, transform, shape, Resampling.bilinear)
            valid &= ~np.ma.getmaskarray(values) & np.isfinite(values.data)
            bands[role] = np.nan_to_num(values.data.astype(np.float32))
        empty = [band == 0 for band in bands.values()]
        valid &= ~(np.any(empty, axis=0) if self.product else np.all(empty, axis=0))
        matrix = np.reshape((transform * transform.translation(0.5, 0.5))[:6], (2, 3))
        product, cloud = self.product, None
        white = 255.0 if self._grid.dtypes[0] == "uint8" else None
        if product and product.scales:
            white = _WHITE
            for role, (gain, offset) in product.scales.items():
                bands[role] = bands[role] * np.float32(gain * white) + np.float32(offset * white)
        if product and product.quality:
            cloud = _mask(product, product.quality, transform, shape) & landsat.CLOUD_BIT > 0
        lag_s, unsigned_s = self._lags(transform, shape)
        return Scene(bands, valid, matrix, white, lag_s, cloud, unsigned_s)

    def _lags(self, transform: Any, shape: tuple[int, int]) -> tuple[np.ndarray | None, Any]:
        product, pair = self.product, {"blue", "red"}
        if not (self.sentinel_2 and pair <= self.layers.keys()):
            return None, None
        corner = np.array([transform * (0, 0)])
        latitude = reproject(corner, self.crs, "EPSG:4326", self.path)[0, 1]
        lags = sentinel2.red_lags_s(product.satellite if product else "", latitude)
        if product is None or not pair <= product.detectors.keys():
            return None, float(abs(lags[1:]).mean())
        blue, red = (_detectors(product, role, transform, shape) for role in ("blue", "red"))
        return lags[np.where((blue == red) & (blue < len(lags)), blue, 0)], None


@contextmanager
def open_scene(
    path: Path, roles: Mapping[str, int] | None = None, crs: str | None = None
) -> Iterator[SceneFile]:
    """`roles` number the bands from 1, if the file does not name them.

    `crs` is for one with none.
    """
    if not path.exists():
        raise InputError("no such file or folder; check the path", path)
    try:
        with ExitStack() as stack, warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            # GDAL would otherwise leave an index beside a compressed tar.
            stack.enter_context(
                rasterio.Env(GDAL_CACHEMAX=128, CPL_VSIL_GZIP_WRITE_PROPERTIES="NO")
            )
            if product := _product(path):
                yield _from_product(path, product, stack)
            else:
                yield _from_file(path, roles, crs, stack)
    except rasterio.errors.RasterioError as error:
        raise InputError(f"it cannot be read as a scene ({error}); copy it again", path) from None


def _product(path: Path) -> Product | None:
    """That of a folder or archive, or the one that a file of metadata belongs to."""
    named = re.fullmatch(rf"({landsat.PRODUCT_ID})_MTL\.\w+|MTD_MSIL\w+\.XML", path.name.upper())
    if not (named or is_package(path)):
        return None
    package = open_package(path.parent if named else path)
    only = named[1] if named else None
    product = landsat.open_product(package, only or "") or sentinel2.open_product(package)
    if product is None:
        raise InputError(
            "it holds no Sentinel-2 or Landsat band; give the product as downloaded, with its "
            "files' own names, or one GeoTIFF",
            package.path,
        )
    return product


def _from_product(path: Path, product: Product, stack: ExitStack) -> SceneFile:
    names = {role: product.package.for_gdal(name) for role, name in product.bands.items()}
    layers = {role: (stack.enter_context(_open(name)), 1) for role, name in names.items()}
    if not (crs := next(iter(layers.values()))[0].crs):
        raise InputError("its bands have no place on the map; download it again", path)
    if product.offset_unknown and _darkest(layers) > 0.95 * -sentinel2.OFFSET:
        scale = (1 / _WHITE, sentinel2.OFFSET / _WHITE)
        product = replace(product, scales=dict.fromkeys(product.scales, scale))
    sentinel = bool(product.satellite)
    return SceneFile(path, layers, crs.to_string(), product.time, product, sentinel, product.notes)


def _darkest(layers: Mapping[str, tuple[Any, int]]) -> float:
    """The sea is nearly black in some band, so its count there shows any offset."""
    counts = (dataset.read(number, out_shape=(128, 128)) for dataset, number in layers.values())
    return min((float(np.quantile(c[c > 0], 0.02)) for c in counts if c.any()), default=0)


def _from_file(
    path: Path, roles: Mapping[str, int] | None, crs: str | None, stack: ExitStack
) -> SceneFile:
    dataset = stack.enter_context(_open(path))
    if dataset.transform.is_identity or not (crs or dataset.crs):
        raise InputError("it has no place on the map; georeference it, or give --crs", path)
    bands, time = identify(dataset, path), _time(dataset, path)
    if roles:
        bands = Bands(dict(roles), bands.sentinel_2)
    if not all(role in ROLES and 1 <= n <= dataset.count for role, n in bands.numbers.items()):
        raise InputError(f"--bands names {', '.join(ROLES)}, from 1 to {dataset.count}", path)
    crs = crs or dataset.crs.to_string()
    x, y = map(float, dataset.xy(dataset.height // 2, dataset.width // 2))
    if not has_true_metres(crs, (x, y)):
        zone = utm_zone(*reproject(np.array([(x, y)]), crs, "EPSG:4326", path)[0])
        warped = WarpedVRT(dataset, src_crs=crs, crs=zone, resampling=Resampling.cubic)
        dataset, crs = stack.enter_context(warped), zone
    layers = {role: (dataset, number) for role, number in bands.numbers.items()}
    notes = (bands.note,) if bands.note else ()
    return SceneFile(path, layers, crs, time, None, bands.sentinel_2, notes)


def _open(name: str | Path) -> Any:
    """Naming the drivers keeps out formats that point to other files or to the network."""
    with suppress(rasterio.errors.RasterioIOError):
        return rasterio.open(name, driver="JP2OpenJPEG")
    return rasterio.open(name, driver="GTiff")


def _time(dataset: Any, path: Path) -> datetime | None:
    """TIFF's own date is when the file was written, so it is not used."""
    tags = {
        key.casefold(): value
        for key, value in (dataset.tags() | dataset.tags(ns="IMAGERY")).items()
    }
    named = re.search(r"((?:19|20)\d{6})[T_-]?(\d{6})", path.name)
    for text in (
        tags.get("time"),
        tags.get("acquisitiondatetime"),
        named and f"{named[1]}T{named[2]}",
    ):
        with suppress(ValueError):
            time = datetime.fromisoformat(text or "")
            return time.replace(tzinfo=time.tzinfo or UTC).astimezone(UTC)
    return None


def _onto(
    dataset: Any, number: int, transform: Any, shape: tuple[int, int], resampling: Any
) -> Any:
    """A band on the scene's grid, though its own cells may be larger."""
    first, last = (~dataset.transform * (transform * corner) for corner in ((0, 0), shape[::-1]))
    window = Window(*np.round([*first, *np.subtract(last, first)], 4))
    return dataset.read(number, window=window, out_shape=shape, masked=True, resampling=resampling)


def _mask(product: Product, name: str, transform: Any, shape: tuple[int, int]) -> np.ndarray:
    with _open(product.package.for_gdal(name)) as mask:
        return np.asarray(_onto(mask, 1, transform, shape, Resampling.nearest).filled(0))


def _detectors(product: Product, role: str, transform: Any, shape: tuple[int, int]) -> np.ndarray:
    """Each cell's detector, from a raster or, before 2022, from polygons that overlap at seams."""
    name = product.detectors[role]
    if name.lower().endswith(".jp2"):
        return _mask(product, name, transform, shape)
    numbers, claims = np.zeros(shape, np.uint8), np.zeros(shape, np.uint8)
    for detector, ring in sentinel2.footprints(product.package.text(name)):
        inside = rasterio.features.rasterize(
            [{"type": "Polygon", "coordinates": [ring]}], shape, transform=transform
        )
        numbers[inside > 0] = detector
        claims += inside > 0
    return numbers * (claims == 1)
