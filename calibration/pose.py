"""A camera from ground control points: a DLT, then least squares, then a search for blunders.

An unknown lens gains its focal length, and then k1, the principal point and k2 in turn, each only
if an F test shows that it improves the fit.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.special import fdtrc

from calibration import adjustment, plausibility
from calibration.adjustment import PARAMETERS, POSE_PARAMETERS, Adjusted, Sightings, adjust
from calibration.camera import Camera, Pose
from calibration.errors import CalibrationError
from calibration.lens import Lens
from calibration.resection import aimed_from, first_guesses

# No pick is taken to be better than this, however well a few happen to agree.
PICK_ERROR_PX = 0.5
_SMALLEST_BLUNDER_PX = 5.0
_FALSE_ALARM = 0.01
_FOCALS_IN_WIDTHS = np.geomspace(0.4, 25, 9)
# A lens is seldom off centre by more than this share, so a looser estimate is worse than none.
_CENTRE_ERROR = 0.01
_LENS_STEPS = (("k1",), ("cx", "cy"), ("k2",))


@dataclass(frozen=True)
class Unknowns:
    """Parameters `held` at a value, and lens parameters to set `free` beside the pose."""

    held: Mapping[str, float] = field(default_factory=dict)
    free: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in (*self.held, *self.free):
            if name not in PARAMETERS:
                raise CalibrationError(f"{name!r} is no parameter; use {', '.join(PARAMETERS)}")
            if name in self.held and name in self.free:
                raise CalibrationError(f"{name} cannot be both held and free; choose one")
        if not all(map(math.isfinite, self.held.values())) or self.held.get("focal", 1) < 1:
            raise CalibrationError("a held value must be a number, and a focal length in pixels")


@dataclass(frozen=True)
class PoseFit:
    """A solved camera. `blunders` index the points that disagree; `left_out` those not fitted."""

    camera: Camera
    seen: Sightings
    solution: Adjusted
    blunders: tuple[int, ...] = ()
    left_out: tuple[int, ...] = ()

    @property
    def residuals_px(self) -> np.ndarray:
        """Each point's projected minus picked pixel."""
        return self.camera.project(self.seen.world) - self.seen.pixels

    @property
    def residuals_m(self) -> np.ndarray:
        """From each point to where its pixel meets its own level; NaN if it never does."""
        world = self.seen.world
        return np.linalg.norm(self.camera.to_ground(self.seen.pixels, world[:, 2]) - world, axis=1)

    @property
    def rms_px(self) -> float:
        """Root mean square of the distance per fitted point."""
        residuals = np.delete(self.residuals_px, list(self.left_out), axis=0)
        return float(np.sqrt((residuals**2).sum(axis=1).mean()))

    @property
    def standard_errors(self) -> dict[str, float]:
        """Of each free parameter, in metres, degrees or pixels."""
        errors = np.sqrt(np.diag(self._cofactors) * self.solution.variance)
        return dict(zip(self.solution.free, errors.tolist(), strict=True))

    @cached_property
    def angle_error_deg(self) -> float:
        """The standard error of the direction to a place on the ground."""
        covariance = self._cofactors * np.fmax(self.solution.variance, PICK_ERROR_PX**2)
        level = float(np.median(self.seen.world[:, 2]))
        return adjustment.pointing_error_deg(self.camera, self.solution.free, covariance, level)

    def leave_one_out(self) -> np.ndarray:
        """Each point's miss (n, 2), in pixels and in metres, by the camera fitted without it."""
        misses = np.full((len(self.seen.world), 2), np.nan)
        for index, (point, pixel) in enumerate(zip(self.seen.world, self.seen.pixels, strict=True)):
            others = self.seen.without(sorted({index, *self.left_out}))
            if others.equations >= len(self.solution.free):
                camera = adjust(self.camera, others, self.solution.free).camera
                misses[index, 0] = np.linalg.norm(camera.project(point) - pixel)
                misses[index, 1] = np.linalg.norm(camera.to_ground(pixel, point[2]) - point)
        return misses

    @cached_property
    def _cofactors(self) -> np.ndarray:
        return _cofactors(self.camera, self.seen.without(self.left_out), self.solution.free)


def _cofactors(camera: Camera, seen: Sightings, free: Sequence[str]) -> np.ndarray:
    moved = adjustment.mover(camera, free)
    jacobian = adjustment.slopes(lambda step: seen.misfit(moved(step)), np.zeros(len(free)))
    return adjustment.cofactors(jacobian)


