"""Satellite scenes, read a window at a time: GeoTIFF, JPEG 2000 and Sentinel-2."""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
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
from storage.formats import sentinel2
from storage.formats.crs import parse_crs, reproject, utm_zone

ROLES = ("pan", "blue", "green", "red", "nir", "swir")
Bounds = tuple[float, float, float, float]

_BY_COUNT = {3: ("red", "green", "blue"), 4: ("blue", "green", "red", "nir"), 6: ROLES[1:]}
_ALIASES = {"b2": "blue", "b3": "green", "b4": "red", "b8": "nir", "b11": "swir", "swir1": "swir"}


@dataclass(frozen=True)
class Scene:
    """Bands by role. `lag_s` is how long red follows blue in each cell, and 0 at a seam.

    `white` is the value of a perfect reflector, or of saturation, where that is known.
    """

    bands: dict[str, np.ndarray]
    valid: np.ndarray
    cell_matrix: np.ndarray
    white: float | None = None
    lag_s: np.ndarray | None = None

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
    product: sentinel2.Product | None = None

    @property
    def _grid(self) -> Any:
        return next(iter(self.layers.values()))[0]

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
        if self.product is None:
            return Scene(bands, valid, matrix, 255 if self._grid.dtypes[0] == "uint8" else None)
        bands = {role: band + np.float32(self.product.offset) for role, band in bands.items()}
        lag_s = None
        if {"blue", "red"} <= bands.keys() & self.product.detectors.keys():
            blue, red = (
                _detectors(self.product.detectors[r], transform, shape) for r in ("blue", "red")
            )
            lag_s = (
                np.where(blue % 2, 1, -1) * (blue == red) * (blue > 0) * sentinel2.RED_LAG_S
            ).astype("f4")
        return Scene(bands, valid, matrix, 1e4, lag_s)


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
            stack.enter_context(rasterio.Env(GDAL_CACHEMAX=128))
            if path.is_dir() or path.suffix.lower() == ".zip":
                product = sentinel2.open_product(path)
                layers = {r: (stack.enter_context(_open(n)), 1) for r, n in product.bands.items()}
                yield SceneFile(
                    path,
                    layers,
                    next(iter(layers.values()))[0].crs.to_string(),
                    product.time,
                    product,
                )
                return
            dataset = stack.enter_context(_open(path))
            if dataset.transform.is_identity or not (crs or dataset.crs):
                raise InputError("it has no place on the map; georeference it, or give --crs", path)
            numbers, time = roles or _roles(dataset), _time(dataset, path)
            if not all(role in ROLES and 1 <= n <= dataset.count for role, n in numbers.items()):
                raise InputError(
                    f"--bands names {', '.join(ROLES)}, from 1 to {dataset.count}", path
                )
            crs = crs or dataset.crs.to_string()
            if (
                parse_crs(crs).axis_info[0].unit_name != "metre"
                or "Pseudo" in parse_crs(crs).to_wkt()
            ):
                centre = np.array([dataset.xy(dataset.height // 2, dataset.width // 2)])
                longitude, latitude = reproject(centre, crs, "EPSG:4326", path)[0]
                zone = utm_zone(longitude, latitude)
                warped = WarpedVRT(dataset, src_crs=crs, crs=zone, resampling=Resampling.cubic)
                dataset, crs = stack.enter_context(warped), zone
            yield SceneFile(path, {role: (dataset, n) for role, n in numbers.items()}, crs, time)
    except rasterio.errors.RasterioError as error:
        raise InputError(f"it cannot be read as a scene ({error}); copy it again", path) from None


def _open(name: str | Path) -> Any:
    """Naming the drivers keeps out formats that point to other files or to the network."""
    with suppress(rasterio.errors.RasterioIOError):
        return rasterio.open(name, driver="JP2OpenJPEG")
    return rasterio.open(name, driver="GTiff")


def _roles(dataset: Any) -> dict[str, int]:
    for names in (dataset.descriptions, [colour.name for colour in dataset.colorinterp]):
        plain = (re.sub(r"^b0", "b", (name or "").casefold()) for name in names)
        found = {_ALIASES.get(name, name): number for number, name in enumerate(plain, start=1)}
        known = {role: found[role] for role in ROLES if role in found}
        # GDAL calls the first three of any four 8-bit bands red, green and blue.
        if len(known) > 1 and (
            names is dataset.descriptions or dataset.count == 3 or "alpha" in found
        ):
            return known
    return {
        role: number for number, role in enumerate(_BY_COUNT.get(dataset.count, ("pan",)), start=1)
    }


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


def _detectors(name: str, transform: Any, shape: tuple[int, int]) -> np.ndarray:
    """Each cell's detector, from a raster or, before 2022, from polygons that overlap at seams."""
    if name.endswith(".jp2"):
        with _open(name) as mask:
            return np.asarray(_onto(mask, 1, transform, shape, Resampling.nearest).filled(0))
    numbers, claims = np.zeros(shape, np.uint8), np.zeros(shape, np.uint8)
    for detector, ring in sentinel2.footprints(name):
        inside = rasterio.features.rasterize(
            [{"type": "Polygon", "coordinates": [ring]}], shape, transform=transform
        )
        numbers[inside > 0] = detector
        claims += inside > 0
    return numbers * (claims == 1)
