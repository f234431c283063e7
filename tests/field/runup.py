"""Run-up on the field data: One Mile Beach's video, digitised series, and measured R2%."""

from datetime import UTC, datetime

import numpy as np
import pandas as pd

from calibration.camera import Camera
from calibration.lens import Lens
from calibration.pose import solve_pose
from station.clock import FastClock
from station.folder import Station
from station.jobs.capture.rig import open_rig
from station.jobs.capture.rounds import capture_round
from station.jobs.process.run import process
from station.jobs.runup.levels import total_water_levels, traced_stack
from station.runup.geometry import BeachProfile, pixel_elevations
from station.runup.measure import measure, trace
from station.runup.prediction import fit_site, stockdon_m
from station.runup.statistics import NAMES, runup_statistics
from storage import calibrations, profiles, transects
from storage.formats.imagery.pictures import read_picture
from storage.records import Transect

ORIGIN = np.array([456_000, 6_438_000, 0.0])
TIME = datetime(2014, 8, 6, 23, tzinfo=UTC)
STRIP_CORNER, STRIP_SIZE, FIRST_Y_M, WATER_M = 448, (880, 192), 20, -3.0

CONFIG = """
[site]
name = "One Mile Beach"
crs = "EPSG:32756"
[grid]
origin = [456000, 6438000]
angle_deg = 90
x_m = [20, 80]
y_m = [-20, 10]
cell_m = 0.5
[capture]
exposure_s = 360
rate_hz = {rate_hz}
[tide]
default_level_m = {level}
[[presets]]
name = "c1"
video = "{video}"
[runup]
transects = ["line"]
"""


def one_mile(field, folder, rate_hz=2):
    """The station's run-up from the frames, and the same from the authors' own stack."""
    video = field / "runup" / "video"
    camera, transect, profile = _geometry(video)
    (folder / "station.toml").write_text(
        CONFIG.format(rate_hz=rate_hz, level=WATER_M, video=video / "strip.mp4")
    )
    lens = camera.lens
    centre = (lens.cx - STRIP_CORNER, lens.cy - STRIP_CORNER)
    strip = Camera(Lens(STRIP_SIZE, lens.fx, lens.fy, *centre, lens.distortion), camera.pose)
    with Station(folder) as station:
        with station.db.transaction():
            transects.save(station.db, [transect])
            calibrations.add(station.db, calibrations.Calibration("c1", strip, "control points"))
            survey = profiles.Profile("line", TIME, "survey", profile.distance_m, profile.z_m)
            profiles.add(station.db, [survey], "profile.csv")
        with open_rig(station, FastClock(TIME)) as rig:
            capture_round(station, rig)
        process(station)
        (level,) = total_water_levels(station)
        _, times_s, edge = traced_stack(station, level)
    line = pd.read_csv(video / "line.csv")
    heights = pixel_elevations(camera, line[["u", "v"]].to_numpy(), transect, profile)
    theirs = measure(trace(read_picture(video / "timestack.png")), 0.2 * np.arange(1800), heights)
    picked = pd.read_csv(video / "shoreline.csv")
    seconds = times_s - times_s[0]
    known = (seconds > picked["time"].min()) & (seconds < picked["time"].max())
    authors = np.interp(seconds[known], picked["time"], picked["shoreline"])
    return level, theirs.statistics, abs(np.corrcoef(edge.pixel[known], authors)[0, 1])


def _geometry(video):
    """The profile has another origin, so it is slid until it passes through the control points."""
    world = pd.read_csv(video / "gcp-xyz.csv")[["x", "y", "z"]].to_numpy()
    pixels = pd.read_csv(video / "gcp-uv.csv")[["u", "v"]].to_numpy(float)
    distortion = (0.038685, -0.347501, -0.001606, 0.006556, 0.963466)
    lens = Lens((1440, 1080), 1173.844, 1175.343, 745.904, 533.991, distortion)
    camera = solve_pose(world + ORIGIN, pixels, lens).camera
    x, z = pd.read_csv(video / "profile.csv")[["x", "z"]].to_numpy().T
    shift = np.mean(world[:, 1] - np.interp(-world[:, 2], -z[2:], x[2:]))
    middle = pd.read_csv(video / "line.csv").iloc[400]
    east = camera.to_ground([middle["u"], middle["v"]], np.interp(middle["y_m"], x + shift, z))[0]
    transect = Transect("line", (east, ORIGIN[1] + FIRST_Y_M), (east, ORIGIN[1] + 85))
    return camera, transect, BeachProfile(x + shift - FIRST_Y_M, z, "survey", 0)


def galveston(field):
    """By statistic, the scatter between neighbouring ten-minute records over the stated one."""
    ratios = {name: [] for name in NAMES if name != "highest"}
    for path in sorted((field / "runup" / "series").glob("galveston-*.csv")):
        series = pd.read_csv(path)["z_m"].interpolate(limit_direction="both").to_numpy()
        records = [runup_statistics(part, 0.5) for part in series.reshape(-1, 1200)]
        for name, found in ratios.items():
            value, error = np.transpose(
                [(v.m, v.uncertainty_m) for v in (getattr(r, name) for r in records)]
            )
            # Second differences, so that the tide does not count.
            found += list(np.diff(value, 2) / 6**0.5 / np.sqrt(np.mean(error**2)))
    return {name: float(np.sqrt(np.mean(np.square(found)))) for name, found in ratios.items()}


def narrabeen(field):
    """The RMS errors on the test rows of the site's own fit, and of Stockdon's formula."""
    table = pd.read_csv(field / "runup" / "series" / "narrabeen-lidar.csv").assign(tide=0.0)
    seas, runup = table[["Hs", "Tp", "beach_slope", "tide"]].to_numpy(), table["runup"].to_numpy()
    test = (table["split"] == "testing").to_numpy()
    fit = fit_site(86400.0 * np.arange((~test).sum()), seas[~test], runup[~test])
    predictions = (fit.lift_m(seas[test]), stockdon_m(seas[test], True))
    return [float(np.sqrt(np.mean((each - runup[test]) ** 2))) for each in predictions]
