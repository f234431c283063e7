"""What one reviewed line teaches, and refitting the error model to such lines."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from station.shoreline.detection import hear
from station.shoreline.detector.strip import crossings, nearest
from station.shoreline.detector.view import QUARTER_TURNS, PlanView, Side, turned_points
from station.shoreline.methods import METHODS, Method
from station.shoreline.scene import Scene
from station.shoreline.teaching.features import describe
from station.shoreline.teaching.line_training import TrainingExample, training_example
from station.shoreline.teaching.site_model import SiteModel
from station.shoreline.witnesses import error_model
from station.shoreline.witnesses.error_model import ErrorModel, KnownErrors
from station.shoreline.witnesses.profiles import Profiles

_FOLDS = 3
# In half metres: how far to either side an accepted line is sought.
_FARTHEST = 150
# Ten lines are few, so the weights of the evidence stay close to those that ship.
_STIFFNESS = 0.3
# The share by which a refit must lessen the misfit on lines left out.
_LEAST_GAIN = 0.1
# In half metres. A reviewer lets an error of this size pass, so a line left alone is no better.
_UNNOTICED = 2.0
# No site's lines may claim less than this uncertainty for each half metre of likely error.
_LEAST_UNCERTAINTY_PER_ERROR = 0.6


@dataclass(frozen=True)
class Refit:
    """The misfits of the shipped error model and of the site's own, on lines left out.

    There is a `model` only if it is clearly the better.
    """

    model: ErrorModel | None
    shipped: float
    refitted: float


def example_of(
    view: PlanView, sea: Side, line: np.ndarray, method: Method = "default"
) -> TrainingExample | None:
    """What a line model learns from one accepted line; None if it is not near the method's own."""
    scene = Scene.of(view, sea)
    lines = METHODS[method].candidate(scene)
    line = turned_points(line, view.valid.shape, QUARTER_TURNS[sea])
    return training_example(describe(scene.view, lines), line) if lines and len(line) else None


def errors_of(
    view: PlanView, sea: Side, line: np.ndarray, model: SiteModel | None = None
) -> KnownErrors | None:
    """The default method's errors where an accepted line runs beside its own; None if nowhere."""
    scene = Scene.of(view, sea)
    if not len(line) or (heard := hear(scene, "default", model)) is None:
        return None
    (lines, testimony), step_px = heard, scene.view.half_metre_px
    line = turned_points(line, view.valid.shape, QUARTER_TURNS[sea])
    across = Profiles.across(scene.view, lines.line).strip
    strip = replace(across, landward=_FARTHEST, seaward=_FARTHEST)
    known = lines.line.drawn & np.isfinite(crossings(strip.distances(line, 2)))
    if not known.any() or testimony.terms is None or testimony.unopposed is None:
        return None
    errors = nearest(lines.line.points[known], line)[0] / step_px
    return KnownErrors(testimony.terms[known], errors, testimony.unopposed[known])


def refit(known: Sequence[KnownErrors], shipped: ErrorModel) -> Refit:
    """From at least three lines."""
    lines = [KnownErrors(x.terms, np.hypot(x.errors, _UNNOTICED), x.unopposed) for x in known]

    def fitted(some: Sequence[KnownErrors]) -> ErrorModel:
        model = error_model.fit(some, [1.0] * len(some), shipped, _STIFFNESS)
        factor = max(model.uncertainty_per_error, _LEAST_UNCERTAINTY_PER_ERROR)
        return replace(model, uncertainty_per_error=factor)

    misfits = []
    for fold in range(_FOLDS):
        trial = fitted([line for n, line in enumerate(lines) if n % _FOLDS != fold])
        misfits += [error_model.misfit(trial, line) for line in lines[fold::_FOLDS]]
    before, after = np.mean([error_model.misfit(shipped, x) for x in lines]), np.mean(misfits)
    better = after < (1 - _LEAST_GAIN) * before
    return Refit(fitted(lines) if better else None, float(before), float(after))
