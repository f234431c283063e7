"""What lies in and beside a single plan view: its place on the map, and its reference line."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.maps.world_file import read_world_file
from storage.formats.tables.table import read_pairs


@dataclass(frozen=True)
class Placement:
    """`cell_m` is None without a scale in metres. `averaged` marks a time exposure."""

    cell_matrix: np.ndarray | None = None
    cell_m: float | None = None
    averaged: bool = False


def world_file_of(path: Path) -> Path | None:
    kind = path.suffix.lower()[1:]
    suffixes = (f".{kind[:1]}{kind[-1:]}w", f".{kind}w", ".jpw", ".wld")
    names = (path.with_suffix(s) for suffix in suffixes for s in (suffix, suffix.upper()))
    return next((name for name in names if name.is_file()), None)


def variance_file_of(path: Path) -> Path | None:
    """`a.var.jpg` or `a.std.png` beside `a.jpg` or `a.timex.jpg`; `var.png` beside `timex.png`."""
    for kind in ("var", "std"):
        for stem in (path.stem.replace("timex", kind), f"{path.stem}.{kind}"):
            for suffix in (path.suffix, ".png", ".jpg", ".tif") if stem != path.stem else ():
                if (name := path.with_name(stem + suffix)).is_file():
                    return name
    return None


def read_placement(path: Path) -> Placement:
    """From a world file or a GeoTIFF's own tags. Argus and CoastSnap name means `.timex.`."""
    matrix, metres, averaged = None, True, ".timex." in path.name.lower()
    if world := world_file_of(path):
        matrix = read_world_file(world)
    elif path.suffix.lower() in (".tif", ".tiff"):
        import rasterio

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(path) as raster:
                averaged |= raster.tags().get("kind") == "timex"
                metres = not (raster.crs and raster.crs.is_geographic)
                if not raster.transform.is_identity:
                    centred = raster.transform * raster.transform.translation(0.5, 0.5)
                    matrix = np.reshape(centred[:6], (2, 3))
    if matrix is None or not metres:
        return Placement(matrix, None, averaged)
    return Placement(matrix, float(np.sqrt(abs(np.linalg.det(matrix[:, :2])))), averaged)


def read_reference_line(path: Path) -> np.ndarray:
    """The (column, row) of a line's pixels, in any order."""
    points = read_pairs(path, "pixels")
    if len(points) < 2:
        raise InputError("the line has fewer than two points; give one row per pixel", path)
    return points
