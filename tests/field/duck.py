"""The Duck station, set up by the command line, and its two shoreline scores."""

from collections import defaultdict

import cv2
import numpy as np
from scipy.interpolate import LinearNDInterpolator

from tests.commands import run

TRANSECT_START_X_M = 50
PIER_Y_M = (490, 540)


def build_station(field, folder, cell_m=0.5, extra="", pictures=None):
    """Calibrated, with tides, transects and images, and not yet processed."""
    duck = field / "duck"
    folder.mkdir(exist_ok=True)
    config = (duck / "station.toml").read_text().replace("cell_m = 0.5", f"cell_m = {cell_m}")
    (folder / "station.toml").write_text(f"{config}\n{extra}")
    for number in range(1, 7):
        camera = duck / "cameras" / f"C{number}_FixedMultiCamDemo.mat"
        run("-C", folder, "calibrate", "import", f"c{number}", camera)
    run("-C", folder, "import", "tides", duck / "tide.csv")
    run("-C", folder, "import", "transects", duck / "transects.geojson")
    run("-C", folder, "ingest", *(pictures or [duck / "images"]))
    return folder


def greyed(paths, folder):
    folder.mkdir()
    for path in paths:
        cv2.imwrite(str(folder / path.name), cv2.imread(str(path), cv2.IMREAD_GRAYSCALE))
    return [folder]


def good_positions(rows):
    good = (row for row in rows if row["quality"] == "good")
    return {(row["time"], row["transect"]): float(row["position_m"]) for row in good}


def against(whole, rows):
    """How many positions are good, and how many of them lie over 10 m from the whole run's."""
    known = {(r["time"], r["transect"]): float(r["position_m"]) for r in whole if r["position_m"]}
    good = good_positions(rows)
    return len(good), sum(abs(known[key] - at) > 10 for key, at in good.items() if key in known)


def scores(field, rows):
    """From exported positions: share found, scatter, and the survey's bias and deviation."""
    rows = [row for row in rows if not PIER_Y_M[0] <= int(row["transect"][1:]) <= PIER_Y_M[1]]
    series = defaultdict(list)
    for row in rows:
        if row["position_m"]:
            x = float(row["position_m"]) + TRANSECT_START_X_M
            series[int(row["transect"][1:])].append((float(row["water_level_m"]), x))
    survey = np.loadtxt(field / "duck" / "survey-2015-10-14.csv", delimiter=",", skiprows=1)
    bed = LinearNDInterpolator(survey[:, :2], survey[:, 2])
    across = np.arange(50, 200, 0.1)
    residuals, offsets = [], []
    for y, pairs in series.items():
        level, x = np.transpose(pairs)
        if len(pairs) > 2:
            residuals.extend(x - np.polyval(np.polyfit(level, x, 1), level))
        profile = bed(across, y)
        for z, position in pairs if y >= 575 else []:
            falls = np.flatnonzero((profile[:-1] >= z) & (profile[1:] < z))
            offsets.extend(position - across[falls[:1]])
    return {
        "found": sum(map(len, series.values())) / len(rows),
        "scatter_m": float(np.sqrt(np.mean(np.square(residuals)))),
        "survey_bias_m": float(np.mean(offsets)),
        "survey_deviation_m": float(np.std(offsets)),
    }
