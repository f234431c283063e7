"""Ke's (2012) way of finding wave crests: enhance, threshold, search tiles, join and smooth.

This differs from the thesis in three ways. The picture is turned so that the mean crest, not the
shore, lies along X. It is scaled to 40 cells a wave, so that any pixel size suits the 50-cell
tiles. Rows are kept one standard deviation above a tile's mean.
"""

import cv2
import numpy as np
from scipy.interpolate import CubicSpline

from station.shoreline.detector.fields import runs

_TILE = 50
_BOOST = 1.5
_ROW_DEVIATIONS = 1.0
_MOST_BEND = 0.2
# The thesis's tiles of 50 pixels held about one wave each.
_CELLS_PER_WAVE = 40


def enhance(picture: np.ndarray, sea: np.ndarray) -> np.ndarray:
    """Crest pixels: equalise, smooth, high-boost, erode, then Otsu."""
    ordered = np.sort(picture[sea][:: sea.sum() // 200_000 + 1])
    grey = np.where(sea, np.searchsorted(ordered, picture) * (255 / len(ordered)), 128).astype("f4")
    boost = np.full((3, 3), -1, np.float32)
    boost[1, 1] = 9 * _BOOST - 1
    grey = cv2.filter2D(cv2.blur(grey, (3, 3)), -1, boost / 9) / (_BOOST - 1)
    grey = cv2.erode(grey.clip(0, 255).astype(np.uint8), np.ones((3, 3), np.uint8))
    return sea & (grey > cv2.threshold(grey[sea], 0, 255, cv2.THRESH_OTSU)[0])


def find_crests(
    picture: np.ndarray, sea: np.ndarray, heading: complex, wavelength: float
) -> list[np.ndarray]:
    """Parts of (column, row). The picture is turned so that the waves run down it."""
    scale = 1j / heading * _CELLS_PER_WAVE / wavelength
    corners = (
        np.array([0, sea.shape[1], 1j * sea.shape[0], sea.shape[1] + 1j * sea.shape[0]]) * scale
    )
    shift = -complex(corners.real.min(), corners.imag.min())
    matrix = np.array([[scale.real, -scale.imag, shift.real], [scale.imag, scale.real, shift.imag]])
    size = (int(np.ptp(corners.real)), int(np.ptp(corners.imag)))
    bright, seen = (
        cv2.warpAffine(a.view(np.uint8), matrix, size, flags=cv2.INTER_NEAREST)
        for a in (enhance(picture, sea), sea)
    )
    strips = [
        _strip(bright[:, left : left + _TILE], seen[:, left : left + _TILE])
        for left in range(0, size[0] - _TILE, _TILE)
    ]
    gaps = np.concatenate([np.diff(strip) for strip in strips] or [np.zeros(0)])
    if not len(gaps):
        return []
    found = []
    for first, rows in _joined(strips, float(np.median(gaps))):
        columns = (first + np.arange(len(rows)) + 0.5) * _TILE
        along = np.arange(columns[0], columns[-1] + 1, _TILE / 5)
        points = (along + 1j * _smoothed(columns, np.array(rows))(along) - shift) / scale
        found.append(np.column_stack([points.real, points.imag]))
    return found


def _strip(bright: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """The rows of the crests in one column of tiles."""
    counts, chosen = bright.sum(axis=1), np.zeros(len(bright), bool)
    for top in range(0, len(counts), _TILE):
        tile = np.s_[top : top + _TILE]
        if seen[tile].mean() > 0.8:
            chosen[tile] = counts[tile] > counts[tile].mean() + _ROW_DEVIATIONS * counts[tile].std()
    rows = np.flatnonzero(chosen)
    if len(rows) < 2:
        return np.zeros(0)
    groups = np.split(
        rows, np.flatnonzero(np.diff(rows) > max(np.diff(rows).mean(), _CELLS_PER_WAVE / 4)) + 1
    )
    middles = np.array([group.mean() for group in groups])
    reach = 0.15 * (np.median(np.diff(middles)) if len(middles) > 1 else _CELLS_PER_WAVE)
    weights = counts * (abs(np.arange(len(counts)) - middles[:, None]) <= reach)
    totals = weights.sum(axis=1)
    return (weights @ np.arange(len(counts)) / np.maximum(totals, 1))[totals >= totals.mean() / 2]


def _joined(strips: list[np.ndarray], gap: float) -> list[tuple[int, list[float]]]:
    """Whole crests, as their first strip and a row in each. One goes on within half a gap."""
    crests: list[tuple[int, list[float]]] = []
    going: list[list[float]] = []
    for number, strip in enumerate(strips):
        free, still = strip.tolist(), []
        for crest in going:
            nearest = min(free, key=lambda row, end=crest[-1]: abs(row - end), default=np.inf)  # type: ignore[misc]
            if abs(nearest - crest[-1]) < gap / 2:
                free.remove(nearest)
                crest.append(nearest)
                still.append(crest)
        begun = [[row] for row in free]
        crests += [(number, crest) for crest in begun]
        going = still + begun
    return [crest for crest in crests if len(crest[1]) > 1]


def _smoothed(columns: np.ndarray, rows: np.ndarray) -> CubicSpline:
    """A cubic spline bridges each stretch where the slope changes sharply."""
    steady = np.concatenate([[True], abs(np.diff(rows, 2)) / _TILE <= _MOST_BEND, [True]])
    return CubicSpline(columns[steady], rows[steady], bc_type="natural")


def outside(parts: list[np.ndarray], mask: np.ndarray) -> list[np.ndarray]:
    """The stretches of lines that are not on the mask."""
    kept = []
    for part in parts:
        columns, rows = np.rint(part).astype(int).clip(0, np.subtract(mask.shape[::-1], 1)).T
        kept += [part[run] for run in runs(~mask[rows, columns]) if len(run) > 2]
    return kept
