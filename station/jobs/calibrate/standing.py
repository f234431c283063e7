"""How a stored calibration stands against its control points, and a grid against the cameras."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from calibration.grid import Grid
from station.folder import Station
from station.jobs.calibrate.picks import sightings
from storage import calibrations, control_points, transects
from storage.calibrations import Calibration
from storage.errors import InputError
from storage.formats.cameras import camera_json
from storage.formats.cameras.lenses import read_cirn_camera

# No camera resolves a beach farther off than this.
_CAMERA_REACH_M = 10_000
_SITE_REACH_M = 50_000
_SAMPLES_A_SIDE = 60


@dataclass(frozen=True)
class Residual:
    """NaN for a point that the camera cannot see, or whose pixel never meets its level."""

    name: str
    pixels: float
    metres: float


def residuals(station: Station, calibration: Calibration) -> list[Residual]:
    """Of the view's stored picks, if they were made on the calibration's own picture."""
    picks, camera = control_points.picks(station.db, calibration.preset), calibration.camera
    if not picks.points or picks.reference_path != calibration.reference_path:
        return []
    seen = sightings(station, picks)
    pixels = np.linalg.norm(camera.project(seen.world) - seen.pixels, axis=1)
    metres = np.linalg.norm(camera.to_ground(seen.pixels, seen.world[:, 2]) - seen.world, axis=1)
    return list(map(Residual, picks.points, pixels.tolist(), metres.tolist()))


def require_in_reach(station: Station, grid: Grid) -> None:
    """Refuse a grid that lies far from the station, or that no calibrated view sees."""
    cameras = [each.camera for each in calibrations.history(station.db)]
    places = [camera.pose.position[:2] for camera in cameras]
    places += [each.position[:2] for each in station.config.presets if each.position]
    what, reach_m = "camera", _CAMERA_REACH_M
    if not places:
        places = [each.start for each in transects.load(station.db)]
        what, reach_m = "transect", _SITE_REACH_M
    if not places:
        return
    local = grid.world_to_local(places)
    nearest = local.clip(*np.transpose([grid.x_m, grid.y_m]))
    if (gap_m := np.linalg.norm(local - nearest, axis=1).min()) > reach_m:
        raise InputError(
            f"this grid lies {gap_m / 1000:,.0f} km from the nearest {what}; check grid.origin, "
            "and which number is the easting"
        )
    sides = (np.linspace(*ends, _SAMPLES_A_SIDE) for ends in (grid.x_m, grid.y_m))
    cells = grid.local_to_world(np.stack(np.meshgrid(*sides), axis=-1).reshape(-1, 2))
    ground = np.column_stack([cells, np.full(len(cells), station.config.tide.default_level_m)])
    if cameras and not any(each.lens.contains(each.project(ground)).any() for each in cameras):
        raise InputError(
            "no calibrated view sees any of this grid; check grid.origin and grid.angle_deg"
        )


def holds_pose(path: Path) -> bool:
    """Whether a lens file says where its camera stands and looks, too."""
    try:
        return bool(read_cirn_camera(path) or camera_json.read_camera(path))
    except InputError:
        return False
