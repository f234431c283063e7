"""How far a water level may be out, by how it was found, and the size of the waves on top of it."""

import numpy as np

from station.tide.records import END_TOLERANCE_S, TideRecord

# A level that came with the line, and so by a way that is not known.
GIVEN_LEVEL_M = 0.1
# That of waves 1.5 m high and 10 s long, for a time with no wave record.
USUAL_WAVE_SCALE_M = 15.0

# Between a gauge and the beach; and the weather, which no prediction holds.
_GAUGE_M, _WEATHER_M = 0.05, 0.15
# A chord cuts the curve of the tide by this much, times the square of its hours.
_CHORD_M = 0.015
# The share of the tide's standard deviation that a fit to under so many days misses.
_UNRESOLVED = ((28, 0.3), (183, 0.15), (np.inf, 0.06))
_USUAL_PERIOD_S = 10.0
_GRAVITY = 9.81


def gauge_errors_m(record: TideRecord, seconds: np.ndarray) -> np.ndarray:
    """The standard error of the level at each time, NaN where it has to be predicted."""
    if not len(record.seconds):
        return np.full(len(seconds), np.nan)
    ends = np.r_[-np.inf, record.seconds, np.inf]
    after = np.searchsorted(record.seconds, seconds)
    before_s, after_s = seconds - ends[after], ends[after + 1] - seconds
    between = before_s + after_s <= record.max_gap_s
    chord = _CHORD_M * (2 * np.minimum(before_s, after_s) / 3600) ** 2
    forecast = np.zeros(len(ends), bool)
    forecast[1:-1] = False if record.forecast is None else record.forecast
    own = np.where(forecast[after] | forecast[after + 1], _WEATHER_M, _GAUGE_M)
    near = np.minimum(before_s, after_s) <= END_TOLERANCE_S
    return np.where(between | near, np.hypot(own, chord), np.nan)


def prediction_error_m(record: TideRecord) -> float:
    """A short record cannot part the tide's constituents, so its predictions drift out of step."""
    days = len(np.unique(record.seconds // 3600)) / 24
    share = next(share for most, share in _UNRESOLVED if days < most)
    return float(np.hypot(_WEATHER_M, share * record.levels_m.std())) if days else _WEATHER_M


def wave_scale_m(sea: tuple[float, float] | None) -> float:
    """The root of wave height times deep-water wavelength, from a height and a period."""
    if sea is None:
        return USUAL_WAVE_SCALE_M
    height_m, period_s = sea[0], np.nan_to_num(sea[1], nan=_USUAL_PERIOD_S)
    return float(period_s * np.sqrt(height_m * _GRAVITY / (2 * np.pi)))


def setup_error_m(scale_m: float, slope: np.ndarray) -> np.ndarray:
    """How far the water's edge may lie from the still water level, in height.

    It is half of the set-up by Stockdon and others (2006), as in the view `current_positions`.
    """
    return 0.5 * np.maximum(0.35 * slope, 0.016) * scale_m
