"""Writing a Cartesian radar sequence in the layout of the SOMaR draft."""

from collections.abc import Mapping
from pathlib import Path

import netCDF4
import numpy as np

from storage.files import atomic_path
from storage.formats import netcdf


def write_cartesian(
    path: Path,
    frames: np.ndarray,
    unix_times_s: np.ndarray,
    x_m: np.ndarray,
    y_m: np.ndarray,
    antenna: Mapping[str, float],
) -> None:
    """8-bit `frames` (time, y, x), 0 where there is no data, in metres from the antenna.

    `antenna` holds any of `latitude`, `longitude` and `altitude`.
    """
    with atomic_path(path) as partial, netCDF4.Dataset(partial, "w") as file:
        file.Conventions = "CF-1.13, ACDD-1.3, SOMaR-0.5-draft"
        file.product_type = "radar_cartesian"
        file.source = "Simulated by Strandline"
        netcdf.add_axis(file, "time", unix_times_s, **netcdf.TIME)
        netcdf.add_map_axis(file, "y", ("y",), y_m)
        netcdf.add_map_axis(file, "x", ("x",), x_m)
        for name, value in antenna.items():
            units = {"latitude": "degrees_north", "longitude": "degrees_east"}.get(name, "m")
            netcdf.add(file, name, (), value).units = units
        power = netcdf.add(
            file, "backscatter_power", ("time", "y", "x"), frames, "u1", fill_value=0
        )
        power.setncatts({"long_name": "logarithmic echo power", "units": "1"})
