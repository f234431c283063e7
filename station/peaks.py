"""Where a sampled peak lies, to a fraction of a sample."""

import numpy as np


def vertex(
    before: np.ndarray, peak: np.ndarray, after: np.ndarray, least_bend: float
) -> np.ndarray:
    """How far from the middle sample a parabola through three has its top."""
    return 0.5 * (before - after) / np.minimum(before - 2 * peak + after, -least_bend)


def summits(tables: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The (column, row) of the top of a paraboloid through the best score of each square table.

    With it come that score, and the curvatures of the flattest and sharpest sections. All three
    are 0 where the best lies on the table's edge, or is no summit.
    """
    count, side = tables.shape[:2]
    row, column = np.divmod(tables.reshape(count, -1).argmax(axis=1), side)
    inner = (np.minimum(row, column) > 0) & (np.maximum(row, column) < side - 1)
    each, row, column = np.arange(count), row.clip(1, side - 2), column.clip(1, side - 2)
    above, level, below = (
        [tables[each, row + down, column + across].astype(float) for across in (-1, 0, 1)]
        for down in (-1, 0, 1)
    )
    best, x, y = level[1], (level[2] - level[0]) / 2, (below[1] - above[1]) / 2
    xx, yy = 2 * best - level[0] - level[2], 2 * best - above[1] - below[1]
    xy = (above[2] + below[0] - above[0] - below[2]) / 4
    determinant, mean, spread = xx * yy - xy * xy, (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    sound = inner & (determinant > 0)
    shifts = np.array([yy * x - xy * y, xx * y - xy * x]) / np.where(sound, determinant, np.inf)
    tops = np.column_stack([column, row]) + shifts.T
    return tops, best * sound, (mean - spread) * sound, (mean + spread) * sound
