"""Where a surveyed beach profile crosses a level, and how steep it is there."""

import numpy as np

# The beach face is taken to reach this far above and below the contour.
FACE_M = 0.5


def contour_m(distance_m: np.ndarray, elevation_m: np.ndarray, level_m: float) -> float:
    """The seaward edge of the beach at a level, or NaN if the survey does not cross it there.

    The beach is the stretch with the most sand above the level, so that neither a bar before it
    nor a lagoon behind it counts. Distances must ascend.
    """
    above = np.r_[False, elevation_m >= level_m, False]
    starts, ends = np.flatnonzero(np.diff(above)).reshape(-1, 2).T
    if not len(starts):
        return np.nan
    sand = np.r_[0, np.cumsum((elevation_m - level_m) * np.gradient(distance_m))]
    end = ends[np.argmax(sand[ends] - sand[starts])]
    if end == len(distance_m):
        return float(distance_m[-1]) if elevation_m[-1] == level_m else np.nan
    return float(np.interp(level_m, elevation_m[[end, end - 1]], distance_m[[end, end - 1]]))


def face_slope(distance_m: np.ndarray, elevation_m: np.ndarray, level_m: float) -> float:
    """Rise over run about a level's contour, over as much of the face as was surveyed."""
    levels = level_m + np.array([FACE_M, 0, -FACE_M])
    contours = np.array([contour_m(distance_m, elevation_m, level) for level in levels])
    known = np.flatnonzero(np.isfinite(contours))
    if len(known) < 2 or contours[known[-1]] <= contours[known[0]]:
        return np.nan
    return float(np.ptp(levels[known]) / (contours[known[-1]] - contours[known[0]]))
