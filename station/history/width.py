"""The width of a stretch of beach, from its transects' estimates."""

import numpy as np


def mean_width(positions_m: np.ndarray, errors_m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each day's mean along the shore and its standard error, from (day, transect) arrays.

    Where a transect has no estimate, it is taken to depart from its own mean as the others do, so
    a gap at the wide end does not narrow the beach. Errors are shared along the shore, so more
    transects are not taken to shrink them.
    """
    seen = np.isfinite(positions_m)
    ever, counts = seen.any(axis=0), np.where(seen.any(axis=1), seen.sum(axis=1), np.nan)
    if not ever.any():
        return counts, counts
    usual = np.nanmean(positions_m[:, ever], axis=0)
    departure = np.nansum(positions_m[:, ever] - usual, axis=1) / counts
    return usual.mean() + departure, np.nansum(errors_m, axis=1) / counts
