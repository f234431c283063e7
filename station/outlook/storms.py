"""Storms in a wave record, the sand that they take, and the turning of a beach."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from station.history.layout import alongshore
from storage.records import Transect
from storage.times import from_seconds

_HOUR_S = 3600
# A storm's waves are over the height that the record exceeds a twentieth of the time, and clearly
# over the usual one, so that a calm record has none.
_SHARE_UNDER, _LEAST_OF_MEDIAN = 0.95, 1.5
_LEAST_S, _LULL_S, _LEAST_RECORD_S = 6 * _HOUR_S, 24 * _HOUR_S, 20 * 24 * _HOUR_S


@dataclass(frozen=True)
class Storm:
    """`energy_m2h` is the squared height summed over its hours, which ranks storms."""

    start: datetime
    end: datetime
    peak_time: datetime
    peak_height_m: float
    period_s: float | None
    direction_deg: float | None
    energy_m2h: float


def storm_height_m(waves: np.ndarray) -> float | None:
    """From rows of Unix seconds, height, period and direction. None if they are too few to tell."""
    if len(waves) < 2 or (lasting_s := _lasting_s(waves[:, 0])).sum() < _LEAST_RECORD_S:
        return None
    usual, high = np.quantile(
        waves[:, 1], (0.5, _SHARE_UNDER), weights=lasting_s, method="inverted_cdf"
    )
    return round(float(max(high, _LEAST_OF_MEDIAN * usual)), 2)


def storms_over(waves: np.ndarray, height_m: float) -> list[Storm]:
    """Spells of six hours or more over a height, oldest first. A lull of under a day joins two."""
    if len(waves) < 2:
        return []
    seconds, lasting_s = waves[:, 0], _lasting_s(waves[:, 0])
    over = np.flatnonzero(waves[:, 1] > height_m)
    lulls_s = seconds[over[1:]] - (seconds + lasting_s)[over[:-1]]
    found = []
    for spell in np.split(over, np.flatnonzero(lulls_s >= _LULL_S) + 1):
        if lasting_s[spell].sum() >= _LEAST_S:
            peak, *at_peak = waves[spell[waves[spell, 1].argmax()]].tolist()
            period_s, direction_deg = (None if np.isnan(v) else round(v, 1) for v in at_peak[1:])
            times = seconds[spell[0]], seconds[spell[-1]] + lasting_s[spell[-1]], peak
            energy = round(float(waves[spell, 1] ** 2 @ lasting_s[spell]) / _HOUR_S)
            start, end, peak_time = map(from_seconds, times)
            found.append(Storm(start, end, peak_time, at_peak[0], period_s, direction_deg, energy))
    return found


def _lasting_s(seconds: np.ndarray) -> np.ndarray:
    """A sample stands until the next, but not across a gap in the record."""
    steps = np.diff(seconds)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(steps, (2, 3), "symmetric"), 5)
    usual = np.minimum(np.median(around, axis=1), 24 * _HOUR_S)
    return np.minimum(np.append(steps, np.inf), usual)


def lost_m3_m(before: np.ndarray, after: np.ndarray, level_m: float) -> tuple[float, float] | None:
    """The sand lost above a level between two profiles, and the length that they share.

    Each is (2, point): distance and elevation. None unless both come down nearly to that level.
    """
    profiles = [_down_to(profile, level_m) for profile in (before, after)]
    if profiles[0] is None or profiles[1] is None:
        return None
    (x0, z0), (x1, z1) = profiles[0], profiles[1]
    first, last = max(x0[0], x1[0]), max(x0[z0 >= level_m][-1], x1[z1 >= level_m][-1])
    if first >= last:
        return None
    x = np.linspace(first, max(x0[-1], x1[-1]), 4000)
    above = [
        np.interp(x, *profile, right=level_m).clip(level_m) for profile in ((x0, z0), (x1, z1))
    ]
    return float(np.trapezoid(above[0] - above[1], x)), float(last - first)


def _down_to(profile: np.ndarray, level_m: float) -> np.ndarray | None:
    """Surveyors stop at the water, so the last metre of height may be made up at 1 in 10."""
    distance, elevation = profile
    short_m = elevation[-1] - level_m
    if len(distance) < 2 or short_m > 1 or elevation.max() <= level_m:
        return None
    foot = [[distance[-1] + 10 * short_m], [level_m]]
    return np.hstack([profile, foot]) if short_m > 0 else profile


def rotation_deg(
    transects: Sequence[Transect], positions_m: np.ndarray, uncertainties_m: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each day's clockwise turn from the mean shoreline, and its uncertainty.

    Arrays are (day, transect). A day whose known transects span under half of the shore has NaN.
    """
    order = alongshore(transects)
    along_m = np.array([order[transect.name] for transect in transects])
    ends = np.array([(t.start, t.end) for t in transects])[along_m.argsort()]
    (ax, ay), (sx, sy) = np.diff(ends.mean(axis=1), axis=0).T, (ends[1:, 1] - ends[1:, 0]).T
    # With the sea on the left of one who walks along the shore, gaining ahead turns it that way.
    clockwise = -np.sign((ax * sy - ay * sx).sum())
    known = np.isfinite(positions_m)
    whole = known.all(axis=1)
    usual_m = positions_m[whole].mean(axis=0) if whole.any() else np.nanmean(positions_m, axis=0)
    reach_m = np.where(known, along_m, -np.inf).max(1) - np.where(known, along_m, np.inf).min(1)
    centre_m = (known * along_m).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    arms = known * (along_m - centre_m[:, None])
    weights = arms / np.where(reach_m > along_m.max() / 2, (arms**2).sum(axis=1), np.nan)[:, None]
    slope = (weights * np.nan_to_num(positions_m - usual_m)).sum(axis=1)
    # Neighbours share their errors, which fade over a quarter of the shore.
    alike = np.exp(-abs(along_m[:, None] - along_m) / (along_m.max() / 4 or 1))
    shares = weights * np.nan_to_num(uncertainties_m)
    error = np.sqrt(((shares @ alike) * shares).sum(axis=1))
    return clockwise * np.degrees(np.arctan(slope)), np.degrees(error)
