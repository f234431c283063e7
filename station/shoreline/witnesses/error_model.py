"""How far out a vertex is likely to be, given the evidence, and fitting that to known errors."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from station.shoreline.witnesses.evidence import Evidence

TERMS = ("constant", "grey", "unsure", "flat")

# In half metres. A line further out than this is on another feature, and how far says no more.
_WORST_ERROR = 30
# In half metres. An error counts as gross by degrees between these, which steadies the fit.
_GROSS = (9, 18)
# The share of good vertices that are to lie within two uncertainties.
_COVERED = 0.93
# A wet flat draws the line landward day after day, and no average removes that. So only this
# share of the usual chance of a gross error is allowed on one.
_ALLOWED_ON_FLAT = 0.45


@dataclass(frozen=True)
class ErrorModel:
    """Two weighted sums of the `TERMS`, since a wet flat makes gross errors more than small ones.

    `size` gives the log of the likely error in half metres, and `gross` the log odds of a gross
    error. A chance of that above `most_chance` is an objection.
    """

    size: dict[str, float]
    gross: dict[str, float]
    most_chance: float
    uncertainty_per_error: float

    def likely_error(self, terms: np.ndarray) -> np.ndarray:
        return np.exp(terms @ _in_order(self.size))

    def risk(self, terms: np.ndarray) -> np.ndarray:
        """The chance of a gross error, as a multiple of what is allowed."""
        allowed = np.interp(terms[:, TERMS.index("flat")], (0, 1), (1, _ALLOWED_ON_FLAT))
        return _logistic(terms @ _in_order(self.gross)) / (allowed * self.most_chance)


@dataclass(frozen=True)
class KnownErrors:
    """The vertices of one line whose errors are known, in half metres, and their `terms`.

    `unopposed` are those that no witness objects to, but for the error model.
    """

    terms: np.ndarray
    errors: np.ndarray
    unopposed: np.ndarray


@cache
def error_model_of(weights: Path) -> ErrorModel:
    """Each network has its own, in a JSON file of the same name."""
    return ErrorModel(**json.loads(weights.with_suffix(".json").read_text("utf-8")))


def terms_of(evidence: Evidence) -> np.ndarray:
    """A row for each point, and a column for each of the `TERMS`."""
    ones = np.ones(len(evidence.unsure))
    return np.column_stack([ones, ones * evidence.grey, np.log1p(evidence.unsure), evidence.flat])


def fit(
    lines: Sequence[KnownErrors], shares: Sequence[float], start: ErrorModel, stiffness: float
) -> ErrorModel:
    """Poisson regression for the error's size, and logistic regression for the gross ones.

    Each line counts by its share. `stiffness` holds the weights of the evidence near `start`'s.
    """
    terms, errors = np.vstack([x.terms for x in lines]), np.concatenate([x.errors for x in lines])
    counts = np.array([len(line.errors) for line in lines])
    weight = np.repeat(np.divide(shares, counts) / np.sum(shares), counts)
    sizes, gross = _targets(errors)
    # The chance of a gross error matters only where no witness has already objected.
    unopposed = np.concatenate([line.unopposed for line in lines])
    # Scaled by each target's mean, so that the pull is as strong in both regressions.
    size_pull, gross_pull = stiffness * (weight @ sizes), stiffness * start.most_chance
    model = replace(
        start,
        size=_regression(terms, sizes, weight, start.size, size_pull, (np.exp, np.exp)),
        gross=_regression(
            terms, gross, weight * unopposed, start.gross, gross_pull, (_logistic, _softplus)
        ),
    )
    good = unopposed & (model.risk(terms) <= 1)
    if not good.any():
        return model
    ratios = (errors / model.likely_error(terms))[good]
    ratio = np.quantile(ratios, _COVERED, weights=weight[good], method="inverted_cdf")
    return replace(model, uncertainty_per_error=round(float(ratio) / 2, 2))


def misfit(model: ErrorModel, line: KnownErrors) -> float:
    """The mean Poisson deviance of the likely errors, which is 0 if each is the true one."""
    likely, sizes = model.likely_error(line.terms), _targets(line.errors)[0]
    return float(2 * np.mean(sizes * np.log(sizes / likely) - sizes + likely))


def _regression(
    terms: np.ndarray,
    target: np.ndarray,
    weight: np.ndarray,
    start: dict[str, float],
    pull: float,
    family: tuple[Callable[[np.ndarray], np.ndarray], ...],
) -> dict[str, float]:
    """A generalised linear model. `family` is its inverse link, and that function's integral."""
    from scipy.optimize import minimize

    (mean, integral), first = family, _in_order(start)
    pulls = pull * np.array([0.05, *np.ones(len(TERMS) - 1)])

    def loss(slopes: np.ndarray) -> tuple[float, np.ndarray]:
        sums, away = terms @ slopes, slopes - first
        value = weight @ (integral(sums) - target * sums) + pulls @ away**2 / 2
        return value, (weight * (mean(sums) - target)) @ terms + pulls * away

    # More doubt may never lower the error, whatever these pictures happen to suggest.
    bounds = [(-15, 5), *[(0, 5)] * (len(TERMS) - 1)]
    slopes = minimize(loss, first, jac=True, bounds=bounds).x
    return dict(zip(TERMS, slopes.round(3).tolist(), strict=True))


def _targets(errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each error's size, to which no reference is better than half a metre, and its grossness."""
    return np.minimum(errors, _WORST_ERROR) + 1, np.interp(errors, _GROSS, (0, 1))


def _in_order(weights: dict[str, float]) -> np.ndarray:
    return np.array([weights[name] for name in TERMS])


def _logistic(log_odds: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(log_odds / 2)


def _softplus(log_odds: np.ndarray) -> np.ndarray:
    return np.logaddexp(0, log_odds)
