"""The shoreline in a plan view: the best smooth path along the step from sand to water."""

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

Side = Literal["left", "right", "top", "bottom"]

# Raise when results change, so that stations reprocess.
VERSION = 1

_QUARTER_TURNS = {"right": 0, "bottom": 1, "left": 2, "top": 3}
_MAX_SIDESTEP = 3
_SIDESTEP_COST = 0.04
_WEAKEST_EDGE = 0.02


@dataclass(frozen=True)
class PlanView:
    """An RGB plan view, the cells that hold picture, and what else is known of it."""

    image: np.ndarray
    valid: np.ndarray
    cell_m: float | None = None


@dataclass(frozen=True)
class Detection:
    """Unbroken parts of (column, row), and per vertex a confidence (0 to 1) and an uncertainty."""

    parts: tuple[np.ndarray, ...]
    confidence: np.ndarray
    uncertainty_px: np.ndarray


def detect(view: PlanView, sea: Side) -> Detection:
    turns = _QUARTER_TURNS[sea]
    image, valid = (np.ascontiguousarray(np.rot90(a, turns)) for a in (view.image, view.valid))
    edge = _edge_strength(image, valid, max(1.0, 1.0 / (view.cell_m or 1.0)))
    rows = np.arange(len(edge))
    scale = max(float(np.median(edge.max(axis=1))), _WEAKEST_EDGE)
    columns = _best_path(np.minimum(edge / scale, 1.5)).clip(1, edge.shape[1] - 2)
    before, peak, after = (edge[rows, columns + shift] for shift in (-1, 0, 1))
    offset = (0.5 * (before - after) / np.minimum(before - 2 * peak + after, -1e-9)).clip(-1, 1)
    points = np.column_stack([columns + offset, rows])
    height, width = edge.shape
    for _ in range(turns):
        points = np.column_stack([height - 1 - points[:, 1], points[:, 0]])
        height, width = width, height

    found = np.flatnonzero(peak > max(0.25 * scale, _WEAKEST_EDGE))
    runs = [run for run in np.split(found, np.flatnonzero(np.diff(found) > 1) + 1) if len(run) > 4]
    confidence = np.minimum(peak / scale, 1)[np.concatenate(runs or [found[:0]])]
    return Detection(tuple(points[run] for run in runs), confidence, 1 / confidence)


def _edge_strength(image: np.ndarray, valid: np.ndarray, sigma: float) -> np.ndarray:
    """The fall of (red - blue) / (red + blue) towards the sea, which is on the right."""
    red, blue = image[..., 0].astype(np.float32), image[..., 2].astype(np.float32)
    warmth = cv2.GaussianBlur((red - blue) / (red + blue + 20), (0, 0), sigma)
    edge = -cv2.Sobel(warmth, cv2.CV_32F, 1, 0, ksize=1) * np.float32(1.25 * sigma)
    reach = 2 * round(2.5 * sigma) + 1
    return edge * cv2.erode(valid.astype(np.uint8), np.ones((reach, reach), np.uint8))


def _best_path(reward: np.ndarray) -> np.ndarray:
    """One column per row, with the most reward less the cost of moving sideways."""
    shifts = np.arange(-_MAX_SIDESTEP, _MAX_SIDESTEP + 1)
    costs = (_SIDESTEP_COST * shifts**2).astype(np.float32)[:, None]
    best = np.pad(reward, ((0, 0), (_MAX_SIDESTEP,) * 2), constant_values=-np.inf)
    options = np.lib.stride_tricks.sliding_window_view(best, reward.shape[1], axis=1)
    for row in range(1, len(best)):
        best[row, _MAX_SIDESTEP:-_MAX_SIDESTEP] += (options[row - 1] - costs).max(axis=0)
    path = np.full(len(best), best[-1].argmax() - _MAX_SIDESTEP)
    for row in range(len(best) - 2, -1, -1):
        column = path[row + 1]
        path[row] = column + shifts[(options[row, :, column] - costs[:, 0]).argmax()]
    return path
