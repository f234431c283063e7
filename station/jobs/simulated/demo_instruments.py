"""The demo's radar and satellite, looking at the same beach and fed through the real inboxes."""

from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from station.jobs.simulated.satellite import write_scene
from station.simulation import beach
from station.simulation.radar import QUICK, simulate_radar
from station.simulation.satellite import SCENES, simulate_satellite
from storage.files import write_text
from storage.formats.exports.table_export import write_table
from storage.formats.imagery.pictures import write_picture
from storage.times import iso

# The bed beyond the bar, as `Beach.bed_m` has it.
_FOOT_M, _FLOOR_SLOPE = 1.3, 0.021
_SWELL_S = 11.0


def deliver_radar(inbox: Path, time: datetime, seed: int) -> None:
    """A folder of frames with a world file. The simulator's north is the beach's seaward."""
    sand = beach.Beach(time.timestamp())
    along = -(np.arange(QUICK.columns) - (QUICK.columns - 1) / 2) * QUICK.cell_m
    shore = sand.datum_x(along)
    scene = replace(
        QUICK,
        frames=48,
        seed=seed,
        shoreline_m=float(shore.mean()),
        bends_m=tuple(shore - shore.mean()),
        beach_slope=beach.FACE_SLOPE,
        inshore_depth_m=1.8,
        offshore_depth_m=_FOOT_M + _FLOOR_SLOPE * (QUICK.rows * QUICK.cell_m - shore.mean()),
        water_level_m=sand.level_m,
        wave_height_m=sand.wave_height_m,
        peak_period_s=beach.WAVE_PERIOD_S,
        direction_deg=20 - 15 * seed,
        current_ms=(0.3 - 0.25 * seed, 0.0),
    )
    radar, folder = simulate_radar(scene), inbox / f"{time:%Y%m%d}"
    for seconds, frame in zip(radar.times_s, radar.frames, strict=True):
        write_picture(folder / f"{round(1000 * (time.timestamp() + seconds))}.png", frame)
    east, north = radar.cell_matrix @ [[0, 1, 0], [0, 0, 1], [1, 1, 1]]
    first, right, down = beach.to_world(north, -east)
    write_text(
        folder / "frames.pgw",
        "".join(f"{v:.6f}\n" for v in (*(right - first), *(down - first), *first)),
    )


def deliver_scene(inbox: Path, survey: Path, time: datetime) -> None:
    """A panchromatic scene, with the buoy's record that gives its period and a survey
    to compare.
    """
    sand, quick = beach.Beach(time.timestamp()), SCENES["quick"]
    scene = replace(
        quick,
        facing_deg=beach.SEAWARD_BEARING_DEG,
        slope=_FLOOR_SLOPE,
        shore_depth_m=_FOOT_M + sand.level_m,
        period_s=_SWELL_S,
        side_m=1400,
    )
    east, north = beach.to_world(sand.datum_x(0.0) + scene.side_m / 2 - scene.land_m, 0)
    write_scene(simulate_satellite(scene), inbox / "scene.tif", (east, north), time)
    hours = [iso(time + timedelta(hours=hour)) for hour in (-1, 0, 1)]
    write_table(
        survey / "buoy.csv",
        ("time", "wave_height_m", "period_s"),
        ((t, 1.0, _SWELL_S) for t in hours),
    )
    x, y = (
        grid.ravel() for grid in np.meshgrid(np.arange(130.0, 900, 20), np.arange(-300.0, 301, 50))
    )
    write_table(
        survey / "bed.csv",
        ("x", "y", "z"),
        np.column_stack([beach.to_world(x, y), sand.bed_m(x, y)]).round(2).tolist(),
    )
