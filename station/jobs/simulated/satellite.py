"""`simulate satellite`: a synthetic scene as a GeoTIFF, with its truth beside it."""

import json
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from station.simulation import beach
from station.simulation.satellite import SatelliteScene, SimulatedScene, simulate_satellite
from storage.errors import InputError
from storage.files import write_text
from storage.formats.maps.geotiff import write_geotiff
from storage.formats.maps.raster_files import write_raster
from storage.rasters import Raster
from storage.times import iso

TIME = datetime(2024, 6, 1, 2, tzinfo=UTC)


def write_simulation(scene: SatelliteScene, folder: Path) -> None:
    """Write `scene.tif`, `truth.tif` and `truth.json`."""
    if not 100 <= scene.side_m / scene.cell_m <= 6000:
        raise InputError("a scene has from 100 to 6,000 cells a side; change --side-m or --cell-m")
    simulated = simulate_satellite(scene)
    write_scene(simulated, folder / "scene.tif", beach.ORIGIN, TIME)
    write_raster(
        folder / "truth.tif", Raster(simulated.truth, _moved(simulated, beach.ORIGIN), beach.CRS)
    )
    write_text(
        folder / "truth.json", json.dumps({"time": iso(TIME), **asdict(scene)}, indent=2) + "\n"
    )


def write_scene(
    simulated: SimulatedScene, path: Path, centre: tuple[float, float], time: datetime
) -> None:
    tags = {"time": iso(time), "source": "Simulated by Strandline"}
    write_geotiff(
        path, simulated.picture[..., None], _moved(simulated, centre), beach.CRS, tags=tags
    )


def _moved(simulated: SimulatedScene, centre: tuple[float, float]) -> np.ndarray:
    return simulated.cell_matrix + np.array([[0, 0, centre[0]], [0, 0, centre[1]]])
