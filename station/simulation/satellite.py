"""A satellite's picture of swell on a beach, with the truth beside it.

The waves are marched shoreward over straight contours, one alongshore wavenumber at a time. An
island takes out what strikes it, and the rest diffracts into its lee.
"""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from scipy import fft

_G = 9.81
_STEP_M = 5.0
_FREQUENCIES, _TRUTH_DIRECTIONS = 17, 21
# Grey levels.
_SEA, _SAND, _FOAM, _CLOUD = 70, 175, 60, 245
# The depths over which the bed fades in red light and in blue.
_CLARITY_M = (2.5, 10.0)


@dataclass(frozen=True)
class SatelliteScene:
    """The shore lies `land_m` in from one side of a square picture, and faces `facing_deg`."""

    side_m: float = 3000.0
    cell_m: float = 2.0
    facing_deg: float = 270.0
    land_m: float = 300.0
    slope: float = 0.008
    shore_depth_m: float = 2.0
    bar_height_m: float = 0.0
    bar_m: float = 700.0
    bar_width_m: float = 90.0
    island_m: float = 0.0
    """The radius of an island, 1.6 km out."""
    period_s: float = 10.0
    incidence_deg: float = 15.0
    """The waves come from this far clockwise of straight offshore."""
    spread_deg: float = 6.0
    bandwidth: float = 0.02
    """The standard deviation of frequency over its mean, which makes the groups."""
    contrast: float = 9.0
    noise: float = 6.0
    """This and `contrast` are standard deviations in grey levels."""
    cloud: float = 0.0
    """The share of the picture under cloud."""
    seed: int = 0
    wind_sea_period_s: float = 5.0
    wind_sea_incidence_deg: float = -25.0
    wind_sea_contrast: float = 0.0
    """A second, broader wave system."""
    sharpness: float = 0.0
    """The height of the crests' bound second harmonic, over that of the waves."""
    surf_depth_m: float = 0.0
    """Crests in water shallower than this carry foam."""
    bed_contrast: float = 0.0
    """Of sand waves 90 m long, seen through no water. They fade with depth, fastest in the red."""


SCENES = {
    "plane": SatelliteScene(),
    "barred": SatelliteScene(bar_height_m=2.0),
    "island": SatelliteScene(island_m=180),
    "quick": SatelliteScene(side_m=1800, cell_m=4, land_m=200, slope=0.01),
    "mixed": SatelliteScene(
        bandwidth=0.06, wind_sea_contrast=4, sharpness=0.2, surf_depth_m=3, bed_contrast=25
    ),
}


@dataclass(frozen=True)
class SimulatedScene:
    """A simulated picture and its truth. The picture's centre is (0, 0).

    `picture` is 8-bit and north up, and `later` is the same a second on. They stand for a red band
    and a blue one, so the later shows the bed to a greater depth.

    `truth` has `depth_m`, `peak_direction_deg` and `in_lee`, NaN on land.
    """

    scene: SatelliteScene
    picture: np.ndarray
    later: np.ndarray
    cell_matrix: np.ndarray
    truth: dict[str, np.ndarray]


def simulate_satellite(scene: SatelliteScene) -> SimulatedScene:
    random = np.random.default_rng(scene.seed)
    axis = (
        np.arange(-scene.side_m / 2, scene.side_m / 2, scene.cell_m, dtype="f4") + scene.cell_m / 2
    )
    east, north, facing = axis[None, :], axis[::-1, None], float(np.radians(scene.facing_deg))
    sin, cos = float(np.sin(facing)), float(np.cos(facing))
    out, along = (
        east * sin + north * cos + scene.side_m / 2 - scene.land_m,
        east * cos - north * sin,
    )
    rows = np.arange(out.max() + _STEP_M, -_STEP_M, -_STEP_M)
    columns = (
        np.arange(count := fft.next_fast_len(int(2 * scene.side_m / _STEP_M))) - count / 2
    ) * _STEP_M
    surfaces, flux = _march(scene, rows, columns, random)

    def laid(field: np.ndarray) -> np.ndarray:
        maps = ((along - columns[0]) / _STEP_M, (rows[0] - out) / _STEP_M)
        return cv2.remap(field.astype("f4"), *(m.astype("f4") for m in maps), cv2.INTER_CUBIC)

    def mottle(size_m: float) -> np.ndarray:
        coarse = random.standard_normal((int(scene.side_m / size_m) + 3,) * 2, np.float32)
        return cv2.resize(coarse, out.shape, interpolation=cv2.INTER_CUBIC)

    land = (out < 0) | (np.hypot(out - 1600, along) < scene.island_m)
    ground, haze, vapour = _SAND + 14 * mottle(40) + 12 * mottle(150), 2 * mottle(700), mottle(500)
    cover = ((vapour - np.quantile(vapour, 1 - scene.cloud)) * 8 + 0.5).clip(0, 1) * (
        scene.cloud > 0
    )
    cover = np.maximum(cover, scene.cloud >= 1)
    pictures = []
    for tone in _tones(scene, surfaces, rows, columns):
        grey = np.where(land, ground, _SEA + haze + laid(tone))
        grey += cover * (_CLOUD - grey) + scene.noise * random.standard_normal(
            out.shape, np.float32
        )
        pictures.append(grey.clip(1, 255).astype(np.uint8))
    slant = along - np.tan(np.radians(scene.incidence_deg)) * (out - 1600)
    truth = {
        "depth_m": _depth(scene, out),
        "peak_direction_deg": (
            scene.facing_deg - np.degrees(np.arctan2(laid(flux.imag), laid(flux.real)))
        )
        % 360,
        "in_lee": (out < 1600) & (abs(slant) < scene.island_m),
    }
    matrix = np.array([[scene.cell_m, 0, axis[0]], [0, -scene.cell_m, axis[-1]]], float)
    truth = {name: np.where(land, np.nan, band).astype("f4") for name, band in truth.items()}
    return SimulatedScene(scene, pictures[0], pictures[1], matrix, truth)


