"""The forecast of one series of positions, its test on that series, and the chance of a trigger."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from station.outlook import regression
from station.outlook.forcing import GROUPS, Forcing
from station.outlook.regression import MEMORY_DAYS, Model

WAVES, SEASONAL_MEAN = "waves", "seasonal mean"
Z_90 = 1.645

_PLAIN_MEAN = "plain mean"
# A fit costs the cube of this, and days that lie closer add little.
_MOST_MEASURED_DAYS = 600
_MOST_TEST_DAYS, _LEAST_RECORD_DAYS, _LEAST_TO_LEARN, _LEAST_TO_TEST = 1826, 300, 15, 6
# The waves are used if their error is under these shares of the plain and the seasonal mean's. The
# second is lenient, since waves that explain nothing cost the regression little.
_OF_PLAIN, _OF_SEASONAL = 0.98, 1.1
# A short record has not shown all that a beach does, so this much wander is added, fading with
# the record's length.
_UNSEEN_M, _UNSEEN_DAYS = np.array([10.0, 6.0]), 150
_MOST_WIDENING = 2.0
_PATHS = 2000


@dataclass(frozen=True)
class Skill:
    """Errors on the record's days after `since`, forecast from the days before them.

    The test is given the waves that came. `waves_rmse_m` is None where there are none.
    """

    since: int
    mean_rmse_m: float
    seasonal_rmse_m: float
    waves_rmse_m: float | None

    @property
    def method(self) -> str:
        bar = min(_OF_PLAIN * self.mean_rmse_m, _OF_SEASONAL * self.seasonal_rmse_m)
        return WAVES if self.waves_rmse_m is not None and self.waves_rmse_m < bar else SEASONAL_MEAN

    @property
    def rmse_m(self) -> float:
        return (self.method == WAVES and self.waves_rmse_m) or self.seasonal_rmse_m

    @property
    def score(self) -> float:
        """The share of the plain mean's squared error that the chosen method removes."""
        return 1 - (self.rmse_m / self.mean_rmse_m) ** 2 if self.mean_rmse_m > 1e-6 else 0.0


