"""Keypoints that can be recognised at any scale and aim, to place a picture roughly."""

from dataclasses import dataclass

import cv2
import numpy as np

# The longest side at which keypoints are found, and how many are kept.
_SIDE_PX = 720
_MOST = 2000
# Lowe's test: the best match's distance is at most this share of the second best's.
_RATIO = 0.88


@dataclass(frozen=True)
class Keypoints:
    """Pixels (n, 2) of the whole picture, and their upright RootSIFT descriptors (n, 128)."""

    pixels: np.ndarray
    descriptors: np.ndarray

    @classmethod
    def of(cls, grey: np.ndarray) -> "Keypoints":
        small = resized(grey, _SIDE_PX / max(grey.shape))
        small = cv2.createCLAHE(2.0, (6, 6)).apply(small)
        sift = cv2.SIFT.create(_MOST, contrastThreshold=0.02)
        # Pictures are upright, and a descriptor that knows it is more distinctive.
        places = {point.pt: point for point in sift.detect(small, None)}
        points = [places[place] for place in sorted(places)]
        if not points:
            return cls(np.empty((0, 2)), np.empty((0, 128), np.float32))
        for point in points:
            point.angle = 0
        kept, described = sift.compute(small, points)
        scale = np.divide(grey.shape, small.shape)[::-1]
        pixels = (np.array([point.pt for point in kept]) + 0.5) * scale - 0.5
        return cls(pixels, np.sqrt(described / np.maximum(described.sum(axis=1)[:, None], 1)))

    def match(self, other: "Keypoints") -> tuple[np.ndarray, np.ndarray]:
        """Indices, here and in `other`, of pairs that are each other's best by a clear margin."""
        if min(len(self.pixels), len(other.pixels)) < 2:
            return np.empty(0, int), np.empty(0, int)
        alike = self.descriptors @ other.descriptors.T
        own, best = np.arange(len(alike)), alike.argmax(axis=1)
        first = alike[own, best]
        mutual = first >= alike.max(axis=0)[best]
        alike[own, best] = -1
        clear = mutual & (1 - first < _RATIO**2 * (1 - alike.max(axis=1)))
        return own[clear], best[clear]


def resized(image: np.ndarray, scale: float) -> np.ndarray:
    size = [max(round(side * scale), 2) for side in image.shape[1::-1]]
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC)
