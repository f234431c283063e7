"""The shoreline in a picture, by any of the methods and with the sea on any side."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from station.shoreline import verdict
from station.shoreline.detector import fields
from station.shoreline.detector.strip import evenly_spaced
from station.shoreline.detector.trace import LEAST_POINTS, Lines, Trace
from station.shoreline.detector.view import QUARTER_TURNS, PlanView, Side, turned_points
from station.shoreline.methods import METHODS, Method
from station.shoreline.network.segmentation import WEIGHTS
from station.shoreline.scene import Scene
from station.shoreline.teaching.site_model import SiteModel
from station.shoreline.witnesses.testimony import Testimony
from storage.doubts import MEANINGS, commonest_reason
from storage.records import LEAST_CONFIDENCE

__all__ = ["Detection", "Method", "PlanView", "Side", "detect"]

VERSIONS = {name: recipe.version for name, recipe in METHODS.items()}

# Vertices lie a little under a cell apart, so that rounding in a file leaves no cell out.
_SPACING_PX = 0.95
# A line must come this far from the edge of the view to count as a shore.
_RIM_CELLS = 3


@dataclass(frozen=True)
class Detection:
    """A shoreline in a picture.

    Attributes:
        parts: Its unbroken stretches, each (n, 2) of column and row.
        confidence: From 0 to 1 for each vertex, through all parts. From 0.5 a vertex is good.
        uncertainty_px: The standard uncertainty of each vertex across the line.
        feature: What the line follows: `water_edge` or `shore_break`.
        doubts: The objections to each vertex, as bits of `storage.doubts.Doubt`.
    """

    parts: tuple[np.ndarray, ...]
    confidence: np.ndarray
    uncertainty_px: np.ndarray
    feature: str = "water_edge"
    doubts: np.ndarray = field(default_factory=lambda: np.zeros(0, np.uint32))

    @property
    def doubt(self) -> str:
        """The commonest reason for its doubtful vertices, in words."""
        return MEANINGS.get(commonest_reason(self.doubts), "")

    @property
    def good_share(self) -> float:
        return float(np.mean(self.confidence >= LEAST_CONFIDENCE)) if self.parts else 0.0

    @property
    def verdict(self) -> str:
        """`good`, `doubtful` or `no_line`, for the line as a whole."""
        if not self.parts:
            return "no_line"
        return "good" if self.good_share else "doubtful"


NOTHING = Detection((), np.zeros(0), np.zeros(0))


def detect(
    view: PlanView,
    sea: Side,
    method: Method = "default",
    model: SiteModel | None = None,
    weights: Path = WEIGHTS,
) -> Detection:
    """Find the shoreline in a picture.

    Args:
        view: The picture, the cells to search, and its scale.
        sea: The side that the sea is on: `left`, `right`, `top` or `bottom`.
        method: `default` is the network with its witnesses. `colour` is the red/blue rule alone,
            and `sobel` and `ccd` are two published methods.
        model: A site model that was taught on this method.
        weights: The network's ONNX file.

    Returns:
        A line with a vertex at least every cell. It has no parts if the picture shows no shore.

    Example:
        >>> image = np.full((120, 160, 3), (200, 170, 120), np.uint8)
        >>> image[:, 70:] = (40, 90, 120)
        >>> found = detect(PlanView(image, np.ones((120, 160), bool), cell_m=0.5), "right")
        >>> found.verdict, bool(abs(found.parts[0][:, 0] - 69.5).max() < 1)
        ('good', True)
    """
    scene = Scene.of(view, sea, weights)
    if (heard := hear(scene, method, model)) is None:
        return NOTHING
    lines, testimony = heard
    doubts = verdict.tally(testimony.objections, len(lines.line.points))
    measures = (testimony.confidence, testimony.uncertainty_px, np.arange(len(doubts)))
    kept = partial(_clear_of_rim if METHODS[method].trims_rim else _on, scene.view.valid)
    parts = _drawn_parts(lines.line, np.column_stack(measures), kept)
    if not parts:
        return NOTHING
    confidence, uncertainty_px, nearest_point = np.vstack(parts)[:, 2:].T
    doubts, confidence = verdict.of_picture(doubts[np.rint(nearest_point).astype(int)], confidence)
    shape, turns = scene.view.valid.shape, -QUARTER_TURNS[sea]
    points = tuple(turned_points(part[:, :2], shape, turns) for part in parts)
    return Detection(points, confidence, uncertainty_px, lines.feature, doubts)


def hear(scene: Scene, method: Method, model: SiteModel | None) -> tuple[Lines, Testimony] | None:
    """The method's candidate as the site model leaves it, and what the witnesses say of that."""
    if model and model.method != method:
        raise ValueError(f"the site model was taught on the {model.method} method, not {method}")
    recipe = METHODS[method]
    if (lines := recipe.candidate(scene)) and model and model.line:
        lines = model.line.moved(scene.view, lines)
    if lines is None or len(lines.line.points) < LEAST_POINTS:
        return None
    return lines, recipe.witnesses(scene, lines, model.errors if model else None)


def _drawn_parts(
    line: Trace, measures: np.ndarray, kept: Callable[[np.ndarray], np.ndarray]
) -> list[np.ndarray]:
    """The unbroken stretches that are `kept`, as rows of column, row and the `measures` there."""
    table = np.column_stack([line.points, measures])
    runs = [run for run in fields.runs(line.drawn) if len(run) >= LEAST_POINTS]
    return [
        part[run]
        for part in (evenly_spaced(table[run], _SPACING_PX) for run in runs)
        for run in fields.runs(kept(part[:, :2]))
        if len(run) >= LEAST_POINTS
    ]


def _clear_of_rim(valid: np.ndarray, points: np.ndarray) -> np.ndarray:
    """A shore that leaves the picture at a slant draws a path along its rim; that is no shore."""
    inside = _on(valid, points)
    around = _RIM_CELLS * np.array([(0, 1), (1, 0), (0, -1), (-1, 0)])
    clear = np.all([_on(valid, points + shift) for shift in around], axis=0)
    return inside & fields.near(clear & inside, 3 * _RIM_CELLS)


def _on(valid: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Which points lie on cells that may be searched."""
    cells = np.rint(points).astype(int)
    inside = ((cells >= 0) & (cells < valid.shape[::-1])).all(axis=1)
    inside[inside] = valid[cells[inside, 1], cells[inside, 0]]
    return inside
