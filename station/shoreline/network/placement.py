"""The edge finder's line, within the band that the network allows."""

import numpy as np

from station.shoreline.detector import edges, fields
from station.shoreline.detector.strip import Strip
from station.shoreline.detector.trace import LEAST_POINTS, Lines, Trace, bridged, follow
from station.shoreline.detector.view import PlanView
from station.shoreline.network.segmentation import Segmentation

# What a path loses for each column of sure land or water that it leaves on the wrong side.
_WRONG_SIDE = 0.4
# Up to this much wrong ground costs nothing, so that the picture itself places the line finely.
_FREE = 0.5
# In half metres: the band searched to either side, and the sand whose colour is the standard.
_BAND, _BEACH = 40, 24
# Across the shore, a step of this size is a clear one: in grey levels, and in the log of the light.
_CLEAR_COLOUR, _CLEAR_LIGHT = 12.0, 0.25
# How far beyond the water's edge the shore break is sought. Chosen at Duck.
_BREAK_REACH_M = 18
# The rows over which the course is smoothed, and what a path pays for a sideways step.
_STIFFNESS, _COST = 6, 0.03


def network_lines(view: PlanView, found: Segmentation) -> Lines | None:
    """None if the network sees no shore. The sea is on the right."""
    course = found.course
    if len(course) < LEAST_POINTS:
        return None
    edge, backlit = _water_edge(
        view, found, Strip.along(course, view.half_metre_px, _BAND, _BAND, _STIFFNESS)
    )
    if len(edge.points) < LEAST_POINTS:
        return None
    # An oblique view has no one scale at which to seek the white band.
    plan = view.averaged and not found.sky.any()
    # With no scale the band may be narrow or far out, so it is sought more finely and further.
    scale = (view.metre_px, _BREAK_REACH_M) if view.cell_m else (view.half_metre_px, 34)
    band = edges.shore_break(view.image, view.valid, edge, *scale) if plan else None
    return Lines(edge, band or edge, "shore_break" if band else "water_edge", backlit)


def _water_edge(view: PlanView, found: Segmentation, strip: Strip) -> tuple[Trace, bool]:
    seen, cells, offshore = strip.covered(view.valid), strip.cells, strip.offsets
    seen &= found.at(found.sky.view(np.uint8), cells) == 0
    wet = np.tanh(found.at(found.odds, cells) / 2) * seen
    colour, light = edges.cues(strip.sample(view.image), seen)
    fall, rise = -_step(colour, seen) / _CLEAR_COLOUR, _step(light, seen) / _CLEAR_LIGHT
    by_light = fall < min(abs(rise), 0.5)
    cue, level = (-np.sign(rise) * light, 0.5) if by_light else (colour, edges.SANDINESS_AT_EDGE)
    reward = edges.edge_reward(cue, light, seen, offshore, level, _BEACH)[0]
    reward *= np.clip(abs(rise) if by_light else fall, 0, 1)
    wrong = np.cumsum(wet, axis=1) - wet / 2
    reward -= _WRONG_SIDE * np.maximum(wrong - wrong.min(axis=1, keepdims=True), _FREE)
    land, sea = fields.sides(wet, seen, 20)
    support = np.nan_to_num(np.minimum((sea - land) / 0.5, np.minimum(-land, sea) / 0.1 + 2))
    support[_under_structure(colour, light, seen)] = 0
    return follow(
        strip, seen, bridged(reward, seen, 0.3), support, _COST, 0.25
    ), by_light and rise > 0


def _step(values: np.ndarray, seen: np.ndarray) -> float:
    """The usual rise across the middle of the strip."""
    crossed = seen[:, _BAND]
    return float(np.median(fields.step(values, seen, 12)[crossed, _BAND])) if crossed.any() else 0


def _under_structure(colour: np.ndarray, light: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """The rows where a pier or a groyne hides the shore: all of one shade, and not the sand's."""
    crossed = seen[:, _BAND]
    (land, sea), (sand, water) = (
        [np.nan_to_num(side[:, _BAND]) for side in fields.sides(values, seen, 14)]
        for values in (light, colour)
    )
    contrast = np.hypot((land - sea) / _CLEAR_LIGHT, (sand - water) / _CLEAR_COLOUR)
    usual_contrast, usual_light = (fields.smooth(v, 25, crossed) for v in (contrast, land))
    return (contrast < 0.25 * usual_contrast) & (abs(land - usual_light) > 0.25)
