"""Proposing transects from the first shoreline."""

import math

import numpy as np

from station.folder import Station
from station.history.layout import join
from station.jobs.history.baseline import Casting, first_shoreline
from station.jobs.process.bars import shore_frame

_SPACINGS_M = (2.0, 5.0, 10.0, 20.0, 25.0, 50.0, 100.0, 200.0, 500.0)
_MOST_TRANSECTS = 60
# Enough for a storm's retreat, and for a low tide or a nourishment.
_LANDWARD_M, _SEAWARD_M = 50, 100
_LEAST_M = 10
# Long enough that one day's cusps and rip bays do not fan the transects.
_SMOOTHING_M = (100, 400)


def propose_casting(station: Station) -> Casting:
    """A round spacing that gives up to 60 transects, each as long as the grid has room for."""
    line = join(first_shoreline(station))
    length_m = float(np.linalg.norm(np.diff(line, axis=0), axis=1).sum())
    spacing_m = next((s for s in _SPACINGS_M if length_m / s < _MOST_TRANSECTS), _SPACINGS_M[-1])
    room_m = (math.inf, math.inf)
    if station.config.grid:
        frame = shore_frame(station)
        middle, across = np.median(frame.from_world(line)[:, 0]), frame.coordinates[0]
        room_m = (middle - across[0], across[-1] - middle)
    landward_m, seaward_m = (
        float(max(min(usual, room) // 5 * 5, _LEAST_M))
        for usual, room in zip((_LANDWARD_M, _SEAWARD_M), room_m, strict=True)
    )
    return Casting(spacing_m, landward_m, seaward_m, float(np.clip(length_m / 3, *_SMOOTHING_M)))
