"""The shoreline in a radar sequence, by the two methods of Huang and others.

Either may take breakers for a coast, so what it calls land must reach the picture's edge and
carry no waves, and what it calls sea must be open.
"""

from dataclasses import dataclass, replace
from typing import Literal

import cv2
import numpy as np
from scipy import ndimage
from skimage.feature import canny
from skimage.filters import threshold_otsu
from skimage.measure import find_contours
from skimage.morphology import disk, thin

from station.radar.echoes import Echoes, levelled, steady_deviation
from station.radar.motion import travelling
from station.shoreline.detector.fields import blur_seen, runs, smooth
from storage.formats.radar.radar_scans import GridScan

Method = Literal["auto", "mean", "deviation"]

# The least ratio of the sea's standard deviation to the land's that marks a shore: in general, and
# where waves are seen to travel on the sea's side only.
_ROUGH_SEA, _RUNNING_SEA = 1.8, 1.25
_LEAST_FRAMES, _LEAST_POINTS = 12, 12
# The least share of the picture that counts as land or as sea, and the most parts that a line may
# have and still count as straight.
_LEAST_LAND, _MOST_FAINT_PARTS = 0.01, 3
# Land may seem to carry waves over this share of its area, through ghost echoes and the blur of
# `travelling`.
_MOST_WAVES_ASHORE = 0.2
# Open sea has water this far from any land, which a patch of breakers has not; and the widest
# beach.
_OPEN_SEA_M, _BEACH_M = 60.0, 100.0
# A flickering strip narrower than twice this is interference or a road, and not water.
_NARROWEST_WATER_M = 12.0
# Coarser cells blur the breakers into the beach, and slower rotations miss the waves' travel.
_COARSE_M, _SLOW_S = 12.0, 3.0


@dataclass(frozen=True)
class Shore:
    """Parts of (column, row), the cells of sea, and the method that found them, if any did."""

    parts: tuple[np.ndarray, ...]
    sea: np.ndarray
    method: str = ""


def find_shore(scan: GridScan, echoes: Echoes, method: Method = "auto") -> Shore:
    """Find the shore. `auto` uses the deviation image in a rough sea, and else the mean."""
    if scan.full_scale:
        # A saturated echo does not flicker, and would pass for land.
        clear = echoes.mean < 0.96 * scan.full_scale
        if 0.97 < clear[scan.valid].mean() < 1:
            scan = replace(scan, valid=scan.valid & clear)
    if 1 < len(scan.echo) < _LEAST_FRAMES:
        # With so few rotations the waves do not average out, and each would pass for an edge.
        return Shore((), scan.valid)
    waves = travelling(scan) if len(scan.echo) > 1 else np.zeros_like(scan.valid)
    if method != "mean" and echoes.deviation is not None:
        shore = _by_deviation(steady_deviation(scan), scan, waves)
        if shore.parts or method == "deviation":
            return shore
    shore = _by_mean(levelled(echoes.mean, scan), echoes.deviation, scan, waves)
    if method == "mean" or not shore.parts or _is_coast(shore.parts, scan, waves):
        return shore
    return Shore((), scan.valid)


def _is_coast(parts: tuple[np.ndarray, ...], scan: GridScan, waves: np.ndarray) -> bool:
    """Whether a line from the mean image is the coast, and not an edge of the surf or a dune."""
    if waves.sum() < _LEAST_LAND * scan.valid.sum():
        slow = len(scan.echo) > 1 and np.median(np.diff(scan.times_s)) > _SLOW_S
        return not slow or _runs_straight(parts)
    behind = _behind_beach(np.vstack(parts), waves, scan.cell_m)
    return scan.cell_m <= _COARSE_M and _runs_straight(parts) and not behind


def _by_deviation(deviation: np.ndarray, scan: GridScan, waves: np.ndarray) -> Shore:
    """The shore in the standard-deviation image, by a 3 x 3 median and Otsu's threshold.

    It must lie on a thinned Canny edge, which the gradual fading of echo with range does not give.
    """
    valid, near = scan.valid, deviation.astype(np.float32)
    grey = cv2.medianBlur(_filled(near, valid), 3)
    # On a logarithmic grey scale the surf, which may flicker half or twice as much, is still sea.
    grey = np.log(grey + 0.05 * np.quantile(grey[valid], 0.9) + 1e-12)
    first = _otsu_split(grey[valid])
    # Otsu's first split may part the breakers from all else, so its lower class is split again.
    splits = [_otsu_split(grey[valid & (grey <= first[0])]), first]
    if _LEAST_LAND < (valid & ~waves).sum() / valid.sum() < 1 - _LEAST_LAND:
        low, high = (float(np.median(grey[valid & side])) for side in (~waves, waves))
        splits.append(((low + high) / 2, high - low))
    for threshold, step in splits:
        running = waves[valid & (grey > threshold)].sum() > 0.5 * (valid & (grey > threshold)).sum()
        if step < np.log(_RUNNING_SEA if running else _ROUGH_SEA):
            continue
        faint = step < np.log(_ROUGH_SEA)
        still = (cv2.GaussianBlur(grey, (0, 0), 1.5) if faint else grey) <= threshold
        sea, land = _sea_and_land(still, scan, waves)
        if not land.any():
            continue
        # The shore is half way between the local levels of sea and land, since the surf flickers
        # more than the open sea.
        wet, dry = (blur_seen(near, side, 3, 3) for side in (sea, land))
        border = np.logical_and(*(ndimage.binary_dilation(s, iterations=2) for s in (sea, land)))
        own = cv2.GaussianBlur(near, (0, 0), 1) if faint else near
        wetness = np.where(border, (own - dry) / np.maximum(wet - dry, 1e-9), ~land)
        parts = _traced(wetness, thin(canny(grey, 2, 0.55 * step, 0.8 * step)), valid)
        if parts and (not faint or (scan.cell_m <= _COARSE_M and _runs_straight(parts))):
            return Shore(parts, sea, "deviation")
    return Shore((), valid)


