"""Wide blurs and areas, quick on large pictures."""

import cv2
import numpy as np

# Up to this radius in cells, a dilation is quicker than a distance transform.
_WIDEST_KERNEL = 16


def wide_blur(values: np.ndarray, seen: np.ndarray, sigma: float) -> np.ndarray:
    """A Gaussian mean of the seen cells, worked out on a smaller copy."""
    size, step = seen.shape[::-1], max(int(sigma / 3), 1)
    small = (max(size[0] // step, 1), max(size[1] // step, 1))
    weight = seen.astype(np.float32)
    total, count = (
        cv2.GaussianBlur(
            cv2.resize(each, small, interpolation=cv2.INTER_AREA), (0, 0), sigma / step
        )
        for each in (values.astype(np.float32) * weight, weight)
    )
    return cv2.resize(total / (count + np.float32(1e-9)), size)


def distance_from(mask: np.ndarray) -> np.ndarray:
    return cv2.distanceTransform((~mask).view(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)


def grown(mask: np.ndarray, cells: float) -> np.ndarray:
    if mask.all() or not mask.any():
        return mask.copy()
    if cells > _WIDEST_KERNEL:
        return distance_from(mask) <= cells
    across = np.arange(-int(cells), int(cells) + 1)
    disc = np.hypot(across, across[:, None]) <= cells
    return cv2.dilate(np.ascontiguousarray(mask).view(np.uint8), disc.view(np.uint8)) > 0


def opened(mask: np.ndarray, cells: float) -> np.ndarray:
    """Without whatever is narrower than twice `cells`."""
    return grown(~grown(~mask, cells), cells) & mask


def areas(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's connected area, and each area's size. Area 0 is the rest, of size 0."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask.view(np.uint8), connectivity=4)
    return labels, np.append(0, stats[1:, cv2.CC_STAT_AREA])


def large(mask: np.ndarray, least: float) -> np.ndarray:
    labels, sizes = areas(mask)
    return (sizes >= max(least, 1))[labels]
