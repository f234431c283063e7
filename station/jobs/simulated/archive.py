"""`simulate archive`: the files that the owner of an old Argus station would bring."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from calibration.pose import solve_pose
from station.folder import CONFIG_NAME
from station.imaging.reduction import Reducer
from station.jobs.progress import Progress, no_progress
from station.jobs.simulated import demo_site
from station.simulation import beach
from station.simulation.optics import Optics
from station.simulation.scene import View
from storage.errors import InputError
from storage.files import write_text
from storage.formats.cameras import camera_json
from storage.formats.cameras.gcps import read_gcps
from storage.formats.exports.table_export import write_table
from storage.formats.imagery import argus
from storage.formats.imagery.pictures import write_picture
from storage.times import iso

CAMERAS = {"c1": Optics(-20, -15), "c2": Optics(20, -15)}
TRANSECTS = {f"T{n}": y for n, y in enumerate(range(-60, 61, 20), start=1)}
# Late mornings at the site, in spring and autumn.
TIMES = [
    beach.EROSION[0].replace(year=year, month=month, day=15, hour=3)
    for year in range(beach.EROSION[0].year, beach.EROSION[1].year)
    for month in (3, 9)
]

_FRAMES = 12

_CONFIG = f"""\
# A simulated archive. Nothing in it was measured.

[site]
name = "practice"
simulated = true
crs = "{beach.CRS}"
timezone = "Asia/Taipei"

[grid]
origin = {list(beach.ORIGIN)}
angle_deg = {90 - beach.SEAWARD_BEARING_DEG}
x_m = [60, 240]
y_m = [-90, 90]
cell_m = 0.75

[history]
slope = {beach.FACE_SLOPE}
"""


@dataclass(frozen=True)
class ArchiveReport:
    folder: Path
    cameras: int
    images: int
    true_rate_m_yr: float


def write_archive(folder: Path, progress: Progress = no_progress) -> ArchiveReport:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError("the archive needs a new or empty folder; name another", folder)
    presets = "".join(f'\n[[presets]]\nname = "{name}"\n' for name in CAMERAS)
    write_text(folder / CONFIG_NAME, _CONFIG + presets)
    demo_site.write_transects(folder / "transects.geojson", TRANSECTS)
    _write_cameras(folder / "cameras")
    samples = [time + timedelta(minutes=30 * step) for time in TIMES for step in range(-6, 7)]
    levels = ((iso(time), round(float(beach.tide_m(time.timestamp())), 3)) for time in samples)
    write_table(folder / "tide.csv", ("time", "water_level_m"), levels)
    for done, time in enumerate(TIMES, start=1):
        for name, aim in CAMERAS.items():
            file_name = argus.format_name(time, "practice", name, "timex", ".jpg")
            write_picture(folder / "images" / file_name, products(aim, time)["timex"])
        progress("Drawing the images", done, len(TIMES))
    return ArchiveReport(folder, len(CAMERAS), len(CAMERAS) * len(TIMES), -beach.EROSION_M_YR)


def products(aim: Optics, time: datetime) -> dict[str, np.ndarray]:
    """The five images of one view, from frames spread evenly through a wave period."""
    view = View(aim, beach.Beach(time.timestamp()))
    moments = time.timestamp() + beach.WAVE_PERIOD_S * np.arange(_FRAMES) / _FRAMES
    reducer = Reducer(view.frame(moments[0]))
    for seconds in moments[1:]:
        reducer.add(view.frame(seconds))
    return reducer.products()


def _write_cameras(folder: Path) -> None:
    """Each calibration is solved from picked control points, and so has their errors."""
    demo_site.write_lens(folder / "lens.json")
    lens = camera_json.read_lens(folder / "lens.json")
    for seed, (name, aim) in enumerate(CAMERAS.items()):
        demo_site.write_control_points(folder / f"{name}-gcps.csv", aim, seed)
        points = read_gcps(folder / f"{name}-gcps.csv")
        fit = solve_pose(points.world, points.pixels, lens)
        values = camera_json.camera_to_dict(fit.camera) | {"rms_px": fit.rms_px}
        camera_json.write(folder / f"{name}.json", values)