def _sea_and_land(
    still: np.ndarray, scan: GridScan, waves: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Open water, and land that reaches the picture's edge. Islands and wrecks are neither."""
    valid, least = scan.valid, _LEAST_LAND * scan.valid.sum()
    # Blind spots amid the picture are not its edge.
    rim = ~ndimage.binary_erosion(ndimage.binary_fill_holes(valid), iterations=2)
    still = _large(still & valid, least)
    reach_m = ndimage.distance_transform_edt(~still) * scan.cell_m
    wet = valid & ndimage.binary_dilation(
        reach_m > _NARROWEST_WATER_M, _disc(_NARROWEST_WATER_M / scan.cell_m)
    )
    wet &= ~still
    wide = reach_m >= min(_OPEN_SEA_M, 0.1 * max(valid.shape) * scan.cell_m)
    sea = _areas_with_seeds(_large(_areas_with_seeds(wet, wide), least), rim)
    areas, count = ndimage.label(valid & ~sea)
    # The measure of motion spills a few cells onto land, so each area is judged by its inside.
    spill = max(_NARROWEST_WATER_M / scan.cell_m, 4)
    inside = np.where(ndimage.distance_transform_edt(~sea) > spill, 1, 1e-3).ravel()
    washed, sizes = (np.bincount(areas.ravel(), inside * x, count + 1) for x in (waves.ravel(), 1))
    shares = washed / (sizes + 1e-9)
    sea |= valid & (shares > _MOST_WAVES_ASHORE)[areas]
    land = _large(_areas_with_seeds(valid & ~sea, rim), least) & sea.any()
    # A lull beside the shore is still sea, if waves cross it.
    lulls = land & (ndimage.distance_transform_edt(waves) > spill)
    lulls = _areas_with_seeds(sea | lulls, sea) & lulls
    return sea | lulls, land & ~lulls


def _runs_straight(parts: tuple[np.ndarray, ...]) -> bool:
    """Whether a line is long and fairly straight. Streaks and shadows give winding scraps."""
    length = sum(np.linalg.norm(np.diff(part, axis=0), axis=1).sum() for part in parts)
    reach = np.hypot(*np.ptp(np.vstack(parts), axis=0))
    return len(parts) <= _MOST_FAINT_PARTS and bool(0.7 * reach < length < 1.4 * reach)


def _disc(radius: float) -> np.ndarray:
    return np.asarray(disk(int(radius) + 1), bool)


def _behind_beach(points: np.ndarray, waves: np.ndarray, cell_m: float) -> bool:
    """Whether the waves stop short of the line, which is then a dune or a wall.

    The beach before it does not show, since sand echoes as weakly as water.
    """
    columns, rows = np.rint(points).astype(int).T
    gap_m = ndimage.distance_transform_edt(~_large(waves, 30))[rows, columns] * cell_m
    return max(2 * cell_m, 9) < float(np.median(gap_m)) < _BEACH_M


def _otsu_split(values: np.ndarray) -> tuple[float, float]:
    """Otsu's threshold, and the step between the medians of its two classes."""
    if not np.ptp(values):
        return float(values[0]), 0.0
    threshold = float(threshold_otsu(values))
    above = values > threshold
    step = np.median(values[above]) - np.median(values[~above]) if 0.05 < above.mean() < 0.99 else 0
    return threshold, float(step)


def _by_mean(
    mean: np.ndarray, deviation: np.ndarray | None, scan: GridScan, waves: np.ndarray
) -> Shore:
    """The shore in the mean image: the rim of the sea, bounded by thinned Canny edges.

    Of the broad areas with no edge in them, the sea is the one that flickers most.
    """
    valid, frames = scan.valid, len(scan.echo)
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
    sea, land = _sea_and_land(reach > 3.6, scan, waves)
    if not land.any():
        return Shore((), valid)
    wetness = cv2.GaussianBlur(_filled(~land, valid).astype(np.float32), (0, 0), 1)
    return Shore(_traced(wetness, edges, valid), sea, "mean")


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


def _areas_with_seeds(mask: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    """The connected areas of the mask that hold a seed."""
    areas, count = ndimage.label(mask)
    return mask & (np.bincount(areas[seeds], minlength=count + 1) > 0)[areas]
