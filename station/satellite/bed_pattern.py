"""Reefs and sand waves show through clear water, and are told from swell by a second band."""

from dataclasses import dataclass

import numpy as np

from station.satellite.masks import wave_role
from storage.formats.satellite.scenes import Scene

_LEAST_COHERENCE = 0.5
# Waves in half a metre of water are faster than this.
_SLOWEST_MS = 2.2
# Bands that shift the pattern by this many radians were taken at different times.
_SEEN_TO_MOVE = 0.2
# A bed one or two metres down loses this fraction of its red to the water, while the waves' glint
# stays grey.
_BED_RED = 0.4


@dataclass(frozen=True)
class SecondBand:
    """`lag_s` is the size of its lag behind the wave band, if known, and `sign` is by cell."""

    picture: np.ndarray
    lag_s: float | None
    sign: np.ndarray | None


def second_band(scene: Scene) -> SecondBand | None:
    """The colour furthest from the wave band, in wavelength and so in time."""
    first = wave_role(scene)
    others = {"red": ("blue", "green"), "blue": ("red", "green")}.get(first, ())
    role = next((role for role in others if role in scene.bands), None)
    if role is None:
        return None
    if scene.lag_s is not None and scene.lag_s.any():
        return SecondBand(scene.bands[role], float(abs(scene.lag_s).max()), np.sign(scene.lag_s))
    return SecondBand(scene.bands[role], scene.unsigned_lag_s, None)


def standing(
    correlation: np.ndarray, k_per_m: float, redness: np.ndarray, lag_s: float | None
) -> np.ndarray:
    """Where the pattern is the bed's.

    `correlation` is the two bands', complex, and 0 off the sea. `redness` is the pattern's
    strength in the wave band over that in the second.
    """
    shared, shift = abs(correlation) > _LEAST_COHERENCE, abs(np.angle(correlation))
    if lag_s:
        return shared & (shift < _SLOWEST_MS * lag_s * k_per_m)
    usual = np.quantile(shift[shared], 0.8) if shared.any() else 0
    if usual > _SEEN_TO_MOVE:
        return shared & (shift < 0.35 * usual)
    # The bands may have been taken at once, so only colour is left to tell by.
    return shared & (redness < _BED_RED)
