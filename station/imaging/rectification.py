"""One view laid onto the grid at one water level."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import cv2
import numpy as np

from calibration.camera import Camera
from calibration.grid import Grid
from calibration.lens import Lens

# The sides of the polygon that encloses a picture's rays.
_SIDES = 32
# Blending weights are worked out this many cells apart, and interpolated.
_WEIGHT_STEP = 8
_BLOCK_ROWS = 128

Box = tuple[slice, slice]


@dataclass(frozen=True)
class Projection:
    """Where the cells of a window of the grid fall in a view's picture.

    `weight` is the view's say in a blend: 0 for cells that it does not see, else at least 1.
    `blocks` are the boxes within the window that hold all that it sees. A view sees a wedge, so
    working block by block spares the empty corners, where `columns` and `rows` are not set.
    """

    camera: Camera
    water_level_m: float
    window: Box
    columns: np.ndarray
    rows: np.ndarray
    weight: np.ndarray
    blocks: tuple[Box, ...] = (np.s_[:, :],)

    def rectify(self, picture: np.ndarray) -> np.ndarray:
        """The picture in the window. Cells of zero weight hold nothing of meaning."""
        patch = np.zeros(self.weight.shape + picture.shape[2:], picture.dtype)
        for box in self.blocks:
            cv2.remap(picture, self.columns[box], self.rows[box], cv2.INTER_LINEAR, patch[box])
        return patch


def project_view(camera: Camera, grid: Grid, water_level_m: float) -> Projection | None:
    """The view's projection, or None if it sees no cell of the grid."""
    if water_level_m >= camera.pose.position[2]:
        return None
    homography = _cells_to_camera(camera, grid, water_level_m)
    first, last = _visible_columns(homography, camera.lens, grid.shape)
    crossed = np.flatnonzero(first <= last)
    if not len(crossed):
        return None
    top, bottom = int(crossed[0]), int(crossed[-1])
    left, right = int(first[crossed].min()), int(last[crossed].max())
    size = (right - left + 1, bottom - top + 1)
    homography = homography @ [[1, 0, left], [0, 1, top], [0, 0, 1]]
    first, last = first[top : bottom + 1] - left, last[top : bottom + 1] - left
    columns, rows = np.empty((2, size[1], size[0]), np.float32)
    weight = np.zeros(size[::-1], np.float32)
    fade, blocks = _weights(homography, camera.lens, size, grid.cell_m), _blocks(first, last)
    width, height = camera.lens.size
    for box in blocks:
        down, across = box
        corner = homography @ [[1, 0, across.start], [0, 1, down.start], [0, 0, 1]]
        columns[box], rows[box] = _pixel_maps(corner, camera.lens, weight[box].shape[::-1])
        # Cells behind the camera or past the lens's fold also map into the picture:
        # only the cone tells them from the real ones.
        places = np.arange(across.start, across.stop, dtype=np.int16)
        seen = ((places >= first[down, None]) & (places <= last[down, None])).view(np.uint8)
        seen &= cv2.inRange(columns[box], 0, width - 1) & cv2.inRange(rows[box], 0, height - 1)
        cv2.copyTo(fade[box], seen, weight[box])
    if not any(weight[box].any() for box in blocks):
        return None
    window = (slice(top, bottom + 1), slice(left, right + 1))
    return Projection(camera, water_level_m, window, columns, rows, weight, blocks)


def _blocks(first: np.ndarray, last: np.ndarray) -> tuple[Box, ...]:
    """Boxes of whole bands of rows that hold each row's columns from `first` to `last`."""
    blocks = []
    for top in range(0, len(first), _BLOCK_ROWS):
        down = slice(top, top + _BLOCK_ROWS)
        if (crossed := first[down] <= last[down]).any():
            left, right = first[down][crossed].min(), last[down][crossed].max()
            blocks.append((down, slice(int(left), int(right) + 1)))
    return tuple(blocks)


def _cells_to_camera(camera: Camera, grid: Grid, z_m: float) -> np.ndarray:
    """The matrix from a cell's (column, row, 1) to metres right, down and forward."""
    to_world = np.vstack([grid.cell_matrix, [0, 0, z_m]])
    to_world[:, 2] -= camera.pose.position
    return camera.pose.rotation @ to_world


def _pixel_maps(
    homography: np.ndarray, lens: Lens, size: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """Picture column and row of every cell, by OpenCV's vectorised lens model."""
    return cv2.initUndistortRectifyMap(
        lens.matrix,
        np.array(lens.distortion),
        np.linalg.inv(homography),
        np.eye(3),
        size,
        cv2.CV_32FC1,
    )


@lru_cache(maxsize=64)
def _view_cone(lens: Lens) -> np.ndarray:
    """Inward normals of planes that enclose the picture's rays and exclude the fold."""
    along = np.linspace(0, 1, 65)[:, None]
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * np.subtract(lens.size, 1)
    border = np.concatenate([a + (b - a) * along for a, b in pairwise(corners)])
    ideal = lens.undistort(border)
    turns = np.linspace(0, 2 * np.pi, _SIDES, endpoint=False)
    directions = np.column_stack([np.cos(turns), np.sin(turns)])
    reach = np.full(_SIDES, lens.max_radius * np.cos(np.pi / _SIDES))
    if not np.isnan(ideal).any():
        reach = np.minimum(reach, (ideal @ directions.T).max(axis=0) + 3 / lens.fx)
    return np.column_stack([-directions, reach])


def _visible_columns(
    homography: np.ndarray, lens: Lens, shape: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's first and last column inside the view's cone; first > last where none is."""
    per_column, per_row, offset = (_view_cone(lens) @ homography).T
    per_column = np.where(per_column == 0, 1e-12, per_column)
    limits = -(np.arange(shape[0])[:, None] * per_row + offset) / per_column
    first = np.ceil(limits.max(axis=1, where=per_column > 0, initial=0))
    last = np.floor(limits.min(axis=1, where=per_column < 0, initial=shape[1] - 1))
    return first.clip(0, shape[1]).astype(np.int16), last.clip(-1).astype(np.int16)


def _weights(
    homography: np.ndarray, lens: Lens, size: tuple[int, int], cell_m: float
) -> np.ndarray:
    """Fade towards the picture's edge, and favour the view with more pixels on the ground.

    Both vary slowly, so they are found on a coarser grid.
    """
    step = _WEIGHT_STEP if min(size) > 16 * _WEIGHT_STEP else 1
    coarse = (size[0] // step + 2, size[1] // step + 2)
    homography = homography @ np.diag([step, step, 1])
    columns, rows = _pixel_maps(homography, lens, coarse)
    width, height = lens.size
    with np.errstate(all="ignore"):
        margin = np.minimum(
            np.minimum(columns, width - 1 - columns), np.minimum(rows, height - 1 - rows)
        )
        fade = np.clip(margin / (0.25 * min(width, height)), 0, 1)
        cell_row, cell_column = np.ogrid[: coarse[1], : coarse[0]]
        depth = homography[2, 0] * cell_column + homography[2, 1] * cell_row + homography[2, 2]
        per_cell = lens.fx * lens.fy * abs(np.linalg.det(homography)) / np.maximum(depth, 1) ** 3
        sharpness = np.nan_to_num(fade**2 * per_cell / (step * cell_m) ** 2)
    weights = np.maximum(1 + 1e7 * sharpness, 1).astype(np.float32)
    return cv2.warpAffine(weights, np.array([[step, 0, 0], [0, step, 0]], float), size)
