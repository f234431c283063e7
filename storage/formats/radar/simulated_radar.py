"""Writing a Cartesian radar sequence in the layout of the SOMaR draft."""

from collections.abc import Mapping
from pathlib import Path

import netCDF4
import numpy as np

from storage.files import atomic_path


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
        for name, values, standard_name, units in (
            ("time", unix_times_s, "time", "seconds since 1970-01-01T00:00:00Z"),
            ("y", y_m, "projection_y_coordinate", "m"),
            ("x", x_m, "projection_x_coordinate", "m"),
        ):
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "f8", (name,))
            axis.setncatts({"standard_name": standard_name, "units": units})
            axis[:] = values
        for name, value in antenna.items():
            scalar = file.createVariable(name, "f8")
            scalar.units = {"latitude": "degrees_north", "longitude": "degrees_east"}.get(name, "m")
            scalar.assignValue(value)
        power = file.createVariable("backscatter_power", "u1", ("time", "y", "x"), fill_value=0)
        power.setncatts({"long_name": "logarithmic echo power", "units": "1"})
        power[:] = frames
