"""What to blame when control points do not fit: the lens first, and only then a point."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from calibration import plausibility
from calibration.adjustment import Adjusted, Sightings
from calibration.camera import Camera
from calibration.errors import CalibrationError
from calibration.lens import Lens
from calibration.pose_problem import (
    FALSE_ALARM,
    GOOD_PICKS_PX,
    LEAST_SPARE,
    PICK_ERROR_PX,
    Problem,
    Unknowns,
)

_SMALLEST_BLUNDER_PX = 5.0
# In chi-squared. The lens is blamed unless dropping a point fits better by this much, which is a
# likelihood ratio of about 50.
_BENEFIT_OF_DOUBT = 8


class Search:
    """A search for blunders: the fit to `all` the points, the `blunders`, and a fit to the `rest`.

    Blunders are indices of the points.
    """

    def __init__(self, problem: Problem, seen: Sightings) -> None:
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

    def outdoes(self, simpler: "Search") -> bool:
        """Whether it fits as well while blaming fewer points, or far better with the same ones."""
        assert self.rest and simpler.rest
        if len(self.blunders) != len(simpler.blunders):
            return len(self.blunders) < len(simpler.blunders) and simpler.is_matched_by(self.rest)
        extra = max(simpler.rest.redundancy - self.rest.redundancy, 1)
        gain = max(simpler.rest.squares - self.rest.squares, 0) / extra
        ratio = gain / max(self.rest.variance, PICK_ERROR_PX**2)
        clear = fdtrc(extra, self.rest.redundancy, ratio) < FALSE_ALARM
        return bool(clear and simpler.rms_px > max(GOOD_PICKS_PX, 2 * self.rms_px))

    def is_matched_by(self, other: Adjusted) -> bool:
        """Whether a fit to all the points is about as good as this one is without its blunders."""
        if self.rest is None:
            return True
        variance = np.fmax(self.rest.variance, PICK_ERROR_PX**2)
        spare = other.redundancy - self.rest.redundancy
        return bool(other.squares - self.rest.squares < (spare + _BENEFIT_OF_DOUBT) * variance)

    def conclude(self, keep_blunders: bool) -> Adjusted:
        """The final fit. Raises CalibrationError if it is implausible."""
        if keep_blunders and self.blunders and self.all:
            return self.all
        problem, used = self.problem, self.seen.without(self.blunders)
        plausibility.require_geometry(used, problem.lenses[0], problem.free, False)
        plausibility.require_sense(used, self.rest, problem.fit)
        assert self.rest is not None
        return self.rest


def with_another_lens(given: Search, lens: Lens, unknowns: Unknowns) -> Search | None:
    """A search that solves the lens too, if that fits where the given lens does not; else None.

    The lens may be another camera's, or this one's at another zoom. Estimating it afresh comes
    first, so that a wrong lens and no lens give one answer.
    """
    if given.is_sound and not given.blunders and given.rms_px < GOOD_PICKS_PX:
        return None
    problems = [Problem(lens.size, unknowns)]
    if "focal" not in (*unknowns.held, *unknowns.free):
        problems.append(Problem(lens, replace(unknowns, free=(*unknowns.free, "focal"))))
    for problem in problems:
        try:
            other = Search(problem, given.seen)
        except CalibrationError:
            continue
        # With too little redundancy, a free lens would fit any picks.
        if not (other.rest and other.rest.redundancy >= LEAST_SPARE and other.is_sound):
            continue
        if not given.is_sound or other.outdoes(given):
            return other
    return None


def _blunders(
    problem: Problem, seen: Sightings, fit: Adjusted | None, starts: list[Camera]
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
        # With little redundancy the F test passes almost nothing, so a huge gain counts too.
        clear = fdtrc(2, rest.redundancy, gain) * count < FALSE_ALARM or gain > 100
        if clear and misses(rest.camera)[index] > _SMALLEST_BLUNDER_PX:
            far = misses(rest.camera) > _SMALLEST_BLUNDER_PX
            blamed = tuple(sorted(i for i in dropped if far[i]))
        current, squares = rest.camera, rest.squares
    return blamed
