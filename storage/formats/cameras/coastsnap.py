"""The MATLAB files of CoastSnap's toolbox: tides, transects, shorelines and geometries.

Their x and y are metres east and north of the camera, and their pixels count from 1.
"""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from calibration.adjustment import Sightings
from calibration.camera import Camera, Pose
from calibration.errors import CalibrationError
from calibration.lens import Lens
from storage.errors import InputError
from storage.formats.cameras.cirn import read_variables

SOURCE = "coastsnap"

_UNIX_DATENUM = 719_529
# The years 1850 and 2200 as MATLAB day numbers.
_DATENUMS = (675_699, 803_535)


@dataclass(frozen=True)
class LocalTide:
    """`seconds` count from 1970 on the site's standard clock, which `zone` may name."""

    seconds: np.ndarray
    levels_m: np.ndarray
    zone: str
    datum: str


@dataclass(frozen=True)
class Geometry:
    """A photograph's camera, and the control points that it was solved from."""

    camera: Camera
    seen: Sightings


def is_matlab(path: Path) -> bool:
    return path.suffix.lower() == ".mat"


def read_tide(path: Path) -> LocalTide:
    tide = _structure(path, "tide", "tide")
    days, levels = (_numbers(tide, f"tide.{name}", path).ravel() for name in ("time", "level"))
    if len(days) != len(levels):
        raise InputError("tide.time and tide.level differ in length; save the file again", path)
    known = np.isfinite(days)
    if not known.any() or days[known].min() < _DATENUMS[0] or days[known].max() > _DATENUMS[1]:
        raise InputError("tide.time does not hold MATLAB datenums; convert it with datenum", path)
    seconds = np.rint((days[known] - _UNIX_DATENUM) * 86_400).astype(np.int64)
    zone, datum = (tide.get(name) for name in ("timezone", "datum"))
    return LocalTide(seconds, levels[known], _text(zone), _text(datum))


def read_transect_ends(path: Path) -> np.ndarray:
    """Local (transect, land or sea end, x or y)."""
    transects = _structure(path, "SLtransects", "transect")
    x, y = (_numbers(transects, f"SLtransects.{name}", path) for name in "xy")
    if x.shape != y.shape or x.ndim not in (1, 2) or len(x) != 2 or not x.size:
        raise InputError("SLtransects.x and .y must each have two rows, the first landward", path)
    return np.stack([x.reshape(2, -1).T, y.reshape(2, -1).T], axis=-1)


def read_line(path: Path) -> tuple[np.ndarray, bool, bool]:
    """A shoreline's (x, y, water level) rows, whether x and y are local, and if it was checked.

    The toolbox's bulk mapping sets `QA` to 0, until someone has looked at the line.
    """
    line = _structure(path, "sl", "shoreline")
    name = "UTM" if np.size(line.get("UTM", ())) else "xyz"
    points = np.atleast_2d(_numbers(line, f"sl.{name}", path))
    if points.size and points.shape[1] not in (2, 3):
        raise InputError(f"sl.{name} must have the columns x, y and z", path)
    if len(points) < 2:
        raise InputError("the toolbox saved no line in it", path)
    if points.shape[1] == 2:
        local = np.atleast_2d(line.get("xyz", ()))
        level_m = float(local[0, 2]) if local.shape[1] == 3 else math.nan
        points = np.insert(points, 2, level_m, axis=1)
    return points, name == "xyz", np.ravel(line.get("QA", 1)).tolist() != [0]


def read_geometry(path: Path, origin: tuple[float, float]) -> Geometry:
    """From a plan view's file. `origin` is the camera's easting and northing."""
    metadata = _structure(path, "metadata", "plan view")
    betas = _numbers(metadata, "metadata.geom.betas", path).ravel()
    names = ("NU", "NV", "fx", "fy", "c0U", "c0V")
    values = [_numbers(metadata, f"metadata.geom.lcp.{name}", path) for name in names]
    world, pixels = (
        np.atleast_2d(_numbers(metadata, f"metadata.gcps.{name}", path))
        for name in ("xyzMeas", "UVpicked")
    )
    if not np.isfinite(pixels).any():
        raise InputError(
            "it reuses another photograph's geometry, with no points picked on its own; `process` "
            "solves this one from its landmarks",
            path,
        )
    try:
        width, height, fx, fy, cu, cv = (value.item() for value in values)
        x, y, z, azimuth, tilt, roll = np.append(betas[:3], np.degrees(betas[3:])).tolist()
        lens = Lens((int(width), int(height)), fx, fy, cu - 1, cv - 1)
        pose = Pose((x + origin[0], y + origin[1], z), azimuth % 360, tilt, roll)
        pixels = pixels.reshape(len(world), 2)
        picked = np.isfinite(pixels).all(axis=1)
        seen = Sightings(np.add(world[picked], (*origin, 0)), pixels[picked] - 1)
    except CalibrationError as error:
        raise InputError(f"its geometry describes no camera ({error})", path) from None
    except (ValueError, OverflowError):
        cause = "its geometry or picks are not of the toolbox's sizes; rectify the photograph again"
        raise InputError(cause, path) from None
    return Geometry(Camera(lens, pose), seen)


def _structure(path: Path, name: str, kind: str) -> dict[str, Any]:
    found = read_variables(path, [name]).get(name)
    if not isinstance(found, dict):
        raise InputError(
            f"it holds no structure {name!r}, so it is not a CoastSnap {kind} file; check the file",
            path,
        )
    return found


def _numbers(structure: dict[str, Any], dotted: str, path: Path) -> np.ndarray:
    """As floats, since MATLAB stores whole numbers as small integers, which overflow."""
    value: Any = structure
    try:
        for name in dotted.split(".")[1:]:
            value = value[name]
        return np.asarray(value, dtype=float)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"{dotted} is missing or not numbers; check the file", path) from None


def _text(value: object) -> str:
    return value.strip() if isinstance(value, str) else ""
