"""Fitting a grid to what calibrated views resolve, and to the shore that they show."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from calibration.camera import Camera
from calibration.footprint import footprint
from calibration.grid import Grid

# At this range, in camera heights, 0.1 m of water level moves a point by 3 m.
_FARTHEST = 30
# Ground on which a pixel is longer than this is not resolved.
_LONGEST_PIXEL_M = 10
# Room for a storm's retreat behind the line, and for the bars in front of it.
_LANDWARD_M, _SEAWARD_M = 80, 300
_MOST_CELLS = 3_000_000
_LEAST_CELLS_A_SIDE = 32
_CELLS_M = (0.05, 0.1, 0.2, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0)


def resolved_ground(cameras: Sequence[Camera], level_m: float) -> np.ndarray:
    """Rows of x, y and pixel size that sample the level where the views resolve it."""
    turns = np.radians(np.arange(0, 360, 1.0))
    fan = np.geomspace(0.05, _FARTHEST, 160)[:, None, None] * np.c_[np.cos(turns), np.sin(turns)]
    found = [np.empty((0, 3))]
    for camera in cameras:
        *place, z_m = camera.pose.position
        if z_m > level_m:
            points = fan.reshape(-1, 2) * (z_m - level_m) + place
            points = points[camera.lens.contains(camera.project(np.insert(points, 2, level_m, 1)))]
            size = footprint(camera, points, level_m, np.eye(2))
            sized = np.column_stack([points, np.sqrt(size.across_m * size.along_m)])
            found.append(sized[size.along_m <= _LONGEST_PIXEL_M])
    return np.vstack(found)


def covering(points: np.ndarray, origin: tuple[float, float], angle_deg: float, cells: int) -> Grid:
    """A grid of about `cells` cells that holds the map points."""
    local = _frame(origin, angle_deg).world_to_local(points[:, :2])
    low, high = local.min(axis=0), local.max(axis=0)
    high = np.maximum(high, low + 0.1 * (high - low).max())
    (x0, y0), (x1, y1) = low.tolist(), high.tolist()
    return Grid(origin, angle_deg, (x0, x1), (y0, y1), math.sqrt(np.prod(high - low) / cells))


def shore_angle(line: np.ndarray, seaward: np.ndarray) -> float:
    """The `angle_deg` of a grid square to a line's trend, with x on the side of `seaward`."""
    centred = line - line.mean(axis=0)
    normal = np.linalg.eigh(centred.T @ centred)[1][:, 0]
    east, north = normal if normal @ seaward >= 0 else -normal
    return math.degrees(math.atan2(north, east))


def votes_for_sea(
    image: np.ndarray, seen: np.ndarray, offshore_m: np.ndarray, cameras_offshore_m: np.ndarray
) -> int:
    """From -5 to 5: how many more signs put the sea where `offshore_m` is positive than not.

    `offshore_m` is each cell's distance from a line along the shore. The sea is bluer and smoother
    than the land, the views take in more of it, and the cameras stand on the other side. Each sign
    fails somewhere, as on a headland or in muddy water. A slight one has no vote, and a stark
    difference of colour has two.
    """
    inner = cv2.erode(seen.view(np.uint8), np.ones((5, 5))) > 0
    sea, land = inner & (offshore_m > 0), inner & (offshore_m < 0)
    if not (sea.any() and land.any()):
        return 0
    smooth = cv2.GaussianBlur(image.astype(np.float32), (0, 0), 1) + 8
    blueness = np.log(smooth[..., 2] / smooth[..., 0])
    bluer = np.median(blueness[sea]) - np.median(blueness[land])
    roughness = np.hypot(*np.gradient(smooth[..., 1])) + 0.2
    signs = (
        bluer / 0.05,
        bluer / 0.5,
        np.log(np.median(roughness[land]) / np.median(roughness[sea])) / math.log(1.3),
        np.log(sea.sum() / land.sum()) / math.log(1.5),
        -np.mean(cameras_offshore_m) / 20 if len(cameras_offshore_m) else 0,
    )
    return int(sum(np.sign(sign) for sign in signs if abs(sign) > 1))


def fit_grid(
    ground: np.ndarray, line: np.ndarray, origin: tuple[float, float], angle_deg: float
) -> Grid:
    """The beach and surf zone along a line, as far as `resolved_ground` goes, in round numbers."""
    frame = _frame(origin, angle_deg)
    seen, shore = frame.world_to_local(ground[:, :2]), frame.world_to_local(line)
    nearest, farthest = np.percentile(shore[:, 0], [1, 99])
    beach = (seen[:, 0] > nearest - _LANDWARD_M / 4) & (seen[:, 0] < farthest + _LANDWARD_M / 4)
    if not beach.any():
        beach[:] = True
    along = np.r_[seen[beach, 1], shore[:, 1]]
    low = np.array([max(nearest - _LANDWARD_M, min(seen[:, 0].min(), nearest)), along.min()])
    high = np.array([min(farthest + _SEAWARD_M, max(seen[:, 0].max(), farthest)), along.max()])
    # The samples crowd towards the cameras, so this size is nearer to their best than their worst.
    wanted = max(np.quantile(ground[beach, 2], 0.75), math.sqrt(np.prod(high - low) / _MOST_CELLS))
    cell_m = next((size for size in _CELLS_M if size >= wanted), _CELLS_M[-1])
    step = 10 * cell_m if cell_m > 0.5 else 5.0
    low, high = np.floor(low / step) * step, np.ceil(high / step) * step
    (x0, y0), (x1, y1) = low.tolist(), np.maximum(high, low + _LEAST_CELLS_A_SIDE * cell_m).tolist()
    return Grid(origin, angle_deg, (x0, x1), (y0, y1), cell_m)


def outline(grid: Grid) -> np.ndarray:
    """Its corners on the map, closed. The first side is the landward one."""
    (x0, x1), (y0, y1) = grid.x_m, grid.y_m
    return grid.local_to_world([(x0, y0), (x0, y1), (x1, y1), (x1, y0), (x0, y0)])


def _frame(origin: tuple[float, float], angle_deg: float) -> Grid:
    return Grid(origin, angle_deg, (0, 1), (0, 1), 1)
