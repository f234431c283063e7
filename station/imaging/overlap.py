"""Whether two views of one round show the same things on the ground that both see."""

import cv2
import numpy as np

from station.imaging.rectification import Projection

_LEAST_AREA_M2 = 500
_LEAST_CELLS = 300
# The finest and broadest scale in metres of a pattern, and the correlation that it must reach.
_PATTERNS = ((1, 8, 0.4), (2, 20, 0.7))
# Keeps the noise of dark cells from passing for a pattern.
_DARK = 12


def overlap_agrees(
    projections: tuple[Projection, Projection],
    patches: tuple[np.ndarray, np.ndarray],
    cell_m: float,
) -> bool:
    """A mirrored picture, or another preset's, lands elsewhere on the map, and so does not."""
    shared = [
        (max(ours.start, theirs.start), min(ours.stop, theirs.stop))
        for ours, theirs in zip(*(each.window for each in projections), strict=True)
    ]
    if any(start >= stop for start, stop in shared):
        return False
    step = max(1, round(1 / cell_m))
    cuts = [
        tuple(
            slice(start - own.start, stop - own.start, step)
            for (start, stop), own in zip(shared, each.window, strict=True)
        )
        for each in projections
    ]
    both = (projections[0].weight[cuts[0]] > 0) & (projections[1].weight[cuts[1]] > 0)
    spacing_m = step * cell_m
    if both.sum() < max(_LEAST_CELLS, _LEAST_AREA_M2 / spacing_m**2):
        return False
    tones = [
        np.log(patch[cut].mean(axis=2, dtype=np.float32) + _DARK)
        for patch, cut in zip(patches, cuts, strict=True)
    ]
    stack = np.dstack([*tones, np.ones_like(tones[0])]) * both[..., None]

    def smoothed(scale_m: float) -> np.ndarray:
        sums = cv2.GaussianBlur(stack, (0, 0), scale_m / spacing_m)[both]
        return sums[:, :2] / sums[:, 2:]

    for fine_m, broad_m, least in _PATTERNS:
        pattern = smoothed(fine_m) - smoothed(broad_m)
        if pattern.std(axis=0).min() < 1e-3 or np.corrcoef(pattern.T)[0, 1] < least:
            return False
    return True
