"""A first look: is there swell, where, how long, and along which axis?"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from station.satellite import filters

SHORTEST_M, LONGEST_M = 25.0, 420.0
_WINDOW_M = 700.0
_MOST_WINDOWS = 12
# A peak must have this many times the median power at its wavelength.
_LEAST_PEAK = 9.0


@dataclass(frozen=True)
class Swell:
    """`k` is radians per (column, row), either way round. `seeds` are (row, column) cells of it."""

    k: np.ndarray
    band: tuple[float, float]
    seeds: np.ndarray

    @property
    def wavelength(self) -> float:
        return float(2 * np.pi / np.hypot(*self.k))


def wave_grid(shape: tuple[int, ...]) -> np.ndarray:
    """Radians per cell, as column + i row, for each cell of an FFT."""
    rows, columns = (2 * np.pi * fft.fftfreq(size).astype("f4") for size in shape)
    return columns + 1j * rows[:, None]


def ripples(picture: np.ndarray, seen: np.ndarray, sigma: float) -> np.ndarray:
    """The picture less its broad tones, at an even strength, and without boats and whitecaps."""
    detail = (picture - filters.wide_blur(picture, seen, sigma)) * seen
    return (detail / (1.25 * filters.wide_blur(abs(detail), seen, 4 * sigma) + 1e-9)).clip(-3, 3)


def find_swell(picture: np.ndarray, seen: np.ndarray, cell_m: float) -> Swell | None:
    """From windows whose spectrum has a peak well above other directions at that wavelength."""
    size = int(min(_WINDOW_M / cell_m, *seen.shape))
    if size < 16:
        return None
    detail, taper = ripples(picture, seen, 0.2 * LONGEST_M / cell_m), np.hanning(size).astype("f4")
    vectors = wave_grid((size, size))
    rings = np.rint(abs(vectors) * size / (2 * np.pi)).astype(int)
    sought = (rings >= max(size * cell_m / LONGEST_M, 2.5)) & (
        rings <= size * min(cell_m / SHORTEST_M, 0.35)
    )
    numbers, peaks, seeds = np.arange(rings[sought].max(initial=0) + 1), [], []
    starts = (
        np.unique(np.linspace(0, n - size, min(2 * n // size, _MOST_WINDOWS)).astype(int))
        for n in seen.shape
    )
    for top, left in np.stack(np.meshgrid(*starts), axis=-1).reshape(-1, 2):
        window = np.s_[top : top + size, left : left + size]
        if seen[window].mean() < 0.6 or not sought.any():
            continue
        power = abs(fft.fft2(detail[window] * taper * taper[:, None])) ** 2
        level = ndimage.uniform_filter(power, 3, mode="wrap")[sought]
        usual = np.array(ndimage.median(level, rings[sought], numbers[rings[sought].min() :]))
        excess = level / (usual[rings[sought] - rings[sought].min()] + 1e-12)
        best = np.argmax(np.where(excess > _LEAST_PEAK, level, 0))
        peak = vectors[sought][best]
        # A shore or a road is a streak through the whole spectrum; swell has a length of its own.
        inner = abs(vectors[sought] - peak * 0.5).argmin()
        if excess[best] > _LEAST_PEAK and level[best] > 2 * level[inner]:
            peaks.append(peak)
            seeds.append((top + size // 2, left + size // 2))
    if not peaks:
        return None
    found = np.array(peaks)
    axis = np.angle(((found / abs(found)) ** 2).sum()) / 2
    along = abs(np.cos(np.angle(found) - axis)) > 0.7
    if not along.any():
        return None
    k = abs(found[along])
    band = (0.6 * float(np.quantile(k, 0.1)), 1.9 * float(np.quantile(k, 0.9)))
    return Swell(
        np.median(k) * np.array([np.cos(axis), np.sin(axis)]), band, np.array(seeds)[along]
    )
