"""A tiny station with a painted beach, built without the geometry that it tests."""

from contextlib import contextmanager
from datetime import datetime, timedelta
from unittest.mock import patch

import cv2
import numpy as np
from PIL import Image

from storage.times import from_seconds, iso
from tests.commands import run

EAST, NORTH = 500_000, 4_000_000
SAND, WATER = (200, 170, 120), (40, 90, 120)
WIDTH, HEIGHT, FOCAL_PX, CAMERA_Z = 200, 160, 100, 100
NOON = 1_700_000_000

CONFIG = f"""
[site]
name = "tiny"
crs = "EPSG:32631"

[grid]
origin = [{EAST}, {NORTH}]
x_m = [0, 120]
y_m = [0, 200]
cell_m = 1

[[presets]]
name = "c1"

[[presets]]
name = "c2"
"""
# For tests of many rounds, whose subject is not the detector.
QUICK_LINES = '[shoreline]\nmethod = "colour"\n'
CAMERA_Y = {"c1": 50, "c2": 150}


def picture(shore_x=60.0, level=0.0):
    """What a camera looking straight down from x = 60 sees of a straight shore."""
    x = 60 + (np.arange(WIDTH) - (WIDTH - 1) / 2) * (CAMERA_Z - level) / FOCAL_PX
    wet = (0.5 + (x - shore_x) / 2).clip(0, 1)[None, :, None]
    grain = np.random.default_rng(0).normal(0, 3, (HEIGHT, WIDTH, 1))
    return np.rint(np.add(SAND, wet * np.subtract(WATER, SAND)) + grain).astype(np.uint8)


def save(folder, image, preset="c1", time=NOON, kind="timex", suffix=".png"):
    folder.mkdir(exist_ok=True)
    path = folder / f"{time}.Tue.Nov.14_22_13_20.GMT.2023.tiny.{preset}.{kind}{suffix}"
    path.write_bytes(cv2.imencode(suffix, image[..., ::-1])[1].tobytes())
    return path


def calibrate(folder, preset, *options, east=EAST + 60):
    run("-C", folder, "calibrate", "import", preset, camera_file(folder, preset, east), *options)


def camera_file(folder, preset, east=EAST + 60):
    path = folder / f"{preset}.json"
    path.write_text(
        f'{{"size": [{WIDTH}, {HEIGHT}], "distortion": [0, 0, 0, 0, 0], "camera_matrix": '
        f"[[{FOCAL_PX}, 0, {(WIDTH - 1) / 2}], [0, {FOCAL_PX}, {(HEIGHT - 1) / 2}], [0, 0, 1]], "
        f'"position": [{east}, {NORTH + CAMERA_Y[preset]}, {CAMERA_Z}], '
        '"azimuth_deg": 0, "tilt_deg": 0, "roll_deg": 0}'
    )
    return path


def build(folder, extra=""):
    """Two calibrated presets, and one transect under each."""
    folder.mkdir(exist_ok=True)
    (folder / "station.toml").write_text(CONFIG + extra)
    lines = ", ".join(
        f'{{"type": "Feature", "properties": {{"name": "{name}"}}, "geometry": {{"type": '
        f'"LineString", "coordinates": [[{EAST}, {NORTH + y}], [{EAST + 120}, {NORTH + y}]]}}}}'
        for name, y in (("south", 30), ("north", 170))
    )
    path = folder / "transects.geojson"
    path.write_text(f'{{"type": "FeatureCollection", "features": [{lines}]}}')
    run("-C", folder, "import", "transects", path, "--crs", "EPSG:32631")
    for preset in CAMERA_Y:
        calibrate(folder, preset)
    return folder


def import_tide(folder, *samples, options=()):
    """Samples are seconds after `NOON`, and levels."""
    rows = "".join(f"{iso(from_seconds(NOON + offset))},{level}\n" for offset, level in samples)
    (folder / "tide.csv").write_text(f"time,water_level_m\n{rows}")
    run("-C", folder, "import", "tides", folder / "tide.csv", *options)


def measured(folder):
    """A built station with a tide, and three processed daily rounds of c1."""
    build(folder, "[alerts]\nlow_disk_gb = 0\n")
    import_tide(folder, *((3600 * hour, 0.1) for hour in range(50)))
    for day in range(3):
        save(folder.with_name("in"), picture(50 + day), "c1", NOON + 86400 * day)
    run("-C", folder, "ingest", folder.with_name("in"))
    run("-C", folder, "process")
    return folder


def edit_config(folder, old, new):
    path = folder / "station.toml"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@contextmanager
def clock_moved(days):
    """The PC's clock, wrong by so many days."""

    class Moved(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) + timedelta(days=days)

    with patch("storage.times.datetime", Moved):
        yield


def with_exif_time(path, text):
    """Replace a picture by a JPEG that a camera dated so."""
    with Image.open(path) as image:
        exif = image.getexif()
        exif.get_ifd(0x8769)[0x9003] = text
        image.save(path.with_suffix(".jpg"), exif=exif)
    path.unlink()
