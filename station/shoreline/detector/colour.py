"""The colour method: the shore where the red/blue ratio of the sand falls to that of the water."""

from dataclasses import replace

from station.shoreline.detector import edges
from station.shoreline.detector.guide import find_guide
from station.shoreline.detector.trace import LEAST_POINTS, Lines, Trace
from station.shoreline.detector.view import PlanView
from station.shoreline.detector.wet_flat import beyond_wet_flat


def colour_lines(view: PlanView) -> Lines | None:
    """None if nothing parts the picture into land and sea. The sea is on the right."""
    image, valid = view.image, view.valid
    if (guide := find_guide(image, valid, view.half_metre_px)) is None:
        return None
    edge = edges.sand_edge(image, valid, guide, view.half_metre_px)
    lines = lines_from(view, edge, guide.backlit)
    if lines is None or view.averaged or guide.backlit:
        return lines
    return replace(lines, line=beyond_wet_flat(image, valid, edge))


def lines_from(view: PlanView, edge: Trace, backlit: bool = False) -> Lines | None:
    """The sand's edge if it is long enough, and in a time exposure the shore break beyond it."""
    if len(edge.points) < LEAST_POINTS:
        return None
    band = edges.shore_break(view.image, view.valid, edge, view.metre_px) if view.averaged else None
    return Lines(edge, band or edge, "shore_break" if band else "water_edge", backlit)
