"""The memory that a beach has of the waves, as daily series that a regression can use.

Each series relaxes towards something that the day's waves set. At a fixed rate that is exponential
smoothing. At a rate that grows with the waves it is an equilibrium model: a shoreline after Yates
and others (2009) is a straight-line function of one such series. One after ShoreFor is a running
sum of how far the waves depart from their smoothed steepness.
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from station.history.calendar import YEAR_DAYS

_SMOOTHING_DAYS = (7, 20, 60, 180, 500)
_EQUILIBRIUM_DAYS = (15, 45, 135, 400)
# ShoreFor sums its moves for ever. Here they fade over some years, so that a forecast cannot drift.
_SHOREFOR_DAYS, _FADING_DAYS = (10, 30, 100, 400), 3000
_MOST_YEARS = 30
# A year with fewer of its days in the record would be mostly the seasonal mean, and too calm.
_LEAST_SHARE = 0.7
_HEIGHT, _ENERGY, _FLUX, _STEEPNESS = range(4)

# Each series: its group, what it relaxes towards, its memory in days, and how many times faster
# it rises than it falls. With None there, its rate does not depend on the waves.
_SERIES = (
    *(("smoothed", aim, days, None) for aim in (_HEIGHT, _ENERGY) for days in _SMOOTHING_DAYS),
    *(("alongshore", _FLUX, days, None) for days in _SMOOTHING_DAYS),
    ("rotation", _FLUX, 1500, None),
    *(("energy", _ENERGY, days, faster) for days in _EQUILIBRIUM_DAYS for faster in (1, 3)),
    *(("steepness", _STEEPNESS, days, None) for days in _SHOREFOR_DAYS),
)
GROUPS = np.array([*(group for group, *_ in _SERIES), *["shorefor"] * len(_SHOREFOR_DAYS)])


@dataclass(frozen=True)
class Forcing:
    """`known` is (day, series) from `first_day`. `unknown` follows, by (past year, day, series)."""

    first_day: int
    known: np.ndarray
    unknown: np.ndarray

    def past(self, days: np.ndarray) -> np.ndarray:
        return self.known[days - self.first_day]

    def ensemble(self, days: np.ndarray) -> np.ndarray:
        """By (past year, day, series), for ascending days."""
        rows = days - self.first_day
        known, later = self.known[rows[rows < len(self.known)]], rows[rows >= len(self.known)]
        shared = np.broadcast_to(known, (len(self.unknown), *known.shape))
        return np.concatenate([shared, self.unknown[:, later - len(self.known)]], axis=1)


def wave_forcing(waves: np.ndarray, first_day: int, today: int, last_day: int) -> Forcing | None:
    """From rows of day (with its fraction), height, period and direction. None under a year.

    Gaps up to `today` hold the season's mean. Days beyond both it and the record are unknown,
    and take the waves of each past year in turn.
    """
    if not len(waves) or np.ptp(waves[:, 0]) < 364:
        return None
    wave_days = np.floor(waves[:, 0]).astype(int)
    days = np.arange(min(first_day, wave_days.min()), max(today, wave_days.max()) + 1)
    aims = _daily_aims(waves, wave_days - days[0], len(days))
    measured = np.isfinite(aims[:, _HEIGHT])
    later = np.arange(days[-1] + 1, last_day + 1)
    years = _past_years(measured, len(later))
    if not len(years):
        return None
    aims = np.column_stack([_filled(days, aim) for aim in aims.T])
    known = _relaxed(aims, aims.mean(axis=0)[[aim for _, aim, *_ in _SERIES]])
    unknown = _relaxed(aims[years.T], np.tile(known[-1], (len(years), 1)))
    sums, later_sums = _shorefor(_pushes(aims, known), _pushes(aims[years.T], unknown))
    known = np.concatenate([known, sums], axis=-1)
    unknown = np.concatenate([unknown, later_sums], axis=-1).swapaxes(0, 1)
    mean, spread = known[measured].mean(axis=0), known[measured].std(axis=0)
    spread[spread < 1e-6] = np.inf
    return Forcing(int(days[0]), (known - mean) / spread, (unknown - mean) / spread)


def season(days: np.ndarray) -> np.ndarray:
    """A yearly sine and cosine, by (day, 2)."""
    angle = 2 * np.pi * np.asarray(days) / YEAR_DAYS
    return np.stack([np.sin(angle), np.cos(angle)], axis=-1)


def _daily_aims(waves: np.ndarray, rows: np.ndarray, count: int) -> np.ndarray:
    """Heights are in units of their root mean square, so that memories suit any coast."""
    height = waves[:, 1] / (np.sqrt(np.nanmean(waves[:, 1] ** 2)) or 1)
    direction = np.radians(waves[:, 3])
    period = waves[:, 2] if np.isfinite(waves[:, 2]).any() else 8.0
    usual = np.angle(np.nansum(np.exp(1j * direction)))
    aims = (height, height**2, height**2.5 * np.sin(direction - usual), height / period)
    means = []
    for aim in aims:
        there = np.isfinite(aim)
        counts = np.bincount(rows[there], minlength=count)
        means.append(np.bincount(rows[there], aim[there], count) / np.where(counts, counts, np.nan))
    return np.column_stack(means)


def _filled(days: np.ndarray, values: np.ndarray) -> np.ndarray:
    there = np.isfinite(values)
    if not there.any():
        return np.zeros(len(days))
    mean, cycle = values[there].mean(), season(days)
    # The added diagonal keeps the cycle small where the record covers only part of the year.
    normal = cycle[there].T @ cycle[there] + 30 * np.eye(2)
    usual = mean + cycle @ np.linalg.solve(normal, cycle[there].T @ (values[there] - mean))
    return np.where(there, values, np.clip(usual, values[there].min(), values[there].max()))


def _past_years(measured: np.ndarray, count: int) -> np.ndarray:
    """Rows of the record, by (member, later day): whole years that begin on the same date."""
    back = np.arange(1, len(measured) // 365 + 1)
    starts = np.maximum(len(measured) - np.round(back * YEAR_DAYS).astype(int), 0)
    whole = [start for start in starts if measured[start : start + 365].mean() >= _LEAST_SHARE]
    starts = np.array(whole[:_MOST_YEARS][::-1], int)
    if not len(starts):
        return np.empty((0, count), int)
    year, day = np.divmod(np.arange(count), YEAR_DAYS)
    turn = (np.arange(len(starts))[:, None] + year.astype(int)) % len(starts)
    return np.minimum(starts[turn] + day.astype(int), len(measured) - 1)


def _relaxed(aims: np.ndarray, state: np.ndarray) -> np.ndarray:
    """Every series by (day, ..., series), from aims by (day, ..., 4) and the day before's state."""
    _, towards, memory_days, faster = zip(*_SERIES, strict=True)
    paced = np.array([each is not None for each in faster])
    pace = np.where(paced, np.sqrt(aims[..., _ENERGY, None]), 1) / memory_days
    falling, rising = np.exp(-pace), np.exp(-pace * [each or 1 for each in faster])
    series = aims[..., towards]
    for day, aim in enumerate(series):
        state = series[day] = aim + (state - aim) * np.where(aim > state, rising[day], falling[day])
    return series


def _pushes(aims: np.ndarray, series: np.ndarray) -> np.ndarray:
    """The root of the wave power, times how far the waves fall short of their usual steepness."""
    steepness, usual = aims[..., _STEEPNESS, None], series[..., -len(_SHOREFOR_DAYS) :]
    # Power is height squared times period, and steepness here is height over period.
    power = aims[..., _ENERGY, None] * aims[..., _HEIGHT, None] / np.maximum(steepness, 1e-3)
    return np.sqrt(power) * (usual - steepness)


def _shorefor(known: np.ndarray, unknown: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The running sums of pushes by day, with erosion scaled so that the record has no trend."""
    ratio = known.clip(0).sum(axis=0) / np.maximum(-known.clip(None, 0).sum(axis=0), 1e-9)
    known, unknown = (np.where(each > 0, each, ratio * each) for each in (known, unknown))
    kept = np.exp(-1 / _FADING_DAYS)
    known = lfilter([1], [1, -kept], known, axis=0)
    fading = kept ** np.arange(1, len(unknown) + 1)[:, None, None]
    return known, lfilter([1], [1, -kept], unknown, axis=0) + fading * known[-1]
