"""Depth with no period: from how far the waves move between two bands taken a second apart.

Sentinel-2's red band follows its blue on odd detectors and precedes it on even ones, so the seams
between detectors are left out. A stack with no detector masks has a lag of unknown sign.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy import fft

from station.satellite import filters
from station.satellite.swell import Swell, ripples, wave_grid
from station.waves import linear
from storage.formats.satellite import sentinel2
from storage.formats.satellite.scenes import Scene

# A window's side, in wavelengths.
_WINDOW_WAVES = 6.0
# The least coherence of the two bands once the fitted travel is undone, and the least share of the
# waves' energy that travelled so.
_LEAST_COHERENCE, _LEAST_MOVING = 0.7, 0.75
# Two things pass for wave travel: the bands' misregistration, in pixels, and a usual current.
_REGISTRATION, _USUAL_FLOW_MS = 0.02, 0.15
_MOST_NODES, _NODES_AT_ONCE, _STRONGEST = 12_000, 256, 96


@dataclass(frozen=True)
class LagField:
    """On a lattice of `step` cells, NaN where unresolved. `heading` is a unit (column + i row).

    Unless `signed`, which band came first is not known, and the waves may run the other way.
    """

    step: int
    depth_m: np.ndarray
    error_m: np.ndarray
    k: np.ndarray
    heading: np.ndarray
    period_s: np.ndarray
    signed: bool


def measure_lag(scene: Scene, sea: np.ndarray, swell: Swell) -> LagField | None:
    """None if the scene's bands have no known lag."""
    if scene.lag_s is None and scene.unsigned_lag_s is None:
        return None
    signed, length = scene.lag_s is not None, swell.wavelength
    lag_s = np.full(sea.shape, scene.unsigned_lag_s, "f4") if scene.lag_s is None else scene.lag_s
    pair = _in_order(scene, lag_s, sea, length)
    half = round(_WINDOW_WAVES * length / 2)
    step = round(np.clip(np.sqrt(sea.sum() / _MOST_NODES), 0.75 * length, 2.5 * length))
    shape = (sea.shape[0] // step, sea.shape[1] // step)
    at = np.s_[step // 2 : shape[0] * step : step, step // 2 : shape[1] * step : step]
    seen = np.pad(pair[0] != 0, half)
    filled = filters.wide_blur(seen, np.ones_like(seen), half / 2.5)[half:-half, half:-half]
    places = np.argwhere((sea & (lag_s != 0) & (filled > 0.55))[at])
    size = fft.next_fast_len(int(2.5 * half), True)
    vectors = wave_grid((size, size))
    turned = vectors * complex(*swell.k).conjugate()
    band = (abs(vectors) > swell.band[0]) & (abs(vectors) < swell.band[1])
    band &= turned.real > 0.6 * abs(turned)
    taper = np.outer(*[np.hanning(2 * half + 1).astype("f4")] * 2)
    windows = np.lib.stride_tricks.sliding_window_view(
        np.pad(pair, ((0, 0), (half, half), (half, half))), taper.shape, (1, 2)
    )
    doubt = np.hypot(sentinel2.LAG_ERROR, 0 if signed else sentinel2.UNKNOWN_DETECTOR_ERROR)
    found = np.full((5, *shape), np.nan, complex)
    for first in range(0, len(places) * band.any(), _NODES_AT_ONCE):
        own = tuple(places[first : first + _NODES_AT_ONCE].T)
        rows, columns = (each * step + step // 2 for each in own)
        a, b = _spectra(windows[:, rows, columns] * taper, band)
        seconds = abs(lag_s[rows, columns])[:, None]
        found[(slice(None), *own)] = _fit(a, b, vectors[band], seconds, scene.cell_m, doubt)
    depth, error, k, period = found[[0, 1, 2, 4]].real
    return LagField(
        step, depth, _with_relief(depth, error, half / step), k, found[3], period, signed
    )


def _in_order(scene: Scene, lag_s: np.ndarray, sea: np.ndarray, length: float) -> np.ndarray:
    """The earlier picture and the later. Which band is which changes with the detector."""
    blue, red = scene.bands["blue"], scene.bands["red"]
    pair = np.zeros((2, *sea.shape), np.float32)
    for side, bands in ((lag_s > 0, (blue, red)), (lag_s < 0, (red, blue))):
        # Each detector has its own brightness, so each side is levelled apart.
        if side.any() and (own := sea & ~filters.grown(~side, 2)).any():
            pair += [ripples(band, own, 0.5 * length) for band in bands]
    return pair


def _spectra(patches: np.ndarray, band: np.ndarray) -> np.ndarray:
    """The cells of `band` in each patch's spectrum, from the half that a real picture needs."""
    size, (rows, columns) = len(band), np.nonzero(band)
    spectra, beyond = fft.rfft2(patches, band.shape), columns > size // 2
    rows, columns = (np.where(beyond, -each % size, each) for each in (rows, columns))
    values = spectra[..., rows, columns]
    return np.where(beyond, values.conj(), values)


def _fit(
    a: np.ndarray,
    b: np.ndarray,
    vectors: np.ndarray,
    seconds: np.ndarray,
    cell_m: float,
    lag_error: float,
) -> np.ndarray:
    """Per window: depth, its error, and the waves' wavenumber, heading and period.

    The depth is that at which the strong waves would travel as far as they did between the bands.
    """
    strongest = np.argsort(-abs(a * b), axis=1)[:, :_STRONGEST]
    a, b, vectors = *(np.take_along_axis(each, strongest, 1) for each in (a, b)), vectors[strongest]
    strong = abs(a * b) > 0.1 * abs(a * b)[:, :1]
    cross, k = a.conj() * b * strong, abs(vectors) / cell_m
    # A wave that travels along its vector falls back in phase.
    way = np.where(cross.sum(axis=1, keepdims=True).imag > 0, -1, 1)
    travel, weight = -way * np.angle(cross), abs(cross) + 1e-20
    everything, moving = weight.sum(axis=1), strong
    depth = np.full((len(a), 1), 6.0)
    for turn in range(9):
        expected = linear.frequency(k, depth) * seconds
        miss = (travel - expected + np.pi) % (2 * np.pi) - np.pi
        # The bed stands still, and another sea may run the other way.
        moving = strong & (abs(miss) < np.maximum(0.6 * expected, 0.3)) if turn > 3 else moving
        two_kh = np.minimum(2 * k * depth, 40)
        slope, trusted = 0.5 * expected * two_kh / np.sinh(two_kh), weight * moving
        pull, stiffness = (
            (trusted * slope * x).sum(1, keepdims=True) for x in (np.sin(miss), slope)
        )
        depth = (depth * np.exp((pull / (stiffness + 1e-30)).clip(-0.7, 0.7))).clip(0.5, 150)
    share = trusted / (trusted.sum(axis=1, keepdims=True) + 1e-30)
    power = np.sqrt((abs(a) ** 2 * moving).sum(axis=1) * (abs(b) ** 2 * moving).sum(axis=1))
    kept = trusted.sum(axis=1) / everything
    good = ((trusted * np.cos(miss)).sum(axis=1) > _LEAST_COHERENCE * power) & (
        kept > _LEAST_MOVING
    )
    good &= depth[:, 0] > 1
    mean_k, phase, heading = ((share * each).sum(axis=1) for each in (k, travel, way * vectors))
    mean_k, phase = np.maximum(mean_k, 1e-6), np.maximum(phase, 1e-3)
    # Padding and the taper make about four cells of the spectrum share one wave.
    scatter = np.sqrt((share * miss**2).sum(axis=1) * 4 * (share**2).sum(axis=1))
    drift = np.hypot(_REGISTRATION * cell_m, _USUAL_FLOW_MS * seconds[:, 0]) * mean_k
    # If much was rejected as not moving, some of the like remains in what was kept.
    error = np.sqrt((scatter**2 + drift**2) / phase**2 + lag_error**2 + (0.2 * (1 - kept)) ** 2)
    error_m = linear.depth_error(mean_k, depth[:, 0], 0.0, error)
    period_s = 2 * np.pi * seconds[:, 0] / phase
    values = [depth[:, 0], error_m, mean_k * cell_m, np.exp(1j * np.angle(heading)), period_s]
    return np.where(good, values, np.nan)


def _with_relief(depth: np.ndarray, error: np.ndarray, reach: float) -> np.ndarray:
    """The error, widened where the depth varies across a window.

    A window's depth is that of wherever its waves are strongest, which need not be its middle.
    """
    known = np.isfinite(depth) & (error < depth)
    if not known.any():
        return error
    logs, weight = np.log(np.where(known, depth, 1)), known.astype(float)
    total, mean, square = (
        cv2.GaussianBlur(weight * each, (0, 0), max(reach / 3, 0.5)) for each in (1, logs, logs**2)
    )
    total = np.maximum(total, 1e-9)
    return np.hypot(error, depth * np.sqrt(np.maximum(square / total - (mean / total) ** 2, 0)))
