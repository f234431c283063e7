"""One scene, from its file to everything that it shows, a window at a time."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import shapely
from rasterio.windows import Window

from station.folder import Station
from station.imaging.sea_chart import stretched
from station.jobs.running.inbox import InboxReport, empty_inbox
from station.jobs.water import wave_record
from station.jobs.waves.findings import Findings, store_findings
from station.satellite.analysis import BANDS, Analysis, Options, analyse
from station.satellite.masks import wave_band
from storage.errors import InputError
from storage.formats.crs import reproject
from storage.formats.gis import read_features
from storage.formats.scenes import Bounds, Scene, SceneFile, open_scene
from storage.rasters import Raster

_WINDOW_CELLS, _OVERLAP_CELLS = 2400, 150
_MOST_CELLS = 2_000_000_000
_PICTURE_CELLS = 2400
_AROUND_GRID_M = 3000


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
        if station and time is None:
            raise InputError(
                "it does not say when it was taken; put 20240601T020000 in its name", path
            )
        if station and time and (sea := wave_record(station).at(time.timestamp())) and sea[1] > 0:
            options = replace(options, record_period_s=sea[1])
        if point := options.diffraction_point:
            x, y = reproject(np.array([point]), crs, file.crs, path)[0]
            options = replace(options, diffraction_point=(x, y))
        whole = file.window(request.area, crs)
        if whole.width * whole.height > _MOST_CELLS:
            raise InputError(f"it is over the limit of {_MOST_CELLS:,} cells; give --area", path)
        polygons = _polygons(request.mask, file.crs) if request.mask else []
        parts, picture, matrix = _by_windows(file, whole, options, polygons)

    def moved(points: np.ndarray) -> np.ndarray:
        return reproject(points, file.crs, crs, path)

    def placed(cell_matrix: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        cells = np.array([(c, r, 1) for c in (0, shape[1]) for r in (0, shape[0])], float)
        return (
            cell_matrix
            if crs == file.crs
            else np.linalg.lstsq(cells, moved(cells @ cell_matrix.T))[0].T
        )

    maps = _merged([part.maps for part in parts])
    maps = Raster(maps.bands, placed(maps.cell_matrix, maps.shape), crs)
    kinds = dict.fromkeys(["crests", "rays", *(kind for part in parts for kind in part.lines)])
    found = {
        kind: [moved(line) for part in parts for line in part.lines.get(kind, ())] for kind in kinds
    }
    summary = _summary(parts, maps, options)
    points = np.reshape([point for part in parts for point in part.diffraction_points], (-1, 2))
    summary["diffraction_points"] = moved(points).round(1).tolist() if len(points) else []
    cell_m = float(np.sqrt(abs(np.linalg.det(matrix[:, :2])))) / (
        max(whole.width, whole.height) // _PICTURE_CELLS + 1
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


def _by_windows(
    file: SceneFile, whole: Any, options: Options, polygons: list[Any]
) -> tuple[list[Analysis], np.ndarray, np.ndarray]:
    """Each window's analysis, and a small picture of the whole with its matrix."""
    thin = max(whole.width, whole.height) // _PICTURE_CELLS + 1
    shape = (-(-whole.height // thin), -(-whole.width // thin))
    picture, (valid, sea) = np.zeros(shape, np.float32), np.zeros((2, *shape), bool)
    parts: list[Analysis] = []
    for core, window in _windows(whole, thin):
        scene = file.read(window)
        part = analyse(scene, options, _excluded(scene, polygons))
        top, left = core.row_off - window.row_off, core.col_off - window.col_off
        own = np.s_[top : top + core.height : thin, left : left + core.width : thin]
        row, column = (core.row_off - whole.row_off) // thin, (core.col_off - whole.col_off) // thin
        at = np.s_[row : row - (-core.height // thin), column : column - (-core.width // thin)]
        picture[at] = cv2.blur(wave_band(scene), (thin, thin))[own]
        valid[at], sea[at] = scene.valid[own], part.sea[own]
        if not parts:
            matrix = scene.cell_matrix @ np.diag([thin, thin, 1])
        corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * (core.width, core.height) + (
            left - 0.5,
            top - 0.5,
        )
        box = shapely.Polygon(np.insert(corners, 2, 1, axis=1) @ scene.cell_matrix.T)
        lines = (
            part.lines if core == whole else {k: _clipped(v, box) for k, v in part.lines.items()}
        )
        parts.append(replace(part, sea=np.zeros(0), lines=lines))
    return (
        parts,
        stretched(
            picture, valid, None if "shoreline" in parts[0].lines and parts[0].reason else sea
        ),
        matrix,
    )


def _windows(whole: Any, thin: int) -> Iterator[tuple[Any, Any]]:
    """Even pieces of the area, each with the wider window that is read for it."""
    tall, wide = (
        thin * -(-size // (thin * -(-size // _WINDOW_CELLS)))
        for size in (whole.height, whole.width)
    )
    for top in range(whole.row_off, whole.row_off + whole.height, tall):
        for left in range(whole.col_off, whole.col_off + whole.width, wide):
            wider = Window(
                left - _OVERLAP_CELLS,
                top - _OVERLAP_CELLS,
                wide + 2 * _OVERLAP_CELLS,
                tall + 2 * _OVERLAP_CELLS,
            )
            yield Window(left, top, wide, tall).intersection(whole), wider.intersection(whole)


def _clipped(parts: list[np.ndarray], box: Any) -> list[np.ndarray]:
    pieces = (
        shapely.get_parts(shapely.intersection([shapely.LineString(part) for part in parts], box))
        if parts
        else []
    )
    return [shapely.get_coordinates(piece) for piece in pieces if piece.length > 0]


def _merged(rasters: list[Raster]) -> Raster:
    """North up. Where windows overlap, the surer one stands."""
    if len(rasters) == 1:
        return rasters[0]
    corners = np.concatenate(
        [raster.centres()[[0, 0, -1, -1], [0, -1, 0, -1]] for raster in rasters]
    )
    cell = max(
        min(raster.cell_m for raster in rasters), float(np.ptp(corners, axis=0).max()) / 1500
    )
    columns, rows = (np.ptp(corners, axis=0) // cell).astype(int) + 1
    matrix = np.array([[cell, 0, corners[:, 0].min()], [0, -cell, corners[:, 1].max()]])
    merged = Raster({name: np.full((rows, columns), np.nan, np.float32) for name in BANDS}, matrix)
    centres = merged.centres()
    for raster in rasters:
        cells = np.rint(
            (centres - raster.cell_matrix[:, 2]) @ np.linalg.inv(raster.cell_matrix[:, :2]).T
        ).astype(int)
        inside = ((cells >= 0) & (cells < raster.shape[::-1])).all(axis=2)
        own = {
            name: band[cells[inside, 1], cells[inside, 0]] for name, band in raster.bands.items()
        }
        surer = own["peak_wavelength_error_m"] < np.nan_to_num(
            merged.bands["peak_wavelength_error_m"][inside], nan=np.inf
        )
        for name, band in merged.bands.items():
            band[inside] = np.where(surer, own[name], band[inside])
    return merged


def _summary(parts: list[Analysis], maps: Raster, options: Options) -> dict[str, Any]:
    known = {name: band[np.isfinite(band)] for name, band in maps.bands.items()}
    values = {name: float(band.mean()) for name, band in known.items() if len(band)}
    if len(headings := np.radians(known["peak_direction_deg"])):
        values["peak_direction_deg"] = float(
            np.degrees(np.angle(np.exp(1j * headings).sum())) % 360
        )
    if periods := [part.period_s for part in parts if part.period_s]:
        values["peak_period_s"] = float(np.median(periods))
    reasons = Counter(part.reason for part in parts if not part.reason.startswith("no_sea"))
    reason = "" if "" in reasons else (reasons or Counter([parts[0].reason])).most_common(1)[0][0]
    keys = ("peak_period_s", "peak_wavelength_m", "peak_direction_deg", "depth_m", "depth_error_m")
    return {
        **{key: round(values[key], 2) if key in values else None for key in keys},
        "quality": reason.partition(":")[0] or "good",
        "notes": [f"unresolved: {reason}"] if reason else [],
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


def _excluded(scene: Scene, polygons: list[Any]) -> np.ndarray:
    mask, inverse = np.zeros(scene.valid.shape, np.uint8), np.linalg.inv(scene.cell_matrix[:, :2])
    for polygon in polygons:
        rings = (shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon))
        cells = [((ring - scene.cell_matrix[:, 2]) @ inverse.T).clip(-1e6, 1e6) for ring in rings]
        cv2.fillPoly(mask, [np.rint(ring).astype(np.int32) for ring in cells], 1)
    return mask > 0
