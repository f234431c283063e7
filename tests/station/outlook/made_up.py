"""Waves, and a beach that answers them by a rule that the forecast does not hold."""

import numpy as np
from scipy.signal import lfilter


def wander(random, count, size, memory_days):
    kept = np.exp(-1 / memory_days)
    steps = random.normal(0, size * np.sqrt(1 - kept**2), count + 1000)
    return lfilter([1], [1, -kept], steps)[1000:]


def waves(random, days):
    """Rows of day, height, period and direction, with stormy winters."""
    winter = 0.25 * np.cos(2 * np.pi * days / 365.25)
    height = np.exp(0.2 + winter + wander(random, len(days), 0.4, 3))
    return np.column_stack([days, height, 6 + 2 * height, 90 + wander(random, len(days), 20, 4)])


def beach(height_m, size_m=8.0):
    """It retreats under the mean cubed height of the last 70 days."""
    power = np.convolve(height_m**1.5 - np.mean(height_m**1.5), np.linspace(1, 0, 70))
    return 50 - size_m * power[: len(height_m)] / power[: len(height_m)].std()
