"""The default estimator: local wavenumber and direction from the swell's complex amplitude."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import cv2
import numpy as np
from scipy import fft, ndimage

from station.satellite import contours, filters
from station.satellite.bed_pattern import SecondBand, standing
from station.satellite.masks import Cover
from station.satellite.swell import Swell, ripples, wave_grid

# The cosine of the widest angle at which waves are taken to run at a coast.
_HEAD_ON = 0.6
_MOST_K_ERROR = 0.2
# From the median relative departure of local wavenumbers to the relative spread of frequency. That
# median is 0.36 of the spread of k, and frequency spreads 0.7 as far as k.
_STRAY_TO_BANDWIDTH = 2.0


@dataclass(frozen=True)
class WaveField:
    """On a lattice of `step` cells, NaN where there are no waves. `k` is in radians per cell.

    `heading` is a unit (column + i row) the way they travel. `signal` is the complex amplitude,
    at full size, whose phase is 0 on a crest. `offshore` grows seaward, in cells, and `to_land`
    says that the waves run at land. `bandwidth` is the relative spread of the waves' frequency.
    """

    step: int
    k: np.ndarray
    k_error: np.ndarray
    heading: np.ndarray
    signal: np.ndarray
    offshore: np.ndarray
    to_land: bool = False
    bandwidth: float = 0.0

    @cached_property
    def wavelength(self) -> float:
        return float(2 * np.pi / np.nanmedian(self.k))

    @cached_property
    def mean_heading(self) -> complex:
        mean = complex(np.nanmean(self.heading))
        return mean / abs(mean)

    def at(self, values: np.ndarray, points: np.ndarray) -> np.ndarray:
        """A lattice's values at (column, row) cells of the picture."""
        places = (points[:, ::-1].T + 0.5) / self.step - 0.5
        return ndimage.map_coordinates(values, places, order=1, cval=np.nan)


def measure_field(
    picture: np.ndarray, cover: Cover, swell: Swell, second: SecondBand | None, cell_m: float
) -> WaveField | Literal["calm", "bed_pattern"]:
    """The field, or why there is none."""
    sea, length = cover.sea, swell.wavelength
    step = max(round(length / 4), 1)
    nodes, binned = length / step, partial(_binned, step=step)
    signal, sums, noise, gain = _demodulate(ripples(picture, sea, 0.6 * length), sea, swell)
    # The filters ring for half a wavelength from an edge.
    rim = filters.grown(np.pad(~sea, 1, constant_values=True), 0.4 * length)[1:-1, 1:-1]
    inner = binned(rim) < 0.5
    energy, size, east, south = (
        (binned(each) - bias) * inner for each, bias in zip(sums, noise, strict=True)
    )
    live = (binned(sea) > 0.9) & (filters.wide_blur(energy, inner, 1.2 * nodes) > 1.5 * noise[0])
    if (live & inner).sum() < 9 * nodes**2:
        return "calm"
    if second:
        bed = _bed(picture, second, signal, gain, sea, step, length, cell_m)
        live = filters.large(live & ~filters.grown(bed, nodes), 9 * nodes**2)
        if (live & inner).sum() < 9 * nodes**2:
            return "bed_pattern"
    energy, size, inner = energy * live, size * live, inner & live
    ashore = contours.from_land(binned(cover.land) > 0.5, nodes)
    offshore = contours.offshore(energy, size, ashore, nodes)
    k, error = contours.averaged(energy, size, inner, offshore, nodes)
    # Where little is left once the noise is subtracted, the ratio is meaningless.
    live &= (k > swell.band[0]) & (k < swell.band[1]) & (error < _MOST_K_ERROR * k)
    if (live & inner).sum() < 9 * nodes**2:
        return "calm"
    east, south = (filters.wide_blur(each, inner, 1.8 * nodes) for each in (east, south))
    heading = np.exp(1j * np.arctan2(south, east))
    # Waves that run along a coast may do so either way.
    landward = 0.0 if ashore is None else -contours.climb(ashore, heading, live)
    to_land = abs(landward) > _HEAD_ON
    if landward < 0 if to_land else contours.climb(offshore, heading, live) > 0:
        heading, signal = -heading, signal.conj()
    k, error, heading = (np.where(live, each, np.nan) for each in (k, error, heading))
    bandwidth = _bandwidth(energy, size, k, live & inner)
    return WaveField(step, k, error, heading, signal, offshore * step, to_land, bandwidth)


