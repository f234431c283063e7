"""What the variance image says of a line: the sea moves, and the land does not."""

from dataclasses import dataclass

import cv2
import numpy as np

from station.shoreline.detector import fields
from station.shoreline.witnesses.profiles import Profiles

# One side moves more than the other if its variance image is brighter by this ratio.
_MORE, _FAR_MORE = 1.3, 2.0
# The profiles that are averaged.
_ALONGSHORE = 6


@dataclass(frozen=True)
class Motion:
    """For each point of a line.

    `swash_further_out` means that the first 7 m beyond the line are as still as the land, though
    the sea moves beyond them: the line is then on wet sand, or on a pool.
    """

    sea_moves: np.ndarray
    land_moves: np.ndarray
    swash_further_out: np.ndarray


def motion_across(profiles: Profiles, variance: np.ndarray) -> Motion:
    grey = variance if variance.ndim == 2 else cv2.cvtColor(variance, cv2.COLOR_RGB2GRAY)
    moving = profiles.strip.sample(grey)

    def level(first: int, last: int, quantile: float) -> np.ndarray:
        return fields.band(moving, profiles.between(first, last), quantile, _ALONGSHORE)[:, 0] + 1

    # The run-up stirs the sand just behind the line, so the land is judged further back.
    land, sea = level(-40, -11, 0.3), level(1, 40, 0.6)
    still = level(1, 14, 0.8) < _MORE * land
    further_out = still & (level(15, 90, 0.8) > _FAR_MORE * land)
    return Motion(sea > _MORE * land, land > _MORE * sea, further_out)
