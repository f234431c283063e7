"""Averaging a picture where its pixels are finer than the grid's cells."""

from itertools import groupby
from typing import Literal

import cv2
import numpy as np

from calibration.camera import Camera

Averaging = Literal["square", "cell", "none"]

# In pixels: the squares that share one size of box, and the largest box.
_TILE = 128
_WIDEST_BOX = 101


def average_to_cells(
    picture: np.ndarray,
    camera: Camera,
    level_m: float,
    cell_m: float,
    extent: Averaging,
    in_place: bool = False,
) -> np.ndarray:
    """Replace each pixel by the mean of the pixels around it that fit in one cell.

    An oblique pixel is long and thin. `cell` counts pixels along and across the line of sight
    separately; `square` takes the lesser count both ways, which keeps edges sharp.
    """
    if extent == "none":
        return picture
    height, width = picture.shape[:2]
    corners = np.stack(np.meshgrid(np.arange(0, width, _TILE), np.arange(0, height, _TILE)), -1)
    centres = (corners + np.minimum(corners + _TILE, (width, height))) / 2
    counts = np.nan_to_num(cell_m / np.linalg.norm(camera.ground_steps(centres, level_m), axis=-2))
    if extent == "square":
        counts[:] = counts.min(axis=-1, keepdims=True)
    # Odd boxes only: an even one would shift the picture by half a pixel.
    reaches = ((counts.clip(1, _WIDEST_BOX) - 1) // 2).astype(int)
    means = []
    for top, row in zip(range(0, height, _TILE), reaches.tolist(), strict=True):
        right = 0
        for (across, down), tiles in groupby(row):
            left, right = right, right + _TILE * len(list(tiles))
            if across or down:
                x, y = max(left - across, 0), max(top - down, 0)
                padded = picture[y : top + _TILE + down, x : right + across]
                mean = cv2.blur(padded, (2 * across + 1, 2 * down + 1))[top - y :, left - x :]
                means.append((np.s_[top : top + _TILE, left:right], mean[:_TILE, : right - left]))
    averaged = picture if in_place or not means else picture.copy()
    for place, mean in means:
        averaged[place] = mean
    return averaged