def _binned(values: np.ndarray, step: int) -> np.ndarray:
    rows, columns = (size // step for size in values.shape)
    whole = np.ascontiguousarray(values[: rows * step, : columns * step], np.float32)
    return cv2.resize(whole, (columns, rows), interpolation=cv2.INTER_AREA)


def _bed(
    picture: np.ndarray,
    second: SecondBand,
    signal: np.ndarray,
    gain: np.ndarray,
    sea: np.ndarray,
    step: int,
    length: float,
    cell_m: float,
) -> np.ndarray:
    """The nodes whose pattern, passed by the same filter in a second band, is the bed's."""
    spectrum = fft.fft2(ripples(second.picture, sea, 0.6 * length), gain.shape)
    other = fft.ifft2(spectrum * gain, overwrite_x=True)[: sea.shape[0], : sea.shape[1]]
    cross, wet = signal * other.conj(), _binned(sea, step) > 0.9
    fields = (
        *(cross.real, cross.imag * (1 if second.sign is None else second.sign)),
        *(abs(signal) ** 2, abs(other) ** 2),
        *(abs(band - cv2.blur(band, (int(length) | 1,) * 2)) for band in (picture, second.picture)),
    )
    real, imaginary, own, others, red, blue = (
        filters.wide_blur(_binned(each, step), wet, 0.8 * length / step) for each in fields
    )
    correlation = wet * (real + 1j * imaginary) / np.sqrt(own * others + 1e-20)
    return standing(correlation, 2 * np.pi / (length * cell_m), red / (blue + 1e-9), second.lag_s)


def _bandwidth(energy: np.ndarray, size: np.ndarray, k: np.ndarray, used: np.ndarray) -> float:
    """The relative spread of frequency, from how the strong waves' wavenumbers scatter."""
    strong = used & (energy > np.median(energy[used]))
    stray = abs(size[strong] / energy[strong] / k[strong] - 1)
    return float(_STRAY_TO_BANDWIDTH * np.median(stray)) if len(stray) else 0.0


def _demodulate(
    detail: np.ndarray, sea: np.ndarray, swell: Swell
) -> tuple[np.ndarray, list[np.ndarray], np.ndarray, np.ndarray]:
    """Filter the picture down to the swell's complex amplitude.

    Returns that amplitude; its energy weighted by 1, by |k| and by each component of k; the noise's
    share of each of those; and the filter.

    Taking |k| in the spectrum keeps a spread of directions from lengthening the waves.
    """
    shape = tuple(fft.next_fast_len(size + int(swell.wavelength)) for size in sea.shape)
    spectrum, vectors = fft.fft2(detail.astype(np.float32), shape), wave_grid(shape)
    k, turned = abs(vectors), vectors * np.complex64(complex(*swell.k).conjugate())
    band = (k > swell.band[0]) & (k < swell.band[1]) & (turned.real > 0.15 * abs(turned))
    power = spectrum.real**2 + spectrum.imag**2
    floor = np.float32(np.median(power[band]) / np.log(2) + 1e-12)
    sigma = [max(0.06 * size / swell.wavelength, 1.0) for size in shape]
    level = fft.ifftshift(cv2.GaussianBlur(fft.fftshift(power), (0, 0), sigma[1], sigmaY=sigma[0]))
    gain = band * (1 - 2 * floor / (level + 1e-12)).clip(0, 1)
    # A filter that follows the spectrum closely would pull every wave towards the commonest.
    gain = np.minimum(2 * gain, 1) * band
    spectrum *= gain
    window, factors = np.s_[: sea.shape[0], : sea.shape[1]], (k, vectors.real, vectors.imag)
    signal = fft.ifft2(spectrum)[window]
    sums = [
        abs(signal) ** 2,
        *((fft.ifft2(spectrum * f)[window] * signal.conj()).real for f in factors),
    ]
    passed = gain[band] ** 2 * floor / (k.size * sea.sum())
    noise = np.array([passed.sum(), *(passed @ factor[band] for factor in factors)])
    return signal, sums, noise, gain
