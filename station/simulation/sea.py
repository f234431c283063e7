"""A directional random sea that shoals and refracts over straight depth contours and a current.

x is east along the shore and y north, out to sea. Each component keeps its frequency and its
wavenumber along x (Snell's law), and its wave action flux along y.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

_G = 9.81
_FREQUENCIES = 72
# The frequencies of the sea, as multiples of its peak frequency.
_BAND = (0.55, 2.6)
_BREAKER_INDEX = 0.6


@dataclass(frozen=True)
class SeaState:
    """A JONSWAP spectrum with a Gaussian spread of directions, as it is at the northern edge."""

    height_m: float
    peak_period_s: float
    direction_deg: float
    spread_deg: float
    peak_enhancement: float
    bore_height: float = 0.0
    """Over the depth. Broken waves travel as if the water were that much deeper."""

    def density(self, omega: np.ndarray, heading: np.ndarray) -> np.ndarray:
        """Unscaled, for waves that travel towards `heading`, in radians clockwise from north."""
        ratio = omega * self.peak_period_s / (2 * np.pi)
        peak = np.exp(-0.5 * ((ratio - 1) / np.where(ratio < 1, 0.07, 0.09)) ** 2)
        off = (heading - np.radians(self.direction_deg)) % (2 * np.pi) - np.pi
        spread = np.exp(-0.5 * (off / np.radians(self.spread_deg)) ** 2)
        return ratio**-5 * np.exp(-1.25 * ratio**-4) * self.peak_enhancement**peak * spread


class RandomSea:
    """The sea on `columns` cells along x, and one row for each depth, the northernmost first."""

    def __init__(
        self,
        state: SeaState,
        depth_m: np.ndarray,
        current_ms: tuple[float, float],
        cell_m: float,
        columns: int,
        random: np.random.Generator,
    ) -> None:
        self._state, self._current, self._columns = state, current_ms, columns
        self._depth = depth_m.astype(np.float32)
        self._length = fft.next_fast_len(int(1.2 * columns))
        along = 2 * np.pi * fft.fftfreq(self._length, cell_m)
        steps = np.arange(_FREQUENCIES) + random.random((self._length, _FREQUENCIES))
        omega = 2 * np.pi / state.peak_period_s * np.interp(steps, (0, _FREQUENCIES), _BAND)
        kx = np.broadcast_to(along[:, None], omega.shape)
        ky, speed, _ = _cross_shore(omega, kx, self._depth[0], current_ms)
        # From a density in frequency and direction to one in frequency and kx.
        energy = state.density(omega, np.arctan2(kx, ky)) / np.maximum(-ky, 0.1 * np.abs(kx) + 1e-6)
        energy[(speed <= 0) | (-ky > np.pi / cell_m)] = 0
        energy[energy <= 1e-4 * energy.max()] = 0
        energy *= (state.height_m / 4) ** 2 / max(energy.sum(), 1e-30)
        draw = random.normal(size=energy.shape) + 1j * random.normal(size=energy.shape)
        self._trains = []
        if state.bore_height:
            self._depth = self._depth * (1 + state.bore_height * self._breaking()).astype("f4")
        variance = np.zeros(len(depth_m))
        for index in np.flatnonzero(energy.any(axis=1)):
            used = energy[index] > 0
            profile = self._shoaled(omega[index, used], along[index], cell_m)
            variance += energy[index, used] @ np.abs(profile) ** 2
            profile *= (np.sqrt(energy[index, used]) * draw[index, used])[:, None]
            self._trains.append((index, omega[index, used], profile))
        unbroken = np.maximum(4 * np.sqrt(variance), 1e-9)
        self.height_m = np.minimum(unbroken, _BREAKER_INDEX * depth_m)
        self.broken = 1 - self.height_m / unbroken

    def _breaking(self) -> np.ndarray:
        """The share of waves higher than each row's depth allows, by Rayleigh's distribution."""
        shoaled = self._state.height_m * (self._depth[0] / self._depth).clip(1, 4) ** 0.25
        return np.asarray(np.exp(-2 * (_BREAKER_INDEX * self._depth / shoaled) ** 2))

    def surface(self, times_s: np.ndarray) -> np.ndarray:
        """Elevation as (time, row, column)."""
        lines = np.zeros((self._length, len(times_s), len(self._depth)), np.complex64)
        for index, omega, profile in self._trains:
            lines[index] = np.exp(-1j * np.outer(times_s, omega)).astype(np.complex64) @ profile
        waves = fft.ifft(lines, axis=0, norm="forward", overwrite_x=True)[: self._columns].real
        return np.ascontiguousarray(np.moveaxis(waves * (1 - self.broken).astype("f4"), 0, -1))

    def peak(self) -> tuple[np.ndarray, np.ndarray]:
        """In each row, the mean wavelength at the peak period, and the direction it comes from."""
        omega = np.full((1, 1), 2 * np.pi / self._state.peak_period_s)
        reach = 3 * omega[0, 0] * max(omega[0, 0] / _G, (_G * self._depth[0]) ** -0.5)
        kx = np.linspace(-reach, reach, 801)[:, None]
        ky, speed, sigma = _cross_shore(omega, kx, self._depth, self._current)
        energy = self._state.density(omega, np.arctan2(kx, ky[:, :1]))
        energy = energy / np.maximum(-ky[:, :1], 0.1 * np.abs(kx) + 1e-6) * _gain(speed, sigma)
        k, total = np.hypot(kx, ky), np.maximum(energy.sum(axis=0), 1e-30)
        east, north = ((energy * part / k).sum(axis=0) for part in (kx, ky))
        length = (energy * 2 * np.pi / k).sum(axis=0) / total
        return length, np.degrees(np.arctan2(-east, -north)) % 360

    def _shoaled(self, omega: np.ndarray, kx: float, cell_m: float) -> np.ndarray:
        """Complex amplitude (frequency, row) of waves that have amplitude 1 in the first row."""
        ky, speed, sigma = _cross_shore(
            omega[:, None].astype(np.float32), np.float32(kx), self._depth, self._current
        )
        phase = -cell_m * (np.cumsum(ky, axis=1, dtype=float) - ky / 2)
        # A cell averages away the waves that have become too short for it.
        seen = np.clip(5 * (1 + ky * cell_m / np.pi), 0, 1)
        return (seen * np.sqrt(_gain(speed, sigma)) * np.exp(1j * phase)).astype(np.complex64)


def _gain(speed: np.ndarray, sigma: np.ndarray) -> np.ndarray:
    """Energy over that in the first row; none beyond where a wave turns or is blocked."""
    alive = np.logical_and.accumulate(speed > 0, axis=1)
    gain = speed[:, :1] / np.maximum(speed, 1e-3) * sigma / sigma[:, :1]
    return alive * np.clip(gain, 0, 6)


def _cross_shore(
    omega: np.ndarray,
    kx: np.ndarray | np.float32,
    depth_m: np.ndarray,
    current_ms: tuple[float, float],
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """ky, southward speed of energy (0 where there is no such wave), and intrinsic frequency."""
    east, north = current_ms
    south = np.maximum(omega**2 / _G, omega / np.sqrt(_G * depth_m))
    for _ in range(8):
        k = np.sqrt(kx**2 + south**2)
        tanh = np.tanh(k * depth_m)
        sigma = np.sqrt(_G * k * tanh)
        speed = _G * (tanh + k * depth_m * (1 - tanh**2)) / (2 * sigma) * south / k - north
        miss = sigma + kx * east - south * north - omega
        south = np.clip(south - miss / np.maximum(speed, 0.05), south / 3, 2 * south)
    return -south, np.where((np.abs(miss) < 1e-4) & (speed > 0.2), speed, 0), sigma
