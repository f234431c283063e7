"""Poses in the local coordinates of an Argus station, which count from its grid's origin."""

import math
from dataclasses import replace
from pathlib import Path

from calibration.camera import Camera
from station.folder import Station
from storage.errors import InputError

# No place on a usual map lies this near its origin, and no camera this far from a local one.
_LOCAL_M = 20_000


def on_the_map(station: Station, camera: Camera, local: bool, path: Path) -> Camera:
    """With `local`, the pose is in the frame of the station's grid. Otherwise it must not be."""
    (x, y, z), grid = camera.pose.position, station.config.grid
    if not local:
        if math.hypot(x, y) < _LOCAL_M and (grid is None or math.hypot(*grid.origin) > _LOCAL_M):
            raise InputError(
                f"its position ({x:g}, {y:g}) is in local Argus coordinates, not on the map; set "
                "[grid]'s origin and angle_deg to those of that frame, and give --local. With no "
                "[grid], --local keeps the station in those coordinates",
                path,
            )
        return camera
    if grid is None:
        return camera
    east, north = station.grid.local_to_world([x, y]).ravel().tolist()
    azimuth_deg = (camera.pose.azimuth_deg - grid.angle_deg) % 360
    return replace(
        camera, pose=replace(camera.pose, position=(east, north, z), azimuth_deg=azimuth_deg)
    )
