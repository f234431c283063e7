"""Irregular swash on the simulated beach face, with its true run-up.

Each wave throws a sheet of water up the face, which falls back under gravity, on top of a slow
surge. Heights are above still water, and time is Unix seconds.
"""

from dataclasses import dataclass

import numpy as np

from station.simulation.beach import FACE_SLOPE, WAVE_PERIOD_S

# Period in seconds and phase of the surge's parts.
_SURGE = ((31.0, 0.3), (47.0, 2.2), (73.0, 4.1), (113.0, 1.0))
_WAVES_BACK = np.arange(-3, 5)
_BORE_MS = 3.0


@dataclass(frozen=True)
class Swash:
    """The swash of waves of this significant height."""

    wave_height_m: float

    def height_m(self, seconds: np.ndarray) -> np.ndarray:
        """The height of the water's edge."""
        return self._fronts(seconds)[0].max(axis=0)

    def true_r2_m(self, seconds: np.ndarray) -> float:
        """The height that 2% of the swashes at these times exceed."""
        height = self.height_m(seconds)
        starts = np.flatnonzero(np.diff(np.sign(height - height.mean())) > 0) + 1
        return float(np.quantile([part.max() for part in np.split(height, starts)[1:-1]], 0.98))

    def cover(self, height_m: np.ndarray, seconds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The shares of water and of foam, as (time, place), where the face is at these heights."""
        fronts, ages = self._fronts(seconds)
        behind_m = (fronts[..., None] - height_m).astype(np.float32) / FACE_SLOPE
        depth_m = behind_m.max(axis=0)
        under = (0.5 + behind_m / 0.4).clip(0, 1)
        fresh = np.exp(-(ages.clip(0) ** 2) / 45)[..., None].astype(np.float32)
        lace = 1 + 0.2 * np.sin(3.1 * behind_m) * np.sin(1.3 * behind_m + ages[..., None])
        foam = under * fresh * lace * (0.25 + 0.7 * np.exp(-behind_m.clip(0) / 2.5))
        # Waves break as they near the beach.
        foam *= (2 + height_m / self._scale_m / 1.5).clip(0, 1)
        water = under.max(axis=0) * (1 - 0.7 * np.exp(-depth_m.clip(0) / 4))
        return water.astype(np.float32), foam.max(axis=0).clip(0, 1).astype(np.float32)

    @property
    def _scale_m(self) -> float:
        return 0.62 * self.wave_height_m**0.6

    def _fronts(self, seconds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The height of each nearby wave's front, and the seconds since it met the beach."""
        number = seconds // WAVE_PERIOD_S - _WAVES_BACK[:, None]
        age = seconds - (number + 0.5 * _scatter(number, 1)) * WAVE_PERIOD_S
        reach = self._scale_m * (0.55 + 0.5 * _scatter(number, 2) + 0.5 * _scatter(number, 3) ** 3)
        flight_s = 0.5 * WAVE_PERIOD_S * np.sqrt(reach / self._scale_m)
        thrown = reach * (1 - (age / flight_s - 1) ** 2)
        surge = sum(np.sin(2 * np.pi * (seconds % period) / period + at) for period, at in _SURGE)
        fronts = np.where(age < 0, age * _BORE_MS * FACE_SLOPE, thrown)
        return fronts + self._scale_m * (0.09 * surge - 0.2), age


def _scatter(number: np.ndarray, salt: int) -> np.ndarray:
    """A pseudo-random number from 0 to 1, which is always the same for one wave's number."""
    return np.asarray(43758.5453 * np.sin(number % 1e5 * (12.9898 + 7.31 * salt)) % 1)
