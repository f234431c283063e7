"""Views stitched by their poses into one picture of azimuth and elevation."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from calibration.camera import Camera
from calibration.grid import Grid
from station.imaging.mosaic import MosaicLayout
from station.imaging.rectification import Projection

MAX_WIDTH_PX = 6000
_MAX_HEIGHT_PX = 3000
# Directions are projected this many pixels apart, and interpolated.
_MESH_PX = 8
# The range given to whatever lies above the water.
_FAR_M = 1e5


def panorama_grid(cameras: Sequence[Camera]) -> Grid:
    """A grid in degrees around every view: x is azimuth, which may pass 360, and y elevation."""
    directions = np.vstack([_directions_seen(camera) for camera in cameras])
    azimuths = np.sort(directions[:, 0] % 360)
    gaps = np.diff(azimuths, append=azimuths[0] + 360)
    first = float(azimuths[(gaps.argmax() + 1) % len(gaps)])
    width = 360 - float(gaps.max())
    low, high = float(directions[:, 1].min()), float(directions[:, 1].max())
    pixel_deg = math.degrees(1 / min(camera.lens.fx for camera in cameras))
    step = max(pixel_deg, width / (MAX_WIDTH_PX - 1), (high - low) / _MAX_HEIGHT_PX)
    return Grid((0, 0), 0, (first, first + width), (low, high), step)


def stitch(
    cameras: Sequence[Camera], pictures: Sequence[np.ndarray], level_m: float, match_exposure: bool
) -> np.ndarray:
    """The RGB panorama on `panorama_grid`, black where nothing is seen.

    It is drawn from the cameras' mean position, and is free of parallax at the water level.
    """
    grid = panorama_grid(cameras)
    mesh = _mesh(grid, np.mean([camera.pose.position for camera in cameras], axis=0), level_m)
    projections, patches = [], []
    for camera, picture in zip(cameras, pictures, strict=True):
        if projection := _project(camera, grid, mesh, level_m):
            shrink = math.radians(grid.cell_m) * camera.lens.fx
            smooth = cv2.GaussianBlur(picture, (0, 0), 0.4 * shrink) if shrink > 1.5 else picture
            projections.append(projection)
            patches.append(projection.rectify(smooth))
    layout = MosaicLayout(grid, projections)
    return layout.blend(patches, layout.exposure_gains(patches) if match_exposure else None)


def _directions_seen(camera: Camera) -> np.ndarray:
    """Azimuth and elevation in degrees (n, 2), all over the picture."""
    lattice = np.meshgrid(*(np.linspace(0, side - 1, 33) for side in camera.lens.size))
    rays = camera.rays(np.stack(lattice, axis=-1)).reshape(-1, 3)
    east, north, up = rays[np.isfinite(rays[:, 0])].T
    return np.degrees(np.column_stack([np.arctan2(east, north), np.arcsin(up.clip(-1, 1))]))


def _mesh(grid: Grid, centre: np.ndarray, level_m: float) -> np.ndarray:
    """The world points, on the water or far away, that every few of the panorama's pixels show."""
    rows, columns = (np.arange(side // _MESH_PX + 2) * _MESH_PX for side in grid.shape)
    angles = np.radians(grid.cells_to_world(np.stack(np.meshgrid(columns, rows), axis=-1)))
    azimuth, elevation = angles[..., 0], angles[..., 1]
    level, up = np.cos(elevation), np.sin(elevation)
    rays = np.stack([level * np.sin(azimuth), level * np.cos(azimuth), up], axis=-1)
    height_m = max(centre[2] - level_m, 1)
    return centre + rays * (height_m / np.maximum(-up, height_m / _FAR_M))[..., None]


def _project(camera: Camera, grid: Grid, mesh: np.ndarray, level_m: float) -> Projection | None:
    pixels = camera.project(mesh)
    seen = np.argwhere(camera.lens.contains(pixels))
    if not len(seen):
        return None
    first = np.maximum(seen.min(axis=0) - 1, 0)
    top, left = (first * _MESH_PX).tolist()
    bottom, right = np.minimum((seen.max(axis=0) + 1) * _MESH_PX, grid.shape).tolist()
    coarse = np.nan_to_num(pixels[first[0] :, first[1] :], nan=-1e7).clip(-1e7, 1e7)
    enlarge = np.array([[_MESH_PX, 0, 0], [0, _MESH_PX, 0]], float)
    columns, rows = (
        cv2.warpAffine(coarse[..., axis].astype(np.float32), enlarge, (right - left, bottom - top))
        for axis in (0, 1)
    )
    width, height = camera.lens.size
    sideways = np.minimum(columns, width - 1 - columns) / width
    upright = np.minimum(rows, height - 1 - rows) / height
    weight = np.where((sideways >= 0) & (upright >= 0), 1 + 1e7 * (sideways * upright) ** 2, 0)
    window = (slice(top, bottom), slice(left, right))
    return Projection(camera, level_m, window, columns, rows, weight.astype(np.float32))
