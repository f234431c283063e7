"""Moving a line that was seen at one water level to another."""

from collections.abc import Sequence

import numpy as np

from storage.records import Line, Transect

_CHUNK = 2000


def correct_line(
    line: Line, transects: Sequence[Transect], slopes: np.ndarray, reference_m: float
) -> Line:
    """The line at the reference level, without the stretches that have no water level.

    Each vertex moves as the two nearest transects would move it, the nearer counting more.
    """
    starts = np.array([transect.start for transect in transects])
    spans = np.array([transect.end for transect in transects]) - starts
    lengths = np.linalg.norm(spans, axis=1)
    units = spans / lengths[:, None]
    points, moves = line.points, []
    for first in range(0, len(points), _CHUNK):
        east, north = np.moveaxis(points[first : first + _CHUNK, None] - starts, -1, 0)
        along = east * units[:, 0] + north * units[:, 1]
        distance = np.hypot(
            north * units[:, 0] - east * units[:, 1], along - along.clip(0, lengths)
        )
        near = np.argpartition(distance, min(1, len(starts) - 1), axis=1)[:, :2]
        weights = 1 / (np.take_along_axis(distance, near, 1) + 1e-6)
        weights /= weights.sum(axis=1, keepdims=True)
        moves.append(((units / slopes[:, None])[near] * weights[..., None]).sum(axis=1))
    rise = line.vertices["water_level_m"].astype(float) - reference_m
    moved = points + np.concatenate(moves) * rise[:, None]
    parts = np.split(moved, np.cumsum([len(part) for part in line.parts[:-1]], dtype=int))
    corrected = Line(tuple(parts), line.vertices, line.seen).where(np.isfinite(rise))
    corrected.vertices["water_level_m"] = reference_m
    return corrected
