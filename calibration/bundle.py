"""All presets of one head solved together: one position, a lens per zoom, and a pose for each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from calibration import adjustment
from calibration.adjustment import Sightings
from calibration.camera import Camera, Pose
from calibration.lens import Lens
from calibration.pose_problem import PICK_ERROR_PX
from calibration.resection import best_rotation, camera_rays

# How far a head may point from where it says: its steps, backlash and bearings.
READING_ERROR_DEG = 0.1
# Loose priors, so that a lens term which nothing fixes stays where it began.
_LENS_PRIORS = {"focal": 0.3, "k1": 0.3}
_MOST_TIES = 40
# The standard error given to a surveyed position, which in effect holds it.
_HELD_M = 1e-3


@dataclass(frozen=True)
class PresetView:
    """One preset: its zoom, what was picked in it, and the head's pan and tilt if known."""

    zoom: float
    seen: Sightings
    reading_deg: tuple[float, float] | None = None


@dataclass(frozen=True)
class Ties:
    """The same places (n, 2) in two views."""

    first: str
    second: str
    in_first: np.ndarray
    in_second: np.ndarray


@dataclass(frozen=True)
class Bundle:
    """By preset. `rms_px` is None where nothing was picked; `ties` counts those that agree.

    `miss_px` is the worse RMS residual, of the points or of the horizon. `reading_miss_deg` is how
    far a preset points from where the head says, or 0 with no reading.
    """

    cameras: dict[str, Camera]
    angle_error_deg: dict[str, float]
    rms_px: dict[str, float | None]
    miss_px: dict[str, float]
    reading_miss_deg: dict[str, float]
    ties: dict[str, int]
    position_error_m: float


def head_rotation(reading_deg: tuple[float, float]) -> np.ndarray:
    """From the mount's frame to the camera's."""
    return Pose((0, 0, 0), reading_deg[0], 90 + reading_deg[1], 0).rotation


def mount_rotation(
    views: Mapping[str, PresetView], cameras: Mapping[str, Camera]
) -> np.ndarray | None:
    """From the world to the mount, by the solved presets that have readings."""
    pairs = [
        (camera.pose.rotation, head_rotation(reading))
        for name, camera in cameras.items()
        if (reading := views[name].reading_deg)
    ]
    return best_rotation(*(np.vstack(side) for side in zip(*pairs, strict=True))) if pairs else None


def solve_bundle(
    views: Mapping[str, PresetView],
    start: Mapping[str, Camera],
    ties: Sequence[Ties],
    free_zooms: Sequence[float] = (),
    position: tuple[float, float, float] | None = None,
) -> Bundle:
    """Refine `start`, whose presets of one zoom share a lens. Those of `free_zooms` may change.

    A surveyed `position` is held.
    """
    problem = _Problem(views, start, ties, free_zooms, position)
    solved = least_squares(
        problem.misfit,
        np.zeros(problem.size),
        lambda at: adjustment.slopes(problem.misfit, at),
        loss="cauchy",
        f_scale=3,
        x_scale="jac",
        max_nfev=40,
    )
    cameras = problem.cameras(solved.x)
    spare = max(len(solved.fun) - problem.size, 1)
    variance = max(float(np.minimum(solved.fun**2, 9).sum()) / spare, 1)
    covariance = adjustment.cofactors(solved.jac) * variance
    agreeing = dict.fromkeys(cameras, 0)
    for tie in ties:
        count = int((np.linalg.norm(tie_misfit_px(tie, cameras), axis=1) < 1.5).sum())
        agreeing[tie.first] += count
        agreeing[tie.second] += count
    return Bundle(
        cameras,
        {name: problem.pointing_error_deg(name, solved.x, covariance) for name in cameras},
        {name: _rms_px(views[name].seen, camera) for name, camera in cameras.items()},
        {name: views[name].seen.worst_rms_px(camera) for name, camera in cameras.items()},
        {
            name: float(np.linalg.norm(problem.off_reading_deg(name, camera, solved.x)))
            for name, camera in cameras.items()
        },
        agreeing,
        float(np.sqrt(np.trace(covariance[:3, :3]))),
    )


def tie_misfit_px(ties: Ties, cameras: Mapping[str, Camera]) -> np.ndarray:
    """The miss between a tie's two views, which from one position must be the same direction."""
    first, second = cameras[ties.first], cameras[ties.second]
    ours, theirs = (
        _rays(c.lens, p.astype(float).tobytes())
        for c, p in ((first, ties.in_first), (second, ties.in_second))
    )
    apart = (theirs @ second.pose.rotation @ first.pose.rotation.T - ours)[:, :2]
    return np.nan_to_num(apart * min(first.lens.fx, second.lens.fx), nan=100)


