"""What a beach did lately, from a table of positions by (day, transect) with NaN for none."""

import numpy as np

# A day on which fewer were measured says more about those transects than about the beach.
_LEAST_SHARE = 0.5


def mean_width(positions_m: np.ndarray) -> np.ndarray:
    """Each day's mean along the shore, NaN if too little of it was seen.

    Departures from each transect's own mean are averaged, so a gap at the wide end of the beach
    does not narrow it.
    """
    seen = np.isfinite(positions_m)
    ever, counts = seen.any(axis=0), seen.sum(axis=1)
    if not ever.any():
        return np.full(len(positions_m), np.nan)
    usual = np.nanmean(positions_m[:, ever], axis=0)
    departure = np.nansum(positions_m[:, ever] - usual, axis=1) / np.maximum(counts, 1)
    enough = counts >= _LEAST_SHARE * np.median(counts[counts > 0])
    return np.where(enough, usual.mean() + departure, np.nan)


def nearest_days(positions_m: np.ndarray, day: int, reach: int) -> tuple[np.ndarray, np.ndarray]:
    """Each transect's position on its measured day nearest to `day`, and which day that is.

    Both are NaN if it has none within `reach` days. The day may lie before the table.
    """
    days = np.arange(max(day - reach, 0), min(day + reach + 1, len(positions_m)))
    if not len(days):
        return np.full(positions_m.shape[1], np.nan), np.full(positions_m.shape[1], np.nan)
    days = days[np.argsort(abs(days - day), kind="stable")]
    chosen = days[np.isfinite(positions_m[days]).argmax(axis=0)]
    found = positions_m[chosen, np.arange(len(chosen))]
    return found, np.where(np.isfinite(found), chosen, np.nan)