@dataclass(frozen=True)
class Forecast:
    model: Model
    forcing: Forcing | None

    def band(self, days: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The position, and the limits that hold 90% of the days that will be measured."""
        rows = self.rows(days)
        years = rows @ self.model.mean
        variance = self.model.variance_m2(days, rows.mean(axis=0)) + years.var(axis=0)
        position, reach = years.mean(axis=0), Z_90 * np.sqrt(variance + self.model.noise_m2)
        return position, position - reach, position + reach

    def chances_under(self, limit_m: float, last_days: Sequence[int]) -> list[float]:
        """That the true position is under a limit on some day up to each of these."""
        lowest_m = np.minimum.accumulate(self.paths(max(last_days)))
        return [float(np.mean(lowest_m[day - self.model.day] < limit_m)) for day in last_days]

    def paths(self, last_day: int) -> np.ndarray:
        """Equally likely futures of the true position, by (day from the model's own, future)."""
        model, random = self.model, np.random.default_rng(0)
        years = self.rows(np.arange(model.day, last_day + 1))
        size = (len(years), _PATHS // len(years))
        drawn = random.multivariate_normal(model.mean, model.covariance, size, "ignore")
        paths = np.concatenate(years @ drawn.swapaxes(1, 2), axis=1)
        kept = np.exp(-1 / MEMORY_DAYS)[:, None]
        step_m = np.sqrt(model.wander_m2[:, None] * (1 - kept**2))
        wander = np.zeros((2, paths.shape[1]))
        for path in paths[1:]:
            wander = kept * wander + step_m * random.standard_normal(wander.shape)
            path += wander[0] + wander[1]
        return paths

    def rows(self, days: np.ndarray) -> np.ndarray:
        """What multiplies the model's mean, by (past year of waves, day, term)."""
        series = self.forcing.ensemble(days) if self.forcing else _no_series(days)[None]
        return self.model.rows(days, regression.terms(days, series, self.model.day))


@dataclass(frozen=True)
class Fitted:
    """One series' model for each method, with its errors on the days after `tested_since`.

    `errors_m` has the plain mean's too, and is empty if the record is too short to test.
    """

    models: dict[str, Model]
    errors_m: dict[str, np.ndarray]
    tested_since: int
    forcing: Forcing | None

    def forecast(self, method: str, start: tuple[float, float] | None = None) -> Forecast:
        """`start` is the best estimate on the last measured day, and its uncertainty."""
        made = Forecast(self.models[method], self.forcing if method == WAVES else None)
        if start is None:
            return made
        row = made.rows(np.array([made.model.day]))[0, 0]
        return replace(made, model=_started(made.model, row, *start))


def fit_series(days: np.ndarray, positions_m: np.ndarray, forcing: Forcing | None) -> Fitted:
    """From a position on each measured day, oldest first."""
    chosen = np.linspace(0, len(days) - 1, min(len(days), _MOST_MEASURED_DAYS)).round().astype(int)
    days, positions_m = days[chosen], positions_m[chosen]
    design = regression.terms(days, forcing.past(days) if forcing else _no_series(days), days[-1])
    counts = _test_counts(days)
    seasonal, waves = regression.with_wander(days, positions_m, design, [*counts, len(days)])
    fits = {SEASONAL_MEAN: seasonal}
    if forcing:
        fits[WAVES] = _ensemble(waves, days, positions_m, design) if counts else waves
    models, errors_m = {}, {}
    unseen_m2 = _UNSEEN_M**2 * np.exp(-np.ptp(days) / _UNSEEN_DAYS)
    for method, (*earlier, whole) in fits.items():
        if earlier:
            errors_m[method], in_sigmas = _test([*earlier, whole], days, positions_m, design)
            # A test spans few of the beach's wanders, so it moves the band only part of the way.
            missed = np.quantile(abs(in_sigmas), 0.9) / Z_90
            whole = _widened(whole, min((2 + missed**2) / 3, _MOST_WIDENING))
        models[method] = replace(whole, wander_m2=whole.wander_m2 + unseen_m2)
    if counts:
        plain = [positions_m[count:] - positions_m[:count].mean() for count in counts]
        errors_m[_PLAIN_MEAN] = np.concatenate(plain)
    return Fitted(models, errors_m, int(days[counts[0] if counts else -1]), forcing)


def pooled_skill(series: Sequence[Fitted]) -> Skill | None:
    """Over a beach's transects, as one alone chooses by luck. None if none could be tested."""
    tested = [each for each in series if each.errors_m]
    if not tested:
        return None
    rmse_m = {
        name: _rms(np.concatenate([each.errors_m[name] for each in tested]))
        for name in tested[0].errors_m
    }
    since = min(each.tested_since for each in tested)
    return Skill(since, rmse_m[_PLAIN_MEAN], rmse_m[SEASONAL_MEAN], rmse_m.get(WAVES))


def _ensemble(
    models: Sequence[Model], days: np.ndarray, positions_m: np.ndarray, design: np.ndarray
) -> list[Model]:
    """Each model joined by the plain ridge, whose weight the earlier models' tests decide."""
    ridges = []
    for model in models:
        known = days <= model.day
        mean = np.concatenate([(0, 0), regression.ridge(design[known], positions_m[known])])
        # It starts where the other does, and its fast wander takes up the difference.
        mean[1] = model.rows(days[known][-1:], design[known][-1:])[0] @ (model.mean - mean)
        ridges.append(replace(model, mean=mean))
    own, plain = (_rms(_test(m, days, positions_m, design)[0]) for m in (models, ridges))
    weight = own**4 / (own**4 + plain**4 + 1e-30)
    joined = []
    for model, ridge in zip(models, ridges, strict=True):
        apart = ridge.mean - model.mean
        covariance = model.covariance + weight * (1 - weight) * np.outer(apart, apart)
        joined.append(replace(model, mean=model.mean + weight * apart, covariance=covariance))
    return joined


def _test_counts(days: np.ndarray) -> list[int]:
    """How many days each test learns from: up to three points in the record's last third."""
    length = days[-1] - days[0]
    origins = days[-1] - min(length / 3, _MOST_TEST_DAYS) * np.array([1, 2 / 3, 1 / 3])
    counts = sorted({n for n in np.searchsorted(days, origins).tolist() if n >= _LEAST_TO_LEARN})
    enough = counts and len(days) - counts[0] >= _LEAST_TO_TEST
    return counts if enough and length >= _LEAST_RECORD_DAYS else []


def _test(
    models: Sequence[Model], days: np.ndarray, positions_m: np.ndarray, design: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The errors of all but the last model after their own days, in metres and in uncertainties.

    The uncertainties are scaled to the last one's, which has already learnt from those errors.
    """
    errors, stated = [], []
    sizes_m2 = [model.wander_m2[1] + model.noise_m2 for model in models]
    for model, size_m2 in zip(models[:-1], sizes_m2, strict=False):
        later = days > model.day
        rows = model.rows(days[later], design[later])
        errors.append(positions_m[later] - rows @ model.mean)
        variance_m2 = model.variance_m2(days[later], rows) + model.noise_m2
        stated.append(np.sqrt(variance_m2 * sizes_m2[-1] / size_m2))
    return np.concatenate(errors), np.concatenate(errors) / np.concatenate(stated)


def _widened(model: Model, times: float) -> Model:
    return replace(
        model,
        covariance=model.covariance * times,
        wander_m2=model.wander_m2 * times,
        noise_m2=model.noise_m2 * times,
    )


def _started(model: Model, row: np.ndarray, position_m: float, uncertainty_m: float) -> Model:
    """The fast wander takes up the difference from the estimate, in its mean and its variance."""
    fast = np.eye(len(row))[1]
    rest = np.eye(len(row)) - np.outer(fast, row)
    covariance = rest @ model.covariance @ rest.T + uncertainty_m**2 * np.outer(fast, fast)
    return replace(model, mean=rest @ model.mean + position_m * fast, covariance=covariance)


def _no_series(days: np.ndarray) -> np.ndarray:
    return np.zeros((len(days), len(GROUPS)))


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))
