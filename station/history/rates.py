"""The statistics of USGS DSAS, gathered a batch at a time so that memory stays flat."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from station.history.calendar import YEAR_S

STATISTICS = ("NSM", "SCE", "EPR", "EPRunc", "LRR", "LR2", "LCI", "LSE", "WLR", "WR2", "WCI", "WSE")


@dataclass(frozen=True)
class Fit:
    """Straight lines through time, one per transect; NaN with fewer than three positions."""

    rate: np.ndarray
    r_squared: np.ndarray
    interval: np.ndarray
    scatter: np.ndarray


def fit(count: np.ndarray, tt: np.ndarray, tx: np.ndarray, xx: np.ndarray, level: float) -> Fit:
    """From sums of products of years and metres about their means. `level` is in percent."""
    freedom = np.where((count > 2) & (tt > 0), count - 2, np.nan)
    tt = np.where(np.isnan(freedom), np.nan, tt)
    rate = tx / tt
    scatter = np.sqrt(np.maximum(xx - rate * tx, 0) / freedom)
    interval = stdtrit(freedom, 0.5 + level / 200) * scatter / np.sqrt(tt)
    return Fit(rate, rate * tx / np.where(xx > 0, xx, np.nan), interval, scatter)


class RateSums:
    """All that the statistics need of any number of positions, on `size` transects."""

    def __init__(self, size: int) -> None:
        self.count = np.zeros(size, int)
        # At each end of the record: its Unix time, and its positions' count, sum and uncertainties.
        self._ends = np.full((2, 4, size), np.nan)
        self._range = np.full((2, size), np.nan)
        # Sums are taken about a transect's own first sample, which keeps their precision.
        self._origin = np.full((2, size), np.nan)
        self._sums = np.zeros((2, 6, size))

    @property
    def first(self) -> np.ndarray:
        """Unix time, position and uncertainty. Positions that tie in time give their mean."""
        return np.array([self._ends[0, 0], *self._ends[0, 2:] / self._ends[0, 1]])

    @property
    def last(self) -> np.ndarray:
        return np.array([self._ends[1, 0], *self._ends[1, 2:] / self._ends[1, 1]])

    @property
    def tied(self) -> np.ndarray:
        """Whether several positions share the first time, or the last."""
        return self._ends[:, 1].max(axis=0) > 1

    def add(
        self, index: np.ndarray, seconds: np.ndarray, metres: np.ndarray, uncertainty_m: np.ndarray
    ) -> None:
        """Positions in any order, each with the index of its transect."""
        size = len(self.count)
        self.count += np.bincount(index, minlength=size)
        samples = np.array([seconds, metres, uncertainty_m], float)
        for end, extreme in zip(self._ends, (np.fmin, np.fmax), strict=True):
            before = end[0].copy()
            extreme.at(end[0], index, samples[0])
            end[1:, np.isfinite(end[0]) & (end[0] != before)] = 0
            at_end = samples[0] == end[0][index]
            for total, values in zip(end[1:], (None, *samples[1:, at_end]), strict=True):
                total += np.bincount(index[at_end], values, size)
        np.fmin.at(self._range[0], index, samples[1])
        np.fmax.at(self._range[1], index, samples[1])
        self._origin = np.where(np.isnan(self._origin), self.first[:2], self._origin)
        t, x = samples[:2] - self._origin[:, index]
        t /= YEAR_S
        # One missing uncertainty leaves its transect with no weighted fit, not a partial one.
        weights = 1 / np.where(uncertainty_m > 0, uncertainty_m, np.nan) ** 2
        for sums, w in zip(self._sums, (np.ones(len(t)), weights), strict=True):
            terms = (w, w * t, w * x, w * t * t, w * t * x, w * x * x)
            sums += [np.bincount(index, term, size) for term in terms]

    def statistics(self, confidence: float) -> dict[str, np.ndarray]:
        """Each of `STATISTICS` by transect, NaN where there are too few positions."""
        years = (self.last[0] - self.first[0]) / YEAR_S
        years[years == 0] = np.nan
        movement = np.where(years > 0, self.last[1] - self.first[1], np.nan)
        values = [
            movement,
            np.where(self.count > 1, self._range[1] - self._range[0], np.nan),
            movement / years,
            np.hypot(self.first[2], self.last[2]) / years,
        ]
        for w, t, x, tt, tx, xx in self._sums:
            w = np.where(w > 0, w, np.nan)
            line = fit(self.count, tt - t * t / w, tx - t * x / w, xx - x * x / w, confidence)
            values += [line.rate, line.r_squared, line.interval, line.scatter]
        return dict(zip(STATISTICS, values, strict=True))
