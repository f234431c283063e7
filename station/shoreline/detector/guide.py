"""The rough course of the shore, from a small copy of the whole picture."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from station.shoreline.detector import fields
from station.shoreline.detector.fields import LIGHT, RED_BLUE
from station.shoreline.detector.paths import best_path

# The size of the small copy, and the least of it that must be in view.
_MOST_CELLS = 180_000
_LEAST_CELLS = 50
# A smaller change in the log of colour or light across the path is no shore.
_LEAST_STEP = 0.025
# Kinds of colour and texture, and the cells behind the path that stand for the beach.
_CLASSES = 20
_BEACH_CELLS = 20
# What a path pays for the square of a sideways step, before and after leaps are ruled out.
_SIDESTEP_COST = 0.04
_LEAP_COST = 0.2


@dataclass(frozen=True)
class Guide:
    """(column, row) down the picture, and the evidence that it parts sand from water.

    `backlit` means that the water shows by its light, not its colour. `step` is the change in that
    cue across the line, and `separation` (0 to 1) how unlike its two sides are.
    """

    points: np.ndarray
    backlit: bool
    step: float = 0.0
    separation: float = 0.0


def find_guide(image: np.ndarray, valid: np.ndarray, column_px: float) -> Guide | None:
    """None if nothing parts the picture into land and sea. `column_px` is about half a metre."""
    factor = min(3 * column_px, min(valid.shape) / 48)
    factor = max(1, round(factor), round((valid.size / _MOST_CELLS) ** 0.5))
    rows, columns = (size // factor for size in valid.shape)
    if min(rows, columns) < 6:
        return None
    small, cover = (
        cv2.resize(
            a[: rows * factor, : columns * factor], (columns, rows), None, 0, 0, cv2.INTER_AREA
        )
        for a in (image, valid.view(np.uint8) * np.uint8(255))
    )
    seen = cover == 255
    if seen.sum() < _LEAST_CELLS:
        return None
    colour = fields.channels(small)
    soft, classes = fields.blur_seen(colour, seen, 1, 0.5), _classes(colour, seen)

    def trace(backlit: bool) -> Guide:
        cue = 0.5 * soft[..., LIGHT] if backlit else -soft[..., RED_BLUE]
        path, step, separation = _trace(cue, seen, classes)
        points = np.column_stack([path, np.arange(rows)])[seen[np.arange(rows), path]]
        return Guide(points * factor + (factor - 1) / 2, backlit, step, separation)

    best = trace(backlit=False)
    # Light comes second, since the foot of a dark dune is a step in light too.
    if best.separation < 0.92:
        lit = trace(backlit=True)
        weak = best.step < 0.15 or best.separation < 0.7
        if weak and lit.step > 0.12 and lit.separation > best.separation + 0.06:
            best = lit
    return best if len(best.points) >= 4 and best.step >= _LEAST_STEP else None


def _trace(
    cue: np.ndarray, seen: np.ndarray, classes: np.ndarray
) -> tuple[np.ndarray, float, float]:
    """The path where the cue rises and stays high, with the rise and how unlike its sides are.

    It is redrawn twice to put the sea's kinds of cell on its right, and the sand's on its left.
    """
    before = np.cumsum(seen, axis=1)
    room = np.minimum(before / 5, (before[:, -1:] - before) / 10).clip(0, 1)
    near = 0.5 * (fields.step(cue, seen, 3) + fields.step(cue, seen, 10))
    lasting = np.nan_to_num(fields.sides(cue, seen, 60)[1] - fields.sides(cue, seen, 6)[0]) * seen
    edge = np.minimum(near, 1.5 * lasting)
    edge = np.sign(edge) * np.sqrt(np.abs(edge)) * room
    edge = edge / max(float(np.median(edge.max(axis=1)[seen.any(axis=1)])), 0.1)
    path = best_path(edge, _SIDESTEP_COST, 8)
    for _ in range(2):
        odds = _water_odds(classes, seen, path)
        # Land holds more kinds of thing than water, so what looks wet on it counts for less.
        region = np.cumsum(np.where(odds > 0, -0.4 * odds, -odds), axis=1)
        reward = edge + 0.06 * region
        path = _without_leaps(best_path(reward, _SIDESTEP_COST, 8), reward, seen)
    rows = np.arange(len(path))
    on, offshore = seen[rows, path], np.arange(seen.shape[1]) - path[:, None]
    crossed = seen & on[:, None]
    land, sea = crossed & (offshore < 0) & (offshore > -10), crossed & (offshore > 0)
    if not (land.any() and sea.any()):
        return path, 0.0, 0.0
    step = np.median(fields.step(cue, seen, 6)[rows, path][on])
    return path, float(step), float(odds[sea].mean() - odds[land].mean()) / 4


def _without_leaps(path: np.ndarray, reward: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """The path held to its general course, so that it cannot leap to the foot of a dune."""
    rows, width = np.arange(len(path)), reward.shape[1]
    on = seen[rows, path]
    if on.sum() < 10:
        return path
    columns, half = np.interp(rows, rows[on], path[on]), max(1, int(0.15 * len(path)))
    slopes = np.pad(np.gradient(fields.smooth(columns, 1.5)), half, mode="edge")
    course = np.median(sliding_window_view(slopes, 2 * half + 1), axis=1).cumsum()
    course = np.rint(course + np.median(columns - course)).astype(int)
    reach = min(int(np.abs(columns - course).max()) + _BEACH_CELLS, width)
    band = (course[:, None] + np.arange(-reach, reach + 1)).clip(0, width - 1)
    return band[rows, best_path(np.take_along_axis(reward, band, 1), _LEAP_COST)]


def _classes(colour: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """Each cell's class of colour and texture, by k-means from a fixed start."""
    light = colour[..., LIGHT]
    rough = fields.blur_seen(np.abs(light - fields.blur_seen(light, seen, 1, 1)), seen, 1.5, 1.5)
    table = np.dstack(
        [colour * np.array([1, 1.5, 0.4], np.float32), 0.03 * np.log(rough + np.float32(0.004))]
    )
    sample = table[seen][:: max(1, seen.sum() // 2500)]
    order = np.argsort(sample[:, 0] + sample[:, 2], kind="stable")
    start = np.empty((len(sample), 1), np.int32)
    start[order, 0] = np.arange(len(sample)) * _CLASSES // len(sample)
    stop = (cv2.TERM_CRITERIA_MAX_ITER, 10, 0.0)
    centres = cv2.kmeans(sample, _CLASSES, start, stop, 1, cv2.KMEANS_USE_INITIAL_LABELS)[2]
    nearness = table.reshape(-1, 4) @ centres.T
    nearness -= 0.5 * np.square(centres).sum(axis=1)
    return nearness.argmax(axis=1).reshape(seen.shape)


def _water_odds(classes: np.ndarray, seen: np.ndarray, path: np.ndarray) -> np.ndarray:
    """Log odds that each cell is water, from the classes on either side of the path nearby."""
    rows, columns = seen.shape
    offshore = np.arange(columns) - path[:, None]
    keys = classes + _CLASSES * np.arange(rows)[:, None]
    shares = []
    for side in (offshore > 0, (offshore < 0) & (offshore >= -_BEACH_CELLS)):
        counts = np.bincount(keys[side & seen], minlength=rows * _CLASSES).reshape(rows, -1)
        counts = fields.smooth(counts, 15) + 0.2 * counts.mean(axis=0)
        shares.append(counts / (counts.sum(axis=1, keepdims=True) + 1e-9) + 0.003)
    return np.log(shares[0] / shares[1]).clip(-2, 2).ravel()[keys] * seen
