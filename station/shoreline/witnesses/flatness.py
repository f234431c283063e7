"""The signs of a wet flat, whose film of water mirrors the sky and so passes for the sea.

Beyond a true waterline the sand shows through the shallows, so the colour goes on changing as the
water deepens, and the swash is rougher than the sea outside it. Beyond the edge of a film the
colour is the sky's at once, and the surface is smoother than the surf further out.
"""

import numpy as np

from station.shoreline.detector import fields
from station.shoreline.detector.fields import LIGHT, RED_BLUE
from station.shoreline.witnesses.profiles import Profiles

# Above this flatness a shore is called a wet flat.
FLAT = 0.5

# The fall in log(red / blue) from 3 m to 9 m offshore that plainly shows shallows.
_CLEAR_SHALLOWS = 0.08
# Roughness counts up to twice, or down to half, that further out.
_MOST_LOG_RATIO = 0.7
# The sensor's own noise, as a share of the light.
_NOISE = 0.002
# A beach's slope changes slowly, so the signs are pooled over about this many profiles.
_POOLED = 150
# The usual strength of the signs on plain sand, as at Manly, and on a flat, as at Cadiz.
_PLAIN_TO_FLAT = (0.35, 0.65)


def flatness(profiles: Profiles, drawn: np.ndarray) -> np.ndarray:
    """From 0 on plain sand to 1 on a wet flat. Colour is the surer sign, and counts double."""
    signs = (2 * _lack_of_shallows(profiles) + _glassiness(profiles)) / 3
    return np.interp(fields.smooth(signs, _POOLED, drawn), _PLAIN_TO_FLAT, (0, 1))


def _lack_of_shallows(profiles: Profiles) -> np.ndarray:
    """From 0, where the colour clearly changes seaward of the line, to 1 where it does not."""
    colour = profiles.channels[..., RED_BLUE]
    fall = profiles.mean(colour, 3, 8) - profiles.mean(colour, 10, 25)
    return 1 - (fall / _CLEAR_SHALLOWS).clip(0, 1)


def _glassiness(profiles: Profiles) -> np.ndarray:
    """From 0, where the water by the line is the roughest, to 1 where it is the smoothest."""
    seen = profiles.seen
    light = fields.blur_seen(profiles.channels[..., LIGHT], seen, 0.7, 0.8)
    detail = abs(light - fields.blur_seen(light, seen, 0.1, 2.5))
    near, middle, far = (
        profiles.mean(detail, *band) + _NOISE for band in ((5, 12), (13, 30), (35, 90))
    )
    ratio = np.log(np.maximum(middle, far) / near) / _MOST_LOG_RATIO
    return (ratio.clip(-1, 1) + 1) / 2
