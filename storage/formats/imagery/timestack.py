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
    clock = netcdf.TIME if times_s[0] > _UNIX_S else {"long_name": "elapsed time", "units": "s"}
    packing = {"zlib": True, "fill_value": 0, "chunksizes": brightness.shape}
    with netcdf.create(path, "Timestack", about) as file:
        file.createDimension("time", None)
        netcdf.add_axis(file, "time", times_s, **clock)
        netcdf.add_axis(
            file, "distance", distance_m, long_name="distance along the line", units="m"
        )
        for name, values in zip("xy", points.T, strict=True):
            netcdf.add_map_axis(file, name, ("distance",), values)
        stack = netcdf.add(file, "brightness", ("time", "distance"), brightness, "u1", **packing)
        stack.setncatts({"long_name": "grey level", "units": "1", "coordinates": "x y"})
