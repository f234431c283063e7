"""One labelled picture, turned so that its sea is on the right."""

from dataclasses import dataclass, field
from functools import cached_property

import cv2
import numpy as np

from station.shoreline.detector.borders import pictured
from station.shoreline.detector.view import QUARTER_TURNS, PlanView, Side
from station.shoreline.network.inputs import LAND, WATER

# Labels beside those of the network's classes.
UNKNOWN, OUTSIDE = 3, 4


@dataclass
class Example:
    """`unit` is half a metre in pixels, or what the detector takes for it without a scale.

    `line` is the reference's (column, row), where there is one to score against.
    """

    site: str
    name: str
    image: np.ndarray
    labels: np.ndarray
    unit: float = 1.0
    line: np.ndarray = field(default_factory=lambda: np.zeros((0, 2)))
    averaged: bool = False
    oblique: bool = False
    sea: Side = "right"

    @property
    def view(self) -> PlanView:
        """The picture as `shoreline detect` would read it, with no scale and the sea at `sea`."""
        image = np.ascontiguousarray(np.rot90(self.image, -QUARTER_TURNS[self.sea]))
        return PlanView(image, pictured(image))

    @cached_property
    def pyramid(self) -> list[np.ndarray]:
        """The picture at full size, and halved again and again."""
        # The Spanish pictures keep a faint trace of their labels, which a median removes.
        levels = [cv2.medianBlur(self.image, 3)]
        for _ in range(3):
            levels.append(cv2.pyrDown(levels[-1]))
        return levels

    @cached_property
    def anywhere(self) -> np.ndarray:
        """Some labelled (column, row) pairs."""
        return np.argwhere(self.labels[::8, ::8] < UNKNOWN)[:, ::-1] * 8

    @cached_property
    def shore(self) -> np.ndarray:
        """Some (column, row) pairs with both land and water near by."""
        small, reach = self.labels[::4, ::4], np.ones((9, 9), np.uint8)
        land, water = (cv2.dilate((small == kind).view(np.uint8), reach) for kind in (LAND, WATER))
        found = np.argwhere(land & water)[:, ::-1] * 4
        return found if len(found) else self.anywhere

    @cached_property
    def colours(self) -> np.ndarray:
        """A sample of the whole picture's colours."""
        seen = self.image[self.labels != OUTSIDE]
        return seen[:: max(len(seen) // 500, 1)].astype(np.float32)


def with_doubt(labels: np.ndarray, pixels: float) -> np.ndarray:
    """The labels, but unknown within so many pixels of where two classes meet."""
    reach = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * round(pixels) + 1,) * 2)
    near = sum(cv2.dilate((labels == kind).view(np.uint8), reach) for kind in range(UNKNOWN))
    return np.where((near > 1) & (labels != OUTSIDE), UNKNOWN, labels).astype(np.uint8)


def labels_beside(line: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Land to the left of a line and water to its right, in the rows that it crosses."""
    columns, rows = np.rint(line).astype(int).T
    inside = (rows >= 0) & (rows < shape[0])
    first, last = np.full(shape[0], shape[1]), np.full(shape[0], -1)
    np.minimum.at(first, rows[inside], columns[inside])
    np.maximum.at(last, rows[inside], columns[inside])
    across, labels = np.arange(shape[1]), np.full(shape[:2], UNKNOWN, np.uint8)
    labels[(across < first[:, None]) & (last >= 0)[:, None]] = LAND
    labels[(across > last[:, None]) & (last >= 0)[:, None]] = WATER
    return labels
