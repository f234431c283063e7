"""The gate that keeps unusable pictures out of the mosaic."""

from dataclasses import dataclass

import cv2
import numpy as np

# By night 95% of a picture is below this grey level.
_NIGHT_LEVEL = 20
# Sharpness is judged at about this width, in this many tiles across and down.
_WIDTH_PX = 658
_TILES = (12, 9)
# The ratio of fine to coarse detail. It is 0.6 to 2 on sharp land, and under 0.25 with a blur of
# 1/300 of the picture's width.
_BLURRED, _SHARP = 0.27, 0.7


@dataclass(frozen=True)
class Sharpness:
    """Per tile: fine over coarse detail (NaN with too little contrast), and whether it is land."""

    ratio: np.ndarray
    land: np.ndarray


def is_night(picture: np.ndarray) -> bool:
    return bool(np.percentile(_sample(picture, 100), 95) < _NIGHT_LEVEL)


def unusable_light(colours: np.ndarray) -> str | None:
    """Night, glare or fog, from a sample (n, 3) of a picture's pixels."""
    if not len(colours) or np.percentile(colours, 95) < _NIGHT_LEVEL:
        return "night"
    if (colours.min(axis=1) >= 248).mean() > 0.6:
        return "glare: most of the picture is burnt out"
    low, high = np.percentile(colours, (1, 99), axis=0)
    if low.min() > 90 and ((high - low) / high).max() < 0.15:
        return "fog: the picture is pale and has almost no contrast"
    return None


def rejection(picture: np.ndarray, clear: Sharpness | None = None) -> str | None:
    """Why a picture cannot show a shoreline, or None if it may.

    `clear` is a good picture of the same view, without which drops cannot be told from smooth sea.
    """
    inner = _inner(picture)
    if reason := unusable_light(_sample(inner, 100).reshape(-1, 3)):
        return reason
    ratio = _detail(inner)
    judged = np.sort(ratio[np.isfinite(ratio)])
    if len(judged) >= 6 and judged[-2] < _BLURRED:
        return "blur: no part of the picture is sharp; check the focus and the window"
    if clear is not None:
        watched = clear.land & (clear.ratio > _SHARP)
        # A drop also wipes out the contrast that a tile is judged by.
        if (~(ratio[watched] >= _BLURRED)).sum() >= max(0.28 * watched.sum(), 4) and (
            ratio[watched] < _BLURRED
        ).sum() >= 2:
            return "wet_lens: parts of the land are smeared; check the window"
    return None


def sharpness(picture: np.ndarray) -> Sharpness:
    inner = _inner(picture)
    colour = _by_tile(_sample(inner, 200))
    return Sharpness(_detail(inner), colour[..., 0] > colour[..., 2])


def _inner(picture: np.ndarray) -> np.ndarray:
    """Without the margins, where a caption would pass for sharp detail."""
    top, left = (int(0.03 * size) for size in picture.shape[:2])
    return picture[top : len(picture) - top, left : picture.shape[1] - left]


def _sample(picture: np.ndarray, across: int) -> np.ndarray:
    step = max(max(picture.shape) // across, 1)
    return np.ascontiguousarray(picture[::step, ::step])


def _detail(inner: np.ndarray) -> np.ndarray:
    """Fine over coarse detail in each tile."""
    step = min(max(1, round(max(inner.shape) / _WIDTH_PX)), *inner.shape[:2])
    rows, columns = (size // step for size in inner.shape[:2])
    grey = cv2.cvtColor(inner[: rows * step, : columns * step], cv2.COLOR_RGB2GRAY)
    grey = cv2.resize(grey, (columns, rows), interpolation=cv2.INTER_AREA).astype(np.float32)
    # Blurs of 2.5 and 6 pixels, made on a half-size copy that already has one of 1.
    half = cv2.pyrDown(grey)
    middle, wide = (cv2.GaussianBlur(half, (0, 0), sigma) for sigma in (1.15, 2.96))
    bands = grey - cv2.GaussianBlur(grey, (7, 7), 1), middle - wide
    fine, coarse = (np.sqrt(_by_tile(band * band)) for band in bands)
    return np.where(coarse > 0.02 * half.mean(), fine / np.maximum(coarse, 1e-3), np.nan)


def _by_tile(values: np.ndarray) -> np.ndarray:
    # Whole multiples of the tiles take OpenCV's quick path.
    rows, columns = (
        n - n % tiles or n for n, tiles in zip(values.shape, _TILES[::-1], strict=False)
    )
    return cv2.resize(values[:rows, :columns], _TILES, interpolation=cv2.INTER_AREA)
