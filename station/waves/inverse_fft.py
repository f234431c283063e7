"""Local waves by the inverse FFT of each filtered frequency slice (after Senet and
others, 2008).
"""

import cv2
import numpy as np
from scipy import fft, ndimage

from station.waves.cube import Cube, Window
from station.waves.samples import SAMPLE, SamplePlan

_SECTORS, _SECTOR_DEG = 5, 22.0
_OVER_NOISE, _UNDER_PEAK = 5, 0.02
# Noise biases a weak wave, so weight grows with its contrast until about here.
_CLEAR_CONTRAST = 300


def inverse_fft_samples(
    cube: Cube, plan: SamplePlan, window: Window, cells: np.ndarray
) -> np.ndarray:
    """`SAMPLE` records (node, wave): one for each frequency and sector of direction."""
    sea = cube.sea[window]
    shape = tuple(fft.next_fast_len(size + 8) for size in sea.shape)
    spectra, twins = (fft.fft2(each, shape) for each in cube.slices(window, plan.omega))
    vectors = cube.wavenumbers(shape).astype(np.float32)
    k, heading = np.linalg.norm(vectors, axis=-1), np.arctan2(vectors[..., 0], vectors[..., 1])
    bands = [plan.sought(vectors, index) for index in range(len(plan.omega))]
    power = spectra.real**2 + spectra.imag**2
    # Noise is what is there at most frequencies, going either way. The lesser of two is half.
    some = power[:: len(power) // 12 + 1]
    lesser = np.median(np.minimum(some, np.roll(some[:, ::-1, ::-1], 1, axis=(1, 2))), axis=0)
    clutter = ndimage.uniform_filter(lesser, 3, mode="wrap") * np.float32(2 / np.log(2))
    main = np.angle(
        sum(
            (p[band] ** 2 * np.exp(1j * heading[band])).sum()
            for p, band in zip(power, bands, strict=True)
        )
    )
    aside = np.degrees((heading - main + np.pi) % (2 * np.pi) - np.pi) / _SECTOR_DEG
    sectors = np.cos(
        np.pi / 2 * (aside - np.arange(_SECTORS)[:, None, None] + _SECTORS // 2).clip(-1, 1)
    )
    sectors = np.maximum(sectors, 0).astype(np.float32)
    lines, at = zip(*(np.unique(axis, return_inverse=True) for axis in cells.T), strict=True)
    sigma = float(np.median(plan.sigma)) / np.sqrt(2)
    away = [np.arange(size) - line[:, None] for size, line in zip(sea.shape, lines, strict=True)]
    down, along = (np.exp(-0.5 * (each / sigma) ** 2).astype(np.float32) for each in away)

    def local(
        field: np.ndarray, rows: np.ndarray = down, columns: np.ndarray = along
    ) -> np.ndarray:
        return (rows @ (field * sea) @ columns.T)[..., at[0], at[1]].T

    area = np.maximum(local(np.ones(sea.shape, np.float32)), 1e-6)[:, None]
    found = np.zeros((len(cells), len(plan.omega), _SECTORS), SAMPLE)
    for index, band in enumerate(bands):
        if band.sum() < 8:
            continue
        floor = np.maximum(clutter, float(np.median(power[index][band]) / np.log(2)) + 1e-20)
        # Only the strong energy passes: the band is wide, to hold every depth in the window.
        level = cv2.blur(power[index], (3, 3), borderType=cv2.BORDER_REFLECT)
        weak = np.maximum(_OVER_NOISE * floor, _UNDER_PEAK * level[band].max())
        filters = sectors * band * np.maximum(1 - weak / (level + 1e-20), 0).astype("f4")
        passed = np.array([filters * spectra[index], filters * twins[index]])
        passed = np.array([passed[0], passed[1], passed[0] * k, passed[0] * aside.astype("f4")])
        wave, *others = fft.ifft2(passed, overwrite_x=True)[..., : sea.shape[0], : sea.shape[1]]
        strength = wave.real**2 + wave.imag**2
        slip, length, turn = (other * wave.conj() for other in others)
        # Noise would pull each wave to the middle of its filter, so its share is taken out.
        gain = filters**2 * (floor / float(k.size * sea.sum()))
        noise, noise_k, noise_turn = ((gain * each).sum(axis=(1, 2)) for each in (1, k, aside))
        total = local(strength) / area + 1e-20
        energy = np.maximum(total - noise, 0.2 * total)
        size = (local(length.real) / area - noise_k) / energy
        way = main + np.radians(_SECTOR_DEG) * (local(turn.real) / area - noise_turn) / energy
        centre = [local(strength, down, along * away[1]), local(strength, down * away[0], along)]
        own = found[:, index]
        own["omega"] = plan.omega[index] + local(slip.imag) / area / energy
        own["k"] = size[..., None] * np.stack([np.sin(way), np.cos(way)], axis=-1)
        own["offset"] = np.stack(centre, -1) / (total * area)[..., None] @ cube.cell_matrix[:, :2].T
        own["energy"] = energy
        squared = (local(abs(others[1]) ** 2) / area - (gain * k**2).sum(axis=(1, 2))) / energy
        own["breadth"] = np.sqrt((squared / np.maximum(size**2, 1e-12) - 1).clip(0, 1))
        contrast = total / (noise + 1e-20)
        inside = (size > plan.lowest_k[index]) & (size < plan.highest_k[index])
        own["weight"] = inside * np.maximum(contrast - 3, 0) / (contrast + _CLEAR_CONTRAST)
    return found.reshape(len(cells), -1)
