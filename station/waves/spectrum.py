"""The directional spectrum, from 3-D spectra filtered by the dispersion relation."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from station.waves import linear
from station.waves.cube import Cube

DIRECTIONS = 72
# Waves that travel across a radar's beam show this fraction as strongly as those along it.
_CROSSWISE = 0.25


@dataclass(frozen=True)
class Site:
    """A (row, column) cell with its depth and its current east and north."""

    cell: tuple[int, int]
    depth_m: float
    current_ms: np.ndarray


@dataclass(frozen=True)
class Spectrum:
    """`density` (frequency, direction) sums to 1. Column j holds waves from 5 j degrees.

    `snr` is the energy on the dispersion shell, less its noise, over the energy off it.
    `clarity` is the same per cell of the spectrum, which is 0 for noise.
    """

    frequency_hz: np.ndarray
    density: np.ndarray
    snr: float
    clarity: float
    mean_wavelength_m: float

    @property
    def peak_period_s(self) -> float:
        """By Young's weighting, as the highest single bin of a short record is mostly chance."""
        weight = np.convolve(self.density.sum(axis=1), (0.25, 0.5, 0.25), "same") ** 4
        return float(weight.sum() / (weight @ self.frequency_hz))

    @property
    def mean_period_s(self) -> float:
        return float(1 / (self.density.sum(axis=1) @ self.frequency_hz))

    @property
    def mean_direction_deg(self) -> float:
        return float(np.degrees(np.angle(self._moment)) % 360)

    @property
    def spread_deg(self) -> float:
        return float(np.degrees(np.sqrt(2 * (1 - min(abs(self._moment), 1)))))

    @property
    def _moment(self) -> complex:
        return complex(
            self.density.sum(axis=0) @ np.exp(2j * np.pi * np.arange(DIRECTIONS) / DIRECTIONS)
        )


def look_gain(k: np.ndarray, place: np.ndarray, antenna: tuple[float, float] | None) -> np.ndarray:
    """What makes up for a radar's blindness to waves `k` (..., 2) across its beam at `place`."""
    if antenna is None:
        return np.ones(k.shape[:-1])
    beam = place - antenna
    lengths = np.linalg.norm(k, axis=-1) * np.linalg.norm(beam, axis=-1) + 1e-12
    return 1 / (((k * beam).sum(axis=-1) / lengths) ** 2 + _CROSSWISE)


def site_spectrum(
    cube: Cube, site: Site, size: int, exponent: float
) -> tuple[np.ndarray, np.ndarray]:
    """Energy by frequency and direction about a site, and sums for its signal and noise.

    The image's spectrum becomes the waves' by the modulation transfer function k^-exponent.
    """
    corner = [
        min(max(c - size // 2, 0), max(n - size, 0))
        for c, n in zip(site.cell, cube.sea.shape, strict=True)
    ]
    window, omega = (
        (slice(corner[0], corner[0] + size), slice(corner[1], corner[1] + size)),
        cube.frequencies,
    )
    slices = cube.slices(window, omega)[0]
    slices *= np.outer(*(np.hanning(n + 2)[1:-1] for n in slices.shape[1:])).astype(np.float32)
    power = abs(fft.fft2(slices, (size, size), overwrite_x=True)) ** 2
    vectors = cube.wavenumbers((size, size))
    k = np.maximum(np.linalg.norm(vectors, axis=-1), 1e-6)
    shell = linear.frequency(k, site.depth_m) + vectors @ site.current_ms
    # The dispersion shell is blurred by the finite window and record, and by the change of depth
    # across the window.
    width = 1.5 * 2 * np.pi * (linear.group_speed(k, site.depth_m) / (size * cube.cell_m))
    width = np.hypot(np.hypot(width, 2 * np.pi / cube.duration_s), 0.05 * shell)
    usable = (k > 1.5 * 2 * np.pi / (size * cube.cell_m)) & (k < 0.9 * np.pi / cube.cell_m)
    apart = abs(omega[:, None, None] - shell) / width
    mirrored = np.roll(shell[::-1, ::-1], 1, axis=(0, 1))
    alias = abs(omega[:, None, None] - (2 * np.pi / cube.interval_s - mirrored)) / width
    on, off = usable & (apart < 1), usable & (apart > 1.5) & (alias > 1.5)
    noise = (power * off).sum(axis=0) / np.maximum(off.sum(axis=0), 1)
    # Where a wave and an alias coincide, nothing tells which it is.
    energy = (power - noise) * on * np.where(alias < 1, 0.5, 1)
    sums = np.array([energy.sum(), noise[usable].sum() * len(omega), (noise * on).sum()])
    place = cube.cell_matrix @ (*site.cell[::-1], 1)
    energy *= k**-exponent * look_gain(vectors, place, cube.antenna)
    sums = np.append(sums, [energy.sum(), (energy * k).sum()])
    coming = np.arctan2(-vectors[..., 0], -vectors[..., 1]) * DIRECTIONS / (2 * np.pi)
    # A cell near k = 0 spans many directions.
    span = np.maximum(DIRECTIONS / (size * cube.cell_m * k) / 2, 0.6).reshape(-1, 1)
    turn = (
        np.arange(DIRECTIONS) - coming.reshape(-1, 1) + DIRECTIONS / 2
    ) % DIRECTIONS - DIRECTIONS / 2
    shares = np.exp(-0.5 * (turn / span) ** 2)
    return energy.reshape(len(omega), -1) @ (shares / shares.sum(axis=1, keepdims=True)), sums


def combined(cube: Cube, parts: list[tuple[np.ndarray, np.ndarray]]) -> Spectrum:
    energy, (signal, noise, on_shell, total, moment) = (
        np.sum(each, axis=0) for each in zip(*parts, strict=True)
    )
    density = np.maximum(energy, 0) + 1e-30
    snr, clarity = (float(max(signal, 0) / max(each, 1e-20)) for each in (noise, on_shell))
    length_m = float(2 * np.pi * abs(total) / max(abs(moment), 1e-30))
    return Spectrum(cube.frequencies / (2 * np.pi), density / density.sum(), snr, clarity, length_m)
