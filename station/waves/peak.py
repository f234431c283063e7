"""The strongest travelling wave in a plain 3-D spectrum, which asks nothing of the depth."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from station.waves import linear
from station.waves.cube import Cube

_WINDOW_CELLS, _MOST_WINDOWS_A_SIDE = 64, 4
# Smoothed as here, the highest cell of pure noise is about five times the usual level.
_LEAST_CONTRAST = 12.0
# Anything slower than the first speed is drifting foam. Anything that outruns a deep-water wave by
# more than the second is rain or cloud shadow.
_SLOWEST_MS, _FLOW_MS = 1.5, 1.5
_PAIRS = 2000
# The most that may travel at frequencies well below the peak, relative to the peak itself: for a
# wind sea, whose breaking groups show twice as strongly as its waves, and for a swell, which is
# below this frequency in rad/s.
_MOST_BELOW_SEA, _MOST_BELOW_SWELL, _SWELL_OMEGA = 3.0, 0.7, 0.5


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
    # With no dispersion relation to tell a wave from its alias, the search stops at the Nyquist
    # frequency.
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
    # Only local maxima count. The surf's wave groups may be stronger than its waves, but their
    # power goes on rising to the lowest frequency, and so has no peak.
    possible &= level == ndimage.maximum_filter(level, (5, 3, 3), mode=("nearest", "wrap", "wrap"))
    possible[:2] = False
    best = np.unravel_index(np.argmax(level * possible), level.shape)
    if not possible[best]:
        return 0, None
    near = np.linalg.norm(vectors - vectors[best[1:]], axis=-1) < 0.3 * k[best[1:]] + k[0, 1]
    weight = power**2 * near * (abs(omega / omega[best[0]] - 1) < 0.2)[:, None, None]
    weight /= weight.sum()
    east, north = np.tensordot(weight.sum(axis=0), vectors, 2)
    own = float(weight.sum(axis=(1, 2)) @ omega)
    if adrift(cube, own, np.array([east, north])):
        return 0, None
    return float(contrast[best]), Peak(
        2 * np.pi / own,
        float(2 * np.pi / np.hypot(east, north)),
        float(np.degrees(np.arctan2(-east, -north)) % 360),
    )


def adrift(cube: Cube, omega: float, k: np.ndarray) -> bool:
    """Whether the peak at `omega` and `k` is a drifting pattern, such as rain, and not waves.

    A sea's spectrum falls off below its peak. A drifting pattern grows ever stronger towards low
    frequencies, so the travelling signal there is compared with that at the peak.
    """
    # A quarter of a wavelength down-wave, as (row, column).
    ahead = np.linalg.solve(cube.cell_matrix[:, :2], k / (k @ k) * np.pi / 2)[::-1]
    cells = np.argwhere(cube.sea)[:: cube.sea.sum() // _PAIRS + 1]
    others = cells + np.rint(ahead).astype(int)
    paired = ((others >= 0) & (others < cube.sea.shape)).all(axis=1)
    paired[paired] = cube.sea[tuple(others[paired].T)]
    if not paired.any():
        return False
    shares = np.concatenate([np.linspace(0.2, 0.5, 8), np.linspace(0.7, 1.3, 16)])
    seconds = cube.times_s - cube.times_s[0]
    kernel = np.exp(1j * omega * np.outer(shares, seconds)) * np.sin(np.pi * seconds / seconds[-1])
    series = (cube.frames[:, *each[paired].T].astype(float) for each in (cells, others))
    here, there = (kernel @ ((s - s.mean(axis=0)) / (s.std(axis=0) + 1e-9)) for s in series)
    travelling = (there * here.conj()).imag.mean(axis=1) / np.sin(shares * np.pi / 2)
    most = _MOST_BELOW_SWELL if omega < _SWELL_OMEGA else _MOST_BELOW_SEA
    return bool(travelling[:8].mean() > most * max(travelling[8:].mean(), 1e-9))