def solve_pose(world: np.ndarray, pixels: np.ndarray, lens: Lens) -> PoseFit:
    """Fit a pose to ground control points. No first guess is needed.

    Args:
        world: At least four surveyed points (n, 3), in metres.
        pixels: Where the picture shows them (n, 2), as column and row.
        lens: The known lens.

    Returns:
        The fit, with its `camera`, `rms_px`, `standard_errors`, and the indices of any points
        that were `left_out` as blunders.

    Raises:
        CalibrationError: The points are too few, in a line, or fit no camera.

    Example:
        >>> lens = Lens.pinhole((640, 480), 800)
        >>> world = [(-20, 90, 0), (25, 80, 1), (30, 200, 0), (-40, 160, 2), (0, 120, 0)]
        >>> pixels = Camera(lens, Pose((0, 0, 30), 2, 76, 1)).project(world)
        >>> round(solve_pose(world, pixels, lens).camera.pose.tilt_deg, 3)
        76.0
    """
    return solve_camera(Sightings(np.asarray(world, float), np.asarray(pixels, float)), lens)


def solve_camera(
    seen: Sightings,
    lens: Lens | tuple[int, int],
    unknowns: Unknowns | None = None,
    *,
    keep_blunders: bool = False,
    keep_outside: bool = False,
) -> PoseFit:
    """Fit a camera. Given a picture size for `lens`, estimate the lens as far as the points allow.

    `keep_outside` accepts pixels beyond the picture's edge, as those of a cropped one may be.
    Raises CalibrationError, with the likely cause, if no sensible camera fits.
    """
    problem = _Problem(lens, unknowns or Unknowns())
    if not keep_outside:
        picked = np.vstack([seen.pixels, seen.horizon])
        plausibility.require_in_picture(picked, problem.lenses[0].size)
    plausibility.require_geometry(seen, problem.lenses[0], problem.free, isinstance(lens, Lens))
    best, starts = problem.fit(seen), problem.starts(seen)
    blunders = _blunders(problem, seen, best, starts)
    left_out = () if keep_blunders else blunders
    used = seen.without(left_out)
    if left_out:
        plausibility.require_geometry(used, problem.lenses[0], problem.free, False)
        best = problem.fit(used)
    if not (keep_blunders and blunders and best):
        plausibility.require_sense(used, best, problem.fit)
    assert best is not None
    camera = best.camera
    if not -180 <= camera.pose.roll_deg <= 180 or not 0 <= camera.pose.tilt_deg <= 180:
        camera = replace(
            camera, pose=Pose.from_rotation(camera.pose.position, camera.pose.rotation)
        )
    camera = replace(camera, pose=replace(camera.pose, azimuth_deg=camera.pose.azimuth_deg % 360))
    return PoseFit(camera, seen, best, blunders, left_out)


