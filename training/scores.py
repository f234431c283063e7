"""How well a detector does on examples that have a reference line."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from station.shoreline.detection import Method, detect
from station.shoreline.detector.view import QUARTER_TURNS, turned_points
from station.shoreline.network.segmentation import WEIGHTS
from storage.records import LEAST_CONFIDENCE
from training.example import Example

_CLOSE_PX, _CLOSE_SHARE_OF_FRAME, _GROSS_PX = 5, 0.02, 15


def alongside(example: Example, points: np.ndarray) -> np.ndarray:
    """The points in the rows that the reference spans; elsewhere nothing is known of them."""
    return (points[:, 1] >= example.line[:, 1].min()) & (points[:, 1] <= example.line[:, 1].max())


def scores(
    examples: Sequence[Example], weights: Path = WEIGHTS, method: Method = "default"
) -> dict[str, float]:
    """The share of the reference that is found, and of the vertices how true `good` is.

    `found` is within 5 px, or in an oblique view 2% of the frame. Of the `good` vertices, `gross`
    are over 15 px out, and `covered` lie within two uncertainties.
    """
    shares, vertices = [], [np.zeros((3, 0))]
    for example in examples:
        view = example.view
        found = detect(view, example.sea, method, weights=weights)
        if not found.parts:
            shares.append(0.0)
            continue
        points = turned_points(np.vstack(found.parts), view.valid.shape, QUARTER_TURNS[example.sea])
        close = _CLOSE_SHARE_OF_FRAME * max(view.valid.shape) if example.oblique else _CLOSE_PX
        shares.append(np.mean(KDTree(points).query(example.line)[0] <= close))
        table = np.array(
            [KDTree(example.line).query(points)[0], found.confidence, found.uncertainty_px]
        )
        vertices.append(table[:, alongside(example, points)])
    errors, confidence, uncertainty = np.hstack(vertices)
    good = confidence >= LEAST_CONFIDENCE
    count = max(good.sum(), 1)
    figures = {
        "found": np.mean(shares),
        "good": good.sum() / max(len(good), 1),
        "gross": (good & (errors > _GROSS_PX)).sum() / count,
        "covered": (good & (errors <= 2 * uncertainty)).sum() / count,
    }
    return {name: round(float(value), 3) for name, value in figures.items()}
