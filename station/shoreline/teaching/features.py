"""What a site model sees of each cell near the sand's edge."""

from dataclasses import dataclass

import numpy as np

from station.shoreline.detector import fields
from station.shoreline.detector.classic import water_and_sand
from station.shoreline.detector.fields import LIGHT, RED_BLUE, TINT
from station.shoreline.detector.strip import Strip, crossings, evenly_spaced
from station.shoreline.detector.trace import Lines, Trace
from station.shoreline.detector.view import PlanView

# How many features, traits and anchors there are. Stored models depend on each staying as it is.
COUNT, TRAITS, ANCHORS = 51, 4, 3
# The untaught line's place among the anchors.
USUAL = 1
# The length of the running median that takes the bulges out of the edge.
_COURSE_ROWS = 51


@dataclass(frozen=True)
class Description:
    """`values` is (rows, columns, features) of the strip, and `traits` the kind of picture.

    `anchors` is the column in each row, or NaN, of the sand's edge, of the untaught line,
    and of the edge's course without its bulges.
    """

    strip: Strip
    seen: np.ndarray
    values: np.ndarray
    anchors: np.ndarray
    traits: np.ndarray


def describe(view: PlanView, lines: Lines) -> Description:
    """All features are contrasts within the picture, so they carry over to another light."""
    image, valid, edge, usual = view.image, view.valid, lines.edge, lines.line
    strip = Strip.along(edge.points, edge.column_px, 50, 200, 20)
    straight, seen = strip.sample(image), strip.covered(valid)
    offshore = np.arange(seen.shape[1]) - strip.columns_of(edge.points)[0][:, None]
    raw = fields.channels(straight.astype(np.uint8))
    colour, broad = fields.blur_seen(raw, seen, 1.2, 1.2), fields.blur_seen(raw, seen, 5, 2)
    divergence = fields.blur_seen((straight[..., 0] - straight[..., 2]) / 100, seen, 1.5, 1.2)
    found = [np.arcsinh(offshore / 4) / 2, np.tanh(offshore / 6), offshore / 100]
    for cue in (divergence, *np.moveaxis(colour, 2, 0)):
        found += _likeness(cue, seen, offshore)
    for channel in (RED_BLUE, LIGHT):
        cue = colour[..., channel]
        found += [np.arcsinh(fields.step(cue, seen, width) / 0.04) for width in (2, 5, 14, 40)]
        found += [np.arcsinh(fields.step(broad[..., channel], seen, 3) / 0.03)]
        found += [np.arcsinh((cue - fields.blur_seen(cue, seen, 1, s)) / 0.015) for s in (3, 7)]
    found += [np.arcsinh(fields.step(colour[..., TINT], seen, width) / 0.04) for width in (5, 14)]
    light = fields.blur_seen(raw[..., LIGHT], seen, 0.4, 0.8)
    for along, across in ((0.5, 2.5), (1.5, 0.3)):
        found += _texture(abs(light - fields.blur_seen(light, seen, along, across)), seen, offshore)
    water, sand = water_and_sand((image[..., 0].astype(np.int16) - image[..., 2])[valid]) or (0, 1)
    sandiness = (100 * divergence - water) / max(sand - water, 1)
    found += [
        sandiness.clip(-1, 2),
        *(np.exp(-(((sandiness - s) / 0.15) ** 2)) for s in (0.4, 0.67)),
    ]
    found.append(np.full(seen.shape, lines.backlit))
    values = np.stack(found, axis=-1, dtype=np.float32)
    land, sea = (seen & (abs(offshore - shift) < 3) for shift in (-7, 7))
    change = np.zeros(3)
    if land.any() and sea.any():
        change = np.median(raw[sea], axis=0) - np.median(raw[land], axis=0)
    moved = usual.points is not edge.points
    traits = [moved, lines.backlit, change[LIGHT] / 0.6, np.log(max(-change[RED_BLUE], 0.03)) / 2]
    anchors = _anchors(strip, edge, usual if moved else None)
    return Description(strip, seen, values, anchors, np.array(traits, float))


def _anchors(strip: Strip, edge: Trace, moved: Trace | None) -> np.ndarray:
    from scipy.ndimage import median_filter

    def columns(trace: Trace) -> np.ndarray:
        return crossings(strip.distances(evenly_spaced(trace.points, trace.column_px), 2))

    sand = columns(edge)
    course, rows = sand.copy(), np.isfinite(sand)
    if rows.any():
        course[rows] = fields.smooth(median_filter(sand[rows], _COURSE_ROWS, mode="reflect"), 5)
    return np.array([sand, columns(moved) if moved else sand, course])


def _likeness(cue: np.ndarray, seen: np.ndarray, offshore: np.ndarray) -> list[np.ndarray]:
    sand = fields.band(cue, seen & (offshore >= -25) & (offshore <= -4), 0.5, 15)
    sea = fields.band(cue, seen & (offshore >= 10), 0.6, 25)
    contrast = float(np.median(sand - sea))
    share = ((cue - sea) * contrast / (contrast**2 + 0.003)).clip(-1, 2)
    return [np.arcsinh((cue - sand) / 0.1), np.arcsinh((cue - sea) / 0.1), share]


def _texture(detail: np.ndarray, seen: np.ndarray, offshore: np.ndarray) -> list[np.ndarray]:
    detail, sea = fields.blur_seen(detail, seen, 1.5, 1), seen & (offshore > 8)
    usual = max(float(np.quantile(detail[sea], 0.6)), 0.002) if sea.any() else 0.002
    rough = np.log(detail / np.float32(usual) + np.float32(0.25))
    sides = [np.nan_to_num(side) for w in (5, 16, 50) for side in fields.sides(rough, seen, w)]
    return [rough, *sides, np.arcsinh(np.cumsum(np.maximum(rough, 0) * sea, axis=1) / 3)]
