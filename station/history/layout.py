"""Where transects lie along the shore, and casting new ones."""

from collections.abc import Sequence

import numpy as np

from storage.errors import InputError
from storage.records import Transect

# The sea must lie at least this squarely to one side of a line: the cosine of 75 degrees.
_LEAST_SEAWARD = 0.26


def alongshore(transects: Sequence[Transect]) -> dict[str, float]:
    """Each transect's distance along the shore from the first, in that order.

    Their own order is kept, which follows any bay, unless one across the map is much shorter.
    """
    if not transects:
        return {}
    middles = np.array([np.add(t.start, t.end) / 2 for t in transects])
    centred = middles - middles.mean(axis=0)
    axis = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    orders = (np.arange(len(middles)), np.argsort(centred @ (axis * np.sign(axis.sum() or 1))))
    given, across = (_distances(middles[order]) for order in orders)
    order, distances = (orders[0], given) if given[-1] <= across[-1] + 1e-3 else (orders[1], across)
    return {transects[i].name: d for i, d in zip(order, distances.tolist(), strict=True)}


def point_at(transect: Transect, position_m: float) -> tuple[float, float]:
    (x0, y0), (x1, y1) = transect.start, transect.end
    share = position_m / ((x1 - x0) ** 2 + (y1 - y0) ** 2) ** 0.5
    return x0 + share * (x1 - x0), y0 + share * (y1 - y0)


def join(parts: Sequence[np.ndarray]) -> np.ndarray:
    """One line through a broken one, each part joined at whichever end is nearest."""
    rest = sorted(parts, key=len)
    line = rest.pop()
    while rest:
        ends = np.array([part[[0, -1]] for part in rest])
        gaps = np.linalg.norm(ends[:, :, None] - line[[0, -1]], axis=-1)
        index, its_end, our_end = np.unravel_index(gaps.argmin(), gaps.shape)
        part = rest.pop(index)[:: 1 if its_end != our_end else -1]
        line = np.concatenate([line, part] if our_end else [part, line])
    return line


def cast(
    line: np.ndarray, seaward: np.ndarray, spacing_m: float, smoothing_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """Points at even steps along a line, and unit normals on the side of the vector `seaward`.

    A normal is square to the chord across `smoothing_m`, so that cusps do not turn it.
    """
    along = _distances(line)

    def at(distances: np.ndarray) -> np.ndarray:
        return np.column_stack([np.interp(distances, along, axis) for axis in line.T])

    steps = np.arange(0, along[-1] + 1e-3, spacing_m)
    reach = np.clip(smoothing_m, 0.01, along[-1])
    middles = steps.clip(reach / 2, along[-1] - reach / 2)
    chords = at(middles + reach / 2) - at(middles - reach / 2)
    normals = chords[:, ::-1] * (1, -1) / np.linalg.norm(chords, axis=1, keepdims=True).clip(1e-9)
    facing = normals.mean(axis=0) @ seaward
    if abs(facing) <= _LEAST_SEAWARD * np.linalg.norm(normals.mean(axis=0)) + 0.02:
        raise InputError(
            "the line runs towards the sea or round in a ring, so its seaward side is unclear; "
            "give another direction with --sea, or cast a stretch at a time"
        )
    return at(steps), normals * np.sign(facing)


def _distances(points: np.ndarray) -> np.ndarray:
    return np.r_[0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()]
