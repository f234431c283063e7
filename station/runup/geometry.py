"""A beach profile as a camera sees it: which pixels to sample, and how high each one lies."""

from dataclasses import dataclass

import numpy as np

from calibration.camera import Camera
from storage.records import Transect

MOST_COLUMNS = 640

_LEAST_COLUMNS = 24
_STEP_M, _STEP_PX = 0.05, 0.7
# A stack runs from behind the transect's start, or this far above the water, to this far below.
_BEHIND_M, _ABOVE_M, _BELOW_M, _LEAST_SURF_M = 20.0, 8.0, 2.5, 30.0
_LEVELS = 400


@dataclass(frozen=True)
class BeachProfile:
    """Elevations at rising distances along a transect, and their standard error.

    `basis` is survey, intertidal or slope.
    """

    distance_m: np.ndarray
    z_m: np.ndarray
    basis: str
    error_m: float

    def at(self, distance_m: np.ndarray | float) -> np.ndarray:
        return np.asarray(np.interp(distance_m, self.distance_m, self.z_m, np.nan, np.nan))

    def contour(self, z_m: float) -> float:
        """Where water that rises from the sea to this level stops, or an end of the profile."""
        highest = np.maximum.accumulate(self.z_m[::-1])
        rising = highest + 1e-9 * np.arange(len(highest))
        return float(np.interp(z_m, rising, self.distance_m[::-1]))

    def slope(self, low_m: float, high_m: float) -> float:
        """The mean slope between two levels, as far as the profile has them."""
        seaward, landward = self.contour(low_m), self.contour(high_m)
        return float((self.at(landward) - self.at(seaward)) / max(seaward - landward, 1e-3))

    def extended(self, slope: float, below_m: float, above_m: float = 0.0) -> "BeachProfile":
        """Carried on at a slope, so far down to sea and up to land."""
        distance, z = self.distance_m, self.z_m
        distance = np.r_[distance[0] - above_m / slope, distance, distance[-1] + below_m / slope]
        return BeachProfile(distance, np.r_[z[0] + above_m, z, z[-1] - below_m], *self._origin)

    def crest_m(self, toe_at_m: float) -> float | None:
        """The highest ground behind the toe, if the profile goes over it."""
        behind = self.z_m[self.distance_m <= toe_at_m]
        if len(behind) < 3 or behind[0] == behind.max() > behind[2]:
            return None
        return float(behind.max())

    @property
    def _origin(self) -> tuple[str, float]:
        return self.basis, self.error_m


def axis(transect: Transect) -> tuple[np.ndarray, np.ndarray, float]:
    """Its start, its seaward unit vector and its length."""
    start, way = np.array(transect.start), np.subtract(transect.end, transect.start)
    length = float(np.linalg.norm(way))
    return start, way / length, length


def stack_pixels(
    camera: Camera, transect: Transect, profile: BeachProfile | None, level_m: float
) -> tuple[np.ndarray, float] | None:
    """(column, row) pairs from sea to land, and the share of the likely swash that they hold.

    With no profile they lie on the water's level. None if the camera sees too little.
    """
    start, way, length = axis(transect)
    first, last = -_BEHIND_M, length
    if profile:
        first = max(first, profile.contour(level_m + _ABOVE_M) - _BEHIND_M)
        last = max(profile.contour(level_m - _BELOW_M), profile.contour(level_m) + _LEAST_SURF_M)
    distance = np.arange(last, first, -_STEP_M)
    z = np.full(len(distance), level_m)
    if profile:
        z = np.maximum(np.interp(distance, profile.distance_m, profile.z_m), level_m)
    pixels = camera.project(np.column_stack([start + distance[:, None] * way, z]))
    seen = camera.lens.contains(pixels)
    swash = np.ones(len(z), bool)
    if profile:
        swash = (z < level_m + 2) & (distance < profile.contour(level_m - 0.5))
    if not (seen & swash).any():
        return None
    pixels = pixels[seen]
    along = np.r_[0, np.linalg.norm(np.diff(pixels, axis=0), axis=1).cumsum()]
    count = min(int(along[-1] / _STEP_PX), len(pixels), MOST_COLUMNS)
    if count < _LEAST_COLUMNS:
        return None
    places = np.linspace(0, along[-1], count)
    even = np.column_stack([np.interp(places, along, pixels[:, n]) for n in (0, 1)])
    return even.round(2), float(seen[swash].mean())


def pixel_elevations(
    camera: Camera, pixels: np.ndarray, transect: Transect, profile: BeachProfile
) -> np.ndarray:
    """Where each pixel's ray first meets the profile, carried along the shore. NaN if never."""
    start, way, _ = axis(transect)
    rays, (*place, height) = camera.rays(pixels), camera.pose.position
    levels = np.linspace(min(profile.z_m.max() + 1e-3, height), profile.z_m.min() - 1e-3, _LEVELS)
    run = rays[:, :2] @ way / np.where(rays[:, 2] < 0, -rays[:, 2], np.nan)
    clearance = levels - profile.at((place - start) @ way + run[:, None] * (height - levels))
    under = (clearance <= 0).argmax(axis=1)
    each = np.arange(len(pixels))
    before, after = clearance[each, under - 1], clearance[each, under]
    share = before / np.where(under > 0, before - after, np.nan)
    return np.asarray(levels[under - 1] + share * (levels[1] - levels[0]))
