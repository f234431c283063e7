"""The rough course of the shore, from a map of the odds of water."""

import cv2
import numpy as np

from station.shoreline.detector import fields
from station.shoreline.detector.paths import best_path
from station.shoreline.detector.trace import LEAST_POINTS

# A shore has land for so many half metres on one side and water on the other. What lies further
# off counts for less, since a bay may have a far side.
_NEAR, _FAR_WEIGHT = 50, 0.3
# What the path pays for the square of a sideways step, and its longest step, in cells.
_SIDESTEP_COST, _REACH = 0.02, 14
# How wet or dry a cell must be, from -1 to 1, to show that a side is really sea or land.
_SURE = 0.4
# A stretch shorter than this share of the longest is a pool or a speck.
_LEAST_SHARE = 0.08


def find_course(odds: np.ndarray, ground: np.ndarray, half_metre_px: float) -> np.ndarray:
    """(column, row) where land gives way to water in each row, in the cells of `odds`."""
    wet, near = np.tanh(odds / 2) * ground, max(round(_NEAR * half_metre_px), 2)
    land = np.pad(-wet, ((0, 0), (near + 1, near))).cumsum(axis=1)
    behind, here, ahead = (land[:, n * near : n * near + wet.shape[1] + 1] for n in range(3))
    path = best_path((1 + _FAR_WEIGHT) * here - (behind + ahead) / 2, _SIDESTEP_COST, _REACH)
    rows = np.arange(len(path))
    sides = np.pad(wet, ((0, 0), (near, near)))[rows[:, None], path[:, None] + np.arange(2 * near)]
    parted = (sides[:, :near].min(axis=1) < -_SURE) & (sides[:, near:].max(axis=1) > _SURE)
    inland = cv2.erode(np.pad(ground, 1, "edge").view(np.uint8), np.ones((1, 3), np.uint8))
    runs = fields.runs(parted & (inland[rows + 1, path] > 0) & (path > 0) & (path < wet.shape[1]))
    lengths = [np.hypot(np.diff(path[run]), 1).sum() for run in runs]
    least = max(_LEAST_SHARE * max(lengths, default=0), LEAST_POINTS)
    kept = [row for run, n in zip(runs, lengths, strict=True) if n >= least for row in run]
    return np.column_stack([path[kept] - 0.5, kept])
