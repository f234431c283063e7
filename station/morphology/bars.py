"""Bar crests: the bands of foam that waves leave where they break over a bar."""

from dataclasses import dataclass

import cv2
import numpy as np

from station.morphology.surf import SurfZone
from station.shoreline.detector.paths import best_leaping_path

MOST_BARS = 3

# The cost of a path, in units of contrast, for each metre that it moves across the shore.
_TURN_COST = 0.006
# The crest is the strongest foam within this distance of the path.
_SNAP_M = 12.0
# The shortest stretch of crest that is kept, along the shore.
_LEAST_RUN_M = 30.0
# A band narrower than this at half its height is a wake, a pile's shadow or a seam.
_LEAST_WIDTH_M = 9.0
# Share of the profiles that a second or third band must cross, to be a bar of its own.
_LEAST_SHARE = 0.3
_LEAST_SEA_M = 40.0
# The foam's centre wanders over the crest by about this share of its width.
_WANDER = 0.15
_LEAST_STRUCTURE_DETAIL = 0.035


@dataclass(frozen=True)
class Bar:
    """One bar's crest, with a value for each profile, NaN in a gap.

    `path` holds the crest's column, and is interpolated through the gaps.
    """

    path: np.ndarray
    across_m: np.ndarray
    uncertainty_m: np.ndarray
    contrast: np.ndarray
    quality: np.ndarray

    @property
    def found(self) -> np.ndarray:
        return np.isfinite(self.across_m)


def find_bars(zone: SurfZone, least_contrast: float) -> list[Bar]:
    """The bars from the shore outward. With none, one that is all gaps, each with its reason."""
    left = np.where(obstructed(zone) | zone.glare[:, None], 0, zone.band)
    bars: list[Bar] = []
    for _ in range(MOST_BARS):
        bar, covered = _follow(zone, left, least_contrast)
        if bars and bar.found.sum() < max(1, _LEAST_SHARE * zone.sea.any(axis=1).sum()):
            break
        bars.append(bar)
        if not bar.found.any():
            return bars
        left = np.where(covered, 0, left)
    return sorted(bars, key=lambda bar: np.nanmedian(bar.across_m - zone.shore_m))


def obstructed(zone: SurfZone) -> np.ndarray:
    """Where a pier, groyne or breakwater stands in the sea."""
    detail = cv2.blur(np.where(zone.sea, zone.edges, 0), (round(20 / zone.cell_m) | 1, 1))
    usual = np.median(detail[zone.sea]) if zone.sea.any() else 0
    return detail > max(_LEAST_STRUCTURE_DETAIL, 4 * usual)


def _follow(zone: SurfZone, band: np.ndarray, least_contrast: float) -> tuple[Bar, np.ndarray]:
    """The strongest band, and the cells that it covers."""
    # The square root keeps one bright patch from drawing the path off a long faint band.
    path = best_leaping_path(0.5 * np.sqrt(band), _TURN_COST * zone.cell_m)
    rows, columns = np.arange(len(band)), np.arange(band.shape[1])
    near = abs(columns - path[:, None]) * zone.cell_m <= max(_SNAP_M, zone.cell_m)
    peak = np.where(near, band, -1).argmax(axis=1)
    contrast = band[rows, peak]
    top = _around(band > 0.5 * contrast[:, None], peak)
    width_m = top.sum(axis=1) * zone.cell_m
    weight = top * (band - 0.5 * contrast[:, None])
    across_m = (weight * zone.across_m).sum(axis=1) / weight.sum(axis=1).clip(1e-9)

    trusted = contrast >= 2 * least_contrast
    enough = contrast >= least_contrast
    if zone.motion is not None:
        # Foam comes and goes. Glare, sand and shallows are as bright, but steady.
        moving = np.where(top, zone.motion, 0).max(axis=1) >= 2 * least_contrast
        enough |= moving & (contrast >= least_contrast / 2)
        trusted = moving & (contrast >= least_contrast)
    found = _long_runs(enough & (width_m >= _LEAST_WIDTH_M), _LEAST_RUN_M / zone.spacing_m)
    trusted &= ~(top & zone.clipped).any(axis=1) & ~zone.shore_doubtful
    if found.any():
        path = np.interp(rows, rows[found], peak[found]).round().astype(int)
    quality = np.where(
        found, np.where(trusted, "good", "doubtful"), _reasons(zone, path, found, least_contrast)
    )
    uncertainty_m = np.hypot(_WANDER * width_m, zone.cell_m / 2) * np.where(trusted, 1, 2)
    values = (np.where(found, value, np.nan) for value in (across_m, uncertainty_m, contrast))
    across_m, uncertainty_m, contrast = values
    covered = _around(band > 0.1 * band[rows, peak, None], peak) | near
    return Bar(path, across_m, uncertainty_m, contrast, quality), covered


def _around(mask: np.ndarray, peak: np.ndarray) -> np.ndarray:
    """In each row, the unbroken run of the mask that holds the column `peak`."""
    runs = np.cumsum(~mask, axis=1)
    return mask & (runs == runs[np.arange(len(mask)), peak, None])


def _long_runs(mask: np.ndarray, least: float) -> np.ndarray:
    runs = np.cumsum(~mask)
    return mask & (np.bincount(runs, mask)[runs] >= round(least))


def _reasons(
    zone: SurfZone, path: np.ndarray, found: np.ndarray, least_contrast: float
) -> np.ndarray:
    """Why each profile would have no crest, judged where the bar should be."""
    where = zone.sea
    blocked = np.zeros(len(path), bool)
    hidden = zone.sea.sum(axis=1) * zone.cell_m < _LEAST_SEA_M
    if found.any():
        near = abs(np.arange(where.shape[1]) - path[:, None]) * zone.cell_m <= 2 * _SNAP_M
        where = where & near
        blocked = (obstructed(zone) & where).any(axis=1)
        hidden |= where.sum(axis=1) < 0.5 * near.sum(axis=1)
    foamy = ((zone.foam >= 3 * least_contrast) & where).sum(axis=1) * zone.cell_m
    reasons = {
        "no_shoreline": np.isnan(zone.shore_m),
        "out_of_view": hidden,
        "obstructed": blocked,
        "glare": zone.glare | (zone.clipped & where).any(axis=1),
        "no_trough": foamy >= 2 * _SNAP_M,
    }
    return np.select(list(reasons.values()), list(reasons), "no_breaking")
