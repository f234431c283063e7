"""From a line in a mosaic to a line on the map, each vertex tied to the view that saw it."""

from collections.abc import Sequence

import cv2
import numpy as np
import shapely

from calibration.footprint import pixel_size_m, pointing_error_m
from calibration.grid import Grid
from station.imaging.mosaic import MosaicLayout
from station.shoreline.detection import Detection, Side
from storage.records import VERTEX, Line, Transect

# Over less than this a line's direction is mostly the detector's noise.
_COURSE_M = 15
# The spread of the level about its mean, on a coast with a tidal range of 2 m.
_UNKNOWN_LEVEL_M = 0.7


def seaward_side(grid: Grid, transects: Sequence[Transect]) -> Side:
    """The side of the mosaic that the transects point to; right if there are none."""
    x, y = grid.axes @ sum((np.subtract(t.end, t.start) for t in transects), np.zeros(2))
    if abs(x) >= abs(y):
        return "right" if x >= 0 else "left"
    return "top" if y > 0 else "bottom"


def map_line(
    detection: Detection,
    layout: MosaicLayout,
    view_ids: Sequence[int],
    levels_m: Sequence[float],
    pose_errors_deg: Sequence[float],
    searched: np.ndarray | None = None,
) -> Line:
    """The three sequences follow the layout's views; a level is NaN where unknown."""
    grid = layout.grid
    area = outline(layout.seen if searched is None else searched, grid.cell_matrix)
    if not detection.parts:
        return Line((), np.zeros(0, VERTEX), area)
    cells = np.concatenate(detection.parts)
    parts = tuple(map(grid.cells_to_world, detection.parts))
    leading = layout.leading_views(cells)
    vertices = np.zeros(len(cells), VERTEX)
    vertices["view_id"] = np.take(view_ids, leading)
    vertices["water_level_m"] = np.take(levels_m, leading)
    vertices["confidence"], vertices["doubts"] = detection.confidence, detection.doubts
    vertices["uncertainty_m"] = np.hypot(
        detection.uncertainty_px * grid.cell_m,
        _geometric_error(parts, leading, layout, pose_errors_deg, levels_m),
    )
    return Line(parts, vertices, area)


def _normals(part: np.ndarray, reach_m: float) -> np.ndarray:
    """Unit vectors across a line, from its course over `reach_m` to either side of each vertex."""
    distance = np.append(0, np.linalg.norm(np.diff(part, axis=0), axis=1).cumsum())
    east, north = (
        np.interp(distance + reach_m, distance, axis)
        - np.interp(distance - reach_m, distance, axis)
        for axis in part.T
    )
    bearing = np.arctan2(north, east)
    return np.column_stack([np.sin(bearing), -np.cos(bearing)])


def _geometric_error(
    parts: Sequence[np.ndarray],
    leading: np.ndarray,
    layout: MosaicLayout,
    pose_errors_deg: Sequence[float],
    levels_m: Sequence[float],
) -> np.ndarray:
    """Half a pixel of the leading view, its pose error and any unknown level, across the line."""
    reach_m = max(_COURSE_M, 4 * layout.grid.cell_m)
    world, normals = np.vstack(parts), np.vstack([_normals(part, reach_m) for part in parts])
    error = np.zeros(len(world))
    for index in np.unique(leading):
        projection, own = layout.projections[index], leading == index
        place = (projection.camera, world[own], projection.water_level_m, normals[own])
        pointing = pointing_error_m(*place, pose_errors_deg[index])
        error[own] = np.hypot(pixel_size_m(*place) / 2, pointing)
        if np.isnan(levels_m[index]):
            # Mapped at another level than the water's, a point slides along its line of sight.
            *foot, height_m = projection.camera.pose.position
            out_m = ((world[own] - foot) * normals[own]).sum(axis=1)
            slide = out_m / (height_m - projection.water_level_m)
            error[own] = np.hypot(error[own], _UNKNOWN_LEVEL_M * slide)
    return error


def outline(cells: np.ndarray, cell_matrix: np.ndarray) -> shapely.Geometry:
    """The area on the map of a mask's cells."""
    contours, _ = cv2.findContours(cells.view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    area = shapely.Polygon()
    for contour in contours:
        corners = cv2.approxPolyDP(contour, 1.5, closed=True)[:, 0]
        if len(corners) >= 3:
            # A contour inside another is a hole.
            area ^= shapely.Polygon(np.insert(corners, 2, 1, axis=1) @ cell_matrix.T).buffer(0)
    return area
