"""Telling a plan view from the black or white around it."""

import cv2
import numpy as np

# The grey levels that count as a black border and as a white one.
_BLACK, _WHITE = 4, 245
# A smaller share of the picture is a shadow or a glint.
_LEAST_SHARE = 0.0005
# Share of a white patch's outline that must be an abrupt step for it to be a border, not glare.
_ABRUPT = 0.5
# A white patch with this share inside the picture's convex hull is part of the picture.
_ENCLOSED = 0.8


def pictured(image: np.ndarray) -> np.ndarray:
    """False in flat black areas, and in flat white ones that lie outside the picture."""
    black = _large(cv2.inRange(image, (0,) * 3, (_BLACK,) * 3))
    outside = np.any(black, axis=0) if black else np.zeros(image.shape[:2], bool)
    rim = _grown(np.pad(outside[1:-1, 1:-1], 1, constant_values=True), 5)
    darkest = cv2.erode(image.min(axis=2), np.ones((7, 7), np.uint8))
    white = []
    for patch in _large(cv2.inRange(image, (_WHITE,) * 3, (255,) * 3)):
        outline = patch & _grown(~patch, 1) & ~rim
        if (patch & rim).any() and (not outline.any() or _is_border(outline, darkest)):
            white.append(patch)
    if white:
        # Burnt-out surf is as white and abrupt as a border, but has picture on both sides.
        hull = _hull(~_grown(outside | np.any(white, axis=0), 3))
        for patch in white:
            if hull[patch].mean() < _ENCLOSED:
                outside |= patch
    # Resampling and compression mix the border into the cells beside it.
    return ~_grown(outside, 3)


def _is_border(outline: np.ndarray, darkest: np.ndarray) -> bool:
    """Glare fades into the picture; a border cuts it off."""
    return bool(np.mean(darkest[outline] < _WHITE - 15) > _ABRUPT)


def _hull(mask: np.ndarray) -> np.ndarray:
    hull = np.zeros(mask.shape, np.uint8)
    outlines = cv2.findContours(mask.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    # A caption or a scale bar on the border is no part of the picture.
    if large := [o for o in outlines if cv2.contourArea(o) > 0.02 * mask.size]:
        cv2.fillConvexPoly(hull, cv2.convexHull(np.vstack(large)), 1)
    return hull


def _large(mask: np.ndarray) -> list[np.ndarray]:
    count, labels, stats, _ = cv2.connectedComponentsWithStats(mask)
    areas = stats[:, cv2.CC_STAT_AREA]
    large = [label for label in range(1, count) if areas[label] >= _LEAST_SHARE * mask.size]
    return [labels == label for label in sorted(large, key=lambda label: -areas[label])[:12]]


def _grown(mask: np.ndarray, cells: int) -> np.ndarray:
    return cv2.dilate(mask.view(np.uint8), np.ones((2 * cells + 1,) * 2, np.uint8)) > 0
