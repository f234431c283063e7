"""The shoreline in a picture, by any of the methods and with the sea on any side."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from station.shoreline.detector import classic, fields
from station.shoreline.detector.colour import colour_lines
from station.shoreline.detector.features import describe
from station.shoreline.detector.site_model import SiteModel
from station.shoreline.detector.site_training import TrainingExample, training_example
from station.shoreline.detector.strip import even
from station.shoreline.detector.trace import LEAST_POINTS, LEAST_SUPPORT, Lines, Trace
from station.shoreline.detector.view import (
    QUARTER_TURNS,
    PlanView,
    Side,
    turned_points,
    turned_view,
)
from station.shoreline.network import witnesses
from station.shoreline.network.placement import network_lines
from station.shoreline.network.segmentation import WEIGHTS, segment
from station.shoreline.verdict import MOST_DOUBT
from storage.records import LEAST_CONFIDENCE

__all__ = ["Detection", "Method", "PlanView", "Side", "detect"]

Method = Literal["default", "colour", "sobel", "ccd"]

# Raise a method's when its results change, so that stations reprocess.
VERSIONS = {"default": 2, "colour": 1, "sobel": 1, "ccd": 1}

_RIM_CELLS = 3


@dataclass(frozen=True)
class Detection:
    """A shoreline in a picture.

    Attributes:
        parts: Its unbroken stretches, each (n, 2) of column and row.
        confidence: From 0 to 1 for each vertex, through all parts. From 0.5 a vertex is good.
        uncertainty_px: The standard uncertainty of each vertex across the line.
        feature: What the line follows: `water_edge`, `shore_break` or `taught`.
        doubt: The commonest reason for its doubtful vertices, if the method gives reasons.
    """

    parts: tuple[np.ndarray, ...]
    confidence: np.ndarray
    uncertainty_px: np.ndarray
    feature: str = "water_edge"
    doubt: str = ""

    @property
    def good_share(self) -> float:
        return float(np.mean(self.confidence >= LEAST_CONFIDENCE)) if self.parts else 0.0

    @property
    def verdict(self) -> str:
        """`good`, `doubtful` or `no_line`, for the line as a whole."""
        if not self.parts:
            return "no_line"
        return "doubtful" if 1 - self.good_share > MOST_DOUBT else "good"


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
        model: A taught site model, for `default` or `colour`.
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
    view, model = turned_view(view, sea), model if model and model.moves_line else None
    if method == "default":
        judged = _by_network(view, sea, model, weights)
    elif method == "colour":
        lines = colour_lines(view)
        judged = witnesses.unchecked(*_followed(view, lines, model)) if lines else None
    else:
        find = classic.sobel if method == "sobel" else classic.colour_divergence
        judged = witnesses.unchecked(find(view.image, view.valid), "water_edge")
    if judged is None:
        return NOTHING
    table = np.column_stack([judged.line.points, judged.confidence, judged.uncertainty_px])
    runs = fields.runs(judged.line.support > LEAST_SUPPORT)
    parts = [even(table[run], 0.95) for run in runs if len(run) >= LEAST_POINTS]
    on = _clear_of_rim if method == "default" else _on
    parts = [
        part[run]
        for part in parts
        for run in fields.runs(on(view.valid, part[:, :2]))
        if len(run) >= LEAST_POINTS
    ]
    if not parts:
        return NOTHING
    points = tuple(turned_points(p[:, :2], view.valid.shape, -QUARTER_TURNS[sea]) for p in parts)
    confidence, uncertainty = np.vstack(parts)[:, 2:].T
    doubt = judged.doubt if confidence.min() < LEAST_CONFIDENCE else ""
    found = Detection(points, confidence, uncertainty, judged.feature, doubt)
    if method == "default" and found.verdict == "doubtful":
        confidence.clip(max=witnesses.DOUBTFUL, out=confidence)
    return found


def example_of(
    view: PlanView, sea: Side, line: np.ndarray, method: Method = "default"
) -> TrainingExample | None:
    """What a site model learns from one accepted line; None if it is not near the method's own."""
    line, view = turned_points(line, view.valid.shape, QUARTER_TURNS[sea]), turned_view(view, sea)
    lines = colour_lines(view) if method == "colour" else network_lines(view, segment(view, sea))
    return training_example(describe(view, lines), line) if lines and len(line) else None


def _by_network(
    view: PlanView, sea: Side, model: SiteModel | None, weights: Path
) -> witnesses.Judged | None:
    found = segment(view, sea, weights)
    lines = network_lines(view, found)
    if model and model.on_colour:
        if (by_colour := colour_lines(view)) is None:
            return None
        return witnesses.on_colour(lines, by_colour, _followed(view, by_colour, model)[0])
    if lines is None:
        return None
    judged = witnesses.judge(view, found, lines, witnesses.error_model_of(weights))
    return witnesses.moved(judged, _followed(view, lines, model)[0]) if model else judged


def _followed(view: PlanView, lines: Lines, model: SiteModel | None) -> tuple[Trace, str]:
    return (model.trace(describe(view, lines)), "taught") if model else (lines.line, lines.feature)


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
