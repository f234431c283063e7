"""Presets for a camera that is not yet installed, over a straight stretch of beach.

The camera stands at (0, 0) and the water is at z = 0. x points to the sea and y to the left of
someone facing it. Pan is right of seaward, and tilt is above level, as in station.toml.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from calibration.camera import Camera, Pose
from calibration.errors import CalibrationError
from calibration.footprint import pixel_size_m
from calibration.lens import Lens

SEAWARD, ALONGSHORE = (1.0, 0.0), (0.0, 1.0)

_ZOOMS = (1, 1.5, 2, 3, 4, 6, 8, 10, 12, 14, 18, 24, 30)
_MOST_PRESETS = 64
_ROWS = 11


@dataclass(frozen=True)
class Stretch:
    """The shoreline lies at x = `shore_m`, from `left_m` to the left to `right_m` to the right.

    `beach_m` of land and `surf_m` of water beside it are to be in view too.
    """

    height_m: float
    shore_m: float
    left_m: float
    right_m: float
    beach_m: float
    surf_m: float

    @property
    def x_m(self) -> tuple[float, float]:
        return self.shore_m - self.beach_m, self.shore_m + self.surf_m

    @property
    def y_m(self) -> tuple[float, float]:
        return -self.right_m, self.left_m

    def line(self, x_m: float, count: int = 120) -> np.ndarray:
        """Points (n, 2) along the shore, close together both on the ground and to the camera."""
        y = _steps(self.y_m, math.hypot(x_m, self.height_m), count)
        return np.column_stack([np.full(len(y), x_m), y])


@dataclass(frozen=True)
class Aim:
    pan_deg: float
    tilt_deg: float
    zoom: float

    def camera(self, lens: Lens, height_m: float) -> Camera:
        """The view, with the lens magnified. Its distortion shrinks as the view narrows."""
        zoom = self.zoom
        powers = (2, 4, 1, 1, 6)
        terms = tuple(term / zoom**n for term, n in zip(lens.distortion, powers, strict=True))
        zoomed = replace(lens, fx=lens.fx * zoom, fy=lens.fy * zoom, distortion=terms)
        return Camera(zoomed, Pose((0, 0, height_m), 90 + self.pan_deg, 90 + self.tilt_deg, 0))

    def sees_horizon(self, lens: Lens) -> bool:
        return -self.tilt_deg < 0.97 * math.degrees(math.atan(lens.cy / lens.fy / self.zoom))


def propose_presets(
    stretch: Stretch, lens: Lens, max_zoom: float, resolution_m: float, overlap: float
) -> list[Aim]:
    """Few views that cover the stretch, from left to right.

    Each is zoomed as little as gives `resolution_m` across the shore at the shoreline, and shares
    at least about `overlap` of its picture with its neighbours.
    """
    shore = stretch.line(stretch.shore_m, 240)
    rows = _steps(stretch.x_m, stretch.height_m, _ROWS)
    points = np.vstack([shore, *(stretch.line(x, 60) for x in rows)])
    zooms = np.array([*(zoom for zoom in _ZOOMS if zoom < max_zoom), max_zoom])
    needed = np.ones(len(points))
    wanted = _widest_pixel_m(shore, stretch.height_m, lens) / resolution_m
    needed[: len(shore)] = zooms[np.searchsorted(zooms, wanted).clip(0, len(zooms) - 1)]
    world = np.insert(points, 2, 0, axis=1)
    bearings = np.arctan2(-points[:, 1], points[:, 0])

    def served_by(aim: Aim) -> np.ndarray:
        pixels = aim.camera(lens, stretch.height_m).project(world) / np.subtract(lens.size, 1)
        return (np.abs(pixels - 0.5) <= (1 - overlap) / 2).all(axis=1) & (needed <= aim.zoom)

    chosen: dict[Aim, np.ndarray] = {}
    left = np.ones(len(points), bool)
    while left.any():
        # Start from the point that needs the most zoom, which a view aimed elsewhere is least
        # likely to cover.
        first = min(np.flatnonzero(left), key=lambda index: (-needed[index], bearings[index]))
        options = _aims_near(points[first], stretch.height_m, lens, float(needed[first]), overlap)
        served = {aim: seen for aim in options if (seen := served_by(aim))[first]}
        if not served or len(chosen) == _MOST_PRESETS:
            raise CalibrationError(
                f"the stretch cannot be covered by {_MOST_PRESETS} presets; ask for a coarser "
                "resolution, less overlap or a shorter stretch"
            )
        aim = max(served, key=lambda a: _merit(a, lens, served[a], left))
        chosen[aim], left = served[aim], left & ~served[aim]
    for aim in list(chosen):
        if (sum(chosen.values(), np.zeros(len(points)))[chosen[aim]] > 1).all():
            del chosen[aim]
    return sorted(chosen, key=lambda aim: (aim.pan_deg, aim.tilt_deg))


def best_pixel_m(
    cameras: list[Camera], points: np.ndarray, towards: tuple[float, ...]
) -> np.ndarray:
    """The smallest pixel size in a direction that any view gives at each point; NaN if unseen."""
    best = np.full(points.shape[:-1], np.nan)
    for camera in cameras:
        seen = camera.lens.contains(camera.project(np.insert(points, 2, 0, axis=-1)))
        best[seen] = np.fmin(best[seen], pixel_size_m(camera, points[seen], 0, towards))
    return best


def _steps(limits: tuple[float, float], distance_m: float, count: int) -> np.ndarray:
    """Places between limits: `count` at even steps, and as many at even angles from a distance."""
    low, high = limits
    angles = np.linspace(math.atan2(low, distance_m), math.atan2(high, distance_m), count)
    return np.concatenate([np.linspace(low, high, count), distance_m * np.tan(angles)])


def _merit(aim: Aim, lens: Lens, served: np.ndarray, left: np.ndarray) -> float:
    """How good a view is: first by the shore that it adds, then by all that it sees.

    A horizon in view helps drift correction, but more sky than that only adds glare.
    """
    gain = (served & left).sum() + 0.002 * served.sum()
    if not aim.sees_horizon(lens):
        return float(gain)
    sky = 1 + math.radians(aim.tilt_deg) * lens.fy * aim.zoom / lens.cy
    return float(gain * (1.3 - 0.3 * sky))


def _widest_pixel_m(points: np.ndarray, height_m: float, lens: Lens) -> np.ndarray:
    """The pixel's size across the shore when the unzoomed camera looks straight at each point."""
    slant = np.hypot(np.linalg.norm(points, axis=1), height_m)
    return slant * np.hypot(1, points[:, 0] / height_m) / min(lens.fx, lens.fy)


def _aims_near(
    point: np.ndarray, height_m: float, lens: Lens, zoom: float, overlap: float
) -> list[Aim]:
    """Views that have the point at various places in their picture, the most central first."""
    half = np.arctan((1 - overlap) * np.divide(lens.size, (lens.fx, lens.fy)) / 2 / zoom)
    pan, tilt = math.atan2(-point[1], point[0]), -math.atan2(height_m, math.hypot(*point))
    shares = sorted(np.linspace(-0.98, 0.98, 11), key=abs)
    angles = np.degrees([(pan + a * half[0], tilt + b * half[1]) for a in shares for b in shares])
    return [Aim(a, min(max(b, -90.0), 0.0), zoom) for a, b in angles.round(1).tolist()]
