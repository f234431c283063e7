"""Maps of the ground that a pixel covers, for each preset and for the mosaic."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import datetime
from pathlib import Path

import numpy as np

from calibration.camera import Camera
from calibration.footprint import Footprint, footprint
from calibration.grid import Grid
from station.folder import Station
from station.imaging.rectification import Projection, project_view
from station.imaging.resolution_chart import chart_grid, draw_chart
from storage import calibrations
from storage.errors import InputError
from storage.files import safe_name
from storage.formats.imagery.pictures import write_picture
from storage.formats.maps.geotiff import write_geotiff
from storage.rasters import Raster
from storage.times import now

BANDS = tuple(band.name for band in fields(Footprint))

_TITLES = ("Across the line of sight", "Along the line of sight", "In x", "In y")
_CELLS_AT_ONCE = 250_000


@dataclass(frozen=True)
class FootprintMap:
    """Metres per pixel on `grid`, NaN where unseen.

    `leading` is each cell's index in `presets` of the view with most say in the mosaic, or -1.
    """

    grid: Grid
    level_m: float
    footprint: Footprint
    presets: tuple[str, ...]
    leading: np.ndarray


def camera_footprint(station: Station, camera: Camera) -> Raster:
    """The `BANDS` of a camera that need not be stored yet, in cells fit for a screen."""
    grid = chart_grid(station.grid)
    projection = project_view(camera, grid, station.config.tide.default_level_m)
    if projection is None:
        return Raster(dict.fromkeys(BANDS, np.full(grid.shape, np.nan)), grid.cell_matrix)
    found = _map(grid, {"": projection}).footprint
    return Raster({band: getattr(found, band) for band in BANDS}, grid.cell_matrix)


def export_footprints(
    station: Station, folder: Path, time: datetime | None = None, level_m: float | None = None
) -> list[Path]:
    """A GeoTIFF on the station's grid and a chart, for the mosaic and for each preset."""
    projections = _projections(station, station.grid, time, level_m)
    small = chart_grid(station.grid)
    for_charts = _projections(station, small, time, level_m)
    numbers = station.config.preset_numbers
    maps = {"mosaic": list(projections)}
    maps |= {f"{numbers[name]}-{safe_name(name)}": [name] for name in projections}
    written = []
    for stem, names in maps.items():
        found = _map(station.grid, {name: projections[name] for name in names})
        tags = {"bands": ", ".join(BANDS), "water_level_m": str(found.level_m)}
        bands = np.stack([getattr(found.footprint, band) for band in BANDS], axis=-1)
        written.append(folder / f"{stem}.tif")
        write_geotiff(written[-1], bands, station.grid.cell_matrix, station.crs, tags=tags)
        if visible := {name: for_charts[name] for name in names if name in for_charts}:
            written.append(folder / f"{stem}.png")
            write_picture(written[-1], _chart(station, _map(small, visible)))
    return written


def _projections(
    station: Station, grid: Grid, time: datetime | None, level_m: float | None
) -> dict[str, Projection]:
    level_m = station.config.tide.default_level_m if level_m is None else level_m
    if not np.isfinite(level_m):
        raise InputError(f"the water level {level_m} is not a number of metres")
    versions, found = calibrations.history(station.db), {}
    for preset in station.config.presets:
        version = calibrations.in_force(versions, preset.name, time or now())
        if version and (projection := project_view(version.camera, grid, level_m)):
            found[preset.name] = projection
    if not found:
        raise InputError(
            f"no calibrated preset sees the grid at a water level of {level_m:g} m; "
            "run `strandline calibrate`, and check [grid]"
        )
    return found


def _map(grid: Grid, projections: Mapping[str, Projection]) -> FootprintMap:
    leading, most = np.full(grid.shape, -1, np.int16), np.zeros(grid.shape, np.float32)
    for index, projection in enumerate(projections.values()):
        leading[projection.window][projection.weight > most[projection.window]] = index
        np.maximum(most[projection.window], projection.weight, out=most[projection.window])
    bands = np.full((len(BANDS), *grid.shape), np.nan, np.float32)
    for index, projection in enumerate(projections.values()):
        own = np.argwhere(leading == index)
        for cells in np.array_split(own, len(own) // _CELLS_AT_ONCE + 1):
            points = grid.cells_to_world(cells[:, ::-1])
            sizes = footprint(projection.camera, points, projection.water_level_m, grid.axes)
            bands[:, cells[:, 0], cells[:, 1]] = [getattr(sizes, band) for band in BANDS]
    level_m = next(iter(projections.values())).water_level_m
    return FootprintMap(grid, level_m, Footprint(*bands), tuple(projections), leading)


def _chart(station: Station, found: FootprintMap) -> np.ndarray:
    site = station.config.site
    name = site.name + (" (simulated)" if site.simulated else "")
    return draw_chart(
        f"{name}: pixel footprint at a water level of {found.level_m:g} m",
        found.grid,
        {title: getattr(found.footprint, band) for title, band in zip(_TITLES, BANDS, strict=True)},
        {preset: found.leading == index for index, preset in enumerate(found.presets)},
    )
