"""Where a shoreline crosses each transect."""

from collections.abc import Sequence

import numpy as np
import shapely

from station.shoreline import verdict
from storage.doubts import reasons
from storage.records import Line, Position, Transect

# A line that ends this close to a transect reaches it, despite rounding in a file.
_TOUCH_M = 0.002
# Two segments that meet on a transect cross it only once.
_SAME_CROSSING_M = 0.01
# The sine of the flattest crossing whose slant is allowed for in a position's uncertainty.
_LEAST_SQUARENESS = 0.3
# Vertices times transects at once, to bound the memory.
_MOST_PAIRS = 2_000_000


def measure(line: Line, transects: Sequence[Transect], reason: str = "") -> list[Position]:
    """One position per transect. `reason` explains every gap when there is no line at all.

    Of several crossings the most seaward counts, since a lagoon or runnel lies behind the shore.
    """
    found: dict[str, Position] = {}
    if line.parts:
        step = max(_MOST_PAIRS // len(line.vertices), 1)
        for first in range(0, len(transects), step):
            found |= _crossings(line, transects[first : first + step])
    missing = [transect for transect in transects if transect.name not in found]
    causes = [reason] * len(missing) if reason else _why_missing(line, missing)
    for transect, why in zip(missing, causes, strict=True):
        found[transect.name] = Position(transect.name, why)
    return [found[transect.name] for transect in transects]


def _crossings(line: Line, transects: Sequence[Transect]) -> dict[str, Position]:
    points = line.points
    joined = np.ones(len(points) - 1, bool)
    joined[np.cumsum([len(part) for part in line.parts[:-1]], dtype=int) - 1] = False
    ends = np.array([(transect.start, transect.end) for transect in transects]) - points[0]
    starts, spans, points = ends[:, 0], ends[:, 1] - ends[:, 0], points - points[0]
    lengths = np.linalg.norm(spans, axis=1)
    units = spans / lengths[:, None]
    normals = units[:, ::-1] * (-1, 1)
    aside = normals @ points.T - (normals * starts).sum(axis=1, keepdims=True)
    side = (aside > _TOUCH_M).view(np.int8) - (aside < -_TOUCH_M).view(np.int8)
    which, first = np.nonzero((side[:, :-1] != side[:, 1:]) & joined)
    share = (aside[which, first] / (aside[which, first] - aside[which, first + 1])).clip(0, 1)
    crossings = points[first] + share[:, None] * (points[first + 1] - points[first])
    distances = ((crossings - starts[which]) * units[which]).sum(axis=1)
    within = np.flatnonzero((distances >= 0) & (distances <= lengths[which]))
    within = within[np.argsort(distances[within])]
    nearest = (first + share.round().astype(int))[within]
    vertices = line.vertices[nearest]
    vertices["doubts"] = line.doubts[nearest]
    course = points[first + 1] - points[first]
    squareness = abs((course * normals[which]).sum(axis=1)) / np.linalg.norm(course, axis=1)
    # An error across the line is longer along a transect that meets it at a slant.
    vertices["uncertainty_m"] /= np.maximum(squareness[within], _LEAST_SQUARENESS)
    return _positions(transects, which[within], distances[within], vertices)


def _positions(
    transects: Sequence[Transect], which: np.ndarray, distances: np.ndarray, vertices: np.ndarray
) -> dict[str, Position]:
    """From crossings in order of distance, so that each transect's last one stands."""
    landward = np.full(len(transects), np.inf)
    np.minimum.at(landward, which, distances)
    crossed_twice = distances - landward[which] > _SAME_CROSSING_M
    qualities, doubts = verdict.of_crossings(vertices["doubts"], crossed_twice)
    lengths = np.array([distances, vertices["water_level_m"], vertices["uncertainty_m"]]).round(3)
    return {
        name: Position(name, quality, position_m, level_m, None, error_m, view_id or None, reason)
        for name, quality, reason, view_id, position_m, level_m, error_m in zip(
            [transects[index].name for index in which.tolist()],
            qualities,
            reasons(doubts),
            vertices["view_id"].tolist(),
            *np.where(np.isfinite(lengths), lengths.astype(object), np.array(None)).tolist(),
            strict=True,
        )
    }


def _why_missing(line: Line, transects: Sequence[Transect]) -> list[str]:
    if line.seen is None or not transects:
        return ["no_line"] * len(transects)
    places = shapely.linestrings([(transect.start, transect.end) for transect in transects])
    if line.parts:
        # What matters is whether the place where the shore should be was seen.
        nearest = shapely.shortest_line(places, shapely.MultiLineString(list(line.parts)))
        places = shapely.get_point(nearest, 0)
    return ["no_line" if seen else "out_of_view" for seen in shapely.intersects(line.seen, places)]
