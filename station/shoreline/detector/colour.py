"""The colour method: the shore where the red/blue ratio of the sand falls to that of the water."""

from dataclasses import replace

from station.shoreline.detector import edges
from station.shoreline.detector.guide import Guide, find_guide
from station.shoreline.detector.trace import LEAST_POINTS, Lines
from station.shoreline.detector.view import PlanView
from station.shoreline.detector.wet_flat import beyond_wet_flat


def colour_lines(view: PlanView) -> Lines | None:
    """None if nothing parts the picture into land and sea. The sea is on the right."""
    guide = find_guide(view.image, view.valid, view.half_metre_px)
    lines = lines_near(view, guide) if guide else None
    if lines is None or view.averaged or lines.backlit:
        return lines
    return replace(lines, line=beyond_wet_flat(view.image, view.valid, lines.edge))


def lines_near(view: PlanView, guide: Guide) -> Lines | None:
    """The sand's edge near a rough course, and in a time exposure the shore break beyond it."""
    image, valid = view.image, view.valid
    edge = edges.sand_edge(image, valid, guide, view.half_metre_px)
    if len(edge.points) < LEAST_POINTS:
        return None
    band = edges.shore_break(image, valid, edge, view.metre_px) if view.averaged else None
    return Lines(edge, band or edge, "shore_break" if band else "water_edge", guide.backlit)
