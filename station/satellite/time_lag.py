"""Depth with no period: from how far the waves move between two bands taken a second apart."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy import fft

from station.satellite import filters
from station.satellite.swell import Swell, ripples, wave_grid
from station.waves import linear

_WINDOW_WAVES = 6.0
_DEPTHS_M = np.geomspace(1, 150, 120)
_LEAST_COHERENCE = 0.5
# The bands are registered to a few hundredths of a pixel, which counts as travel.
_REGISTRATION = 0.02


@dataclass(frozen=True)
class LagField:
    """On a lattice of `step` cells, NaN where unresolved. `heading` is a unit (column + i row)."""

    step: int
    depth_m: np.ndarray
    error_m: np.ndarray
    k: np.ndarray
    heading: np.ndarray
    period_s: np.ndarray


def measure_lag(
    first: np.ndarray,
    second: np.ndarray,
    lag_s: np.ndarray,
    sea: np.ndarray,
    swell: Swell,
    cell_m: float,
) -> LagField:
    """`second` follows `first` by `lag_s`, whose sign changes from one detector to the next."""
    length = swell.wavelength
    earlier, later = np.zeros((2, *sea.shape), np.float32)
    for side, (before, after) in ((lag_s > 0, (first, second)), (lag_s < 0, (second, first))):
        # Each detector has its own brightness, so each side is levelled apart.
        own = sea & ~filters.grown(~side, 2)
        if own.any():
            earlier += ripples(before, own, 0.5 * length)
            later += ripples(after, own, 0.5 * length)
    half, step = round(_WINDOW_WAVES * length / 2), max(round(0.75 * length), 1)
    taper = np.outer(*[np.hanning(2 * half + 1).astype("f4")] * 2)
    size = fft.next_fast_len(3 * half)
    vectors = wave_grid((size, size))
    turned = vectors * complex(*swell.k).conjugate()
    band = (
        (abs(vectors) > swell.band[0])
        & (abs(vectors) < swell.band[1])
        & (turned.real > 0.6 * abs(turned))
    )
    seconds = float(abs(lag_s).max())
    phases = linear.frequency(abs(vectors[band]) / cell_m, _DEPTHS_M[:, None]) * seconds
    turns = np.exp(1j * phases).astype(np.complex64)
    shape = tuple(n // step for n in sea.shape)
    filled = cv2.GaussianBlur(
        (earlier != 0).astype("f4"), (0, 0), half / 2.5, borderType=cv2.BORDER_CONSTANT
    )
    earlier, later = np.pad(earlier, half), np.pad(later, half)
    found = np.full((5, *shape), np.nan, complex)
    for node in np.ndindex(*shape):
        row, column = (n * step + step // 2 for n in node)
        if sea[row, column] and filled[row, column] > 0.55:
            window = np.s_[row : row + 2 * half + 1, column : column + 2 * half + 1]
            a, b = (fft.fft2(each[window] * taper, (size, size))[band] for each in (earlier, later))
            found[(slice(None), *node)] = _fit(a, b, vectors[band], turns, seconds, cell_m)
    return LagField(step, found[0].real, found[1].real, found[2].real, found[3], found[4].real)


def _fit(
    a: np.ndarray,
    b: np.ndarray,
    vectors: np.ndarray,
    turns: np.ndarray,
    seconds: float,
    cell_m: float,
) -> tuple[float, float, float, complex, float]:
    """The depth at which every strong wave in a window moves as far as it did."""
    cross = a.conj() * b
    strong = abs(cross) > 0.1 * abs(cross).max()
    a, b, cross, vectors, turns = (
        a[strong],
        b[strong],
        cross[strong],
        vectors[strong],
        turns[:, strong],
    )
    if not len(cross) or abs(cross.sum()) < _LEAST_COHERENCE * np.linalg.norm(a) * np.linalg.norm(
        b
    ):
        return (np.nan,) * 5
    # A wave that travels along its vector falls back in phase.
    way = -1 if cross.sum().imag > 0 else 1
    cross, weight = cross if way > 0 else cross.conj(), abs(cross) / abs(cross).sum()
    best = int((turns @ cross).real.argmax())
    k, heading = float(weight @ abs(vectors)), way * (weight @ vectors)
    depth_m, omega = float(_DEPTHS_M[best]), -float(np.angle(cross.sum())) / seconds
    # Padding and the taper make about five cells of the spectrum share one wave.
    scatter = np.sqrt(weight @ np.angle(cross * turns[best]) ** 2 * 5 * (weight @ weight))
    share = np.hypot(scatter, _REGISTRATION * k) / max(omega * seconds, 1e-3)
    error_m = float(linear.depth_error(k / cell_m, depth_m, 0.0, share))
    if best == 0:
        return (np.nan,) * 5
    return depth_m, error_m, k, heading / abs(heading), 2 * np.pi / max(omega, 1e-3)
