"""A site's own run-up: Stockdon's formula times a factor that is fitted to the site's stacks.

The factor follows the waves, the slope and the tide within the range that was measured, and stays
as it is beyond that, so an unseen storm is still carried by the formula.
"""

from dataclasses import dataclass

import numpy as np

from station.tide.records import wave_lift_m

LEAST_STACKS, LEAST_DAYS = 30, 5

_FOLDS = 5
_PENALTY = 0.03
# A fit must leave no more than this share of the formula's error.
_MOST_LEFT = 0.95


@dataclass(frozen=True)
class SiteFit:
    """`error_m` is its RMS error on stacks left out, and `stockdon_error_m` the formula's."""

    run_up: bool
    weights: list[float]
    lowest: list[float]
    highest: list[float]
    stacks: int = 0
    error_m: float = 0.0
    stockdon_error_m: float = 0.0

    @property
    def wins(self) -> bool:
        return self.error_m < _MOST_LEFT * self.stockdon_error_m

    def lift_m(self, seas: np.ndarray) -> np.ndarray:
        """Above the tide, for rows of wave height, peak period, slope and tide."""
        terms = _terms(seas, np.array(self.lowest), np.array(self.highest))
        return stockdon_m(seas, self.run_up) * np.maximum(1 + terms @ self.weights, 0)


def stockdon_m(seas: np.ndarray, run_up: bool) -> np.ndarray:
    return np.array(
        [wave_lift_m(h, period, slope, run_up) for h, period, slope, _ in seas.tolist()]
    )


def fit_site(
    seconds: np.ndarray, seas: np.ndarray, lift_m: np.ndarray, run_up: bool = True
) -> SiteFit | None:
    """To measured R2%, or else set-up. None if there are too few stacks to test it.

    Whole stretches of days are left out in turn, since the stacks of one day are much alike.
    """
    days = np.unique(seconds // 86400, return_inverse=True)[1]
    if len(seconds) < LEAST_STACKS or days.max() + 1 < LEAST_DAYS:
        return None
    formula, folds = stockdon_m(seas, run_up), days * _FOLDS // (days.max() + 1)
    unseen = np.empty(len(seas))
    for fold in range(_FOLDS):
        kept = folds != fold
        fit = SiteFit(run_up, *_solve(seas[kept], formula[kept], lift_m[kept]))
        unseen[~kept] = fit.lift_m(seas[~kept])
    errors = (round(float(np.sqrt(np.mean((a - lift_m) ** 2))), 3) for a in (unseen, formula))
    return SiteFit(run_up, *_solve(seas, formula, lift_m), len(seas), *errors)


def _solve(
    seas: np.ndarray, formula: np.ndarray, lift_m: np.ndarray
) -> tuple[list[float], list[float], list[float]]:
    lowest, highest = np.percentile(seas, (1, 99), axis=0)
    design = _terms(seas, lowest, highest) * formula[:, None]
    penalty = np.diag([1e-9, *[_PENALTY] * 4]) * np.sum(formula**2) / np.sqrt(len(seas))
    weights = np.linalg.solve(design.T @ design + penalty, design.T @ (lift_m - formula))
    return weights.tolist(), lowest.tolist(), highest.tolist()


def _terms(seas: np.ndarray, lowest: np.ndarray, highest: np.ndarray) -> np.ndarray:
    values = np.vstack([lowest, highest, seas.clip(lowest, highest)])
    values[:, :3] = np.log(np.maximum(values[:, :3], 1e-3))
    return np.column_stack([np.ones(len(seas)), values[2:] - values[:2].mean(axis=0)])


def regime(level_m: float, toe_m: float | None, crest_m: float | None) -> str:
    """Sallenger's (2000) name for what a total water level does to a dune; empty with no toe."""
    if crest_m is not None and level_m >= crest_m:
        return "overwash"
    return "" if toe_m is None else "collision" if level_m >= toe_m else "swash"
