"""Wet sand that mirrors the sky, which by its colour alone would pass for water."""

from dataclasses import replace

import numpy as np

from station.shoreline.detector import fields
from station.shoreline.detector.fields import LIGHT, RED_BLUE
from station.shoreline.detector.paths import best_path
from station.shoreline.detector.strip import Strip
from station.shoreline.detector.trace import Trace, follow

# The support given to a line on or beside a wet flat. It is low enough to make the line doubtful.
_SUPPORT = 0.45
# A wide flat is at least this many columns across, and the sea beyond it is this many times as
# rough.
_WIDE, _GLASSY = 25, 2.5
# Ripples on calm water begin gradually; a flat ends in a step in light of at least this share.
_LEAST_SWASH = 0.025


def beyond_wet_flat(
    image: np.ndarray, valid: np.ndarray, edge: Trace, wide_only: bool = False
) -> Trace:
    """The first swash line, if the sand ends at a wet flat; else `edge`.

    Calm shallows are glassy too, so smoothness alone moves no line, and only puts it in doubt.
    A narrow flat is hard to tell from a sheet of foam, and `wide_only` passes it over.
    """
    strip = Strip.along(edge.points, edge.column_px, 20, 220, 25)
    seen, (start, crossed) = strip.covered(valid), strip.columns_of(edge.points)
    offshore = np.where(crossed[:, None], np.arange(seen.shape[1]) - start[:, None], np.nan)
    if (seen & (offshore > 8) & (offshore < 60)).sum() < 100:
        return edge
    raw = fields.channels(strip.sample(image).astype(np.uint8))
    colour = fields.blur_seen(raw, seen, 2, 1.5)
    wide = _wide_flat(raw[..., LIGHT], seen, offshore)
    if not _mirrors(colour, seen, offshore):
        return edge if wide is None else replace(edge, support=edge.support.clip(0, _SUPPORT))
    reward = _first_swash(colour, seen, offshore) if wide is None and not wide_only else wide
    if reward is None:
        return edge
    trace = follow(strip, seen, reward * crossed[:, None], np.full(seen.shape, _SUPPORT), 0.25, 1.5)
    return trace if len(trace.points) >= 4 else edge


def _mirrors(colour: np.ndarray, seen: np.ndarray, offshore: np.ndarray) -> bool:
    """A mirror begins abruptly: much brighter than the sand, or at once as blue as the sea."""
    before, after = colour[offshore == -7], colour[offshore == 7]
    if not (len(before) and len(after)):
        return False
    change = np.median(after, axis=0) - np.median(before, axis=0)
    near = seen & (offshore > 8) & (offshore < 60)
    whole = np.median(before[:, RED_BLUE]) - np.median(colour[near, RED_BLUE])
    abrupt = -change[RED_BLUE] > max(0.78 * whole, 0.25 - change[LIGHT]) and change[LIGHT] > 0
    return bool(abrupt or change[LIGHT] > 0.25)


def _first_swash(colour: np.ndarray, seen: np.ndarray, offshore: np.ndarray) -> np.ndarray | None:
    """A reward for the nearest ripple; None if there is none, and the water reaches the sand."""
    ripple = abs(fields.step(colour[..., LIGHT], seen, 2))
    ripple += 0.5 * np.maximum(-fields.step(colour[..., RED_BLUE], seen, 3), 0)
    usual = max(0.8 * np.quantile(ripple[seen & (offshore > 8)], 0.7), 0.02)
    ripple = np.minimum(ripple / usual, 2) * seen
    if np.median((ripple * (offshore > 9)).max(axis=1)[np.isfinite(offshore[:, 0])]) < 1.5:
        return None
    passed = np.cumsum(np.maximum(ripple - 0.5, 0) * (offshore > 12), axis=1)
    return np.where(offshore > 9, ripple, -2) - 0.18 * passed


def _wide_flat(light: np.ndarray, seen: np.ndarray, offshore: np.ndarray) -> np.ndarray | None:
    """A reward for the far side of a wide, glassy band that is lighter than the sand, or None."""
    light, sea = fields.blur_seen(light, seen, 1.5, 0.8), seen & (offshore > 8)
    rough = fields.blur_seen(abs(light - fields.blur_seen(light, seen, 0.1, 3)), seen, 1, 1)
    rough /= max(np.quantile(rough[sea], 0.8), 0.002)
    steps = abs(fields.step(light, seen, 3))
    ripple = np.minimum(steps / max(np.quantile(steps[sea], 0.8), 0.01), 1.5)
    glassy = np.log(0.33 / (rough + 0.02)).clip(-0.6, 0.6)
    reward = 0.25 * np.cumsum(glassy * sea, axis=1) + np.where(offshore > 9, ripple * seen, -2)
    beyond = np.arange(seen.shape[1]) - best_path(reward, 0.25, 4)[:, None]
    flat, swash = sea & (beyond < 0), sea & (beyond > 0) & (beyond < 40)
    sand, end = seen & (offshore < -3), sea & (beyond == 0)
    if not all(part.any() for part in (flat, swash, sand, end)):
        return None
    found = (
        np.median(offshore[end]) > _WIDE
        and np.median(steps[end]) > _LEAST_SWASH
        and np.median(rough[swash]) > _GLASSY * np.median(rough[flat])
        and np.median(light[flat]) > np.median(light[sand])
    )
    return reward if found else None