def _tones(
    scene: SatelliteScene, surfaces: np.ndarray, rows: np.ndarray, columns: np.ndarray
) -> np.ndarray:
    """The sea's grey levels about its mean, from the swell's complex `surfaces`."""
    random, depth = np.random.default_rng([scene.seed, 1]), _depth(scene, rows)[:, None]
    harmonic = scene.sharpness * (surfaces**2).real / (abs(surfaces) + 1e-9)
    tones = scene.contrast * (surfaces.real + harmonic)
    if scene.wind_sea_contrast:
        wind = replace(
            scene,
            period_s=scene.wind_sea_period_s,
            incidence_deg=scene.wind_sea_incidence_deg,
            spread_deg=15,
            bandwidth=0.1,
        )
        tones += scene.wind_sea_contrast * _march(wind, rows, columns, random)[0].real
    breaking = (2 * (scene.surf_depth_m - depth)).clip(0, 1)
    tones += _FOAM * breaking * (surfaces.real - 0.5).clip(0, 1)
    if scene.bed_contrast:
        wander = cv2.resize(random.normal(0, 2, (8, 16)), (len(columns), len(rows)))
        ridges = 1.4 * np.cos(2 * np.pi * (0.9 * rows[:, None] + 0.44 * columns) / 90 + wander)
        tones += [scene.bed_contrast * ridges * np.exp(-depth / reach) for reach in _CLARITY_M]
    return np.asarray(tones)


def _depth(scene: SatelliteScene, out: np.ndarray) -> np.ndarray:
    bar = scene.bar_height_m * np.exp(-0.5 * ((out - scene.bar_m) / scene.bar_width_m) ** 2)
    return scene.shore_depth_m + scene.slope * np.maximum(out, 0) - bar


def _march(
    scene: SatelliteScene, rows: np.ndarray, columns: np.ndarray, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The complex surface now and a second on, and the energy flux as shoreward + i alongshore."""
    offsets = np.linspace(-2.5, 2.5, _FREQUENCIES) + random.uniform(-0.15, 0.15, _FREQUENCIES)
    omega = (
        2
        * np.pi
        / scene.period_s
        * (1 + scene.bandwidth * np.append(offsets, np.zeros(_TRUTH_DIRECTIONS)))
    )
    depth = _depth(scene, rows)[:, None]
    k = np.maximum(omega**2 / _G, omega / np.sqrt(_G * depth))
    for _ in range(40):
        k = np.sqrt(k * omega**2 / (_G * np.tanh(k * depth)))
    ky = 2 * np.pi * fft.fftfreq(len(columns), _STEP_M)
    aside = (
        np.degrees(np.arcsin((-ky / k[0, :, None]).clip(-1, 1))) - scene.incidence_deg
    ) / scene.spread_deg
    waves = np.exp(-(aside**2) / 4) * (
        random.normal(size=aside.shape) + 1j * random.normal(size=aside.shape)
    )
    waves[:_FREQUENCIES] *= np.exp(-(offsets[:, None] ** 2) / 4)
    waves /= np.sqrt((abs(waves[:_FREQUENCIES]) ** 2).sum() / 2)
    # The truth is the incoherent sum of single directions at the mean period.
    waves[_FREQUENCIES:] = 0
    for index, deviations in enumerate(np.linspace(-2.5, 2.5, _TRUTH_DIRECTIONS), _FREQUENCIES):
        waves[index, abs(aside[index] - deviations).argmin()] = np.exp(-(deviations**2) / 4)
    surfaces, flux = (
        np.zeros((2, len(rows), len(columns)), np.complex64),
        np.zeros((len(rows), len(columns)), complex),
    )
    for row, out in enumerate(rows):
        kx = np.sqrt((k[row, :, None] ** 2 - ky**2).astype(complex))
        waves *= np.exp(1j * kx * _STEP_M)
        field = fft.ifft(waves, norm="forward")
        if abs(out - 1600) < scene.island_m + 10:
            field *= ((np.hypot(out - 1600, columns) - scene.island_m) / 15 + 0.5).clip(0, 1)
            waves = fft.fft(field, norm="forward")
        real, probes = field[:_FREQUENCIES], np.s_[_FREQUENCIES:]
        surfaces[:, row] = real.sum(axis=0), np.exp(-1j * omega[:_FREQUENCIES]) @ real
        for weight, part in ((1, kx[probes].real), (1j, ky)):
            flux[row] += weight * (
                field[probes].conj() * fft.ifft(waves[probes] * part, norm="forward")
            ).real.sum(axis=0)
    return surfaces, flux
