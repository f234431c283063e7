"""A station over a painted coast that can be seen from any angle, with geometry of its own."""

import json
from functools import cache

import cv2
import numpy as np

from tests.commands import exported, run
from tests.stations import EAST, NOON, NORTH, save

WIDTH, HEIGHT, FOCAL_PX, CAMERA_Z = 480, 360, 600, 30
AZIMUTH, TILT = 90, 78
DAY_S = 86_400

CONFIG = f"""
[site]
name = "painted"
crs = "EPSG:32631"

[grid]
origin = [{EAST}, {NORTH}]
x_m = [50, 250]
y_m = [-60, 60]
cell_m = 2

[[presets]]
name = "c1"

[[presets]]
name = "c2"
"""

# The canvas is a map of directions, from azimuth 50 to 130 and from elevation 20 down to -45.
_PX_PER_DEG = 12
_SHAPE = (65 * _PX_PER_DEG, 80 * _PX_PER_DEG)
_ELEVATION = 20 - np.arange(_SHAPE[0])[:, None, None] / _PX_PER_DEG


@cache
def _grain(seed):
    noise = np.random.default_rng(seed).normal(size=_SHAPE).astype(np.float32)
    grain = sum(sigma * cv2.GaussianBlur(noise, (0, 0), sigma) for sigma in (1.2, 3))
    return (grain / grain.std())[..., None]


@cache
def canvas(season=0.0, land=1.0, waves=None, hills=False):
    """Sky, sea and land. The land's pattern is wholly new after each whole `season`."""
    whole, part = divmod(season, 1)
    old, new = _grain(int(whole)), _grain(int(whole) + 1)
    ground = np.add((170, 150, 100), 18 * land * (old * (1 - part) ** 0.5 + new * part**0.5))
    sea = np.add((50, 90, 120), 0 if waves is None else 10 * _grain(100 + waves))
    wet, high = ((6 * (_ELEVATION - edge) + 0.5).clip(0, 1) for edge in (-16, -0.16))
    below = ground * (1 - wet) + sea * wet
    above = np.array((200, 215, 235))
    if hills:
        above = np.where(_ELEVATION < 7, np.add((90, 85, 60), 22 * _grain(50)), above)
    return (below * (1 - high) + high * above).clip(0, 255).astype(np.uint8)


def picture(pan=0.0, tilt=0.0, roll=0.0, size=(WIDTH, HEIGHT), focal=FOCAL_PX, **scene):
    """The view after a turn of so many degrees from the calibrated pose."""
    right, down = np.meshgrid(*((np.arange(n) - (n - 1) / 2) / focal for n in size))
    pitch, roll = np.radians([TILT + tilt - 90, roll])
    right, up = (
        right * np.cos(roll) + down * np.sin(roll),
        right * np.sin(roll) - down * np.cos(roll),
    )
    ahead, up = np.cos(pitch) - up * np.sin(pitch), np.sin(pitch) + up * np.cos(pitch)
    azimuth = AZIMUTH + pan + np.degrees(np.arctan2(right, ahead))
    elevation = np.degrees(np.arctan2(up, np.hypot(right, ahead)))
    return canvas_at(azimuth, elevation, **scene)


def canvas_at(azimuth, elevation, **scene):
    maps = (np.float32(angle * _PX_PER_DEG) for angle in (azimuth - 50, 20 - elevation))
    return cv2.remap(canvas(**scene), *maps, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)


def fog():
    return np.full((HEIGHT, WIDTH, 3), 170, np.uint8)


def calibrate(folder, *options, preset="c1", pan=0.0, reference=True, **scene):
    """File the true pose after a pan, with the picture seen from there."""
    camera = {
        "size": [WIDTH, HEIGHT],
        "camera_matrix": [
            [FOCAL_PX, 0, (WIDTH - 1) / 2],
            [0, FOCAL_PX, (HEIGHT - 1) / 2],
            [0, 0, 1],
        ],
        "distortion": [0] * 5,
        "position": [EAST, NORTH, CAMERA_Z],
        **{"azimuth_deg": AZIMUTH + pan, "tilt_deg": TILT, "roll_deg": 0},
    }
    (folder / "camera.json").write_text(json.dumps(camera))
    if reference:
        options = (*options, "--image", save(folder / "references", picture(pan, **scene)))
    run("-C", folder, "calibrate", "import", preset, folder / "camera.json", *options)


def build(folder, extra="", **options):
    """Preset c1 calibrated, with one transect straight out from the camera."""
    folder.mkdir()
    (folder / "station.toml").write_text(CONFIG + extra)
    line = {"type": "LineString", "coordinates": [[EAST + 60, NORTH], [EAST + 200, NORTH]]}
    feature = {"type": "Feature", "properties": {"name": "middle"}, "geometry": line}
    path = folder / "transects.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    run("-C", folder, "import", "transects", path, "--crs", "EPSG:32631")
    calibrate(folder, **options)
    return folder


def ingest(folder, pictures, first_day=0, preset="c1", step_days=1):
    """One picture a day at the same hour."""
    times = (NOON + (first_day + step_days * index) * DAY_S for index in range(len(pictures)))
    source = folder.parent / f"{folder.name}-in"
    paths = [save(source, image, preset, time) for image, time in zip(pictures, times, strict=True)]
    run("-C", folder, "ingest", *paths)


def poses(folder):
    """The exported poses after `process`."""
    run("-C", folder, "process")
    return exported(folder, "poses")


def turn_of(row):
    angles = [float(row[f"{name}_deg"]) for name in ("azimuth", "tilt", "roll")]
    return np.subtract(angles, (AZIMUTH, TILT, 0))
