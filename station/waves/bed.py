"""One bed level from many depth maps."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

# A run further than this from the estimate so far is trusted less, in proportion.
_SURPRISE_SIGMAS = 2.5
_DAY_S = 86400


@dataclass(frozen=True)
class BedEstimate:
    """Elevation and its standard error on a shared grid, NaN where unresolved."""

    seconds: float
    elevation_m: np.ndarray
    error_m: np.ndarray


def merge(estimates: Iterable[BedEstimate], change_m_per_day: float) -> BedEstimate | None:
    """Weigh estimates, oldest first, by their errors: a Kalman filter in each cell.

    The bed wanders by `change_m_per_day` in a day and by its square root in time,
    so old runs fade and the result is the bed at the time of the last.
    """
    merged = None
    for new in estimates:
        if merged is None:
            merged = new
            continue
        drift = change_m_per_day**2 * (new.seconds - merged.seconds) / _DAY_S
        prior, fresh = merged.error_m**2 + drift, np.maximum(new.error_m**2, 1e-6)
        step = new.elevation_m - merged.elevation_m
        fresh = np.fmax(fresh, (step / _SURPRISE_SIGMAS) ** 2 - prior)
        gain = prior / (prior + fresh)
        known, first = np.isfinite(step), np.isnan(merged.elevation_m)
        elevation = np.where(first, new.elevation_m, merged.elevation_m)
        variance = np.where(first, fresh, prior)
        merged = BedEstimate(
            new.seconds,
            np.where(known, merged.elevation_m + gain * step, elevation),
            np.sqrt(np.where(known, (1 - gain) * prior, variance)),
        )
    return merged
