"""A camera from ground control points: a DLT, then least squares, then a search for blunders.

An unknown lens always has its focal length and k1 solved. It gains the principal point and k2 only
if an F test shows that they improve the fit. No point is blamed for what the lens can explain.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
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
_GOOD_PICKS_PX = 2.0
# Equations beyond the unknowns, without which the residuals cannot judge a lens.
_LEAST_SPARE = 3
_SMALLEST_BLUNDER_PX = 5.0
_FALSE_ALARM = 0.01
_FOCALS_IN_WIDTHS = np.geomspace(0.4, 25, 9)
# A lens is seldom off centre by more than this share, so a looser estimate is worse than none.
_CENTRE_ERROR = 0.01
_LENS_STEPS = (("cx", "cy"), ("k2",))
# Few lenses have a k1 beyond twice this. Knowing so lets even four points solve it.
_K1_SPREAD = 0.2
# The lens takes the blame unless a point explains the misfit about 50 times as well: chi-squared.
_BENEFIT_OF_DOUBT = 8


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
    """A solved camera. `blunders` index the points that disagree; `left_out` those not fitted.

    `lens_refuted` says that the points did not fit the given lens, so that it was solved too.
    """

    camera: Camera
    seen: Sightings
    solution: Adjusted
    blunders: tuple[int, ...] = ()
    left_out: tuple[int, ...] = ()
    lens_refuted: bool = False

    @property
    def miss_px(self) -> float:
        """The RMS residual of the fitted points or that of the horizon, whichever is greater."""
        return self.seen.without(self.left_out).worst_rms_px(self.camera)

    @property
    def bears_out_lens(self) -> bool:
        """Whether the points fit the given lens well, and are enough to have shown a wrong one."""
        enough = self.solution.redundancy >= _LEAST_SPARE
        return enough and not self.lens_refuted and self.rms_px < _GOOD_PICKS_PX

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
    unknowns, size = unknowns or Unknowns(), lens.size if isinstance(lens, Lens) else lens
    if not keep_outside:
        plausibility.require_in_picture(np.vstack([seen.pixels, seen.horizon]), size)
    # The search tries some points before others, and the order of a file's rows must not matter.
    order = np.lexsort(seen.pixels.T)
    found = _Search(_Problem(lens, unknowns), seen.in_order(order))
    refitted = _with_another_lens(found, lens, unknowns) if isinstance(lens, Lens) else None
    found = refitted or found
    best, blunders = (
        found.conclude(keep_blunders),
        tuple(sorted(order[list(found.blunders)].tolist())),
    )
    seen, left_out = (
        replace(seen, k1_spread=found.seen.k1_spread),
        () if keep_blunders else blunders,
    )
    camera = best.camera
    if not -180 <= camera.pose.roll_deg <= 180 or not 0 <= camera.pose.tilt_deg <= 180:
        camera = replace(
            camera, pose=Pose.from_rotation(camera.pose.position, camera.pose.rotation)
        )
    camera = replace(camera, pose=replace(camera.pose, azimuth_deg=camera.pose.azimuth_deg % 360))
    return PoseFit(camera, seen, best, blunders, left_out, refitted is not None)


class _Search:
    """One problem's fit to `all` the points, its `blunders`, and its fit to the `rest`."""

    def __init__(self, problem: "_Problem", seen: Sightings) -> None:
        self.problem, self.seen = problem, replace(seen, k1_spread=problem.k1_spread)
        plausibility.require_geometry(self.seen, problem.lenses[0], problem.free, not problem.steps)
        self.all = self.rest = problem.fit(self.seen)
        self.blunders = _blunders(problem, self.seen, self.all, problem.starts(self.seen))
        if self.blunders:
            self.rest = problem.fit(self.seen.without(self.blunders))
            if any(map(self.is_matched_by, problem.wider_fits(self.all, self.seen))):
                self.blunders, self.rest = (), self.all

    @property
    def rms_px(self) -> float:
        kept = len(self.seen.world) - len(self.blunders)
        return math.sqrt(self.rest.squares / kept) if self.rest else math.inf

    @property
    def is_sound(self) -> bool:
        if self.rest is None or not plausibility.is_upright(self.rest.camera, self.seen):
            return False
        return self.rms_px <= plausibility.most_miss_px(self.rest.camera.lens.size)

    def outdoes(self, simpler: "_Search") -> bool:
        """Whether it fits as well while blaming fewer points, or far better with the same ones."""
        assert self.rest and simpler.rest
        if len(self.blunders) != len(simpler.blunders):
            return len(self.blunders) < len(simpler.blunders) and simpler.is_matched_by(self.rest)
        extra = max(simpler.rest.redundancy - self.rest.redundancy, 1)
        gain = max(simpler.rest.squares - self.rest.squares, 0) / extra
        ratio = gain / max(self.rest.variance, PICK_ERROR_PX**2)
        clear = fdtrc(extra, self.rest.redundancy, ratio) < _FALSE_ALARM
        return bool(clear and simpler.rms_px > max(_GOOD_PICKS_PX, 2 * self.rms_px))

    def is_matched_by(self, other: Adjusted) -> bool:
        """Whether a fit to all the points is about as good as this one is without its blunders."""
        if self.rest is None:
            return True
        variance = np.fmax(self.rest.variance, PICK_ERROR_PX**2)
        spare = other.redundancy - self.rest.redundancy
        return bool(other.squares - self.rest.squares < (spare + _BENEFIT_OF_DOUBT) * variance)

    def conclude(self, keep_blunders: bool) -> Adjusted:
        """The fit that stands. Raises CalibrationError if it makes no sense."""
        if keep_blunders and self.blunders and self.all:
            return self.all
        problem, used = self.problem, self.seen.without(self.blunders)
        plausibility.require_geometry(used, problem.lenses[0], problem.free, False)
        plausibility.require_sense(used, self.rest, problem.fit)
        assert self.rest is not None
        return self.rest


