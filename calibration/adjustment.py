"""Least squares on the collinearity equations, over any choice of a camera's parameters."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from calibration.camera import Camera, Pose
from calibration.lens import Lens

POSE_PARAMETERS = ("x", "y", "z", "azimuth", "tilt", "roll")
LENS_PARAMETERS = ("focal", "cx", "cy", "k1", "k2", "p1", "p2", "k3")
PARAMETERS = POSE_PARAMETERS + LENS_PARAMETERS
# The Earth's radius, enlarged for ordinary refraction.
_EFFECTIVE_RADIUS_M = 7.4e6
# The residual given to a point that the camera cannot see, so that the search backs away.
_UNSEEN_PX = 1e4
_STEP = 1e-5

Function = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Sightings:
    """What one picture shows: surveyed points (n, 3) at pixels (n, 2), and the sea horizon.

    `k1_spread` adds what is known of lenses in general: k1 lies about that far from 0.
    """

    world: np.ndarray = field(default_factory=lambda: np.empty((0, 3)))
    pixels: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    horizon: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    sea_level_m: float = 0.0
    k1_spread: float | None = None

    @property
    def equations(self) -> int:
        """The number of independent equations. The horizon gives two at most: tilt and roll."""
        return 2 * len(self.world) + min(len(self.horizon), 2) + bool(self.k1_spread)

    def without(self, indices: Sequence[int]) -> "Sightings":
        world, pixels = (np.delete(a, list(indices), axis=0) for a in (self.world, self.pixels))
        return replace(self, world=world, pixels=pixels)

    def in_order(self, indices: np.ndarray) -> "Sightings":
        return replace(self, world=self.world[indices], pixels=self.pixels[indices])

    def misfit(self, camera: Camera) -> np.ndarray:
        """Every residual in pixels, always finite: the points' pairs, the horizon's, then k1's."""
        local = camera.to_camera_frame(self.world)
        depth = np.maximum(local[:, 2:], 1e-2 * np.linalg.norm(local, axis=1, keepdims=True))
        points = (camera.lens.distort(local[:, :2] / (depth + 1e-12)) - self.pixels).ravel()
        k1 = [camera.lens.distortion[0] / self.k1_spread] if self.k1_spread else []
        misses = np.concatenate([points, self.above_horizon_px(camera), k1])
        return np.nan_to_num(misses, nan=_UNSEEN_PX)

    def worst_rms_px(self, camera: Camera) -> float:
        """The RMS miss of the points or that of the horizon, whichever is greater."""
        misses, count = self.misfit(camera), len(self.world)
        parts = (misses[: 2 * count].reshape(-1, 2), misses[2 * count :][: len(self.horizon), None])
        return max((math.sqrt((p**2).sum() / len(p)) for p in parts if len(p)), default=0.0)

    def above_horizon_px(self, camera: Camera) -> np.ndarray:
        """How far each horizon pick lies above the horizon of a curved Earth."""
        if not len(self.horizon):
            return np.empty(0)
        dip = horizon_dip(camera.pose.position[2] - self.sea_level_m)
        return (np.arcsin(camera.rays(self.horizon)[:, 2]) + dip) * camera.lens.fy


@dataclass(frozen=True)
class Adjusted:
    """A least-squares camera, the parameters that were free, and its residuals.

    `unsupported` names parameters that the points call for, but cannot fix.
    """

    camera: Camera
    free: tuple[str, ...]
    squares: float
    redundancy: int
    unsupported: tuple[str, ...] = ()

    @property
    def variance(self) -> float:
        """The variance of one pixel coordinate; NaN if there is no redundancy to estimate it."""
        return self.squares / self.redundancy if self.redundancy > 0 else math.nan


def horizon_dip(height_m: float) -> float:
    """The sea horizon's angle below level, in radians."""
    return math.sqrt(2 * max(height_m, 0) / _EFFECTIVE_RADIUS_M)


def values_of(camera: Camera) -> np.ndarray:
    """A camera as numbers, in the order of `PARAMETERS`."""
    pose, lens = camera.pose, camera.lens
    angles = (pose.azimuth_deg, pose.tilt_deg, pose.roll_deg)
    return np.array([*pose.position, *angles, lens.fx, lens.cx, lens.cy, *lens.distortion])


