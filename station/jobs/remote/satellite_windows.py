"""A large scene analysed a window at a time, in bounded memory."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import cv2
import numpy as np
import shapely
from rasterio.windows import Window

from station.imaging.sea_chart import stretched
from station.jobs.parallel import run_tasks
from station.satellite.analysis import BANDS, Analysis, Options, analyse
from station.satellite.masks import wave_band
from storage.formats.satellite.scenes import Scene, SceneFile
from storage.rasters import Raster

_WINDOW_CELLS, _OVERLAP_CELLS, _WINDOWS_AT_ONCE = 2400, 150, 2
PICTURE_CELLS, _MAP_CELLS, _MOST_VERTICES = 2400, 1500, 600_000


def by_windows(
    file: SceneFile, whole: Any, options: Options, polygons: list[Any]
) -> tuple[list[Analysis], np.ndarray, np.ndarray]:
    """Each window's analysis, and a small picture of the whole with its matrix."""
    thin = max(whole.width, whole.height) // PICTURE_CELLS + 1
    shape = (-(-whole.height // thin), -(-whole.width // thin))
    picture, (valid, sea) = np.zeros(shape, np.float32), np.zeros((2, *shape), bool)
    parts: list[Analysis] = []

    def work(task: tuple[Any, Any, Scene]) -> tuple[Any, Any, Scene, Analysis]:
        core, window, scene = task
        part = analyse(scene, options, _excluded(scene, polygons))
        if core != whole:
            part = _own_part(part, scene, core, window, whole)
        elif "crests" in part.lines:
            part.lines["crests"] = _longest(part.lines["crests"], _MOST_VERTICES)
        return core, window, scene, part

    # Only one thread may read the file, and two windows at once are as much as memory allows.
    tasks = ((core, window, file.read(window)) for core, window in _windows(whole, thin))
    for core, window, scene, part in run_tasks(work, tasks, _WINDOWS_AT_ONCE):
        top, left = core.row_off - window.row_off, core.col_off - window.col_off
        own = np.s_[top : top + core.height : thin, left : left + core.width : thin]
        row, column = (core.row_off - whole.row_off) // thin, (core.col_off - whole.col_off) // thin
        at = np.s_[row : row - (-core.height // thin), column : column - (-core.width // thin)]
        picture[at] = cv2.blur(wave_band(scene), (thin, thin))[own]
        valid[at], sea[at] = scene.valid[own], part.sea[own]
        if not parts:
            matrix = scene.cell_matrix @ np.diag([thin, thin, 1])
        parts.append(replace(part, sea=np.zeros(0)))
    waterline_only = "shoreline" in parts[0].lines and parts[0].reason
    return parts, stretched(picture, valid, None if waterline_only else sea), matrix


def _own_part(part: Analysis, scene: Scene, core: Any, window: Any, whole: Any) -> Analysis:
    """A window's lines within its core, and its share of the whole area's vertices and cells."""
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * (core.width, core.height) - 0.5
    corners += (core.col_off - window.col_off, core.row_off - window.row_off)
    box = shapely.Polygon(np.insert(corners, 2, 1, axis=1) @ scene.cell_matrix.T)
    budget = _MOST_VERTICES * core.width * core.height / (whole.width * whole.height)
    lines = {
        kind: _clipped(_longest(parts, budget) if kind == "crests" else parts, box)
        for kind, parts in part.lines.items()
    }
    coarsest_m = max(whole.width, whole.height) * scene.cell_m / _MAP_CELLS
    return replace(part, maps=_thinned(part.maps, coarsest_m), lines=lines)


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


def _longest(parts: list[np.ndarray], vertices: float) -> list[np.ndarray]:
    sizes = np.array([len(part) for part in parts], int)
    order = np.argsort(-sizes, kind="stable")
    return [parts[index] for index in np.sort(order[sizes[order].cumsum() <= vertices])]


def _thinned(raster: Raster, cell_m: float) -> Raster:
    step = max(int(cell_m / raster.cell_m), 1)
    bands = {name: band[::step, ::step].copy() for name, band in raster.bands.items()}
    return Raster(bands, raster.cell_matrix @ np.diag([step, step, 1]))


def merged_maps(rasters: list[Raster]) -> Raster:
    """North up. Where windows overlap, the surer one stands."""
    if len(rasters) == 1:
        return rasters[0]
    corners = np.concatenate(
        [raster.centres()[[0, 0, -1, -1], [0, -1, 0, -1]] for raster in rasters]
    )
    cell = max(
        min(raster.cell_m for raster in rasters), float(np.ptp(corners, axis=0).max()) / _MAP_CELLS
    )
    size = (np.ptp(corners, axis=0) // cell).astype(int) + 1
    matrix = np.array([[cell, 0, corners[:, 0].min()], [0, -cell, corners[:, 1].max()]])
    merged = Raster({name: np.full(size[::-1], np.nan, np.float32) for name in BANDS}, matrix)
    centres = merged.centres()
    for raster in rasters:
        own = raster.centres()[[0, 0, -1, -1], [0, -1, 0, -1]]
        columns, rows = ((own - matrix[:, 2]) / (cell, -cell)).T
        near = tuple(slice(max(int(a.min()) - 2, 0), int(a.max()) + 3) for a in (rows, columns))
        _lay(raster, centres[near], {name: band[near] for name, band in merged.bands.items()})
    return merged


def _lay(raster: Raster, centres: np.ndarray, bands: dict[str, np.ndarray]) -> None:
    """Put a raster into the `bands` at those centres, wherever it is surer than they are."""
    cells = (centres - raster.cell_matrix[:, 2]) @ np.linalg.inv(raster.cell_matrix[:, :2]).T
    cells = np.rint(cells).astype(int)
    inside = ((cells >= 0) & (cells < raster.shape[::-1])).all(axis=2)
    own = {name: band[cells[inside, 1], cells[inside, 0]] for name, band in raster.bands.items()}
    error = "peak_wavelength_error_m"
    surer = own[error] < np.nan_to_num(bands[error][inside], nan=np.inf)
    # A window with a depth stands before one without.
    deep, had = np.isfinite(own["depth_m"]), np.isfinite(bands["depth_m"][inside])
    surer = np.where(deep == had, surer, deep)
    for name, band in bands.items():
        band[inside] = np.where(surer, own[name], band[inside])


def _excluded(scene: Scene, polygons: list[Any]) -> np.ndarray:
    mask, inverse = np.zeros(scene.valid.shape, np.uint8), np.linalg.inv(scene.cell_matrix[:, :2])
    for polygon in polygons:
        rings = (shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon))
        cells = [((ring - scene.cell_matrix[:, 2]) @ inverse.T).clip(-1e6, 1e6) for ring in rings]
        cv2.fillPoly(mask, [np.rint(ring).astype(np.int32) for ring in cells], 1)
    return mask > 0
