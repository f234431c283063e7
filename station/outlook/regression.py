"""Two regressions of a position on the waves: a plain ridge, and one with a slow and a fast wander.

The wanders are what the waves do not explain. Modelling them keeps a chance likeness between
a wide decade and a calm one from being learnt, and lets a forecast begin from where the beach is.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from station.history.calendar import YEAR_DAYS
from station.outlook.forcing import GROUPS, season

# The memory of the slow and the fast wander.
MEMORY_DAYS = np.array([1500.0, 60.0])
# Variances, in units of the fast wander's. Each record chooses among them by its likelihood.
_SLOW, _NOISE = (0.05, 1.5, 8.0), (0.15, 1.0, 5.0)
_TREND, _SEASON, _SHOREFOR, _LEVEL = (0.0, 200.0), (0.15, 10.0), (0.0, 10.0), 1e4
# Each group of wave series shares its variance out among them.
_WAVES = {"smoothed": 1.3, "alongshore": 5.0, "rotation": 1.5, "energy": 1.0, "steepness": 0.3}
# Weights are this root of the likelihood, since no choice is the true model.
_LIKELIHOOD_ROOT = 1.5
# A wander is easily taken for a trend, and a false trend spoils a forecast more each year.
_ODDS_OF_TREND = 0.05
_PENALTIES = np.array([0.1, 1, 10, 30, 100, 300, 1e3, 1e4])
_BLOCKS = 5


@dataclass(frozen=True)
class Model:
    """The mean and covariance, on `day`, of the two wanders and of the coefficients of `terms`.

    `wander_m2` is the variance of each wander, and `noise_m2` that of one measured day.
    """

    day: int
    mean: np.ndarray
    covariance: np.ndarray
    wander_m2: np.ndarray
    noise_m2: float

    def rows(self, days: np.ndarray, terms: np.ndarray) -> np.ndarray:
        """What multiplies `mean` on these later days. `terms` is (..., day, term)."""
        fading = np.broadcast_to(self.fading(days), (*terms.shape[:-1], 2))
        return np.concatenate([fading, terms], axis=-1)

    def fading(self, days: np.ndarray) -> np.ndarray:
        return np.exp(-(days - self.day)[:, None] / MEMORY_DAYS)

    def variance_m2(self, days: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Of the true position, given the waves."""
        unsure = ((rows @ self.covariance) * rows).sum(axis=-1)
        return unsure + (1 - self.fading(days) ** 2) @ self.wander_m2


def terms(days: np.ndarray, series: np.ndarray, today: int) -> np.ndarray:
    """By (..., day, term): the level, the trend per decade, the season and the wave series."""
    own = np.column_stack([np.ones(len(days)), (days - today) / (10 * YEAR_DAYS), season(days)])
    return np.concatenate([np.broadcast_to(own, (*series.shape[:-1], 4)), series], axis=-1)


