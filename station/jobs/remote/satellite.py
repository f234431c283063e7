"""One scene, from its file to everything that it shows."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from station.folder import Station
from station.jobs.inbox import InboxReport, empty_inbox
from station.jobs.remote.findings import Findings, store_findings
from station.jobs.remote.satellite_windows import PICTURE_CELLS, by_windows, merged_maps
from station.jobs.water import wave_record
from station.satellite.analysis import Analysis, Options
from storage.errors import InputError
from storage.formats.maps.gis import read_features
from storage.formats.satellite.scenes import Bounds, open_scene
from storage.projections import reproject, require_true_metres
from storage.rasters import Raster

_MOST_CELLS = 2_000_000_000
_AROUND_GRID_M = 3000
_DEPTHS = ("depth_m", "depth_error_m")


@dataclass(frozen=True)
class Request:
    """`area`, the diffraction point and the results are in `to_crs`, by default the scene's own."""

    options: Options
    area: Bounds | None = None
    mask: Path | None = None
    roles: Mapping[str, int] | None = None
    crs: str | None = None
    to_crs: str | None = None
    time: datetime | None = None


def analyse_scene(path: Path, request: Request, station: Station | None = None) -> Findings:
    with open_scene(path, request.roles, request.crs) as file:
        crs, time, options = request.to_crs or file.crs, request.time or file.time, request.options
        if crs != file.crs:
            centre = reproject(np.array([file.centre]), file.crs, crs, path)[0]
            require_true_metres(crs, centre)
        if station and time is None:
            raise InputError(
                "it does not say when it was taken; put 20240601T020000 in its name", path
            )
        if station and time and (sea := wave_record(station).at(time.timestamp())) and sea[1] > 0:
            error_s = station.config.satellite.record_period_error_s
            options = replace(options, record_period_s=sea[1], record_period_error_s=error_s)
        if point := options.diffraction_point:
            x, y = reproject(np.array([point]), crs, file.crs, path)[0]
            options = replace(options, diffraction_point=(x, y))
        whole = file.window(request.area, crs)
        if whole.width * whole.height > _MOST_CELLS:
            raise InputError(f"it is over the limit of {_MOST_CELLS:,} cells; give --area", path)
        polygons = _polygons(request.mask, file.crs) if request.mask else []
        notes = file.notes
        parts, picture, matrix = by_windows(file, whole, options, polygons)

    def moved(points: np.ndarray) -> np.ndarray:
        return reproject(points, file.crs, crs, path)

    def placed(cell_matrix: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        cells = np.array([(c, r, 1) for c in (0, shape[1]) for r in (0, shape[0])], float)
        return (
            cell_matrix
            if crs == file.crs
            else np.linalg.lstsq(cells, moved(cells @ cell_matrix.T))[0].T
        )

    maps = merged_maps(_trusted_maps(parts))
    maps = Raster(maps.bands, placed(maps.cell_matrix, maps.shape), crs)
    kinds = dict.fromkeys(["crests", "rays", *(kind for part in parts for kind in part.lines)])
    found = {
        kind: [moved(line) for part in parts for line in part.lines.get(kind, ())] for kind in kinds
    }
    summary = _summary(parts, maps, options)
    summary["notes"] += [*_missing(found, summary), *notes]
    points = np.reshape([point for part in parts for point in part.diffraction_points], (-1, 2))
    summary["diffraction_points"] = moved(points).round(1).tolist() if len(points) else []
    cell_m = float(np.sqrt(abs(np.linalg.det(matrix[:, :2])))) / (
        max(whole.width, whole.height) // PICTURE_CELLS + 1
    )
    matrix = placed(matrix, picture.shape)
    return Findings(
        "satellite", time, summary, maps, {"scene": picture}, matrix, found, None, cell_m / 2
    )


def store_scene(station: Station, path: Path, request: Request | None = None) -> Findings:
    config, request = (
        station.config.satellite,
        request or Request(Options(station.config.satellite.method)),
    )
    area = request.area or config.area
    if area is None and station.config.grid:
        grid = station.grid
        corners = grid.local_to_world([(x, y) for x in grid.x_m for y in grid.y_m])
        (west, south), (east, north) = (
            corners.min(axis=0) - _AROUND_GRID_M,
            corners.max(axis=0) + _AROUND_GRID_M,
        )
        area = (west, south, east, north)
    mask = request.mask or (station.root / config.mask if config.mask else None)
    findings = analyse_scene(
        path, replace(request, area=area, mask=mask, to_crs=station.crs), station
    )
    assert findings.time is not None
    store_findings(station, findings, path.name, findings.time)
    return findings


def empty_satellite_inbox(station: Station) -> InboxReport:
    settle_s = station.config.satellite.settle_s
    return empty_inbox(station, "satellite", settle_s, lambda paths: store_scene(station, paths[0]))


def _trusted_maps(parts: list[Analysis]) -> list[Raster]:
    """A scene has one quality, so beside sound windows the doubtful ones lose their depths."""
    if all(part.reason for part in parts):
        return [part.maps for part in parts]
    return [
        replace(part.maps, bands={**part.maps.bands, **dict.fromkeys(_DEPTHS, _blank(part.maps))})
        if part.reason
        else part.maps
        for part in parts
    ]


def _blank(maps: Raster) -> np.ndarray:
    return np.full(maps.shape, np.nan)


def _missing(lines: Mapping[str, list[np.ndarray]], summary: dict[str, Any]) -> list[str]:
    """What else is not in the result, or not known, and why."""
    notes = []
    if "shoreline" not in lines:
        notes.append(
            "no waterline: it needs a green band and an infrared one; if the file has them, name "
            "them with --bands"
        )
    elif not lines["shoreline"]:
        notes.append("no waterline: open sea and mainland meet nowhere in clear view")
    if summary["direction_ambiguous"]:
        notes.append(
            "the direction is ambiguous by 180 degrees: neither a lag between bands nor shoaling "
            "towards land shows which way the waves run"
        )
    return notes


def _summary(parts: list[Analysis], maps: Raster, options: Options) -> dict[str, Any]:
    known = {name: band[np.isfinite(band)] for name, band in maps.bands.items()}
    values = {name: float(band.mean()) for name, band in known.items() if len(band)}
    headings, ambiguous = np.radians(known["peak_direction_deg"]), None
    if len(headings):
        sure = known["peak_direction_ambiguous"] < 0.5
        ambiguous = not sure.any()
        # Directions that may be reversed are averaged as axes, and the mean points the way that
        # most do.
        mean = np.exp(1j * (headings if ambiguous else headings[sure])).sum()
        if ambiguous:
            axis = np.sqrt(np.exp(2j * headings).sum())
            mean = axis if (axis * mean.conjugate()).real >= 0 else -axis
        values["peak_direction_deg"] = float(np.degrees(np.angle(mean)) % 360)
    if periods := [part.period_s for part in parts if part.period_s]:
        values["peak_period_s"] = float(np.median(periods))
    if errors := [part.period_error_s for part in parts if part.period_error_s]:
        values["peak_period_error_s"] = float(np.median(errors))
    reasons = Counter(part.reason for part in parts if not part.reason.startswith("no_sea"))
    ranked = [reason for reason, _ in reasons.most_common()] or [parts[0].reason]
    reason = next((r for r in sorted(ranked) if not r or r.startswith("doubtful")), ranked[0])
    told = [reason if reason.startswith("doubtful") else f"unresolved: {reason}"] * bool(reason)
    keys = (
        "peak_period_s",
        "peak_period_error_s",
        "peak_wavelength_m",
        "peak_direction_deg",
        "depth_m",
        "depth_error_m",
    )
    return {
        **{key: round(values[key], 2) if key in values else None for key in keys},
        "quality": reason.partition(":")[0] or "good",
        "notes": [*told, *next((part.notes for part in parts if part.notes), ())],
        "direction_ambiguous": ambiguous,
        "period_basis": next((part.period_basis for part in parts if part.period_basis), None),
        "method": options.method,
        "shoreline_method": "water_index" if "shoreline" in parts[0].lines else None,
        "resolved_km2": round(len(known["depth_m"]) * maps.cell_m**2 / 1e6, 3),
    }


def _polygons(path: Path, crs: str) -> list[Any]:
    shapes = shapely.get_parts([shape for shape in read_features(path).in_system(crs) if shape])
    if not (polygons := [shape for shape in shapes if shape.geom_type == "Polygon"]):
        raise InputError("it holds no polygon; draw what is not sea as polygons", path)
    return polygons
