"""The shoreline in a radar sequence, by the two methods of Huang and others."""

from dataclasses import dataclass, replace
from typing import Literal

import cv2
import numpy as np
from scipy import ndimage
from skimage.feature import canny
from skimage.filters import threshold_otsu
from skimage.measure import find_contours
from skimage.morphology import thin

from station.radar.echoes import Echoes, levelled
from station.shoreline.detector.fields import blur_seen, runs, smooth
from storage.formats.radar_scans import GridScan

Method = Literal["auto", "mean", "deviation"]

# Waves make the sea flicker at least this many times as much as the land; a calm sea does not.
_ROUGH_SEA = 1.8
_LEAST_FRAMES, _LEAST_POINTS = 12, 12
_LEAST_LAND = 0.01


@dataclass(frozen=True)
class Shore:
    """Parts of (column, row), the cells of sea, and the method that found them, if any did."""

    parts: tuple[np.ndarray, ...]
    sea: np.ndarray
    method: str = ""


def find_shore(scan: GridScan, echoes: Echoes, method: Method = "auto") -> Shore:
    """`auto` takes the standard-deviation image in a rough sea, and the mean image in a
    calm one.
    """
    if scan.full_scale:
        # A saturated echo is as still as land, whatever gives it.
        clear = echoes.mean < 0.96 * scan.full_scale
        if 0.97 < clear[scan.valid].mean() < 1:
            scan = replace(scan, valid=scan.valid & clear)
    if method != "mean" and echoes.deviation is not None and len(scan.echo) >= _LEAST_FRAMES:
        shore = _by_deviation(echoes.deviation, scan.valid)
        if shore.parts or method == "deviation":
            return shore
    if 1 < len(scan.echo) < _LEAST_FRAMES:
        # So few rotations leave each wave in the mean, as an edge.
        return Shore((), scan.valid)
    return _by_mean(levelled(echoes.mean, scan), echoes.deviation, len(scan.echo), scan.valid)


def _by_deviation(deviation: np.ndarray, valid: np.ndarray) -> Shore:
    """A 3 x 3 median, Otsu, then Canny and thinning, which tell a shore from the fading
    of range.
    """
    grey = cv2.medianBlur(_filled(deviation.astype(np.float32), valid), 3)
    # On a logarithmic grey scale the surf, which may flicker half or twice as much, is still sea.
    grey = np.log(grey + 0.05 * np.quantile(grey[valid], 0.9) + 1e-12)
    threshold, step = _parted(grey[valid])
    if step < np.log(_ROUGH_SEA):
        return Shore((), valid)
    # The stiller class may itself be land and surf.
    stiller = _parted(grey[valid & (grey <= threshold)])
    if stiller[1] > np.log(_ROUGH_SEA):
        threshold, step = stiller
    rough = grey > threshold
    edges = thin(canny(grey, 2, 0.55 * step, 0.8 * step))
    land = _large(~rough & valid, _LEAST_LAND * valid.sum())
    sea = _large(~land & valid, _LEAST_LAND * valid.sum())
    # Half way between the two sides as they are there, since the surf flickers most.
    near = deviation.astype(np.float32)
    wet, dry = (blur_seen(near, side, 3, 3) for side in (sea, land))
    border = ndimage.binary_dilation(sea, iterations=2) & ndimage.binary_dilation(
        land, iterations=2
    )
    wetness = np.where(border, (near - dry) / np.maximum(wet - dry, 1e-9), sea)
    parts = _traced(wetness, edges, valid)
    return Shore(parts, sea, "deviation") if parts else Shore((), valid)


def _parted(values: np.ndarray) -> tuple[float, float]:
    """Otsu's threshold, and the step between the medians of its two classes."""
    threshold = float(threshold_otsu(values))
    above = values > threshold
    step = np.median(values[above]) - np.median(values[~above]) if 0.05 < above.mean() < 0.99 else 0
    return threshold, float(step)


def _by_mean(
    mean: np.ndarray, deviation: np.ndarray | None, frames: int, valid: np.ndarray
) -> Shore:
    """Canny and thinning.

    The sea is the liveliest broad area with no edge; its rim is the shore.
    """
    picture = _filled(mean, valid)
    slope = ndimage.gaussian_gradient_magnitude(picture, 1) * 8
    noise = 0 if deviation is None else 2.2 * np.median(deviation[valid]) / np.sqrt(frames)
    least = max(4 * noise, 3 * np.quantile(slope[valid], 0.3), 0.02 * np.ptp(picture), 1e-6)
    edges = thin(canny(picture, 1, 0.6 * least, least))
    if deviation is not None:
        # The outer edge of the surf has moving water on both sides.
        moving = deviation > 0.3 * np.median(deviation[valid])
        if (~moving & valid).sum() > _LEAST_LAND * valid.sum():
            edges &= ~ndimage.binary_erosion(moving, iterations=2, border_value=1)
            edges |= ndimage.binary_erosion(~moving & valid)
    # Wet sand echoes weakly and breaks the line, so small gaps are closed.
    clear = ndimage.distance_transform_edt(~edges) > 3.5
    areas, count = ndimage.label(clear & valid)
    sizes = np.bincount(areas.ravel())[1:]
    if not (count and edges.any()):
        return Shore((), valid)
    broad = np.flatnonzero(sizes >= 0.2 * sizes.max()) + 1
    merit = ndimage.mean(-picture if deviation is None else deviation, areas, broad)
    if deviation is not None and np.min(merit) > np.max(merit) / 1.15:
        merit = ndimage.mean(-picture, areas, broad)
    reach = ndimage.distance_transform_edt(areas != broad[np.argmax(merit)])
    land = _large((reach > 3.6) & valid, _LEAST_LAND * valid.sum())
    if not land.any():
        return Shore((), valid)
    sea = ~land & valid
    return Shore(
        _traced(cv2.GaussianBlur(sea.astype(np.float32), (0, 0), 1), edges, valid), sea, "mean"
    )


def _traced(wetness: np.ndarray, edges: np.ndarray, valid: np.ndarray) -> tuple[np.ndarray, ...]:
    """The half-wet contour, where it runs along an edge."""
    sharp = ndimage.binary_dilation(edges, iterations=3)
    parts = []
    for contour in find_contours(
        wetness, 0.5, mask=ndimage.binary_erosion(valid, iterations=2, border_value=1)
    ):
        on_edge = sharp[tuple(np.rint(contour).astype(int).T)]
        for run in runs(on_edge):
            if len(run) >= _LEAST_POINTS and on_edge.mean() > 0.3:
                parts.append(smooth(contour[run, ::-1], 1.2))
    return tuple(parts)


def _filled(picture: np.ndarray, valid: np.ndarray) -> np.ndarray:
    """Unseen cells take the nearest seen one's value, so that their border is no edge."""
    if valid.all():
        return picture
    return picture[
        tuple(ndimage.distance_transform_edt(~valid, return_distances=False, return_indices=True))
    ]


def _large(mask: np.ndarray, least: float) -> np.ndarray:
    areas, _ = ndimage.label(mask)
    return mask & (np.bincount(areas.ravel()) >= least)[areas]
