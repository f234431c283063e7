"""The colour method as a witness of the network's line."""

from dataclasses import replace

import numpy as np

from station.shoreline.detector.colour import colour_lines, lines_from
from station.shoreline.detector.edges import rough_sand_edge
from station.shoreline.detector.fields import RED_BLUE
from station.shoreline.detector.guide import Guide
from station.shoreline.detector.trace import Lines
from station.shoreline.detector.wet_flat import beyond_wet_flat
from station.shoreline.scene import Scene
from station.shoreline.witnesses.profiles import Profiles

# In half metres: how close another line must come to bear one out.
AGREEMENT = 13
# The least fall in log(red / blue) from sand to water. Foam against water shows none.
_SAND_TO_WATER = 0.08
# Searching the whole picture is dear, and is not worth it for less than this share of a line.
_WORTH_A_SEARCH = 0.1


def colour_differs(scene: Scene, lines: Lines, profiles: Profiles) -> np.ndarray:
    """The points of a line that the colour method does not bear out. `profiles` cross its edge.

    Where the colour plainly falls from sand to water, the method is asked within 45 m of the
    network's course, since over a whole picture it may prefer the outer edge of the surf.
    Elsewhere it must find the line unaided.
    """
    found, line = scene.segmentation, lines.line
    view = replace(found.without_sky(scene.view), averaged=lines.feature == "shore_break")
    colour = profiles.channels[..., RED_BLUE]
    fall = profiles.mean(colour, -25, -10) - profiles.mean(colour, 10, 25)
    beside = line.nearest_on(lines.edge)
    plain = (fall > _SAND_TO_WATER)[beside]
    agrees = np.zeros(len(plain), bool)
    if plain.any():
        guide = Guide(found.course, backlit=False)
        edge = rough_sand_edge(view.image, view.valid, guide, view.half_metre_px)
        # From the same edge of sand, both methods would find the same shore break.
        if view.averaged and not lines.untaught:
            agrees = plain & (lines.edge.distance_to(edge) <= AGREEMENT)[beside]
        if (plain & ~agrees & line.drawn).any():
            agrees |= plain & _bears_out(lines_from(view, edge), lines)
    if (~agrees & line.drawn).sum() > _WORTH_A_SEARCH * line.drawn.sum():
        agrees |= _bears_out(colour_lines(view), lines)
    return ~agrees


def short_of_swash(scene: Scene, lines: Lines) -> np.ndarray:
    """The points from which a wide, glassy band reaches out to the first swash."""
    view = scene.segmentation.without_sky(scene.view)
    swash = beyond_wet_flat(view.image, view.valid, lines.edge, wide_only=True)
    return (swash.points is not lines.edge.points) & (lines.line.distance_to(swash) > AGREEMENT)


def _bears_out(witness: Lines | None, lines: Lines) -> np.ndarray:
    """A site model may move a line by its own convention, so the untaught one is heard too."""
    if witness is None:
        return np.zeros(len(lines.line.points), bool)
    theirs = [witness.line] if lines.feature == "shore_break" else [witness.line, witness.edge]
    agrees = np.any([lines.line.distance_to(other) <= AGREEMENT for other in theirs], axis=0)
    if lines.untaught:
        untaught = _bears_out(witness, lines.untaught)
        agrees |= untaught[lines.line.nearest_on(lines.untaught.line)]
    return np.asarray(agrees)
