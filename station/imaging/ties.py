"""Tie points: the same detail in the overlap of two views from one position."""

import cv2
import numpy as np

from calibration.camera import Camera, Pose
from station.drift.detail import Detail
from station.peaks import summits

# In pixels: the step at which one view is mapped onto the other, and half a patch.
_LATTICE = 8
_HALF_PATCH = 12
_MOST_POINTS = 150
_LEAST_CORRELATION = 0.6
_LEAST_AGREEING = 6


def find_ties(
    first: Detail, first_pose: Pose, second: Detail, second_pose: Pose, reach_deg: float
) -> tuple[np.ndarray, np.ndarray] | None:
    """Full-size pixels (n, 2) in each view. The poses may be out by `reach_deg`."""
    if first.lens.fx > 1.2 * second.lens.fx:
        # Detail is compared at the wider view's scale.
        swapped = find_ties(second, second_pose, first, first_pose, reach_deg)
        return swapped[::-1] if swapped else None
    ours, theirs = Camera(first.lens, first_pose), Camera(second.lens, second_pose)
    height, width = first.usable.shape
    if first_pose.rotation[2] @ second_pose.rotation[2] < 0:
        return None
    # The mapping is smooth, so it is worked out on a coarse lattice.
    coarse = [np.arange(0, size + _LATTICE, _LATTICE) for size in (width, height)]
    maps = _carried(np.stack(np.meshgrid(*coarse), axis=-1), ours, theirs).astype(np.float32)
    if second.lens.contains(maps).sum() < 9:
        return None
    maps = cv2.warpAffine(np.nan_to_num(maps, nan=-3e4), np.eye(2, 3) * _LATTICE, (width, height))
    sigma = 0.5 * max(second.lens.fx / first.lens.fx - 1, 0.01)
    laid = cv2.remap(cv2.GaussianBlur(second.band, (0, 0), sigma), maps, None, cv2.INTER_CUBIC)
    both = cv2.remap(second.usable, maps, None, cv2.INTER_NEAREST) & first.usable
    side = np.ones((2 * _HALF_PATCH + 5,) * 2, np.uint8)
    both = cv2.erode(both, side, borderType=cv2.BORDER_CONSTANT, borderValue=0)
    corners = cv2.goodFeaturesToTrack(first.band, _MOST_POINTS, 1e-4, 12, mask=both, blockSize=9)
    reach = int(np.radians(reach_deg) * first.lens.fx) + 2
    padded = np.pad(laid, reach)
    found = []
    for column, row in () if corners is None else corners.reshape(-1, 2).astype(int):
        top, left, size = row - _HALF_PATCH, column - _HALF_PATCH, 2 * _HALF_PATCH + 1
        patch = first.band[top : top + size, left : left + size]
        window = padded[top : top + size + 2 * reach, left : left + size + 2 * reach]
        if (peak := _peak(cv2.matchTemplate(window, patch, cv2.TM_CCOEFF_NORMED))) is not None:
            found.append((column, row, *(peak - reach + (column, row))))
    if len(found) < _LEAST_AGREEING:
        return None
    here, there = (half.copy() for half in np.split(np.array(found, np.float32), 2, axis=1))
    # Waves and cloud have moved between the views; what is fixed shifts as one.
    agree = cv2.estimateAffine2D(here, there, ransacReprojThreshold=1.0)[1]
    if agree is None or agree.sum() < _LEAST_AGREEING:
        return None
    keep = agree.ravel() > 0
    there = _carried(there[keep], ours, theirs)
    return (here[keep] + 0.5) * first.step - 0.5, (there + 0.5) * second.step - 0.5


def _carried(pixels: np.ndarray, source: Camera, target: Camera) -> np.ndarray:
    return target.project(np.add(target.pose.position, 1000 * source.rays(pixels)))


def _peak(likeness: np.ndarray) -> np.ndarray | None:
    """The sub-pixel (column, row) of a peak that is clear, and sharp in both directions."""
    top, best, flattest, sharpest = (each[0] for each in summits(likeness[None]))
    return top if best >= _LEAST_CORRELATION and flattest >= max(0.06 * sharpest, 1e-3) else None
