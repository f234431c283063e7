"""Stacks and a station with the simulator's swash, whose run-up is known."""

from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np

from calibration.pose import solve_pose
from station.clock import FastClock
from station.folder import Station
from station.jobs.capture.rounds import capture_round
from station.jobs.simulated import demo_site
from station.jobs.simulated.camera import simulated_rig
from station.simulation import beach
from station.simulation.head import SimulatedHead
from station.simulation.optics import Optics
from station.simulation.scene import Scene, View
from station.simulation.swash import Swash
from storage import profiles
from storage.formats.cameras import camera_json
from storage.formats.cameras.gcps import read_gcps
from storage.times import iso
from tests.commands import run

START = datetime(2024, 2, 1, 3, tzinfo=UTC)
TRANSECTS = {"A": 0, "B": 20, "far": 900}

CONFIG = f"""
[site]
name = "swash"
crs = "{beach.CRS}"

[grid]
origin = {list(beach.ORIGIN)}
angle_deg = {90 - beach.SEAWARD_BEARING_DEG}
x_m = [70, 200]
y_m = [-40, 40]
cell_m = 1

[capture]
exposure_s = 150
rate_hz = 2

[history]
slope = {beach.FACE_SLOPE}

[alerts]
low_disk_gb = 0

[[presets]]
name = "west"
pan_deg = 0
tilt_deg = -18

[runup]
transects = ["A"]
"""


@cache
def stack(duration_s=300):
    """A stack at 2 Hz with the sea on the left, each column's height, and the true series."""
    aim, sand, swash = Optics(0, -18), beach.Beach(START.timestamp()), Swash(1.5)
    heights = np.linspace(-2.2, 1.8, 200)
    x = sand.waterline_x(0) - heights / beach.FACE_SLOPE
    pixels = aim.pixels(np.column_stack([x, 0 * x, sand.level_m + heights.clip(0)]))
    seconds = START.timestamp() + np.arange(0, duration_s, 0.5)
    return View(aim, sand, swash).timestack(pixels, seconds), heights, swash.height_m(seconds)


@contextmanager
def rig_at(time):
    clock = FastClock(time)
    head = SimulatedHead(clock.monotonic)
    scene = Scene(head.pointing, lambda: clock.now().timestamp(), irregular=True)
    with simulated_rig(head, scene.picture, clock, live=False) as rig:
        yield rig, head


def build(folder):
    """Calibrated, with transects, a tide and waves."""
    folder.mkdir()
    (folder / "station.toml").write_text(CONFIG)
    demo_site.write_transects(folder / "transects.geojson", TRANSECTS)
    run("-C", folder, "import", "transects", folder / "transects.geojson")
    hours = [START + timedelta(hours=hour) for hour in np.arange(-24, 24 * 12, 0.5)]
    tide = "".join(f"{iso(t)},{beach.tide_m(t.timestamp()):.3f}\n" for t in hours)
    (folder / "tide.csv").write_text(f"time,water_level_m\n{tide}")
    run("-C", folder, "import", "tides", folder / "tide.csv")
    waves = "".join(f"{iso(t)},{wave_height_m(t)},{beach.WAVE_PERIOD_S}\n" for t in hours)
    (folder / "waves.csv").write_text(f"time,Hs,Tp\n{waves}")
    run("-C", folder, "import", "waves", folder / "waves.csv")
    demo_site.write_lens(folder / "lens.json")
    demo_site.write_control_points(folder / "gcps.csv", Optics(0, -18), 0)
    points, lens = read_gcps(folder / "gcps.csv"), camera_json.read_lens(folder / "lens.json")
    camera = solve_pose(points.world, points.pixels, lens).camera
    camera_json.write(folder / "camera.json", camera_json.camera_to_dict(camera))
    run("-C", folder, "calibrate", "import", "west", folder / "camera.json")
    return folder


def wave_height_m(time):
    return round(beach.Beach(time.timestamp()).wave_height_m, 2)


def capture(folder, time=START, **options):
    with Station(folder) as station, rig_at(time) as (rig, _):
        return capture_round(station, rig, **options)


def survey(folder, transect="A", time=START, raised_m=0.0):
    distance = np.arange(0.0, 60)
    z = beach.Beach(time.timestamp()).bed_m(
        demo_site.TRANSECT_START_X_M + distance, TRANSECTS[transect]
    )
    with Station(folder) as station, station.db.transaction():
        profile = profiles.Profile(transect, time, "survey", distance, z + raised_m)
        profiles.add(station.db, [profile], "test")


def true_total_m(time_text, duration_s=150):
    second = datetime.fromisoformat(time_text).timestamp()
    sand = beach.Beach(second)
    seconds = second + np.arange(0, duration_s, 0.5)
    return sand.level_m + Swash(sand.wave_height_m).true_r2_m(seconds)
