"""The tide as a witness: a waterline follows the ebb down the beach, and a wet edge does not."""

import numpy as np

# A line is compared with those of the tide before it.
TIDE_S = 13 * 3600
# The fall must be large enough to show through the swash, and be shown by more than one line.
_LEAST_FALL_M, _LEAST_LINES = 1.0, 2
# Metres across the shore for each metre of level. No beach face is steeper than 1 in 3.
_LEAST_RUN = 3.0


def ignores_tide(seconds: np.ndarray, positions_m: np.ndarray, levels_m: np.ndarray) -> np.ndarray:
    """The lines that lie where they did at higher water, in the hours before.

    The tables are by (line, transect), in order of time, and NaN where unknown. A line that moves
    the wrong way is not objected to: that is a fault of the tide record or the transects.
    """
    stuck = np.zeros(len(seconds), bool)
    for line, first in enumerate(np.searchsorted(seconds, seconds - TIDE_S).tolist()):
        falls = levels_m[first:line] - levels_m[line]
        runs = (positions_m[line] - positions_m[first:line]) / np.where(
            falls >= _LEAST_FALL_M, falls, np.nan
        )
        if np.isfinite(runs).any(axis=1).sum() >= _LEAST_LINES:
            stuck[line] = abs(np.median(runs[np.isfinite(runs)])) < _LEAST_RUN
    return stuck
