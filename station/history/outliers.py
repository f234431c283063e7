"""Single positions that the beach's model refutes, found before a day's positions are averaged."""

import numpy as np

from station.history.calendar import DAY_S

# How many lines on either side of a block it takes to judge every line within.
MARGIN = 12
_LEAST_STEPS = 8
_LEAST_TIDE_STEP_M = 0.05
# How far a lively beach moves in a day. It grows with the root of time.
_WANDER_M = 2.5
_LEAST_NOISE_M = 0.1
# A doubtful position is refuted at this share of a good one's limit.
_FOR_DOUBTFUL = 0.6
_MAD_TO_SIGMA = 1.4826


def find_outliers(
    positions_m: np.ndarray,
    levels_m: np.ndarray,
    doubtful: np.ndarray,
    seconds: np.ndarray,
    sigmas: float,
    least_m: float,
) -> np.ndarray:
    """A flag for each cell of (line, transect) arrays, in order of time, NaN where unknown.

    An outlier is better explained as a wild value than as a jump of the beach, and lies `sigmas`
    standard errors and `least_m` from what the other positions predict. The oldest and the newest
    have nothing on one side to contradict them, so they are never flagged.
    """
    flags = np.zeros(positions_m.shape, bool)
    if len(positions_m) <= _LEAST_STEPS:
        return flags
    # SciPy is slow to import, and a day's processing seldom gets this far.
    from station.history.smoother import Chain, Solution, Tails, find_tails

    values = _without_tide(positions_m, levels_m)
    noise = _MAD_TO_SIGMA * _median(np.abs(_steps(values)).T, _LEAST_STEPS) / np.sqrt(2)
    if not (judged := np.isfinite(noise)).any():
        return flags
    values, doubtful = values.T[judged], doubtful.T[judged]
    known, keeps = np.isfinite(values), np.ones(values.shape)
    steps = keeps * _WANDER_M**2 * np.maximum(np.diff(seconds, prepend=0), 60) / DAY_S
    keeps[:, 0], steps[:, 0] = 0, 1e6
    chain = Chain(
        np.nan_to_num(values - np.nanmean(values, axis=1, keepdims=True)),
        np.where(known, np.maximum(noise[judged, None], _LEAST_NOISE_M) ** 2, np.inf),
        keeps,
        steps,
        np.zeros((len(seconds), 0)),
        np.zeros(0),
    )
    seen = known.cumsum(axis=1)
    ends = (seen == 1) | (seen == seen[:, -1:])
    tails = find_tails(chain, doubtful, ends, Tails(*np.zeros((2, *values.shape))))
    if tails.wild.any():
        departure, spread = Solution(tails.on(chain)).departures()
        error = np.sqrt(np.maximum(spread - tails.wild, chain.noise))
        limit = np.maximum(sigmas * np.where(doubtful, _FOR_DOUBTFUL, 1) * error, least_m)
        flags[:, judged] = ((tails.wild > 0) & (abs(departure) > limit)).T
    return flags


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
