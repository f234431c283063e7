"""From one window of a scene to its depth, waves, crests, rays and waterline."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree, QhullError

from station.satellite import diffraction, filters, lines, thesis_crests
from station.satellite.bed_pattern import second_band
from station.satellite.masks import Cover, find_cover, has_open_water, wave_band
from station.satellite.period import (
    DEEP_WATER,
    SAME_WAVES,
    Period,
    Shoaling,
    depth_by_period,
    find_shoaling,
    objection,
    standard_error_s,
    unconfirmed_error_m,
)
from station.satellite.thesis_rays import trace_rays
from station.satellite.time_lag import LagField, measure_lag
from station.satellite.waterline import waterline, wetness
from station.satellite.wave_field import WaveField, measure_field
from storage.formats.satellite.scenes import Scene
from storage.rasters import Raster

BANDS = (
    "depth_m",
    "depth_error_m",
    "peak_wavelength_m",
    "peak_wavelength_error_m",
    "peak_direction_deg",
    "peak_direction_ambiguous",
)

# Beyond this kh the bed slows a wave by under 4%, and a depth would be a guess.
_FELT_KH = 1.6
_MOST_ERROR = 0.3
# Steep waves outrun linear theory, by an amount that one picture cannot measure.
_DEPTH_FLOOR_M = 0.2
_UNCONFIRMED = (
    "one picture cannot confirm that these waves' period is {:.1f} s, so the errors allow for its "
    "being half too long; if it was measured on these very waves, give --period-error, or for a "
    "wave record satellite.record_period_error_s"
)
_REASONS = {
    "cloud": "cloud: the sea is hidden",
    "no_sea": "no_sea: the area holds no open water",
    "calm": "calm: no swell shows in the picture",
    "no_period": "no_period: give --period or import a wave record; no deep water is in view",
    "bed_pattern": "bed_pattern: the pattern does not move between bands, so it is the bed's",
    "uncertain": "uncertain: the waves feel the bed, but are too faint or irregular to give its "
    "depth within 30%",
    "doubtful": "doubtful: the period is that of the outer waves if they are in deep water, and a "
    "flat shelf looks the same; give --period or import a wave record",
}


@dataclass(frozen=True)
class Options:
    """How to analyse a scene.

    `period_s` is the user's and `record_period_s` the wave record's. Either is used only if the
    bands' lag gives no depth. `diffraction_point` is in map coordinates.
    """

    method: Literal["default", "thesis"] = "default"
    period_s: float | None = None
    record_period_s: float | None = None
    diffraction_point: tuple[float, float] | None = None
    period_error_s: float | None = None
    record_period_error_s: float | None = None


@dataclass(frozen=True)
class Analysis:
    """`maps` has `BANDS`. `lines` and `diffraction_points` are on the map.

    With a `reason` there is no depth, unless it is `doubtful`.
    """

    maps: Raster
    sea: np.ndarray
    reason: str = ""
    lines: dict[str, list[np.ndarray]] = field(default_factory=dict)
    period_s: float | None = None
    period_basis: str | None = None
    diffraction_points: list[list[float]] = field(default_factory=list)
    notes: tuple[str, ...] = ()
    period_error_s: float | None = None


def analyse(scene: Scene, options: Options, excluded: np.ndarray) -> Analysis:
    index, picture = wetness(scene), wave_band(scene)
    cover = find_cover(scene, index, excluded)
    found = {}
    if index is not None:
        found["shoreline"] = waterline(index, scene.valid & ~cover.cloud & ~excluded, scene.cell_m)
    swell, second = cover.swell, second_band(scene)
    waves = measure_field(picture, cover, swell, second, scene.cell_m) if swell else "calm"
    if swell is None or isinstance(waves, str):
        step = max(min(picture.shape) // 16, 1)
        blank = np.full([size // step for size in picture.shape], np.nan)
        maps = _raster(scene, step, blank, blank, blank, blank, blank, False)
        reason = _why_no_waves(scene, cover, index is not None, str(waves))
        return Analysis(maps, cover.sea, reason, _on_map(scene, found))
    lag, shoaling = measure_lag(scene, cover.sea, swell), find_shoaling(waves, scene.cell_m)
    lag = lag if lag and np.isfinite(lag.k).sum() >= 6 else None
    # Motion tells which way the waves go. So does a coast, if they shoal towards it.
    ambiguous = not (lag and lag.signed) and not shoaling.tells_the_way
    if lag and lag.signed and (np.nanmean(lag.heading) / waves.mean_heading).real < 0:
        waves = replace(waves, heading=-waves.heading)
    inverse, point = np.linalg.inv(scene.cell_matrix[:, :2]), options.diffraction_point
    chosen = inverse @ (point - scene.cell_matrix[:, 2]) if point else None
    lees = diffraction.find_lees(cover, waves, chosen)
    if options.method == "thesis":
        drawn, measured = _by_thesis(picture, cover, waves, lees, scene.cell_m)
    else:
        measured = diffraction.bent(waves, lees, about_points=chosen is not None)
        drawn = {"crests": lines.crests(measured), "rays": lines.rays(measured)}
    period = _period(options, None if lag and options.method == "default" else shoaling)
    result = _by_period(scene, measured, period, shoaling, lag, ambiguous)
    if lag and options.method == "default":
        by_lag = _by_lag(scene, lag, waves.mean_heading, period, ambiguous)
        # The lag's depths win, unless they are too uncertain and the period gives sound ones.
        result = result if by_lag.reason.startswith("uncertain") and not result.reason else by_lag
    points = _on_map(scene, {"": [lee.point[None] for lee in lees]})[""]
    tips = [point[0].round(1).tolist() for point in points]
    return replace(
        result, sea=cover.sea, lines=_on_map(scene, found | drawn), diffraction_points=tips
    )


def _why_no_waves(scene: Scene, cover: Cover, water_known: bool, cause: str) -> str:
    if cover.cloud.sum() > max(0.3 * scene.valid.sum(), cover.sea.sum()):
        return _REASONS["cloud"]
    if (water_known or not cover.swell) and not has_open_water(scene, cover, water_known):
        return _REASONS["no_sea"]
    if cause == "calm" and scene.cell_m > 20:
        return f"{_REASONS[cause]}; cells of {scene.cell_m:.0f} m are too coarse for most"
    return _REASONS[cause]


def _period(options: Options, shoaling: Shoaling | None) -> Period | None:
    choices = (
        (options.period_s, "given", options.period_error_s),
        (options.record_period_s, "wave_record", options.record_period_error_s),
        (shoaling.deep_period_s if shoaling else None, "deep_water", None),
    )
    return next((Period(s, basis, error_s) for s, basis, error_s in choices if s), None)


def _by_lag(
    scene: Scene, lag: LagField, heading: complex, period: Period | None, ambiguous: bool
) -> Analysis:
    depth, error, reason = _believed(lag.depth_m, lag.error_m, lag.k / scene.cell_m)
    headings = lag.heading * (1 if lag.signed else np.sign((lag.heading / heading).real))
    maps = _raster(scene, lag.step, depth, error, lag.k, 0.04 * lag.k, headings, ambiguous)
    period_s, notes = float(np.nanmedian(lag.period_s)), []
    if period and abs(period.seconds / period_s - 1) > SAME_WAVES:
        notes.append(
            f"the period of {period.seconds:.1f} s was not used: the pictured waves move between "
            f"the bands as waves of {period_s:.1f} s do"
        )
    # The windows' periods differ by their errors, since the true one is the same everywhere.
    error_s = standard_error_s(Period(period_s, "time_lag", float(np.nanstd(lag.period_s))))
    return Analysis(maps, np.zeros(0), reason, {}, period_s, "time_lag", [], tuple(notes), error_s)


def _by_period(
    scene: Scene,
    waves: WaveField,
    period: Period | None,
    shoaling: Shoaling,
    lag: LagField | None,
    ambiguous: bool,
) -> Analysis:
    depth = error = np.full(waves.k.shape, np.nan)
    lag_period_s = float(np.nanmedian(lag.period_s)) if lag else None
    reason = objection(period, shoaling, lag_period_s) if period else _REASONS["no_period"]
    notes: tuple[str, ...] = ()
    if period and not reason:
        if lag_period_s:
            period = replace(period, error_s=abs(period.seconds - lag_period_s))
        depth, error = depth_by_period(waves, scene.cell_m, period, shoaling)
        depth, error, reason = _believed(depth, error, waves.k / scene.cell_m)
        if not reason and period.error_s is None:
            doubt_m = unconfirmed_error_m(waves.k / scene.cell_m, depth, period, shoaling)
            error = np.hypot(error, doubt_m)
            reason = _doubt(period, shoaling, np.nanmedian(error / depth))
            notes = () if reason else (_UNCONFIRMED.format(period.seconds),)
    maps = _raster(
        scene, waves.step, depth, error, waves.k, waves.k_error, waves.heading, ambiguous
    )
    if period is None or reason.startswith(("wrong_period", "no_shoaling")):
        return Analysis(maps, np.zeros(0), reason)
    error_s = standard_error_s(period)
    return Analysis(maps, np.zeros(0), reason, {}, period.seconds, period.basis, [], notes, error_s)


def _doubt(period: Period, shoaling: Shoaling, relative_error: float) -> str:
    """Why the depths from a period that nothing confirms are doubtful, if they are."""
    if period.basis == "deep_water":
        return _REASONS["doubtful"]
    # A period that barely suits the outer waves in deep water is likely to be too short.
    sound = relative_error <= _MOST_ERROR and period.seconds > 1.03 * shoaling.shortest_s
    return "" if sound else f"doubtful: {_UNCONFIRMED.format(period.seconds)}"


def _believed(
    depth: np.ndarray, error: np.ndarray, k: np.ndarray
) -> tuple[np.ndarray, np.ndarray, str]:
    """The depths that are sure enough to report, their errors, and the reason if there are none."""
    # A few shallow nodes amid deep water are chance.
    least = np.clip(0.03 * np.isfinite(k).sum(), 6, 600)
    felt, tanh = filters.large(k * depth < _FELT_KH, least), np.tanh(k * depth)
    # Speed levels off with depth, so the bed may lie much further below the answer than above it.
    utmost = tanh + 2 * k * error * (1 - tanh**2)
    deepest = np.arctanh(np.where(utmost < 1, utmost, np.nan)) / k
    sure = filters.large(felt & (error < _MOST_ERROR * depth) & (deepest < 2.5 * depth), least)
    error = np.hypot((deepest - depth) / 2, _DEPTH_FLOOR_M)
    reason = "" if sure.any() else _REASONS["uncertain"] if felt.any() else DEEP_WATER
    return np.where(sure, depth, np.nan), error, reason


def _by_thesis(
    picture: np.ndarray, cover: Cover, waves: WaveField, lees: list[diffraction.Lee], cell_m: float
) -> tuple[dict[str, list[np.ndarray]], WaveField]:
    """Its crests and rays, and their wavelengths on the lattice of `waves`."""
    heading = waves.mean_heading
    crests = thesis_crests.find_crests(picture, cover.sea, heading, waves.wavelength)
    for lee in lees:
        crests = thesis_crests.outside(crests, lee.shadow)
    crests += [arc for lee in lees for arc in diffraction.arcs(lee, waves)]
    rays = trace_rays(crests, heading, waves.wavelength, cell_m)
    nodes = (np.moveaxis(np.indices(waves.k.shape)[::-1], 0, -1) + 0.5) * waves.step - 0.5
    table = np.column_stack([2 * np.pi * cell_m / rays.wavelength_m, rays.heading])
    try:
        values = LinearNDInterpolator(rays.points, table)(nodes)
        values[(KDTree(rays.points).query(nodes)[0] > waves.wavelength) | np.isnan(waves.k)] = (
            np.nan
        )
    except (QhullError, ValueError):
        values = np.full((*waves.k.shape, 2), np.nan, complex)
    k, known = values[..., 0].real, np.isfinite(values[..., 0])
    scatter = filters.wide_blur(
        np.nan_to_num((k - waves.k) ** 2), known, 3 * waves.wavelength / waves.step
    )
    measured = replace(
        waves, k=k, k_error=np.hypot(np.sqrt(scatter), waves.k_error), heading=values[..., 1]
    )
    return {"crests": crests, "rays": rays.lines}, measured


def _raster(
    scene: Scene,
    step: int,
    depth: np.ndarray,
    error: np.ndarray,
    k: np.ndarray,
    k_error: np.ndarray,
    heading: np.ndarray,
    ambiguous: bool,
) -> Raster:
    east, north = np.moveaxis(
        np.dstack([heading.real, heading.imag]) @ scene.cell_matrix[:, :2].T, 2, 0
    )
    length = 2 * np.pi * scene.cell_m / k
    bands = (
        depth,
        error + 0 * depth,
        length,
        length * k_error / k,
        np.degrees(np.arctan2(-east, -north)) % 360,
        ambiguous + 0 * east,
    )
    half = (step - 1) / 2
    return Raster(
        dict(zip(BANDS, bands, strict=True)),
        scene.cell_matrix @ [[step, 0, half], [0, step, half], [0, 0, 1]],
    )


def _on_map(scene: Scene, found: dict[str, list[np.ndarray]]) -> dict[str, list[np.ndarray]]:
    turn, shift = scene.cell_matrix[:, :2].T, scene.cell_matrix[:, 2]
    return {name: [part @ turn + shift for part in parts] for name, parts in found.items()}
