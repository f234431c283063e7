"""A timestack with its line."""

import cv2
import numpy as np

from station.runup.edge import Edge
from station.runup.measure import LEAST_CONFIDENCE

_GOOD, _DOUBTFUL = (255, 0, 128), (255, 210, 0)


def overlay(stack: np.ndarray, edge: Edge | None) -> np.ndarray:
    """In pink, and yellow where it is doubtful."""
    drawn = stack.copy()
    if edge is not None:
        points = np.rint(8 * np.column_stack([edge.pixel, np.arange(len(stack))])).astype(np.int32)
        steps = np.stack([points[:-1], points[1:]], axis=1)
        good = edge.confidence[1:] >= LEAST_CONFIDENCE
        for colour, chosen in ((_GOOD, good), (_DOUBTFUL, ~good)):
            cv2.polylines(drawn, list(steps[chosen]), False, colour, 1, cv2.LINE_AA, 3)
    return drawn