class _Problem:
    """Which parameters are sought, and the search for their best values."""

    def __init__(self, lens: Lens | tuple[int, int], unknowns: Unknowns) -> None:
        self.held, wanted = dict(unknowns.held), {*POSE_PARAMETERS, *unknowns.free}
        self.steps: Sequence[tuple[str, ...]] = ()
        if isinstance(lens, Lens):
            lenses = [lens]
        else:
            focals = [self.held["focal"]] if "focal" in self.held else _FOCALS_IN_WIDTHS * max(lens)
            lenses = [Lens.pinhole(lens, float(focal)) for focal in focals]
            self.steps, wanted = _LENS_STEPS, wanted | {"focal"}
        anywhere = Pose((0, 0, 0), 0, 0, 0)
        self.lenses = [adjustment.with_values(Camera(x, anywhere), self.held).lens for x in lenses]
        self.free = tuple(name for name in PARAMETERS if name in wanted - set(self.held))
        # A lens whose focal length was a guess still knows its distortion in pixels.
        self._refocus = isinstance(lens, Lens) and self.free[-1:] == ("focal",)

    def starts(self, seen: Sightings) -> list[Camera]:
        if {"x", "y", "z"} <= set(self.held):
            position = np.array([self.held[axis] for axis in "xyz"])
            cameras = [aimed_from(position, seen.world, seen.pixels, x) for x in self.lenses]
        else:
            cameras = [c for x in self.lenses for c in first_guesses(seen.world, seen.pixels, x)]
        return sorted(cameras, key=lambda camera: float(np.square(seen.misfit(camera)).sum()))

    def fit(self, seen: Sightings) -> Adjusted | None:
        """The best camera that has every point in view, if there is one."""
        starts = self.starts(seen)
        upright = [camera for camera in starts if plausibility.is_upright(camera, seen)]
        chosen = dict.fromkeys([*starts[:3], *upright[:2]])
        fits = [self.refine(start, seen, self.free) for start in chosen]
        fits = [fit for fit in fits if np.isfinite(fit.camera.project(seen.world)).all()]
        if not fits:
            return None
        # Flat, distant points fit a second camera almost as well, which looks up from below.
        best = min(
            fits,
            key=lambda fit: (
                (fit.squares + 1) * (1 if plausibility.is_upright(fit.camera, seen) else 2)
            ),
        )
        for step in self.steps:
            best = self._widened(best, seen, step)
        for _ in range(3 if self._refocus else 0):
            refocused = replace(best.camera, lens=self.lenses[0].refocused(best.camera.lens.fx))
            best = self.refine(refocused, seen, self.free)
        return best

    def refine(self, start: Camera, seen: Sightings, free: Sequence[str]) -> Adjusted:
        return adjust(adjustment.with_values(start, self.held), seen, free)

    def _widened(self, fit: Adjusted, seen: Sightings, step: tuple[str, ...]) -> Adjusted:
        """The fit with more lens parameters free, if the points call for them and can fix them."""
        extra = tuple(name for name in step if name not in (*fit.free, *self.held))
        if not extra or seen.equations - len(fit.free) - len(extra) < 3:
            return fit
        wider = adjust(fit.camera, seen, fit.free + extra)
        gain = (fit.squares - wider.squares) / len(extra) / max(wider.variance, 1e-4)
        lens = wider.camera.lens
        centred = (np.abs(np.divide((lens.cx, lens.cy), lens.size) - 0.5) < 0.1).all()
        clear = fdtrc(len(extra), wider.redundancy, max(gain, 0)) < _FALSE_ALARM
        if not (clear and centred and lens.covers_picture):
            return fit
        # The centre trades against tilt and azimuth, so a few points can fit a wrong one well.
        variances = np.diag(_cofactors(wider.camera, seen, wider.free))
        errors = np.sqrt(variances * max(wider.variance, PICK_ERROR_PX**2))
        loose = (errors[wider.free.index(name)] for name in extra if name in ("cx", "cy"))
        if max(loose, default=0) > _CENTRE_ERROR * max(lens.size):
            return replace(fit, unsupported=extra)
        return replace(wider, unsupported=fit.unsupported)


def _blunders(
    problem: _Problem, seen: Sightings, fit: Adjusted | None, starts: list[Camera]
) -> tuple[int, ...]:
    """Drop the worst points one by one, and blame all up to the last whose loss clearly helps.

    Going on past a point that seems innocent finds pairs that hide each other, as swapped ones do.
    """
    count, free = len(seen.world), fit.free if fit else problem.free
    cameras = [fit.camera, *starts] if fit else starts
    if not cameras:
        return ()

    def misses(camera: Camera) -> np.ndarray:
        return np.hypot(*seen.misfit(camera)[: 2 * count].reshape(-1, 2).T)

    robust = min(cameras, key=lambda c: np.sort(misses(c))[: max(4, 2 * count // 3)].sum())
    current, squares = (fit.camera, fit.squares) if fit else (robust, math.inf)
    dropped: list[int] = []
    blamed: tuple[int, ...] = ()
    while len(dropped) < min(count // 3, 5) and (
        seen.equations - 2 * len(dropped) - len(free) >= 4
    ):
        trials = []
        for start in dict.fromkeys((robust, current)):
            suspects = [int(i) for i in np.argsort(-misses(start)) if i not in dropped]
            for index in suspects[: 5 if count <= 6 else 2]:
                trials.append((problem.refine(start, seen.without([*dropped, index]), free), index))
        rest, index = min(trials, key=lambda trial: trial[0].squares)
        dropped.append(index)
        gain = max(squares - rest.squares, 0) / 2 / max(rest.variance, PICK_ERROR_PX**2)
        # With few points left over, only a gross error could pass the F test.
        clear = fdtrc(2, rest.redundancy, gain) * count < _FALSE_ALARM or gain > 100
        if clear and misses(rest.camera)[index] > _SMALLEST_BLUNDER_PX:
            far = misses(rest.camera) > _SMALLEST_BLUNDER_PX
            blamed = tuple(sorted(i for i in dropped if far[i]))
        current, squares = rest.camera, rest.squares
    return blamed
