"""Local waves by a 3-D Morlet wavelet, whose window grows with the wavelength.

At one frequency, all the wavelet's scales and rotations about a node are one FFT of a Gaussian
window. Only the peaks are kept, each moved to its own centre in space, wavenumber and frequency.
"""

import numpy as np
from scipy import fft, ndimage

from station.waves.cube import Cube, Window
from station.waves.samples import SAMPLE, SamplePlan

_PEAKS = 4
# The highest of a few hundred noise cells is about nine times their median.
_NOISE_PEAK = 8.0
_CLUTTER_SLICES = 12


def morlet_samples(cube: Cube, plan: SamplePlan, window: Window, cells: np.ndarray) -> np.ndarray:
    """`SAMPLE` records (node, wave) at (row, column) cells of the window."""
    margin = ((0, 0), (plan.reach,) * 2, (plan.reach,) * 2)
    slices, twins = (np.pad(each, margin) for each in cube.slices(window, plan.omega))
    found = np.zeros((len(cells), len(plan.omega), _PEAKS), SAMPLE)
    clutter = _clutter(slices, cells + plan.reach, float(np.median(plan.sigma)))
    for index, sigma in enumerate(plan.sigma):
        across, taper_1d = _gaussian_window(sigma)
        reach = len(across) // 2
        patches, twin = (_patches(s[index], cells + plan.reach, reach) for s in (slices, twins))
        per_cell, contrast = _peaks(cube, _power(patches, taper_1d), clutter, plan, index)
        waves = (taper_1d * np.exp(-1j * per_cell[..., None] * across)).astype(np.complex64)
        along, down = waves[:, :, 0], waves[:, :, 1]
        summed = down @ patches
        amplitude = (summed * along).sum(axis=-1) + 1e-12
        moments = [(summed * along) @ across, (((down * across) @ patches) * along).sum(axis=-1)]
        centre = np.stack(moments, axis=-1) / amplitude[..., None]
        frequency_shift = (((down @ twin) * along).sum(axis=-1) / amplitude).imag
        own = found[:, index]
        own["omega"] = plan.omega[index] + frequency_shift
        own["k"] = cube.to_map_wavenumber(per_cell + centre.imag / sigma**2)
        own["offset"] = centre.real.clip(-reach, reach) @ cube.cell_matrix[:, :2].T
        own["energy"] = abs(amplitude) ** 2 / sigma**2
        # A peak far from its slice's frequency is only the leak of another slice's.
        near = abs(frequency_shift) < 1.5 * 2 * np.pi / cube.duration_s
        own["weight"] = near * np.maximum(contrast - _NOISE_PEAK, 0) / (contrast + 4 * _NOISE_PEAK)
    return found.reshape(len(cells), -1)


def _gaussian_window(sigma: float) -> tuple[np.ndarray, np.ndarray]:
    """A Gaussian window: each cell's distance from its middle, and its weight."""
    reach = int(np.ceil(2.2 * sigma))
    across = np.arange(-reach, reach + 1, dtype=np.float32)
    taper_1d = np.exp(-0.5 * (across / np.float32(sigma)) ** 2)
    return across, taper_1d - taper_1d[0] * np.float32(0.9)


def _patches(picture: np.ndarray, cells: np.ndarray, reach: int) -> np.ndarray:
    rows, columns = (cells - reach).T
    return np.lib.stride_tricks.sliding_window_view(picture, (2 * reach + 1,) * 2)[rows, columns]


def _power(patches: np.ndarray, taper_1d: np.ndarray) -> np.ndarray:
    """Each patch's spectrum, scaled so that noise is as strong under a window of any width."""
    size, taper = (
        fft.next_fast_len(len(taper_1d) + 3),
        np.outer(taper_1d, taper_1d) / (taper_1d @ taper_1d),
    )
    spectrum = fft.fft2(patches * taper, (size, size), overwrite_x=True)
    return spectrum.real**2 + spectrum.imag**2 + np.float32(1e-20)


def _clutter(slices: np.ndarray, cells: np.ndarray, sigma: float) -> np.ndarray:
    """Each node's noise at each wavenumber: the power that is there at most frequencies.

    The noise is not white, because of speckle wider than a cell and streaks of interference.
    """
    taper_1d = _gaussian_window(sigma)[1]
    chosen = np.unique(np.linspace(0, len(slices) - 1, _CLUTTER_SLICES).astype(int))
    power = np.array(
        [_power(_patches(slices[i], cells, len(taper_1d) // 2), taper_1d) for i in chosen]
    )
    # A wave shows on one side of the spectrum only, so the lesser of two opposite cells is noise.
    # It averages half the noise's power.
    lesser = np.minimum(power, np.roll(power[..., ::-1, ::-1], 1, axis=(-2, -1)))
    middle = np.partition(lesser, len(chosen) // 2, axis=0)[len(chosen) // 2]
    return 2 * ndimage.uniform_filter(middle, (1, 3, 3), mode="wrap")


def _peaks(
    cube: Cube, power: np.ndarray, clutter: np.ndarray, plan: SamplePlan, index: int
) -> tuple[np.ndarray, np.ndarray]:
    """The strongest peaks in the band, in radians per (column, row), and their power over noise."""
    size, power = power.shape[1], power.reshape(len(power), -1)
    vectors = cube.wavenumbers((size, size)).reshape(-1, 2)
    spacing = 2 * np.pi / (size * cube.cell_m)
    inside = np.flatnonzero(plan.sought(vectors, index, spacing / 2))
    if len(inside) <= _PEAKS:
        return np.zeros((len(power), _PEAKS, 2)), np.zeros((len(power), _PEAKS))
    about = np.flatnonzero(np.hypot(*vectors.T) < plan.highest_k[index] + 4 * spacing)
    noise = np.median(power[:, about[:: len(about) // 200 + 1]], axis=1, keepdims=True)
    rows, columns = np.divmod(inside, size)
    steps = ((0, -1), (0, 1), (-1, 0), (1, 0))
    beside = [(rows + down) % size * size + (columns + right) % size for down, right in steps]
    level = power[:, inside]
    summit = np.logical_and.reduce([level >= power[:, others] for others in beside])
    nearest = np.rint(fft.fftfreq(size) * clutter.shape[1]).astype(int)
    contrast = level * summit / np.maximum(noise, clutter[:, nearest[rows], nearest[columns]])
    best = np.argpartition(-contrast, _PEAKS, axis=1)[:, :_PEAKS]
    top = np.take_along_axis(level * summit, best, 1)
    left, right, above, below = (np.log(np.take_along_axis(power, b[best], 1)) for b in beside)
    middle = 2 * np.log(top + 1e-20)
    exact = [
        place[best]
        + ((after - before) / np.maximum(2 * (middle - before - after), 1e-6)).clip(-0.5, 0.5)
        for place, before, after in ((columns, left, right), (rows, above, below))
    ]
    per_cell = (2 * np.pi * np.stack(exact, axis=-1) / size + np.pi) % (2 * np.pi) - np.pi
    # Side lobes of a far stronger peak are not waves.
    clear = top > 0.02 * level.max(axis=1, keepdims=True)
    return per_cell, np.take_along_axis(contrast, best, 1) * clear
