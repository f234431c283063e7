"""How well a detector does on examples that have a reference line."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from station.shoreline.detection import PlanView, Side, detect
from station.shoreline.detector.view import QUARTER_TURNS, turned_points
from station.shoreline.network.segmentation import WEIGHTS
from station.shoreline.teaching.site_model import SiteModel
from station.shoreline.witnesses.error_model import ErrorModel
from storage.records import LEAST_CONFIDENCE
from training.example import Example

_CLOSE_PX, _CLOSE_SHARE_OF_FRAME, _GROSS_HALF_METRES = 5, 0.02, 15


@dataclass(frozen=True)
class Case:
    """A picture as `shoreline detect` reads it, and its reference line's (column, row)."""

    view: PlanView
    sea: Side
    line: np.ndarray
    oblique: bool = False

    @classmethod
    def of(cls, example: Example) -> "Case":
        line = turned_points(example.line, example.image.shape, -QUARTER_TURNS[example.sea])
        return cls(example.view, example.sea, line, example.oblique)

    def alongside(self, points: np.ndarray) -> np.ndarray:
        """The points on the stretch that the reference spans; nothing is known of the others."""
        axis = 1 if self.sea in ("left", "right") else 0
        along, known = points[:, axis], self.line[:, axis]
        return (along >= known.min()) & (along <= known.max())


def scores(cases: Sequence[Case], errors: ErrorModel, weights: Path = WEIGHTS) -> dict[str, float]:
    """The share of the reference that is found, and of the vertices how true `good` is.

    `found` is within 5 px, or in an oblique view 2% of the frame. Of the `good` vertices, `gross`
    are over 15 px out, in a picture of at most 1,000, and `covered` lie within two uncertainties.
    """
    shares, vertices = [], [np.zeros((3, 0))]
    for case in cases:
        view = case.view
        found = detect(view, case.sea, model=SiteModel("default", errors=errors), weights=weights)
        if not found.parts:
            shares.append(0.0)
            continue
        points, step_px = np.vstack(found.parts), view.half_metre_px
        close = _CLOSE_SHARE_OF_FRAME * max(view.valid.shape) if case.oblique else _CLOSE_PX
        shares.append(np.mean(KDTree(points).query(case.line)[0] <= close))
        misses = KDTree(case.line).query(points)[0] / step_px
        table = np.array([misses, found.confidence, found.uncertainty_px / step_px])
        vertices.append(table[:, case.alongside(points)])
    misses, confidence, uncertainty = np.hstack(vertices)
    good = confidence >= LEAST_CONFIDENCE
    count = max(good.sum(), 1)
    figures = {
        "found": np.mean(shares),
        "good": good.sum() / max(len(good), 1),
        "gross": (good & (misses > _GROSS_HALF_METRES)).sum() / count,
        "covered": (good & (misses <= 2 * uncertainty)).sum() / count,
    }
    return {name: round(float(value), 3) for name, value in figures.items()}