def camera_of(values: np.ndarray, like: Lens) -> Camera:
    """The inverse of `values_of`, with the picture size and pixel shape of `like`."""
    x, y, z, azimuth, tilt, roll, focal, cx, cy, *distortion = values.tolist()
    focal = max(focal, 1.0)
    lens = Lens(like.size, focal, like.fy * (focal / like.fx), cx, cy, tuple(distortion))
    return Camera(lens, Pose((x, y, z), azimuth, tilt, roll))


def with_values(camera: Camera, changes: dict[str, float]) -> Camera:
    values = dict(zip(PARAMETERS, values_of(camera), strict=True)) | changes
    return camera_of(np.array(list(values.values())), camera.lens)


def mover(start: Camera, free: Sequence[str]) -> Callable[[np.ndarray], Camera]:
    """The camera as a function of changes to its free parameters.

    Working in changes keeps the precision of seven-digit coordinates.
    """
    values, places = values_of(start), [PARAMETERS.index(name) for name in free]

    def moved(changes: np.ndarray) -> Camera:
        new = values.copy()
        new[places] += changes
        return camera_of(new, start.lens)

    return moved


def slopes(function: Function, at: np.ndarray) -> np.ndarray:
    """The Jacobian, by forward differences of one absolute step."""
    here = function(at)
    columns = [(function(at + step) - here) / _STEP for step in _STEP * np.eye(len(at))]
    return np.reshape(columns, (len(at), len(here))).T


def adjust(start: Camera, seen: Sightings, free: Sequence[str]) -> Adjusted:
    """The nearest camera to `start` that best fits what is seen."""
    moved = mover(start, free)

    def misfit(changes: np.ndarray) -> np.ndarray:
        return seen.misfit(moved(changes))

    changes = np.zeros(len(free))
    if len(free):
        # Imported here, since it would slow the start of every `process`.
        from scipy.optimize import least_squares

        changes = least_squares(
            misfit, changes, lambda at: slopes(misfit, at), method="lm", x_scale="jac", max_nfev=60
        ).x
    left = misfit(changes)
    return Adjusted(moved(changes), tuple(free), float(left @ left), len(left) - len(free))


def cofactors(jacobian: np.ndarray) -> np.ndarray:
    """The parameters' covariance for unit residuals; huge where the data do not constrain them."""
    scale = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-12)
    sizes, axes = np.linalg.eigh((jacobian / scale).T @ (jacobian / scale))
    return (axes / np.maximum(sizes, 1e-14)) @ axes.T / np.outer(scale, scale)


def pointing_error_deg(
    camera: Camera, free: Sequence[str], covariance: np.ndarray, z_m: float
) -> float:
    """The standard error of the direction to the ground, RMS over the picture, on its worse axis.

    Errors of position, angle and lens largely cancel, so no one angle's error would do.
    """
    moved, seen = mover(camera, free), ground_in_view(camera, z_m)
    jacobian = slopes(lambda changes: seen.misfit(moved(changes)), np.zeros(len(free)))
    return spread_deg(jacobian, covariance, camera.lens)


def ground_in_view(camera: Camera, z_m: float) -> Sightings:
    """The ground points that a 7 x 7 lattice of pixels sees, with those pixels."""
    shares = np.stack(np.meshgrid(*[np.linspace(0.05, 0.95, 7)] * 2), axis=-1).reshape(-1, 2)
    pixels = shares * camera.lens.size
    ground = camera.to_ground(pixels, z_m)
    if np.isnan(ground).all():
        ground = camera.pose.position + 1000 * camera.rays(pixels)
    known = np.isfinite(ground).all(axis=1)
    return Sightings(ground[known], pixels[known])


def spread_deg(jacobian: np.ndarray, covariance: np.ndarray, lens: Lens) -> float:
    variances = ((jacobian @ covariance) * jacobian).sum(axis=1).reshape(-1, 2)
    return math.degrees(math.sqrt(max(variances.mean(axis=0).max(), 0)) / lens.fx)
