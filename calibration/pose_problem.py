"""Which of a camera's parameters are sought, and the search for their best values.

An unknown lens always has its focal length and k1 solved. It gains the principal point and k2 only
if an F test shows that they improve the fit.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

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
GOOD_PICKS_PX = 2.0
# Equations beyond the unknowns, without which the residuals cannot judge a lens.
LEAST_SPARE = 3
# The significance level of the F tests.
FALSE_ALARM = 0.01
_FOCALS_IN_WIDTHS = np.geomspace(0.4, 25, 9)
# A lens is seldom off centre by more than this share, so a looser estimate is worse than none.
_CENTRE_ERROR = 0.01
# The groups of parameters that an unknown lens may gain, in order.
_LENS_STEPS = (("cx", "cy"), ("k2",))
# The standard deviation of the prior on k1, which few lenses exceed twice over. With it, even four
# points can solve k1.
_K1_SPREAD = 0.2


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


def cofactors_of(camera: Camera, seen: Sightings, free: Sequence[str]) -> np.ndarray:
    moved = adjustment.mover(camera, free)
    jacobian = adjustment.slopes(lambda step: seen.misfit(moved(step)), np.zeros(len(free)))
    return adjustment.cofactors(jacobian)


class Problem:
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
        # If only the focal length of a given lens is freed, its distortion in pixels is kept.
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
        """A fit for each further group of lens parameters set free, if its lens is plausible."""
        for step in self.steps if fit else ():
            if fit and (wider := self._with_free(fit, seen, step)):
                yield wider

    def _with_free(self, fit: Adjusted, seen: Sightings, step: tuple[str, ...]) -> Adjusted | None:
        extra = tuple(name for name in step if name not in (*fit.free, *self.held))
        if not extra or seen.equations - len(fit.free) - len(extra) < LEAST_SPARE:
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
        if fdtrc(len(extra), wider.redundancy, max(gain, 0)) >= FALSE_ALARM:
            return fit
        # The centre trades against tilt and azimuth, so a few points can fit a wrong one well.
        variances = np.diag(cofactors_of(wider.camera, seen, wider.free))
        errors = np.sqrt(variances * max(wider.variance, PICK_ERROR_PX**2))
        loose = (errors[wider.free.index(name)] for name in extra if name in ("cx", "cy"))
        if max(loose, default=0) > _CENTRE_ERROR * max(lens.size):
            return replace(fit, unsupported=extra)
        return replace(wider, unsupported=fit.unsupported)
