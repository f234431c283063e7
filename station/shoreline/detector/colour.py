"""The colour method: the shore where the red/blue ratio of the sand falls to that of the water."""

from station.shoreline.detector import edges
from station.shoreline.detector.guide import find_guide
from station.shoreline.detector.trace import LEAST_POINTS, Lines
from station.shoreline.detector.view import PlanView
from station.shoreline.detector.wet_flat import beyond_wet_flat


def colour_lines(view: PlanView) -> Lines | None:
    """None if nothing parts the picture into land and sea. The sea is on the right."""
    image, valid = view.image, view.valid
    guide = find_guide(image, valid, view.unit)
    if guide is None:
        return None
    edge = edges.sand_edge(image, valid, guide, view.unit)
    if len(edge.points) < LEAST_POINTS:
        return None
    if view.averaged and (band := edges.shore_break(image, valid, edge, view.metre)):
        return Lines(edge, band, "shore_break", guide.backlit)
    plain = view.averaged or guide.backlit
    line = edge if plain else beyond_wet_flat(image, valid, edge)
    return Lines(edge, line, "water_edge", guide.backlit)
