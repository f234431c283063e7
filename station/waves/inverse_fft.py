"""Local waves by the inverse FFT of each filtered frequency slice (Senet and others, 2008).

It reads too shallow where crests are broken into short pieces, so the wavelet is the default.
"""

import cv2
import numpy as np
from scipy import fft, ndimage

from station.waves.cube import Cube, Window
from station.waves.samples import SAMPLE, SamplePlan

_SECTORS, _SECTOR_DEG = 5, 22.0
# Energy passes the filter if it is over this many times the noise, and this share of the peak.
_OVER_NOISE, _UNDER_PEAK = 5, 0.02
# Noise biases a weak wave, so a wave's weight grows with its signal-to-noise ratio up to about
# this.
_CLEAR_CONTRAST = 300
# Within this many window sigmas of the edge where waves enter the picture, the filter reads them
# too short.
_RUN_IN = 1.8


def inverse_fft_samples(
    cube: Cube, plan: SamplePlan, window: Window, cells: np.ndarray
) -> np.ndarray:
    """`SAMPLE` records (node, wave): one for each frequency and sector of direction."""
    sea = cube.sea[window]
    shape = tuple(fft.next_fast_len(size + 8) for size in sea.shape)
    spectra, twins = (fft.fft2(each, shape) for each in cube.slices(window, plan.omega))
    vectors = cube.wavenumbers(shape).astype(np.float32)
    bands = [plan.sought(vectors, index) for index in range(len(plan.omega))]
    power = spectra.real**2 + spectra.imag**2
    sectors, clutter = _Sectors(vectors, power, bands), _clutter(power)
    means = _LocalMeans(sea, cells, float(np.median(plan.sigma)) / np.sqrt(2))
    found = np.zeros((len(cells), len(plan.omega), _SECTORS), SAMPLE)
    for index, band in enumerate(bands):
        if band.sum() < 8:
            continue
        floor = np.maximum(clutter, float(np.median(power[index][band]) / np.log(2)) + 1e-20)
        # Only the strong energy passes: the band is wide, to hold every depth in the window.
        level = cv2.blur(power[index], (3, 3), borderType=cv2.BORDER_REFLECT)
        weak = np.maximum(_OVER_NOISE * floor, _UNDER_PEAK * level[band].max())
        filters = sectors.shares * band * np.maximum(1 - weak / (level + 1e-20), 0).astype("f4")
        noise = filters**2 * (floor / float(band.size * sea.sum()))
        own = _waves(filters * spectra[index], filters * twins[index], noise, sectors, means)
        size = np.linalg.norm(own["k"], axis=-1)
        own["weight"] *= (size > plan.lowest_k[index]) & (size < plan.highest_k[index])
        own["omega"] += plan.omega[index]
        own["offset"] = own["offset"] @ cube.cell_matrix[:, :2].T
        found[:, index] = own
    found["weight"][_entering(cube, plan, window, cells, sectors.main)] = 0
    return found.reshape(len(cells), -1)


def _entering(
    cube: Cube, plan: SamplePlan, window: Window, cells: np.ndarray, heading: float
) -> np.ndarray:
    """The nodes beside the edge of the picture that the waves cross as they come in."""
    step = np.linalg.solve(cube.cell_matrix[:, :2], (np.sin(heading), np.cos(heading)))[::-1]
    axis = int(abs(step).argmax())
    behind = cells[:, axis] + window[axis].start
    behind = behind - np.sign(step[axis]) * _RUN_IN * np.median(plan.sigma)
    return (behind < 0) | (behind > cube.sea.shape[axis])


