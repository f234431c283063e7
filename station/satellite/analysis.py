"""From one window of a scene to its depth, waves, crests, rays and waterline."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree, QhullError

from station.satellite import diffraction, filters, lines, thesis_crests
from station.satellite.masks import Cover, find_cover, wave_band
from station.satellite.thesis_rays import trace_rays
from station.satellite.time_lag import measure_lag
from station.satellite.waterline import waterline, wetness
from station.satellite.wave_field import WaveField, measure_field
from station.waves import linear
from storage.formats.scenes import Scene
from storage.rasters import Raster

BANDS = (
    "depth_m",
    "depth_error_m",
    "peak_wavelength_m",
    "peak_wavelength_error_m",
    "peak_direction_deg",
)

# Deeper than this the bed slows a wave by under 4%, and a depth would be a guess.
_FELT_KH = 1.6
_MOST_ERROR = 0.3
_PERIOD_ERROR = 0.005
_REASONS = {
    "cloud": "cloud: the sea is hidden",
    "no_sea": "no_sea: the area holds no open water",
    "calm": "calm: no swell shows in the picture",
    "no_period": "no_period: give --period or import a wave record; no deep water is in view",
    "deep_water": "deep_water: the waves do not feel the bed; if they should, check the period",
}


@dataclass(frozen=True)
class Options:
    """`record_period_s` serves only if the scene has no time lag. The point is on the map."""

    method: Literal["default", "thesis"] = "default"
    period_s: float | None = None
    record_period_s: float | None = None
    diffraction_point: tuple[float, float] | None = None


@dataclass(frozen=True)
class Analysis:
    """`maps` has `BANDS`. `lines` and `diffraction_points` are on the map."""

    maps: Raster
    sea: np.ndarray
    reason: str = ""
    lines: dict[str, list[np.ndarray]] = field(default_factory=dict)
    period_s: float | None = None
    period_basis: str | None = None
    diffraction_points: list[list[float]] = field(default_factory=list)


def analyse(scene: Scene, options: Options, excluded: np.ndarray) -> Analysis:
    index, picture = wetness(scene), wave_band(scene)
    cover = find_cover(scene, index, excluded)
    found = {}
    if index is not None:
        found["shoreline"] = waterline(index, scene.valid & ~cover.cloud & ~excluded, scene.cell_m)
    waves = measure_field(picture, cover, cover.swell) if cover.swell else None
    if waves is None:
        step = max(min(picture.shape) // 16, 1)
        blank = np.full([size // step for size in picture.shape], np.nan)
        maps = _raster(scene, step, blank, blank, blank, blank, blank)
        return Analysis(
            maps, cover.sea, _why_no_waves(scene, cover, index is not None), _on_map(scene, found)
        )
    lagged = options.method == "default" and not options.period_s and scene.lag_s is not None
    if lagged:
        result, waves = _by_lag(scene, cover, waves)
    inverse, point = np.linalg.inv(scene.cell_matrix[:, :2]), options.diffraction_point
    chosen = inverse @ (point - scene.cell_matrix[:, 2]) if point else None
    lees = diffraction.find_lees(cover, waves, chosen)
    if options.method == "thesis":
        drawn, measured = _by_thesis(picture, cover, waves, lees, scene.cell_m)
    else:
        measured = diffraction.bent(waves, lees, about_points=chosen is not None)
        drawn = {"crests": lines.crests(measured), "rays": lines.rays(measured)}
    if not lagged:
        result = _by_period(scene, cover, measured, options, _deep_period_s(waves, scene.cell_m))
    points = _on_map(scene, {"": [lee.point[None] for lee in lees]})[""]
    tips = [point[0].round(1).tolist() for point in points]
    return replace(result, lines=_on_map(scene, found | drawn), diffraction_points=tips)


def _why_no_waves(scene: Scene, cover: Cover, water_known: bool) -> str:
    if cover.cloud.sum() > max(0.3 * scene.valid.sum(), cover.sea.sum()):
        return _REASONS["cloud"]
    return _REASONS[
        "no_sea" if (water_known and not cover.sea.any()) or not scene.valid.any() else "calm"
    ]


def _by_lag(scene: Scene, cover: Cover, waves: WaveField) -> tuple[Analysis, WaveField]:
    """Motion also tells which way the waves go, so the field is turned to agree."""
    assert scene.lag_s is not None and cover.swell is not None
    lag = measure_lag(
        scene.bands["blue"], scene.bands["red"], scene.lag_s, cover.sea, cover.swell, scene.cell_m
    )
    known = np.isfinite(lag.k)
    if known.any() and (lag.heading[known].mean() / np.nanmean(waves.heading)).real < 0:
        waves = replace(waves, heading=-waves.heading)
    depth = _believed(lag.depth_m, lag.error_m, lag.k / scene.cell_m)
    maps = _raster(scene, lag.step, depth, lag.error_m, lag.k, 0.04 * lag.k, lag.heading)
    reason = "" if np.isfinite(depth).any() else _REASONS["deep_water" if known.any() else "calm"]
    period_s = float(np.median(lag.period_s[known])) if known.any() else None
    return Analysis(maps, cover.sea, reason, period_s=period_s, period_basis="time_lag"), waves


def _by_period(
    scene: Scene, cover: Cover, waves: WaveField, options: Options, deep_period_s: float | None
) -> Analysis:
    choices = (
        (options.period_s, "given", _PERIOD_ERROR),
        (options.record_period_s, "wave_record", 0.03),
        (deep_period_s, "deep_water", 0.015),
    )
    period_s, basis, share = next((c for c in choices if c[0]), (None, None, 0.0))
    k = waves.k / scene.cell_m
    depth = linear.depth(k, 2 * np.pi / (period_s or np.nan))
    error = linear.depth_error(k, depth, waves.k_error / waves.k, share)
    depth = _believed(depth, error, k)
    maps = _raster(scene, waves.step, depth, error, waves.k, waves.k_error, waves.heading)
    reason = "" if np.isfinite(depth).any() else _REASONS["deep_water" if period_s else "no_period"]
    return Analysis(maps, cover.sea, reason, period_s=period_s, period_basis=basis)


def _believed(depth: np.ndarray, error: np.ndarray, k: np.ndarray) -> np.ndarray:
    """A few shallow nodes amid deep water are chance."""
    felt = (k * depth < _FELT_KH) & (error < _MOST_ERROR * depth)
    return np.where(filters.large(felt, max(6, 0.03 * np.isfinite(k).sum())), depth, np.nan)


def _deep_period_s(waves: WaveField, cell_m: float) -> float | None:
    """Where the waves have stopped lengthening towards the sea, it is taken to be deep."""
    known = np.isfinite(waves.k)
    k, out = waves.k[known], waves.offshore[known]
    reach = max(0.3 * np.ptp(out), 6 * waves.wavelength)
    outer = out > out.max() - reach
    change = np.polyfit(out[outer], k[outer], 1)[0] * reach / np.median(k[outer])
    if outer.mean() > 0.7 or abs(change) > 0.025:
        return None
    return float(2 * np.pi / np.sqrt(linear.GRAVITY * np.median(k[outer]) / cell_m))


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
    )
    half = (step - 1) / 2
    return Raster(
        dict(zip(BANDS, bands, strict=True)),
        scene.cell_matrix @ [[step, 0, half], [0, step, half], [0, 0, 1]],
    )


def _on_map(scene: Scene, found: dict[str, list[np.ndarray]]) -> dict[str, list[np.ndarray]]:
    return {
        name: [np.insert(part, 2, 1, axis=1) @ scene.cell_matrix.T for part in parts]
        for name, parts in found.items()
    }
