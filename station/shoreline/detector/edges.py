"""The sand's edge, and the shore break beyond it."""

from dataclasses import replace

import cv2
import numpy as np

from station.shoreline.detector import fields
from station.shoreline.detector.guide import Guide
from station.shoreline.detector.strip import Strip, smoothed
from station.shoreline.detector.trace import LEAST_POINTS, Trace, bridged, follow

# Clear shallows still look mostly like sand, so the edge lies nearer to the sand's colour.
SANDINESS_AT_EDGE = 0.7
# A shore break is brighter than both of its sides by at least this share.
_LEAST_FOAM_RISE = 0.04
# How far an ordinary cusp takes a line from its smoothed course.
_CUSP_COLUMNS = 3


def rough_sand_edge(image: np.ndarray, valid: np.ndarray, guide: Guide, column_px: float) -> Trace:
    """Where the picture stops looking like the whole beach, within 45 m landward of a guide."""
    strip = Strip.along(guide.points, column_px, landward=90, seaward=40, stiffness=20)
    return _sand_edge(image, valid, strip, guide.backlit, beach=70)


def sand_edge(image: np.ndarray, valid: np.ndarray, guide: Guide, column_px: float) -> Trace:
    """Where the picture stops looking like the sand just beside the rough edge."""
    rough = rough_sand_edge(image, valid, guide, column_px)
    if len(rough.points) < LEAST_POINTS:
        return rough
    strip = Strip.along(rough.points, column_px, landward=60, seaward=40, stiffness=8)
    edge = _sand_edge(image, valid, strip, guide.backlit, beach=24)
    if len(edge.points) < LEAST_POINTS:
        return edge
    return replace(edge, spread=np.hypot(edge.spread, bulge(edge)))


def bulge(line: Trace) -> np.ndarray:
    """By how many columns the line leaves its smoothed course, beyond the size of a cusp.

    A sudden bulge is more often a patch of foam or a shadow than the shore.
    """
    away = np.hypot(*(line.points - smoothed(line.points, 20)).T) / line.column_px
    return fields.smooth(np.maximum(away - _CUSP_COLUMNS, 0), 3)


def _sand_edge(
    image: np.ndarray, valid: np.ndarray, strip: Strip, backlit: bool, beach: int
) -> Trace:
    seen = strip.covered(valid)
    colour, light = cues(strip.sample(image), seen)
    cue, level = (-light, 0.5) if backlit else (colour, SANDINESS_AT_EDGE)
    reward, support = edge_reward(cue, light, seen, strip.offsets, level, beach)
    return follow(strip, seen, bridged(reward, seen, 0.3), support, 0.03, 0.25)


def cues(straight: np.ndarray, seen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How sandy each cell of a strip is in colour, in grey levels, and the log of its light."""
    red, green, blue = cv2.split(straight)
    light = fields.blur_seen(np.log((red + green + blue) / 3 + 10), seen, 1.5, 1)
    return fields.blur_seen(1.3 * red - 0.3 * green - blue, seen, 1.5, 1), light


def edge_reward(
    cue: np.ndarray,
    light: np.ndarray,
    seen: np.ndarray,
    offshore: np.ndarray,
    level: float,
    beach: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's merit as the sand's edge, and its support, from a cue that falls seaward.

    The cue is scaled from 0 in the sea to 1 on the `beach` columns of sand behind the guide, and
    the edge lies where it passes `level`.
    """
    sand = fields.band(cue, seen & (offshore >= -beach) & (offshore <= -3), 0.7, 15)
    sea = fields.band(cue, seen & (offshore >= 5), 0.5, 15)
    contrast = np.maximum(sand - sea, 0.4 * abs(np.median(sand - sea)) + 1e-6)
    sandiness = ((cue - sea) / contrast).clip(-0.3, 1.2)
    votes = ((sandiness - level) / 0.2).clip(-1, 1) * seen
    # People, shadows and pools far up the beach say little about where the sea begins.
    votes[(votes < 0) & (offshore < -20)] *= 0.3
    fall = np.sqrt(np.maximum(-fields.step(sandiness, seen, 3), 0))
    shade = np.minimum(abs(fields.step(light, seen, 3)) / 0.15, 1)
    shade *= np.exp(-0.5 * ((sandiness - level) / 0.3) ** 2)
    behind = np.nan_to_num(fields.sides(sandiness, seen, 6)[0]).clip(0, 1)
    reward = 0.05 * (np.cumsum(votes, axis=1) - votes / 2) + (fall + 0.5 * shade) * behind
    # An abrupt edge has no shallows, so it is met at its middle.
    reward += 3 * np.maximum(fall**2 - 0.4, 0) * (behind > 0.6)
    support = -fields.step(sandiness, seen, 14) / 0.35
    # Where neither sand nor sea is its usual self, a structure crosses the shore.
    usual = fields.band(light, seen & (offshore >= -beach) & (offshore <= -3), 0.5, 25)
    unlike = abs(np.nan_to_num(fields.sides(light, seen, 14)[0] - usual)) > 0.3
    support[unlike & (behind < 0.6)] = 0
    return reward, support


def shore_break(
    image: np.ndarray, valid: np.ndarray, edge: Trace, metre_px: float, reach_m: int = 22
) -> Trace | None:
    """The crest of the white band that a time exposure shows at the shore, if it has one.

    The band is sought up to `reach_m` beyond the edge. It is centred near the still-water line,
    while the sand's edge moves with the run-up.
    """
    strip = Strip.along(edge.points, metre_px, max(34 - reach_m, 12), reach_m + 10, 10)
    seen, offshore = strip.covered(valid), strip.offsets
    # Foam is white and sand is not, so blue shows the band best.
    blue = np.ascontiguousarray(strip.sample(image)[..., 2])
    white = fields.blur_seen(blue, seen, 3, 1.5)
    sought = (offshore > -6) & (offshore < reach_m) & seen
    rows = sought.any(axis=1)
    if rows.sum() < 4:
        return None
    land, sea = (np.nan_to_num(side, nan=255) for side in fields.sides(white, seen, 10))
    rise = ((white - np.maximum(land, sea)) / (white + 10) * sought).max(axis=1)
    if np.quantile(rise[rows], 0.6) < _LEAST_FOAM_RISE:
        return None
    ridge = (white - fields.blur_seen(white, seen, 0.1, 5)) / (white + 10) * sought
    ridge /= max(float(np.median(ridge.max(axis=1)[rows])), 1e-3)
    # A pier, or its shadow, is much darker than the band to either side of it.
    usual = fields.smooth(white.max(axis=1), 25, rows)[:, None]
    lit = (fields.blur_seen(blue, seen, 0.5, 1.5) / np.maximum(usual, 1) - 0.55) / 0.2
    return follow(strip, seen, np.tanh(ridge / 2) * 2, np.minimum(ridge / 0.5, lit), 0.2, 0.6)