def ridge(design: np.ndarray, positions_m: np.ndarray) -> np.ndarray:
    """The coefficients of the season and the smoothed series alone; the others are zero.

    The penalty is the one that best predicts each block of time from the other blocks.
    """
    used = np.concatenate([(False, False, True, True), np.isin(GROUPS, ("smoothed", "alongshore"))])
    spread = design[:, used].std(axis=0)
    spread[spread < 1e-9] = np.inf
    columns = design[:, used] / spread

    def solve(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        centre, level = columns[rows].mean(axis=0), positions_m[rows].mean()
        own = columns[rows] - centre
        sizes, axes = np.linalg.eigh(own.T @ own)
        along = axes.T @ (own.T @ (positions_m[rows] - level))
        slopes = axes @ (along[:, None] / (sizes[:, None] + _PENALTIES))
        return level - centre @ slopes, slopes

    every, misfit = np.arange(len(design)), np.zeros(len(_PENALTIES))
    for block in np.array_split(every, _BLOCKS):
        levels, slopes = solve(np.delete(every, block))
        misfit += ((levels + columns[block] @ slopes - positions_m[block, None]) ** 2).sum(axis=0)
    (levels, slopes), coefficients = solve(every), np.zeros(design.shape[1])
    coefficients[0] = levels[misfit.argmin()]
    coefficients[used] = slopes[:, misfit.argmin()] / spread
    return coefficients


def with_wander(
    days: np.ndarray, positions_m: np.ndarray, design: np.ndarray, counts: Sequence[int]
) -> tuple[list[Model], list[Model]]:
    """Without the waves and with them: a model of the first so many days, for each of `counts`."""
    level_m = float(positions_m[: min(counts)].mean())
    alike = np.exp(-abs(days[:, None] - days) / MEMORY_DAYS[:, None, None])
    lasts = np.subtract(counts, 1)
    variances, moments, log_spreads = np.array(list(product(_SLOW, (1.0,), _NOISE))), [], []
    for slow, fast, noise in variances:
        covariance = slow * alike[0] + fast * alike[1] + noise * np.eye(len(days))
        root = cholesky(covariance, lower=True, check_finite=False)
        # A triangular root serves every leading part of the record too.
        wanders = np.column_stack([slow * alike[0][:, lasts], fast * alike[1][:, lasts]])
        columns = np.column_stack([wanders, design, positions_m - level_m])
        white = solve_triangular(root, columns, lower=True, check_finite=False)
        rest = range(2 * len(counts), white.shape[1])
        parts = [white[:n, [i, i + len(counts), *rest]] for i, n in enumerate(counts)]
        moments.append([part.T @ part for part in parts])
        log_spreads.append(np.log(root.diagonal()).cumsum()[lasts])
    by_count = list(zip(counts, np.swapaxes(moments, 0, 1), np.transpose(log_spreads), strict=True))
    without, with_waves = (
        [_averaged(int(days[own[0] - 1]), level_m, variances, priors, *own) for own in by_count]
        for priors in (_priors(False), _priors(True))
    )
    return without, with_waves


def _priors(waves: bool) -> np.ndarray:
    """The variance of each coefficient, by (choice of variances, 1, term)."""
    priors = []
    for trend, cycle, shorefor in product(_TREND, _SEASON, _SHOREFOR if waves else (0,)):
        groups = _WAVES | {"shorefor": shorefor}
        series = [waves * groups[group] / np.sum(group == GROUPS) for group in GROUPS]
        priors.append([_LEVEL, trend, cycle, cycle, *series])
    return np.maximum(priors, 1e-12)[:, None]


def _averaged(
    day: int,
    level_m: float,
    variances: np.ndarray,
    priors: np.ndarray,
    count: int,
    moments: np.ndarray,
    log_spreads: np.ndarray,
) -> Model:
    """The mixture of every choice of variances, weighted by likelihood.

    `moments` holds, for each choice, the products of the whitened wanders, terms and positions.
    """
    wander, term = slice(0, 2), slice(2, -1)
    precision = moments[:, term, term] + np.eye(priors.shape[-1]) / priors[..., None]
    doubt = np.linalg.inv(precision)
    coefficients = doubt @ moments[:, term, -1:]
    misfit = moments[:, -1, -1] - (moments[:, -1:, term] @ coefficients)[..., 0, 0]
    scale_m2 = np.maximum(misfit, 1e-9) / max(count - 1, 1)
    complexity = np.linalg.slogdet(precision)[1] + np.log(priors).sum(axis=-1)
    likelihood = -log_spreads - (complexity + (count - 1) * np.log(scale_m2)) / 2
    weights = np.exp((likelihood - likelihood.max()) / _LIKELIHOOD_ROOT)
    weights[priors[:, 0, 1] > 1] *= _ODDS_OF_TREND
    weights /= weights.sum()
    # The wanders are what the terms leave over, so they move against the coefficients.
    identity = np.broadcast_to(np.eye(priors.shape[-1]), moments[:, term, term].shape)
    through = np.concatenate([-moments[:, wander, term], identity], axis=1)
    means = (through @ coefficients)[..., 0]
    means[..., wander] += moments[:, wander, -1]
    covariances = through @ doubt @ through.swapaxes(1, 2)
    covariances[..., wander, wander] += variances[:, :2, None] * np.eye(2)
    covariances[..., wander, wander] -= moments[:, wander, wander]
    mean = np.tensordot(weights, means, 2)
    apart = ((means - mean) * np.sqrt(weights)[..., None]).reshape(-1, len(mean))
    covariance = np.tensordot(weights * scale_m2, covariances, 2) + apart.T @ apart
    slow_m2, fast_m2, noise_m2 = (weights * scale_m2).sum(axis=0) @ variances
    mean[2] += level_m
    return Model(day, mean, covariance, np.array([slow_m2, fast_m2]), float(noise_m2))
