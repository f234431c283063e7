"""The gate that keeps unusable pictures out of the mosaic."""

from dataclasses import dataclass

import cv2
import numpy as np

_NIGHT_LEVEL = 20
_WIDTH_PX = 700
_TILES = (12, 9)
# Fine over coarse detail: 0.6 to 2 on sharp land, under 0.25 with a blur of 1/300 of the width.
_BLURRED, _SHARP = 0.27, 0.7


@dataclass(frozen=True)
class Sharpness:
    """Per tile: fine over coarse detail (NaN with too little contrast), and whether it is land."""

    ratio: np.ndarray
    land: np.ndarray


def is_night(picture: np.ndarray) -> bool:
    return bool(np.percentile(picture[::16, ::16], 95) < _NIGHT_LEVEL)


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
    small = _small(picture)
    if reason := unusable_light(small[::4, ::4].reshape(-1, 3)):
        return reason
    ratio = _sharpness(small).ratio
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
    return _sharpness(_small(picture))


def _small(picture: np.ndarray) -> np.ndarray:
    """Reduced, and without the margins, where a caption would pass for sharp detail."""
    step = max(1, round(max(picture.shape) / _WIDTH_PX))
    rows, columns = (int(0.94 * size) // step for size in picture.shape[:2])
    top, left = (int(0.03 * size) for size in picture.shape[:2])
    inner = picture[top : top + rows * step, left : left + columns * step]
    return cv2.resize(inner, (columns, rows), None, 0, 0, cv2.INTER_AREA) if inner.size else picture


def _sharpness(small: np.ndarray) -> Sharpness:
    def by_tile(values: np.ndarray) -> np.ndarray:
        return cv2.resize(values, _TILES, interpolation=cv2.INTER_AREA)

    grey = cv2.cvtColor(small, cv2.COLOR_RGB2GRAY).astype(np.float32)
    narrow, middle, wide = (cv2.GaussianBlur(grey, (0, 0), sigma) for sigma in (1, 2.5, 6))
    fine, coarse = (np.sqrt(by_tile(d * d)) for d in (grey - narrow, middle - wide))
    ratio = np.where(coarse > 0.02 * grey.mean(), fine / np.maximum(coarse, 1e-3), np.nan)
    colour = by_tile(small)
    return Sharpness(ratio, colour[..., 0] > colour[..., 2])
