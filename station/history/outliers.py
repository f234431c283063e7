"""Positions that leap away from their neighbours in time and come straight back."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

# How many lines on either side of a block it takes to judge every line within.
MARGIN = 12
_NEIGHBOURS = 5
_LEAST_NEIGHBOURS = 2
_LEAST_STEPS = 8
_LEAST_TIDE_STEP_M = 0.05
# How far a beach can move in a day. It grows with the root of time.
_WANDER_M = 2.5
_MAD_TO_SIGMA = 1.4826


def find_outliers(
    positions_m: np.ndarray,
    levels_m: np.ndarray,
    sigmas: float,
    least_m: float,
    seconds: np.ndarray | None = None,
) -> np.ndarray:
    """A flag for each cell of (line, transect) arrays, in order of time, NaN where unknown.

    An outlier lies to the same side of both the lines before it and the lines after it. A step,
    such as a storm's retreat, agrees with one of them, so it is never flagged; nor are the newest
    positions, until later ones contradict them. The further apart the lines are in `seconds`, the
    more the beach may really have moved.
    """
    if len(positions_m) <= _LEAST_STEPS:
        return np.zeros(positions_m.shape, bool)
    values = _without_tide(positions_m, levels_m)
    padded = np.pad(values, ((_NEIGHBOURS, _NEIGHBOURS), (0, 0)), constant_values=np.nan)
    medians = _median(sliding_window_view(padded, _NEIGHBOURS, axis=0), _LEAST_NEIGHBOURS)
    from_before, from_after = values - medians[: len(values)], values - medians[-len(values) :]
    noise = _MAD_TO_SIGMA * _median(np.abs(_steps(values)).T, _LEAST_STEPS) / np.sqrt(2)
    limit = np.maximum(sigmas * noise, least_m)
    if seconds is not None:
        ends = np.pad(seconds, _NEIGHBOURS // 2 + 1, mode="edge")
        days = np.minimum(seconds - ends[: len(seconds)], ends[-len(seconds) :] - seconds) / 86400
        limit = np.hypot(limit, _WANDER_M * np.sqrt(days)[:, None])
    return (np.minimum(from_before, from_after) > limit) | (
        np.maximum(from_before, from_after) < -limit
    )


def _without_tide(positions_m: np.ndarray, levels_m: np.ndarray) -> np.ndarray:
    """Take out the tide by the block's own robust slope, so that flags need no other."""
    levels_m = np.where(np.isnan(positions_m), np.nan, levels_m)
    moves, rises = _steps(np.where(np.isnan(levels_m), np.nan, positions_m)), _steps(levels_m)
    # The larger half of the steps in level tells the slope best.
    telling = np.abs(rises) >= np.fmax(_median(np.abs(rises).T, 1), _LEAST_TIDE_STEP_M)
    runs = -moves / np.where(telling, rises, np.nan)
    run = np.nan_to_num(_median(runs.T, _LEAST_STEPS // 2)).clip(min=0)
    return positions_m + np.nan_to_num(levels_m - _median(levels_m.T, 1)) * run


def _steps(values: np.ndarray) -> np.ndarray:
    """Each value less the last known one above it."""
    rows = np.where(np.isnan(values), 0, np.arange(len(values))[:, None])
    known = np.take_along_axis(values, np.maximum.accumulate(rows, axis=0), axis=0)
    return values[1:] - known[:-1]


def _median(values: np.ndarray, least: int) -> np.ndarray:
    """Along the last axis, ignoring NaN; NaN with fewer than `least` values."""
    ordered, count = np.sort(values, axis=-1), np.isfinite(values).sum(axis=-1, keepdims=True)
    low, high = (np.take_along_axis(ordered, i, -1) for i in ((count - 1) // 2, count // 2))
    return np.where(count >= least, (low + high) / 2, np.nan)[..., 0]
