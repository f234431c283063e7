"""The strongest travelling wave in a plain 3-D spectrum, which asks nothing of the depth."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from station.waves import linear
from station.waves.cube import Cube

_WINDOW_CELLS, _MOST_WINDOWS_A_SIDE = 64, 4
# Smoothed as here, the highest cell of pure noise is about five times the usual level.
_LEAST_CONTRAST = 12.0
# Slower is drifting foam. Faster than in deep water, with room for a current, is rain or shadow.
_SLOWEST_MS, _FLOW_MS = 1.5, 1.5


@dataclass(frozen=True)
class Peak:
    period_s: float
    wavelength_m: float
    direction_deg: float


def find_peak(cube: Cube) -> Peak | None:
    """From the window in which it stands highest over the noise; None if it is clear in none."""
    size = min(_WINDOW_CELLS, max(cube.sea.shape))
    tops, lefts = (
        np.unique(np.linspace(0, max(n - size, 0), _MOST_WINDOWS_A_SIDE).astype(int))
        for n in cube.sea.shape
    )
    windows = [np.s_[top : top + size, left : left + size] for top in tops for left in lefts]
    found = [_in_window(cube, each, size) for each in windows if cube.sea[each].mean() > 0.4]
    contrast, peak = max(found, key=lambda pair: pair[0], default=(0, None))
    return peak if contrast > _LEAST_CONTRAST else None


def _in_window(cube: Cube, window: tuple[slice, slice], size: int) -> tuple[float, Peak | None]:
    # With no shell to tell a wave from its alias, the search stops at the Nyquist frequency.
    omega = cube.frequencies[cube.frequencies < np.pi / cube.interval_s]
    if len(omega) < 6:
        return 0, None
    slices = cube.slices(window, omega)[0]
    slices *= np.outer(*(np.hanning(n + 2)[1:-1] for n in slices.shape[1:])).astype(np.float32)
    power = abs(fft.fft2(slices, (size, size), overwrite_x=True)) ** 2
    level = ndimage.uniform_filter(power, 3, mode=("nearest", "wrap", "wrap"))
    # What flickers or stands is as strong going one way as the other.
    noise = np.maximum(np.median(level, axis=0), np.roll(level[:, ::-1, ::-1], 1, axis=(1, 2)))
    contrast = level / (noise + 1e-6 * level.max() + 1e-20)
    vectors = cube.wavenumbers((size, size))
    k = np.maximum(np.linalg.norm(vectors, axis=-1), 1e-6)
    speed = omega[:, None, None] / k
    possible = (speed > _SLOWEST_MS) & (speed < np.sqrt(linear.GRAVITY / k) + _FLOW_MS)
    possible &= (k * size * cube.cell_m > 3 * np.pi) & (contrast > _LEAST_CONTRAST)
    best = np.unravel_index(np.argmax(level * possible), level.shape)
    # The highest cell at the lowest frequency is the flank of something slower than any wave.
    if not possible[best] or best[0] < 2:
        return 0, None
    near = np.linalg.norm(vectors - vectors[best[1:]], axis=-1) < 0.3 * k[best[1:]] + k[0, 1]
    weight = power**2 * near * (abs(omega / omega[best[0]] - 1) < 0.2)[:, None, None]
    weight /= weight.sum()
    east, north = np.tensordot(weight.sum(axis=0), vectors, 2)
    return float(contrast[best]), Peak(
        float(2 * np.pi / (weight.sum(axis=(1, 2)) @ omega)),
        float(2 * np.pi / np.hypot(east, north)),
        float(np.degrees(np.arctan2(-east, -north)) % 360),
    )
