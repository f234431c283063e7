"""A site as CoastSnap's toolbox keeps it, over the painted coast."""

import cv2
import numpy as np
from openpyxl import Workbook
from scipy.io import savemat

from tests import painted_coast as coast
from tests.stations import EAST, NOON, NORTH

USER, OFFSET_H, LEVEL_M, TIDAL_OFFSET_M = "JaneDoe", 1, -0.4, 0.4
# The sand meets the sea 16 degrees below level.
SHORE_M = coast.CAMERA_Z / np.tan(np.radians(16))
POINTS = np.array([(80, -20, 2), (90, 25, 0), (400, 0, 5), (900, -250, 40), (700, 200, 20)], float)


def name(time, kind, suffix, user=USER):
    return f"{time}.Tue.Nov.14_23_13_20.CET.2023.bay.{kind}.{user}{suffix}"


def pixels(size=(coast.WIDTH, coast.HEIGHT), focal=coast.FOCAL_PX, pan=0.0):
    """Of the control points, from 1, for a camera with no roll."""
    east, north, up = (POINTS - (0, 0, coast.CAMERA_Z)).T
    turn, dip = np.radians([pan, 90 - coast.TILT])
    ahead, right = (
        east * np.cos(turn) - north * np.sin(turn),
        -north * np.cos(turn) - east * np.sin(turn),
    )
    depth, down = ahead * np.cos(dip) - up * np.sin(dip), -ahead * np.sin(dip) - up * np.cos(dip)
    return np.column_stack([right, down]) / depth[:, None] * focal + np.add(size, 1) / 2


def picks(path, **camera):
    rows = np.column_stack([np.add(POINTS, (EAST, NORTH, 0)), pixels(**camera)])
    np.savetxt(path, rows, "%.3f", ",", header="x,y,z,u,v", comments="")
    return path


def photograph(root, time, picture, user=USER):
    path = _made(root / "Images/bay/Processed/2023" / name(time, "snap", ".jpg", user))
    cv2.imwrite(str(path), picture[..., ::-1])
    return path


def geometry(
    root, time, pan=0.0, size=(coast.WIDTH, coast.HEIGHT), focal=coast.FOCAL_PX, reused=False
):
    lens = {"NU": np.uint16(size[0]), "NV": np.uint16(size[1]), "fx": focal, "fy": focal}
    lens |= {"c0U": (size[0] + 1) / 2, "c0V": (size[1] + 1) / 2}
    betas = [0, 0, coast.CAMERA_Z, *np.radians([coast.AZIMUTH + pan, coast.TILT, 0])]
    points = {"xyzMeas": POINTS, "UVpicked": np.nan if reused else pixels(size, focal, pan)}
    metadata = {"geom": {"betas": betas, "lcp": lens}, "gcps": points}
    savemat(
        _made(root / "Images/bay/Rectified/2023" / name(time, "plan", ".mat")),
        {"metadata": metadata},
    )


def shoreline(root, time, suffix, checked=1):
    local = np.column_stack([np.full(9, 101.0), np.linspace(-20, 20, 9), np.full(9, 0.37)])
    path, world = (
        _made(root / "Shorelines/bay/2023" / name(time, "shoreline", suffix)),
        np.add(local, (EAST, NORTH, 0)),
    )
    if suffix == ".mat":
        savemat(path, {"sl": {"xyz": local, "UTM": world, "QA": checked}})
    else:
        np.savetxt(path, world, "%.2f", ",", "\r\n", "Eastings,Northings,Elevation", comments="")
    return path


def build(root, **changes):
    """The workbook, with `changes` to its values by label, the tide and three transects."""
    values = {
        **{"Station Data": None, "Eastings": EAST, "Northings": NORTH, "Elevation": coast.CAMERA_Z},
        **{"UTM Zone": "WGS84 Zone 31", "Default Timezone Offset From GMT": OFFSET_H},
        **{"Xlimit left": 50, "Xlimit right": 200, "Ylimit lower": -40, "Ylimit upper": 40},
        **{"Resolution": 2, "Tidal offset": TIDAL_OFFSET_M, "Characteristic beach slope": 0.08},
        **{"Tide file": "tide.mat", "Transect file": "SLtransects_bay.mat"},
    }
    book = Workbook()
    book.active.title = "database"
    sheet = book.create_sheet("bay")
    for row in (values | changes).items():
        sheet.append(row)
    for number, point in enumerate(np.add(POINTS, (EAST, NORTH, 0)).tolist()):
        labels = ("GCP name", "Eastings", "Northings", "Elevation")
        for row in zip(labels, (f"Post {number}", *point), strict=True):
            sheet.append(row)
    book.save(_made(root / "Database/CoastSnapDB.xlsx"))
    hours = np.arange(-24, 24 * 8)
    days = (NOON + 3600 * (hours + OFFSET_H)) / 86_400 + 719_529
    # At the level only at the photographs' hour, so that a wrong zone shows.
    levels = LEVEL_M + 0.5 * np.sin(hours * np.pi / 6)
    savemat(_made(root / "Tide Data/tide.mat"), {"tide": {"time": days, "level": levels}})
    ends = {"x": np.uint8([[60] * 3, [190] * 3]), "y": np.int8([[-8, 0, 8]] * 2)}
    savemat(_made(root / "Shorelines/Transect Files/SLtransects_bay.mat"), {"SLtransects": ends})
    return root


def _made(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
