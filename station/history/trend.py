"""How surely a record gives its rate, when the beach remembers where it was.

The model of `station.history.model` is fitted to the record's means over a few dozen stretches,
since it is the slow wander that can pass for a trend. A record seldom fixes the wander's memory,
so the answer is averaged over all memories, each weighted by its probability.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from station.history.calendar import YEAR_DAYS, season_phase
from station.history.record import USUAL_OFFSET_M, Record
from station.history.smoother import Chain, Solution

# Nearly a year. Over less, a rate per year is the season and the weather.
LEAST_DAYS = 330
VERDICTS = ("eroding", "accreting", "no clear trend", "too short")

_STRETCHES = 24
_USUAL_MEMORY_DAYS, _MEMORY_SPREAD = 20.0, 2.5
# Every memory in days, with every share of the variance that is wander, and every size of season.
_MEMORY, _SHARE, _SEASON = (
    axis.ravel()
    for axis in np.meshgrid(np.geomspace(4, 2048, 10), (0.01, 0.9, 0.999), (1e-3, 1, 6))
)
_SURPRISE = (np.log(_MEMORY / _USUAL_MEMORY_DAYS) / _MEMORY_SPREAD) ** 2
_KEPT = 24


@dataclass(frozen=True)
class Trend:
    """The true rate's probability, in metres a year: a mixture of Student's distributions."""

    weights: np.ndarray
    rates: np.ndarray
    errors: np.ndarray
    freedom: int


def is_independent(record: Record) -> bool:
    """Whether its dates are so far apart, with no offset to fit, that DSAS's formula holds."""
    gaps = np.diff(record.day)
    return bool(((gaps == 0) | (gaps >= LEAST_DAYS)).all()) and not len(record.offset_sources)


def find_trend(record: Record) -> Trend | None:
    """None if the record has too few dates for a trend and its offsets."""
    time, metres, count, unplaced, design = _stretches(record)
    if (freedom := len(time) - (design.shape[1] - 2)) < 1:
        return None
    keeps = np.exp(-np.maximum(np.diff(time, prepend=-np.inf), 0.5) / _MEMORY[:, None])
    prior = np.full((len(_MEMORY), design.shape[1]), 1e-9)
    prior[:, 2:4] = _SEASON[:, None] ** -2
    # Days that follow each other are not independent, so their noise averages out slowly.
    noise = (1 - _SHARE[:, None]) * np.sqrt(np.median(count) / count)
    if unplaced.any():
        # The fit finds its own scale, so an unknown offset is sized against the others' scatter.
        noise += unplaced * USUAL_OFFSET_M**2 / max(metres[unplaced == 0].var(), 1)
    steps = _SHARE[:, None] * (1 - keeps**2)
    solution = Solution(Chain(metres - metres.mean(), noise, keeps, steps, design, prior))
    scale = np.maximum(solution.misfit, 1e-12) / freedom
    cost = freedom * np.log(scale) + solution.log_volume + _SURPRISE
    best = np.argsort(cost)[:_KEPT]
    weights = np.exp((cost[best[0]] - cost[best]) / 2)
    errors = np.sqrt(solution.covariance[best, 1, 1] * scale[best])
    return Trend(weights / weights.sum(), solution.coefficients[best, 1], errors, freedom)


def half_widths(trends: list[Trend | None], rates: np.ndarray, confidence: float) -> np.ndarray:
    """How far either side of each of `rates` holds the true rate with that percent probability."""
    widths, known = np.full(len(trends), np.nan), [i for i, t in enumerate(trends) if t]
    if not known:
        return widths
    weights, centres, errors, freedom = (
        np.array([getattr(trends[at], name) for at in known])
        for name in ("weights", "rates", "errors", "freedom")
    )
    off = centres - rates[known, None]
    low = np.log(errors.min(axis=1) / 4)
    high = np.log((abs(off) + 1e3 * errors).max(axis=1))
    for _ in range(16):
        middle = (low + high) / 2
        reach = np.exp(middle)[:, None]
        within = stdtr(freedom[:, None], (reach - off) / errors)
        within -= stdtr(freedom[:, None], (-reach - off) / errors)
        short = (weights * within).sum(axis=1) < confidence / 100
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    widths[known] = np.exp((low + high) / 2)
    return widths


def verdicts(rates: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """One of `VERDICTS` for each rate and its interval, where NaN is a record too short."""
    rates, widths = rates.round(4), widths.round(4)
    cases = [rates < -widths, rates > widths, np.isfinite(rates + widths)]
    return np.select(cases, VERDICTS[:3], VERDICTS[3])


def _stretches(record: Record) -> tuple[np.ndarray, ...]:
    """By source and stretch: mean time and position, days, any unknown offset, and terms."""
    time, size = record.time, len(record.time)
    by_time = ((time - time[0]) / (np.ptp(time) + 1e-6) * _STRETCHES).astype(int)
    # A dense spell in a long sparse record is cut more finely than the rest.
    dense = np.bincount(by_time)[by_time] > 3 * size / _STRETCHES
    by_count = np.arange(size) * _STRETCHES // size * dense
    keys = (by_time * _STRETCHES + by_count) * len(record.sources) + record.source
    _, group, count = np.unique(keys, return_inverse=True, return_counts=True)
    phase = season_phase(time)
    offsets = (record.source == source for source in record.offset_sources)
    columns = (record.position_m, time, record.unplaced, np.cos(phase), np.sin(phase), *offsets)
    weights = np.where(record.doubtful, 0.25, 1)
    means = np.array([np.bincount(group, each * weights) for each in columns])
    means = means / np.bincount(group, weights)
    order = np.argsort(means[1], kind="stable")
    metres, middle, unplaced, *others = means[:, order]
    design = np.column_stack([np.ones(len(order)), (middle - middle.mean()) / YEAR_DAYS, *others])
    return middle, metres, count[order], unplaced, design
