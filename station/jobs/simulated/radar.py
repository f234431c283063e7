"""`simulate radar`: a synthetic sequence as a file, with its truth beside it."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from station.simulation.radar import RadarScene, SimulatedRadar, simulate_radar
from storage.errors import InputError
from storage.files import write_text
from storage.formats.maps.raster_files import write_raster
from storage.formats.radar.simulated_radar import write_cartesian
from storage.rasters import Raster
from storage.times import iso

START = datetime(2024, 6, 1, 12, tzinfo=UTC)
_MOST_SAMPLES = 400_000_000


def write_simulation(scene: RadarScene, folder: Path, start: datetime = START) -> dict[str, object]:
    """Write `radar.nc`, `truth.tif` and `truth.json`, and return what the last holds."""
    if abs((scene.direction_deg + 180) % 360 - 180) > 75:
        raise InputError(
            f"waves from {scene.direction_deg:g} degrees would come off the land, as the sea is "
            "to the north; give a direction from 285 through 0 to 75"
        )
    if scene.frames * scene.rows * scene.columns > _MOST_SAMPLES:
        raise InputError(f"that is over {_MOST_SAMPLES:,} values; ask for fewer frames or cells")
    if scene.shoreline_m and scene.south_m + scene.rows * scene.cell_m < 2 * scene.shoreline_m:
        raise InputError("the scene would be mostly land; ask for more cells or larger ones")
    radar = simulate_radar(scene)
    write_sequence(radar, folder / "radar.nc", start)
    write_raster(folder / "truth.tif", Raster(radar.truth, radar.cell_matrix))
    truth = {"time": iso(start), **true_summary(radar), "scene": asdict(scene)}
    truth["shoreline"] = radar.shoreline.round(2).tolist()
    write_text(folder / "truth.json", json.dumps(truth, indent=2) + "\n")
    return truth


def write_sequence(
    radar: SimulatedRadar,
    path: Path,
    start: datetime = START,
    place: Mapping[str, float] | None = None,
) -> None:
    """`place` is the antenna's `latitude` and `longitude`."""
    antenna = {"altitude": radar.scene.antenna_height_m, **(place or {})}
    times = start.timestamp() + radar.times_s
    write_cartesian(path, radar.frames, times, radar.x_m, radar.y_m, antenna)


def true_summary(radar: SimulatedRadar) -> dict[str, object]:
    """Means over the sea, under the keys of `summary.json`."""
    means = {name: float(np.nanmean(band)) for name, band in radar.truth.items()}
    turn = np.nanmean(np.exp(1j * np.radians(radar.truth["peak_direction_deg"])))
    means["peak_direction_deg"] = float(np.degrees(np.angle(turn)) % 360)
    means["peak_period_s"] = radar.scene.peak_period_s
    return {name: round(value, 3) for name, value in means.items()}
