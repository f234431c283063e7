"""From a line in a mosaic to a line on the map, each vertex tied to the view that saw it."""

from collections.abc import Sequence

import cv2
import numpy as np
import shapely

from calibration.grid import Grid
from station.imaging.mosaic import Layout
from station.shoreline.detection import Detection, Side
from storage.records import VERTEX, Line, Transect


def seaward_side(grid: Grid, transects: Sequence[Transect]) -> Side:
    """The side of the mosaic that the transects point to; right if there are none."""
    x, y = grid.axes @ sum((np.subtract(t.end, t.start) for t in transects), np.zeros(2))
    if abs(x) >= abs(y):
        return "right" if x >= 0 else "left"
    return "top" if y > 0 else "bottom"


def map_line(
    detection: Detection,
    layout: Layout,
    view_ids: Sequence[int],
    levels_m: Sequence[float],
    pose_errors_deg: Sequence[float],
) -> Line:
    """The last three arguments follow the layout's views; a level is NaN where unknown."""
    grid = layout.grid
    cells = np.concatenate(detection.parts or [np.empty((0, 2))])
    world = grid.cells_to_world(cells)
    leading = layout.leading_views(cells)
    vertices = np.zeros(len(cells), VERTEX)
    vertices["view_id"] = np.take(view_ids, leading)
    vertices["water_level_m"] = np.take(levels_m, leading)
    vertices["confidence"] = detection.confidence
    vertices["uncertainty_m"] = np.hypot(
        detection.uncertainty_px * grid.cell_m,
        _geometric_error(world, leading, layout, pose_errors_deg),
    )
    parts = np.split(world, np.cumsum([len(part) for part in detection.parts])[:-1])
    return Line(tuple(parts[: len(detection.parts)]), vertices, _seen_area(layout))


def _geometric_error(
    world: np.ndarray, leading: np.ndarray, layout: Layout, pose_errors_deg: Sequence[float]
) -> np.ndarray:
    """Half a pixel of the leading view and its pose error, measured across the shore."""
    error = np.zeros(len(world))
    for index in np.unique(leading):
        projection, own = layout.projections[index], leading == index
        level = projection.water_level_m
        pixels = projection.camera.project(np.insert(world[own], 2, level, axis=1))
        across = layout.grid.axes[0] @ projection.camera.ground_steps(pixels, level)
        pointing_px = np.radians(pose_errors_deg[index]) * projection.camera.lens.fx
        error[own] = np.hypot(0.5, pointing_px) * np.linalg.norm(across, axis=-1)
    return error


def _seen_area(layout: Layout) -> shapely.Geometry:
    contours, _ = cv2.findContours(
        layout.seen.view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE
    )
    area = shapely.Polygon()
    for contour in contours:
        outline = cv2.approxPolyDP(contour, 1.5, closed=True)[:, 0]
        if len(outline) >= 3:
            # A contour inside another is a hole.
            area ^= shapely.Polygon(layout.grid.cells_to_world(outline)).buffer(0)
    return area
