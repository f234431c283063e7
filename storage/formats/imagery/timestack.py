"""A timestack as NetCDF: brightness by time and distance along a line on the map."""

from collections.abc import Mapping
from pathlib import Path

import netCDF4
import numpy as np

from storage.files import atomic_path

# Times after 1973 are Unix times; smaller ones count from some start of the recording.
_UNIX_S = 1e8


def write_timestack(
    path: Path,
    brightness: np.ndarray,
    times_s: np.ndarray,
    distance_m: np.ndarray,
    points: np.ndarray,
    about: Mapping[str, str | float],
) -> None:
    since = "seconds since 1970-01-01 00:00:00" if times_s[0] > _UNIX_S else "s"
    coordinates = (
        ("time", "time", times_s, since),
        ("distance", "distance", distance_m, "m"),
        ("x", "distance", points[:, 0], "m"),
        ("y", "distance", points[:, 1], "m"),
    )
    with atomic_path(path) as partial, netCDF4.Dataset(partial, "w") as file:
        file.setncatts(dict(about))
        file.createDimension("time", len(times_s))
        file.createDimension("distance", len(distance_m))
        for name, dimension, values, units in coordinates:
            variable = file.createVariable(name, "f8", (dimension,))
            variable.units = units
            variable[:] = values
        stack = file.createVariable(
            "brightness", "u1", ("time", "distance"), zlib=True, fill_value=0
        )
        stack.setncatts({"long_name": "grey level", "coordinates": "x y"})
        stack[:] = brightness
