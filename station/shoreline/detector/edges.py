"""The three things that the default detector follows, from land to sea."""

import cv2
import numpy as np

from station.shoreline.detector import fields
from station.shoreline.detector.fields import LIGHT, WARMTH
from station.shoreline.detector.guide import Guide
from station.shoreline.detector.strip import Strip
from station.shoreline.detector.trace import Trace, bridged, follow

# Clear shallows still look mostly like sand, so the edge lies nearer to the sand's colour.
_SANDINESS_AT_EDGE = 0.7
_LEAST_FOAM_RISE = 0.04


def sand_edge(image: np.ndarray, valid: np.ndarray, guide: Guide, unit: float) -> Trace:
    """Where the picture stops looking like the sand beside it."""
    rough = _sand_edge(image, valid, Strip.along(guide.points, unit, 90, 40, 20), guide.backlit, 70)
    if len(rough.points) < 4:
        return rough
    return _sand_edge(image, valid, Strip.along(rough.points, unit, 60, 40, 8), guide.backlit, 24)


def _sand_edge(
    image: np.ndarray, valid: np.ndarray, strip: Strip, backlit: bool, beach: int
) -> Trace:
    straight, seen, offshore = strip.sample(image), strip.covered(valid), strip.offsets
    red, green, blue = cv2.split(straight)
    light = fields.blur_seen(np.log((red + green + blue) / 3 + 10), seen, 1.5, 1)
    cue = -light if backlit else fields.blur_seen(1.3 * red - 0.3 * green - blue, seen, 1.5, 1)
    sand = fields.band(cue, seen & (offshore >= -beach) & (offshore <= -3), 0.7, 15)
    sea = fields.band(cue, seen & (offshore >= 5), 0.5, 15)
    contrast = np.maximum(sand - sea, 0.4 * abs(np.median(sand - sea)) + 1e-6)
    sandiness = ((cue - sea) / contrast).clip(-0.3, 1.2)
    level = 0.5 if backlit else _SANDINESS_AT_EDGE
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
    return follow(strip, seen, bridged(reward, seen, 0.3), support, 0.03, 0.25)


def beyond_wet_flat(image: np.ndarray, valid: np.ndarray, edge: Trace) -> Trace:
    """The first swash line, if the sand ends at a wet flat that mirrors the sky; else `edge`.

    A mirror begins abruptly: much brighter than the sand, or at once as blue as the sea.
    """
    strip = Strip.along(edge.points, edge.unit, 20, 220, 25)
    seen, (start, crossed) = strip.covered(valid), strip.columns_of(edge.points)
    offshore, rows = np.arange(seen.shape[1]) - start[:, None], np.flatnonzero(crossed)
    sea = seen & (offshore > 8) & crossed[:, None]
    if (sea & (offshore < 60)).sum() < 100:
        return edge
    colour = fields.blur_seen(fields.channels(strip.sample(image).astype(np.uint8)), seen, 2, 1.5)
    before, after = (colour[rows, (start[rows] + shift).clip(0)] for shift in (-7, 7))
    change = np.median(after - before, axis=0)
    whole = np.median(before[:, WARMTH]) - np.median(colour[sea & (offshore < 60), WARMTH])
    abrupt = -change[WARMTH] > max(0.78 * whole, 0.25 - change[LIGHT]) and change[LIGHT] > 0
    if not (abrupt or change[LIGHT] > 0.25):
        return edge
    ripple = abs(fields.step(colour[..., LIGHT], seen, 2))
    ripple += 0.5 * np.maximum(-fields.step(colour[..., WARMTH], seen, 3), 0)
    ripple = np.minimum(ripple / max(0.8 * np.quantile(ripple[sea], 0.7), 0.02), 2) * seen
    passed = np.cumsum(np.maximum(ripple - 0.5, 0) * (offshore > 12), axis=1)
    reward = np.where(offshore > 9, ripple, -2) - 0.18 * passed
    # Such a line is always doubtful: the picture shows little of it.
    trace = follow(strip, seen, reward * crossed[:, None], np.full(seen.shape, 0.45), 0.25, 1.5)
    # With no swash line to be seen, the bright water itself reaches the sand.
    marked = (ripple * (offshore > 9)).max(axis=1)[crossed]
    return trace if len(trace.points) >= 4 and np.median(marked) >= 1.5 else edge


def shore_break(image: np.ndarray, valid: np.ndarray, edge: Trace, metre: float) -> Trace | None:
    """The crest of the white band that a time exposure shows at the shore, if it has one.

    `metre` is in cells. The band is centred near the still-water line, while the sand's edge
    moves with the run-up.
    """
    strip = Strip.along(edge.points, metre, 12, 32, 10)
    seen, offshore = strip.covered(valid), strip.offsets
    # Foam is white and sand is not, so blue shows the band best.
    blue = np.ascontiguousarray(strip.sample(image)[..., 2])
    white = fields.blur_seen(blue, seen, 3, 1.5)
    sought = (offshore > -6) & (offshore < 22) & seen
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
