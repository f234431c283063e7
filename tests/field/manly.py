"""Manly, brought over from CoastSnap. Every third photograph took no part in tuning."""

from collections import defaultdict
from datetime import datetime

import numpy as np

from tests.commands import exported, run

CALIBRATED = 1495147020
FAR_FROM_MEDIAN_M = 40


def photographs(field):
    return sorted((field / "coastsnap/CoastSnap/Images/manly/Processed").rglob("*.jpg"))


def epoch(path):
    return int(path.name.partition(".")[0])


def held_out(field):
    return {epoch(path) for path in photographs(field)[1::3]}


def calibrate(field, folder):
    photograph = next(path for path in photographs(field) if epoch(path) == CALIBRATED)
    picks = field / "coastsnap" / f"picks-{CALIBRATED}.csv"
    options = ("--pixel-origin", 1, "--size", "2048x1536", "--preset", "manly")
    run("-C", folder, "calibrate", "pose", picks, *options, "--image", photograph)


def build(field, folder, root=None):
    root = root or field / "coastsnap" / "CoastSnap"
    run("-C", folder, "import", "coastsnap", root, "--site", "manly", "--crs", "EPSG:28356")
    calibrate(field, folder)


def second(row):
    return int(datetime.fromisoformat(row["time"]).timestamp())


def good_offsets(folder):
    """By photograph, how far each good position lies from its transect's median."""
    rows = [row for row in exported(folder, "positions") if row["source"] == "camera"]
    good, offsets = defaultdict(list), {second(row): [] for row in rows}
    for row in rows:
        if row["quality"] == "good":
            good[row["transect"]].append((second(row), float(row["position_m"])))
    for positions in good.values():
        median = np.median([metres for _, metres in positions])
        for time, metres in positions:
            offsets[time].append(abs(metres - median))
    return offsets