def _clutter(power: np.ndarray) -> np.ndarray:
    """The noise at each wavenumber: the power that is there at most frequencies, both ways.

    A wave shows on one side of the spectrum only, so the lesser of two opposite cells is taken.
    That halves the noise, which the last factor undoes.
    """
    some = power[:: len(power) // 12 + 1]
    lesser = np.median(np.minimum(some, np.roll(some[:, ::-1, ::-1], 1, axis=(1, 2))), axis=0)
    return ndimage.uniform_filter(lesser, 3, mode="wrap") * np.float32(2 / np.log(2))


class _Sectors:
    """Overlapping sectors of direction about the `main` heading.

    `aside` is each wavenumber's angle from that heading, in sector widths.
    """

    def __init__(self, vectors: np.ndarray, power: np.ndarray, bands: list[np.ndarray]) -> None:
        self.k = np.linalg.norm(vectors, axis=-1)
        heading = np.arctan2(vectors[..., 0], vectors[..., 1])
        strength = sum((p * band).astype(float) ** 2 for p, band in zip(power, bands, strict=True))
        self.main = float(np.angle((strength * np.exp(1j * heading)).sum()))
        self.aside = np.degrees((heading - self.main + np.pi) % (2 * np.pi) - np.pi) / _SECTOR_DEG
        middles = np.arange(_SECTORS)[:, None, None] - _SECTORS // 2
        self.shares = np.cos(np.pi / 2 * (self.aside - middles).clip(-1, 1)).clip(0).astype("f4")


class _LocalMeans:
    """Gaussian means of the sea's cells about each node."""

    def __init__(self, sea: np.ndarray, cells: np.ndarray, sigma: float) -> None:
        lines, self._at = zip(*(np.unique(a, return_inverse=True) for a in cells.T), strict=True)
        self.sea = sea
        self._away = [
            np.arange(n) - line[:, None] for n, line in zip(sea.shape, lines, strict=True)
        ]
        self._bells = [np.exp(-0.5 * (each / sigma) ** 2).astype("f4") for each in self._away]
        self._area = np.maximum(self._sum(np.ones(sea.shape, "f4"), *self._bells), 1e-6)[:, None]

    def __call__(self, field: np.ndarray) -> np.ndarray:
        return self._sum(field, *self._bells) / self._area

    def moment(self, field: np.ndarray) -> np.ndarray:
        """The mean of the field times its (column, row) from the node."""
        down, along = self._bells
        weights = ((down, along * self._away[1]), (down * self._away[0], along))
        return np.stack([self._sum(field, *each) / self._area for each in weights], -1)

    def _sum(self, field: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return (rows @ (field * self.sea) @ columns.T)[..., self._at[0], self._at[1]].T


def _waves(
    passed: np.ndarray, twin: np.ndarray, noise: np.ndarray, sectors: _Sectors, local: _LocalMeans
) -> np.ndarray:
    """`SAMPLE` records (node, sector). `omega` is relative to the slice's, `offset` in cells."""
    k, aside, (rows, columns) = sectors.k, sectors.aside, local.sea.shape
    spectra = np.array([passed, twin, passed * k, passed * aside.astype("f4")])
    wave, *others = fft.ifft2(spectra, overwrite_x=True)[..., :rows, :columns]
    strength = wave.real**2 + wave.imag**2
    frequency_shift, length, turn = (other * wave.conj() for other in others)
    # Noise would pull each wave to the middle of its filter, so its share is taken out.
    level, noise_k, noise_kk, noise_turn = (
        (noise * x).sum(axis=(1, 2)) for x in (1, k, k**2, aside)
    )
    total = local(strength) + 1e-20
    energy = np.maximum(total - level, 0.2 * total)
    size = np.maximum((local(length.real) - noise_k) / energy, 1e-6)
    heading = sectors.main + np.radians(_SECTOR_DEG) * (local(turn.real) - noise_turn) / energy
    squared, contrast = (local(abs(others[1]) ** 2) - noise_kk) / energy, total / (level + 1e-20)
    own = np.zeros(total.shape, SAMPLE)
    own["omega"], own["energy"] = local(frequency_shift.imag) / energy, energy
    own["k"] = size[..., None] * np.stack([np.sin(heading), np.cos(heading)], axis=-1)
    own["offset"] = local.moment(strength) / total[..., None]
    own["breadth"] = np.sqrt((squared / size**2 - 1).clip(0, 1))
    own["weight"] = np.maximum(contrast - 3, 0) / (contrast + _CLEAR_CONTRAST)
    return own
