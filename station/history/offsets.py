"""Offsets between the sources of a pooled series, which would pass for a trend."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import stdtr

from station.history.calendar import YEAR_S

_LEAST_M = 1.0
_MOST_SOURCES = 8
_MONTHS = 2**14
MONTHLY = np.dtype([("transect", "i8"), ("source", "i8"), ("month", "i8"), ("sums", "f8", 3)])


@dataclass(frozen=True)
class Offset:
    """`second` lies `metres` seaward of `first`: the median over the `transects` that show it."""

    first: int
    second: int
    metres: float
    transects: int
    compared: int


def by_month(
    transect: np.ndarray, source: np.ndarray, seconds: np.ndarray, metres: np.ndarray
) -> np.ndarray:
    """`MONTHLY` sums of count, years and metres. Positions within a month are not independent."""
    rows, years = np.empty(len(transect), MONTHLY), seconds / YEAR_S
    rows["transect"], rows["source"], rows["month"] = transect, source, np.floor(12 * years)
    rows["sums"] = np.column_stack([np.ones(len(rows)), years, metres])
    return _merged(rows)


def source_offsets(months: np.ndarray, size: int) -> list[Offset]:
    """The offsets that stand out from the scatter, in `MONTHLY` sums on `size` transects."""
    months, found = _merged(months), []
    counts = np.bincount(months["source"])
    common = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), _MOST_SOURCES)]
    for first, second in combinations(common.tolist(), 2):
        pair = months[months["source"] == first], months[months["source"] == second]
        offset, chance = _in_shared_months(*pair, size)
        apart = np.isnan(offset)
        offset[apart], chance[apart] = (each[apart] for each in _about_one_trend(*pair, size))
        compared, shown = np.isfinite(chance).sum(), (chance < 0.05) & (abs(offset) >= _LEAST_M)
        # Of many transects a few pass by chance, so a few must pass by far.
        if 3 * shown.sum() < compared:
            shown &= chance < 0.01 / compared
        if shown.any():
            median = float(np.quantile(offset[shown], 0.5, method="nearest"))
            found.append(Offset(first, second, median, int(shown.sum()), int(compared)))
    return found


def _merged(rows: np.ndarray) -> np.ndarray:
    keys = (rows["source"] * 2**24 + rows["transect"]) * _MONTHS + rows["month"] % _MONTHS
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    merged = rows[first]
    merged["sums"] = np.column_stack([np.bincount(group, sums) for sums in rows["sums"].T])
    return merged


def _in_shared_months(
    one: np.ndarray, other: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray]:
    """By transect, the mean difference, and the chance of it with no offset; NaN if none share."""
    keys = (rows["transect"] * _MONTHS + rows["month"] % _MONTHS for rows in (one, other))
    _, ours, theirs = np.intersect1d(
        next(keys), next(keys), assume_unique=True, return_indices=True
    )
    index, differences = one["transect"][ours], _means(other)[1][theirs] - _means(one)[1][ours]
    count = np.bincount(index, minlength=size)
    mean = np.bincount(index, differences, size) / np.where(count, count, np.nan)
    squares = np.bincount(index, (differences - mean[index]) ** 2, size)
    freedom = np.where(count > 2, count - 1, np.nan)
    chance = _chance(mean, np.sqrt(squares / freedom / np.maximum(count, 1)), freedom)
    # One or two months give no scatter to judge by, but they are a direct comparison.
    return mean, np.where((count > 0) & (count < 3), 0.04, chance)


def _about_one_trend(
    one: np.ndarray, other: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray]:
    """By transect, the step between two parallel lines through the two sources, and its chance."""
    counts, means, sums = [], [], np.zeros((3, size))
    for rows in (one, other):
        index, values = rows["transect"], _means(rows)
        counts.append(np.bincount(index, minlength=size).astype(float))
        counts[-1][counts[-1] == 0] = np.nan
        means.append(np.array([np.bincount(index, each, size) for each in values]) / counts[-1])
        t, x = values - means[-1][:, index]
        sums += [np.bincount(index, product, size) for product in (t * t, t * x, x * x)]
    (tt, tx, xx), (years, metres), freedom = sums, means[1] - means[0], sum(counts) - 3
    tt, freedom = np.where(tt > 0, tt, np.nan), np.where(freedom > 0, freedom, np.nan)
    offset, variance = metres - tx / tt * years, np.maximum(xx - tx * tx / tt, 0) / freedom
    error = np.sqrt(variance * (1 / counts[0] + 1 / counts[1] + years**2 / tt))
    return offset, _chance(offset, error, freedom)


def _means(rows: np.ndarray) -> np.ndarray:
    return rows["sums"].T[1:] / rows["sums"].T[0]


def _chance(offset: np.ndarray, error: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    return 2 * stdtr(freedom, -abs(offset) / np.maximum(error, 1e-9))
