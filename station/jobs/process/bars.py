"""Finding the bars and rip channels of a rendered round."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from calibration.footprint import pixel_size_m, pointing_error_m
from station.folder import Station
from station.jobs.process.mosaic import Rendering
from station.jobs.process.shoreline import sea_side
from station.morphology.bars import Bar, find_bars
from station.morphology.frame import ShoreFrame
from station.morphology.rips import Channel, find_rips
from station.morphology.surf import SurfZone, surf_zone
from storage.records import Line
from storage.surf import BAR_POINT, QUALITIES, Rip, Surf, SurfSummary

# Raise it when the same mosaic would give another result.
VERSION = 1

_LEAST_RIP_COAST_M = 50


@dataclass(frozen=True)
class SurfSettings:
    """All that the result depends on besides the pictures and the line."""

    sea: str
    offshore_m: tuple[float, float]
    contrast: float
    version: int = VERSION


def shore_frame(station: Station) -> ShoreFrame:
    return ShoreFrame(station.grid, sea_side(station))


def surf_settings(station: Station) -> SurfSettings | None:
    """None if the station does not look for bars."""
    config = station.config.morphology
    if not config.bars:
        return None
    return SurfSettings(shore_frame(station).sea, config.bar_offshore_m, config.bar_contrast)


def measure_surf(
    rendering: Rendering, line: Line, settings: SurfSettings, variance: np.ndarray | None = None
) -> Surf:
    """A round's bars and rips, or why it shows none. It opens no file and no database."""
    if rendering.image is None:
        reasons = Counter(view.record.reason.partition(":")[0] for view in rendering.left_out)
        return Surf.gap(reasons.most_common(1)[0][0] if reasons else "no_image")
    if not any("timex" in view.images for view in rendering.used):
        # A snapshot shows single breakers, which would pass for bars.
        return Surf.gap("no_mean_image")
    if not line.parts:
        return Surf.gap("no_shoreline")
    frame = ShoreFrame(rendering.layout.grid, settings.sea)
    seen = _seen_in_means(rendering)
    zone = surf_zone(rendering.image, variance, seen, line, frame, settings.offshore_m)
    if zone is None:
        return Surf.gap("out_of_view")
    least = float(np.log1p(settings.contrast))
    bars = find_bars(zone, least)
    channels, coast_m = find_rips(zone, bars[0], least)
    points = [_points(bar, n, zone, frame, rendering) for n, bar in enumerate(bars, start=1)]
    rips = _rips(channels, frame, rendering)
    levels = [v.record.water_level_m for v in rendering.used if v.record.water_level_m is not None]
    inner = points[0][bars[0].found]
    summary = SurfSummary(
        _quality(bars[0]),
        round(float(np.mean(levels)), 3) if levels else None,
        len(bars) if len(inner) else 0,
        round(float(np.median(inner["offshore_m"])), 2) if len(inner) else None,
        round(float(np.median(inner["uncertainty_m"])), 2) if len(inner) else None,
        round(float(bars[0].found.mean()), 3),
        len(rips) if rips or coast_m >= _LEAST_RIP_COAST_M else None,
        round(coast_m, 1),
        variance is not None,
    )
    return Surf(summary, np.concatenate(points), rips)


def _seen_in_means(rendering: Rendering) -> np.ndarray:
    seen = rendering.layout.seen
    for view, projection in zip(rendering.used, rendering.layout.projections, strict=True):
        if "timex" not in view.images:
            seen = seen.copy()
            seen[projection.window] &= projection.weight == 0
    return seen


def _quality(bar: Bar) -> str:
    """That of most of the crest, or the commonest reason on the profiles that could be searched."""
    searched = ~np.isin(bar.quality, ("no_shoreline", "out_of_view"))
    chosen = bar.found if bar.found.any() else searched if searched.any() else ~searched
    return Counter(bar.quality[chosen].tolist()).most_common(1)[0][0]


def _points(
    bar: Bar, number: int, zone: SurfZone, frame: ShoreFrame, rendering: Rendering
) -> np.ndarray:
    points = np.zeros(len(bar.path), BAR_POINT)
    world = frame.to_world(bar.across_m, zone.along_m)
    points["bar"], points["alongshore_m"] = number, zone.along_m
    points["quality"] = [QUALITIES.index(quality) for quality in bar.quality]
    points["cross_shore_m"], points["offshore_m"] = bar.across_m, bar.across_m - zone.shore_m
    points["x"], points["y"] = world.T
    errors = bar.uncertainty_m.copy()
    camera = _camera_error_m(rendering, world[bar.found], frame.axes[0])
    errors[bar.found] = np.hypot(errors[bar.found], camera)
    points["uncertainty_m"] = errors
    return points


def _rips(channels: list[Channel], frame: ShoreFrame, rendering: Rendering) -> tuple[Rip, ...]:
    world = frame.to_world(
        np.array([c.across_m for c in channels]), np.array([c.along_m for c in channels])
    )
    errors = _camera_error_m(rendering, world, frame.axes[1])
    rips = []
    for c, (x, y), error in zip(channels, world, errors, strict=True):
        values = (
            c.along_m,
            x,
            y,
            c.offshore_m,
            c.width_m,
            c.drop,
            np.hypot(c.uncertainty_m, error),
        )
        along, x, y, offshore, width, drop, error = (round(float(value), 2) for value in values)
        rips.append(Rip(along, x, y, offshore, width, drop, error, c.quality))
    return tuple(rips)


def _camera_error_m(rendering: Rendering, world: np.ndarray, towards: np.ndarray) -> np.ndarray:
    """Half a pixel of the leading view and its pose error, in one direction."""
    layout, error = rendering.layout, np.zeros(len(world))
    leading = layout.leading_views(layout.grid.world_to_cells(world))
    for index in np.unique(leading):
        projection, own = layout.projections[index], leading == index
        place = (projection.camera, world[own], projection.water_level_m, towards)
        pointing = pointing_error_m(*place, rendering.used[index].pose_uncertainty_deg)
        error[own] = np.hypot(pixel_size_m(*place) / 2, pointing)
    return np.nan_to_num(error)
