"""Where a sampled peak lies, to a fraction of a sample."""

import math

import cv2
import numpy as np


def vertex(
    before: np.ndarray, peak: np.ndarray, after: np.ndarray, least_bend: float
) -> np.ndarray:
    """How far from the middle sample a parabola through three has its top."""
    return 0.5 * (before - after) / np.minimum(before - 2 * peak + after, -least_bend)


def summit(scores: np.ndarray, least: float) -> tuple[tuple[float, float], float, float] | None:
    """The (column, row) of the top of a paraboloid through the best of a square of scores.

    With it come the curvatures of its flattest and sharpest sections. None if the best is under
    `least`, on the edge, or no summit.
    """
    _, best, _, (column, row) = cv2.minMaxLoc(scores)
    if best < least or not (min(row, column) > 0 and max(row, column) < len(scores) - 1):
        return None
    above, level, below = scores[row - 1 : row + 2, column - 1 : column + 2].tolist()
    x, y = (level[2] - level[0]) / 2, (below[1] - above[1]) / 2
    xx, yy = 2 * best - level[0] - level[2], 2 * best - above[1] - below[1]
    xy = (above[2] + below[0] - above[0] - below[2]) / 4
    determinant, mean, spread = xx * yy - xy * xy, (xx + yy) / 2, math.hypot((xx - yy) / 2, xy)
    if determinant <= 0:
        return None
    top = column + (yy * x - xy * y) / determinant, row + (xx * y - xy * x) / determinant
    return top, mean - spread, mean + spread
