"""The shoreline in a plan view, by any of the methods and with the sea on any side."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from station.shoreline.detector import classic, edges, fields
from station.shoreline.detector.features import Description, describe
from station.shoreline.detector.guide import find_guide
from station.shoreline.detector.site_model import Lesson, SiteModel, lesson
from station.shoreline.detector.strip import even
from station.shoreline.detector.trace import Trace
from station.shoreline.detector.wet_flat import beyond_wet_flat

Side = Literal["left", "right", "top", "bottom"]
Method = Literal["default", "sobel", "ccd"]

# Raise when results change, so that stations reprocess.
VERSION = 1

_QUARTER_TURNS = {"right": 0, "bottom": 1, "left": 2, "top": 3}
_LEAST_SUPPORT = 0.12
_LEAST_POINTS = 4
_RIM_CELLS = 3


@dataclass(frozen=True)
class PlanView:
    """An RGB plan view and the cells that may be searched. `averaged` marks a time exposure."""

    image: np.ndarray
    valid: np.ndarray
    cell_m: float | None = None
    averaged: bool = False

    @property
    def unit(self) -> float:
        """Half a metre in cells; with no scale, a thousandth of a large picture."""
        return max(0.5 / self.cell_m, 0.4) if self.cell_m else max(max(self.valid.shape) / 1000, 1)


@dataclass(frozen=True)
class Detection:
    """Unbroken parts of (column, row), and per vertex a confidence (0 to 1) and an uncertainty.

    `feature` is what the line follows: `water_edge`, `shore_break` or `taught`.
    """

    parts: tuple[np.ndarray, ...]
    confidence: np.ndarray
    uncertainty_px: np.ndarray
    feature: str = "water_edge"


NOTHING = Detection((), np.zeros(0), np.zeros(0))


def detect(
    view: PlanView, sea: Side, method: Method = "default", model: SiteModel | None = None
) -> Detection:
    """A line with a vertex at least every cell. A `model` serves the default method only."""
    turned = _turned(view, sea)
    if method == "default":
        trace, feature = _default(turned, model)
    else:
        find = classic.sobel if method == "sobel" else classic.colour_divergence
        trace, feature = find(turned.image, turned.valid), "water_edge"
    if trace is None:
        return NOTHING
    table = np.column_stack([trace.points, trace.confidence, trace.uncertainty_px])
    runs = fields.runs(trace.support > _LEAST_SUPPORT)
    parts = [even(table[run], 0.95) for run in runs if len(run) >= _LEAST_POINTS]
    parts = [piece for part in parts for piece in _within(part, turned.valid)]
    if not parts:
        return NOTHING
    back = -_QUARTER_TURNS[sea]
    points = tuple(_turn_points(part[:, :2], turned.valid.shape, back) for part in parts)
    confidence, uncertainty = np.vstack(parts)[:, 2:].T
    return Detection(points, confidence, uncertainty, feature)


def make_lesson(view: PlanView, sea: Side, line: np.ndarray) -> Lesson | None:
    """What a site model learns from one accepted line; None if it is not near the sand's edge."""
    turned = _turned(view, sea)
    found = _sand_edge(turned)
    if found is None or not len(line):
        return None
    line = _turn_points(line, view.valid.shape, _QUARTER_TURNS[sea])
    return lesson(_described(turned, *found), line)


def _default(view: PlanView, model: SiteModel | None) -> tuple[Trace | None, str]:
    found = _sand_edge(view)
    if found is None:
        return None, ""
    return (model.trace(_described(view, *found)), "taught") if model else _untaught(view, *found)


def _described(view: PlanView, edge: Trace, backlit: bool) -> Description:
    return describe(view.image, view.valid, edge, _untaught(view, edge, backlit)[0], backlit)


def _untaught(view: PlanView, edge: Trace, backlit: bool) -> tuple[Trace, str]:
    if view.averaged:
        metre = max(1 / view.cell_m, 0.5) if view.cell_m else 2 * view.unit
        band = edges.shore_break(view.image, view.valid, edge, metre)
        return (band, "shore_break") if band else (edge, "water_edge")
    return edge if backlit else beyond_wet_flat(view.image, view.valid, edge), "water_edge"


def _sand_edge(view: PlanView) -> tuple[Trace, bool] | None:
    guide = find_guide(view.image, view.valid, view.unit)
    if guide is None:
        return None
    edge = edges.sand_edge(view.image, view.valid, guide, view.unit)
    return (edge, guide.backlit) if len(edge.points) >= _LEAST_POINTS else None


def _within(part: np.ndarray, valid: np.ndarray) -> list[np.ndarray]:
    """The stretches of a line that lie on cells which may be searched.

    A shore that leaves the picture at a slant draws a path along its rim; that is no shore.
    """
    inside = _on(valid, part[:, :2])
    around = _RIM_CELLS * np.array([(0, 1), (1, 0), (0, -1), (-1, 0)])
    clear = np.all([_on(valid, part[:, :2] + shift) for shift in around], axis=0)
    inside &= fields.near(clear & inside, 3 * _RIM_CELLS)
    return [part[run] for run in fields.runs(inside) if len(run) >= _LEAST_POINTS]


def _on(valid: np.ndarray, points: np.ndarray) -> np.ndarray:
    cells = np.rint(points).astype(int)
    inside = ((cells >= 0) & (cells < valid.shape[::-1])).all(axis=1)
    inside[inside] = valid[cells[inside, 1], cells[inside, 0]]
    return inside


def _turned(view: PlanView, sea: Side) -> PlanView:
    """The view with its sea on the right."""
    turns = _QUARTER_TURNS[sea]
    image, valid = (np.ascontiguousarray(np.rot90(a, turns)) for a in (view.image, view.valid))
    return replace(view, image=image, valid=valid)


def _turn_points(points: np.ndarray, shape: tuple[int, ...], turns: int) -> np.ndarray:
    """Where (column, row) pairs go when a picture of that shape is given to `np.rot90`."""
    height, width = shape
    for _ in range(turns % 4):
        points = np.column_stack([points[:, 1], width - 1 - points[:, 0]])
        height, width = width, height
    return points