def _with_another_lens(given: _Search, lens: Lens, unknowns: Unknowns) -> _Search | None:
    """A search that solves the lens too, if that mends what the given lens leaves amiss.

    The lens may be another camera's, or this one's at another zoom. Estimating it afresh comes
    first, so that a wrong lens and no lens give one answer.
    """
    if given.is_sound and not given.blunders and given.rms_px < _GOOD_PICKS_PX:
        return None
    problems = [_Problem(lens.size, unknowns)]
    if "focal" not in (*unknowns.held, *unknowns.free):
        problems.append(_Problem(lens, replace(unknowns, free=(*unknowns.free, "focal"))))
    for problem in problems:
        try:
            other = _Search(problem, given.seen)
        except CalibrationError:
            continue
        # With little left over, a free lens fits anything.
        if not (other.rest and other.rest.redundancy >= _LEAST_SPARE and other.is_sound):
            continue
        if not given.is_sound or other.outdoes(given):
            return other
    return None


class _Problem:
    """Which parameters are sought, and the search for their best values."""

    def __init__(self, lens: Lens | tuple[int, int], unknowns: Unknowns) -> None:
        self.held, wanted = dict(unknowns.held), {*POSE_PARAMETERS, *unknowns.free}
        self.steps: Sequence[tuple[str, ...]] = ()
        self.k1_spread: float | None = None
        if isinstance(lens, Lens):
            lenses = [lens]
        else:
            focals = [self.held["focal"]] if "focal" in self.held else _FOCALS_IN_WIDTHS * max(lens)
            lenses = [Lens.pinhole(lens, float(focal)) for focal in focals]
            self.steps, wanted = _LENS_STEPS, wanted | {"focal", "k1"}
            self.k1_spread = None if "k1" in self.held else _K1_SPREAD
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

    def wider_fits(self, fit: Adjusted | None, seen: Sightings) -> Iterator[Adjusted]:
        """The fit with each further step free, where that gives a lens which could exist."""
        for step in self.steps if fit else ():
            if fit and (wider := self._with_free(fit, seen, step)):
                yield wider

    def _with_free(self, fit: Adjusted, seen: Sightings, step: tuple[str, ...]) -> Adjusted | None:
        extra = tuple(name for name in step if name not in (*fit.free, *self.held))
        if not extra or seen.equations - len(fit.free) - len(extra) < _LEAST_SPARE:
            return None
        wider = adjust(fit.camera, seen, fit.free + extra)
        lens = wider.camera.lens
        centred = (np.abs(np.divide((lens.cx, lens.cy), lens.size) - 0.5) < 0.1).all()
        return wider if centred and lens.covers_picture else None

    def _widened(self, fit: Adjusted, seen: Sightings, step: tuple[str, ...]) -> Adjusted:
        """The fit with more lens parameters free, if the points call for them and can fix them."""
        if (wider := self._with_free(fit, seen, step)) is None:
            return fit
        extra, lens = wider.free[len(fit.free) :], wider.camera.lens
        gain = (fit.squares - wider.squares) / len(extra) / max(wider.variance, 1e-4)
        if fdtrc(len(extra), wider.redundancy, max(gain, 0)) >= _FALSE_ALARM:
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
