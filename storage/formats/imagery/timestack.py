"""A timestack as NetCDF: brightness by time and distance along a line on the map."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from storage.formats import netcdf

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
    dated = times_s[0] > _UNIX_S
    with netcdf.create(path, "Timestack", about) as file:
        file.createDimension("time", None)
        file.createDimension("distance", len(distance_m))
        time = file.createVariable("time", "f8", ("time",))
        time.setncatts(netcdf.TIME if dated else {"long_name": "elapsed time", "units": "s"})
        time[:] = times_s
        distance = file.createVariable("distance", "f8", ("distance",))
        distance.long_name, distance.units, distance[:] = "distance along the line", "m", distance_m
        for name, values in zip("xy", points.T, strict=True):
            netcdf.add_map_axis(file, name, ("distance",), values)
        stack = file.createVariable(
            "brightness",
            "u1",
            ("time", "distance"),
            zlib=True,
            fill_value=0,
            chunksizes=brightness.shape,
        )
        stack.setncatts({"long_name": "grey level", "units": "1", "coordinates": "x y"})
        stack[:] = brightness
