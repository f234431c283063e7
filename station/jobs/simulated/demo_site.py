"""What the demo's operator would bring to a new station: config, survey, tide table and picks."""

import json
from datetime import timedelta
from pathlib import Path

import numpy as np

from station.simulation import beach, landmarks, optics
from station.simulation.optics import Optics
from storage.files import write_text
from storage.formats.exports.table_export import write_table
from storage.times import from_seconds, iso

TRANSECT_START_X_M = 65
TRANSECTS = {f"T{n:02d}": y for n, y in enumerate(range(-340, 341, 20), start=1)}

_PRESETS = ("SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
_PICKING_ERROR_PX = 0.25
_SURVEY_ERROR_M = 0.01

_CONFIG = """\
# A simulated station, modelled on Hsitzuwan in Kaohsiung. Nothing in it was measured.

[site]
name = "Hsitzuwan"
simulated = true
crs = "{crs}"
timezone = "Asia/Taipei"

[grid]
origin = [{origin[0]}, {origin[1]}]
angle_deg = {angle}
x_m = [30, 330]
y_m = [-360, 360]
cell_m = 0.75

[capture]
exposure_s = 600
rate_hz = 0.02  # few frames, to be quick; a real station uses about 2
image_format = "jpg"

[history]
slope = {slope}

[radar]
settle_s = 0

[satellite]
settle_s = 0
record_period_error_s = 0.4
"""


def write_config(path: Path) -> None:
    text = _CONFIG.format(
        crs=beach.CRS,
        origin=beach.ORIGIN,
        angle=90 - beach.SEAWARD_BEARING_DEG,
        slope=beach.FACE_SLOPE,
    )
    for index, name in enumerate(_PRESETS):
        text += f'\n[[presets]]\nname = "{name}"\npan_deg = {18 * index - 72}\ntilt_deg = -15\n'
    write_text(path, text)


def write_tide_table(path: Path) -> None:
    start = beach.YEAR_START.timestamp()
    seconds = np.arange(start, start + timedelta(days=367).total_seconds(), 1800)
    times = (iso(from_seconds(second)) for second in seconds)
    rows = zip(times, beach.tide_m(seconds).round(3).tolist(), strict=True)
    write_table(path, ("time", "water_level_m"), rows)


def write_transects(path: Path, alongshore_m: dict[str, int] = TRANSECTS) -> None:
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {
                "type": "LineString",
                "coordinates": beach.to_world([TRANSECT_START_X_M, 200], y).round(3).tolist(),
            },
        }
        for name, y in alongshore_m.items()
    ]
    crs = {"type": "name", "properties": {"name": beach.CRS}}
    write_text(path, json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))


def write_lens(path: Path) -> None:
    """The lens as a chessboard calibration would give it."""
    (cx, cy), focal = optics.CENTRE_PX, optics.WIDE_FOCAL_PX
    lens = {
        "size": [optics.WIDTH, optics.HEIGHT],
        "camera_matrix": [[focal, 0, cx], [0, focal, cy], [0, 0, 1]],
        "distortion": [optics.WIDE_K1, 0, 0, 0, 0],
    }
    write_text(path, json.dumps(lens))


def write_control_points(path: Path, aim: Optics, seed: int) -> None:
    """The landmarks in a view, with the errors of a survey and of picking by eye."""
    random = np.random.default_rng(seed)
    local = np.vstack([landmarks.TARGETS, landmarks.PILES])
    pixels = aim.pixels(local) + random.normal(0, _PICKING_ERROR_PX, (len(local), 2))
    world = np.column_stack([beach.to_world(local[:, 0], local[:, 1]), local[:, 2]])
    world += np.random.default_rng(0).normal(0, _SURVEY_ERROR_M, world.shape)
    visible = ((pixels > 4) & (pixels < (optics.WIDTH - 5, optics.HEIGHT - 5))).all(axis=1)
    values = np.column_stack([world.round(3), pixels.round(2)]).tolist()
    rows = ((f"P{index + 1:02d}", *values[index]) for index in np.flatnonzero(visible))
    write_table(path, ("name", "x", "y", "z", "u", "v"), rows)
