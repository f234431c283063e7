"""Local waves by a 3-D Morlet wavelet, whose window grows with the wavelength.

At one frequency, all the wavelet's scales and rotations about a node are one FFT of a Gaussian
window. Only the peaks are kept, each moved to its own centre in space, wavenumber and frequency.
"""

import numpy as np
from scipy import fft

from station.waves.cube import Cube, Window
from station.waves.samples import SAMPLE, SamplePlan

_PEAKS = 4
# The highest of a few hundred noise cells is about nine times their median.
_NOISE_PEAK = 8.0


def morlet_samples(cube: Cube, plan: SamplePlan, window: Window, cells: np.ndarray) -> np.ndarray:
    """`SAMPLE` records (node, wave) at (row, column) cells of the window."""
    margin = ((0, 0), (plan.reach,) * 2, (plan.reach,) * 2)
    slices, twins = (np.pad(each, margin) for each in cube.slices(window, plan.omega))
    found = np.zeros((len(cells), len(plan.omega), _PEAKS), SAMPLE)
    for index, sigma in enumerate(plan.sigma):
        reach = int(np.ceil(2.2 * sigma))
        across = np.arange(-reach, reach + 1, dtype=np.float32)
        rows, columns = (cells + plan.reach - reach).T
        patches, twin = (
            np.lib.stride_tricks.sliding_window_view(each[index], (len(across),) * 2)[rows, columns]
            for each in (slices, twins)
        )
        bell = np.exp(-0.5 * (across / np.float32(sigma)) ** 2)
        bell -= bell[0] * np.float32(0.9)
        per_cell, contrast = _peaks(cube, patches * np.outer(bell, bell), plan, index)
        waves = (bell * np.exp(-1j * per_cell[..., None] * across)).astype(np.complex64)
        along, down = waves[:, :, 0], waves[:, :, 1]
        summed = down @ patches
        amplitude = (summed * along).sum(axis=-1) + 1e-12
        moments = [(summed * along) @ across, (((down * across) @ patches) * along).sum(axis=-1)]
        centre = np.stack(moments, axis=-1) / amplitude[..., None]
        slip = (((down @ twin) * along).sum(axis=-1) / amplitude).imag
        own = found[:, index]
        own["omega"] = plan.omega[index] + slip
        own["k"] = cube.to_map_wavenumber(per_cell + centre.imag / sigma**2)
        own["offset"] = centre.real.clip(-reach, reach) @ cube.cell_matrix[:, :2].T
        own["energy"] = abs(amplitude) ** 2 / sigma**2
        # A peak far from its slice's frequency is only the leak of another slice's.
        near = abs(slip) < 1.5 * 2 * np.pi / cube.duration_s
        own["weight"] = near * np.maximum(contrast - _NOISE_PEAK, 0) / (contrast + 4 * _NOISE_PEAK)
    return found.reshape(len(cells), -1)


def _peaks(
    cube: Cube, patches: np.ndarray, plan: SamplePlan, index: int
) -> tuple[np.ndarray, np.ndarray]:
    """The strongest peaks in the band, in radians per (column, row), and their power over noise."""
    size = fft.next_fast_len(patches.shape[1] + 3)
    spectrum = fft.fft2(patches, (size, size), overwrite_x=True)
    power = (spectrum.real**2 + spectrum.imag**2).reshape(len(patches), -1) + np.float32(1e-20)
    vectors = cube.wavenumbers((size, size)).reshape(-1, 2)
    spacing = 2 * np.pi / (size * cube.cell_m)
    inside = np.flatnonzero(plan.sought(vectors, index, spacing / 2))
    if len(inside) <= _PEAKS:
        return np.zeros((len(patches), _PEAKS, 2)), np.zeros((len(patches), _PEAKS))
    about = np.flatnonzero(np.hypot(*vectors.T) < plan.highest_k[index] + 4 * spacing)
    noise = np.median(power[:, about[:: len(about) // 200 + 1]], axis=1, keepdims=True)
    rows, columns = np.divmod(inside, size)
    steps = ((0, -1), (0, 1), (-1, 0), (1, 0))
    beside = [(rows + down) % size * size + (columns + right) % size for down, right in steps]
    level = power[:, inside]
    summit = np.logical_and.reduce([level >= power[:, others] for others in beside])
    best = np.argpartition(-level * summit, _PEAKS, axis=1)[:, :_PEAKS]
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
    return per_cell, top / noise * (top > 0.02 * top.max(axis=1, keepdims=True))