@lru_cache(maxsize=512)
def _rays(lens: Lens, pixels: bytes) -> np.ndarray:
    """The directions of packed pixels. Cached, since most steps of the search keep the lens."""
    return camera_rays(lens, np.frombuffer(pixels).reshape(-1, 2))


class _Problem:
    """The unknowns are changes: position, the mount, each preset's rotation, each free lens."""

    def __init__(
        self,
        views: Mapping[str, PresetView],
        start: Mapping[str, Camera],
        ties: Sequence[Ties],
        free_zooms: Sequence[float],
        position: tuple[float, float, float] | None,
    ) -> None:
        self._views, self._start, self._ties, self._zooms = views, start, ties, list(free_zooms)
        places = [position] if position else [camera.pose.position for camera in start.values()]
        self._position, self._surveyed = np.mean(places, axis=0), position is not None
        self._mount = mount_rotation(views, start)
        self._lenses_at = 6 + 3 * len(start)
        self.size = self._lenses_at + 2 * len(self._zooms)

    def cameras(self, changes: np.ndarray) -> dict[str, Camera]:
        turns = _rotations(changes[6 : self._lenses_at])
        position = self._position + (0 if self._surveyed else changes[:3])
        return {
            name: Camera(
                self._lens(camera.lens, self._views[name].zoom, changes),
                Pose.from_rotation(position, turn @ camera.pose.rotation),
            )
            for (name, camera), turn in zip(self._start.items(), turns, strict=True)
        }

    def misfit(self, changes: np.ndarray) -> np.ndarray:
        """Every residual, in units of its own standard error."""
        cameras = self.cameras(changes)
        priors = np.tile(list(_LENS_PRIORS.values()), len(self._zooms))
        parts = [changes[3:6] / 10, changes[self._lenses_at :] / priors]
        if self._surveyed:
            parts.append(changes[:3] / _HELD_M)
        for name, camera in cameras.items():
            view = self._views[name]
            parts.append(view.seen.misfit(camera) / PICK_ERROR_PX)
            parts.append(self.off_reading_deg(name, camera, changes) / READING_ERROR_DEG)
        for ties in self._ties:
            # Neighbouring ties share their errors, so together they weigh no more than _MOST_TIES.
            crowding = max(len(ties.in_first) / _MOST_TIES, 1) ** 0.5
            parts.append(tie_misfit_px(ties, cameras).ravel() / (PICK_ERROR_PX * crowding))
        return np.concatenate(parts)

    def off_reading_deg(self, name: str, camera: Camera, changes: np.ndarray) -> np.ndarray:
        """The turn from where the head says that a preset points; empty with no reading."""
        reading = self._views[name].reading_deg
        if not reading or self._mount is None:
            return np.empty(0)
        told = head_rotation(reading) @ _rotations(changes[3:6])[0] @ self._mount
        return Rotation.from_matrix(camera.pose.rotation @ told.T).as_rotvec(degrees=True)

    def pointing_error_deg(self, name: str, changes: np.ndarray, covariance: np.ndarray) -> float:
        camera = self.cameras(changes)[name]
        seen = adjustment.ground_in_view(camera, self._views[name].seen.sea_level_m)
        jacobian = adjustment.slopes(lambda at: seen.misfit(self.cameras(at)[name]), changes)
        return adjustment.spread_deg(jacobian, covariance, camera.lens)

    def _lens(self, lens: Lens, zoom: float, changes: np.ndarray) -> Lens:
        if zoom not in self._zooms:
            return lens
        at = self._lenses_at + 2 * self._zooms.index(zoom)
        gain, (k1, *others) = float(np.exp(changes[at])), lens.distortion
        distortion = (k1 + float(changes[at + 1]), *others)
        return replace(lens, fx=lens.fx * gain, fy=lens.fy * gain, distortion=distortion)


def _rotations(changes_deg: np.ndarray) -> np.ndarray:
    return Rotation.from_rotvec(changes_deg.reshape(-1, 3), degrees=True).as_matrix()


def _rms_px(seen: Sightings, camera: Camera) -> float | None:
    misses = seen.misfit(camera)[: 2 * len(seen.world)]
    return float(np.sqrt(2 * np.mean(misses**2))) if len(misses) else None
