"""Where a shoreline crosses each transect."""

from collections.abc import Sequence

import numpy as np
import shapely

from storage.records import Line, Position, Transect

_LEAST_CONFIDENCE = 0.5


def measure(line: Line, transects: Sequence[Transect], reason: str = "") -> list[Position]:
    """One position per transect. `reason` explains every gap when there is no line at all.

    Of several crossings the most seaward counts, since a lagoon or runnel lies behind the shore.
    """
    points = line.points
    joined = np.ones(max(len(points) - 1, 0), bool)
    joined[np.cumsum([len(part) for part in line.parts[:-1]], dtype=int) - 1] = False
    return [
        _crossing(line, points, joined, transect)
        or Position(transect.name, reason or _why_missing(line, transect))
        for transect in transects
    ]


def _crossing(
    line: Line, points: np.ndarray, joined: np.ndarray, transect: Transect
) -> Position | None:
    span = np.subtract(transect.end, transect.start)
    length = np.linalg.norm(span)
    along, aside = (
        (points - transect.start) @ [[span[0], -span[1]], [span[1], span[0]]]
    ).T / length
    first = np.flatnonzero(joined & (aside[:-1] * aside[1:] <= 0) & (aside[:-1] != aside[1:]))
    share = aside[first] / (aside[first] - aside[first + 1])
    distances = along[first] + share * (along[first + 1] - along[first])
    within = np.flatnonzero((distances >= 0) & (distances <= length))
    if not len(within):
        return None
    chosen = within[distances[within].argmax()]
    vertex = line.vertices[first[chosen] + round(share[chosen])]
    ambiguous = np.ptp(distances[within]) > 0.01
    return Position(
        transect.name,
        "doubtful" if ambiguous or vertex["confidence"] < _LEAST_CONFIDENCE else "good",
        position_m=_millimetres(distances[chosen]),
        water_level_m=_millimetres(vertex["water_level_m"]),
        uncertainty_m=_millimetres(vertex["uncertainty_m"]),
        view_id=int(vertex["view_id"]) or None,
    )


def _why_missing(line: Line, transect: Transect) -> str:
    if line.seen is None:
        return "no_line"
    path = shapely.LineString([transect.start, transect.end])
    if line.parts:
        # What matters is whether the place where the shore should be was seen.
        nearest = shapely.shortest_line(path, shapely.MultiLineString(list(line.parts)))
        path = shapely.get_point(nearest, 0)
    return "no_line" if line.seen.intersects(path) else "out_of_view"


def _millimetres(value: float) -> float | None:
    return round(float(value), 3) if np.isfinite(value) else None
