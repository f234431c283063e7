"""The simulated beach's waves since 2018, and what storms did to it before the camera came."""

import numpy as np

from station.simulation import beach

STEP_S = 3 * 3600
_DAY_S = 86400
_STORMS_A_YEAR, _STORM_HOURS = 3, 11
# A storm's retreat in metres a day, for each m² by which the wave height squared exceeds 1.5; and
# the time scale of the recovery.
_CUT_M, _HEALING_DAYS = 0.5, 45


def waves() -> np.ndarray:
    """Rows of Unix seconds, height, period and direction, to the end of the camera's year.

    Typhoons come from July to September. That year has the one of `beach.TYPHOON` alone.
    """
    random, first, last = np.random.default_rng(4), *(t.timestamp() for t in beach.EROSION)
    seconds = np.arange(first, last + 366 * _DAY_S, STEP_S)
    years = np.repeat(np.arange(round((last - first) / _DAY_S / 365.25)), _STORMS_A_YEAR)
    peaks = first + (365.25 * years + random.uniform(180, 270, len(years))) * _DAY_S
    peaks = np.append(peaks, np.mean([time.timestamp() for time in beach.TYPHOON]))
    sizes_m = np.append(random.uniform(1.0, 3.8, len(years)), 5.0)
    storm_m = np.exp(-(((seconds[:, None] - peaks) / (_STORM_HOURS * 3600)) ** 2)) @ sizes_m
    height_m = storm_m + [beach.Beach(second).wave_height_m for second in seconds]
    direction = beach.SEAWARD_BEARING_DEG + 20 * np.sin(seconds / (41 * _DAY_S)) - 4 * storm_m
    return np.column_stack([seconds, height_m, beach.WAVE_PERIOD_S + storm_m, direction])


def datum_x(seconds: np.ndarray, y: np.ndarray) -> np.ndarray:
    """As `Beach.datum_x`, by (time, y), with the storms before the camera's year."""
    times, height_m = waves()[:, :2].T
    cut_m = _CUT_M * np.maximum(height_m**2 - 1.5, 0) * STEP_S / _DAY_S
    since = (seconds[:, None] - times) / (_HEALING_DAYS * _DAY_S)
    counted = (since >= 0) & (times < beach.YEAR_START.timestamp())
    retreat_m = (counted * np.exp(-abs(since))) @ cut_m
    calm = np.array([beach.Beach(second).datum_x(y) for second in seconds])
    return calm - retreat_m[:, None] * (1 + y / 700)
