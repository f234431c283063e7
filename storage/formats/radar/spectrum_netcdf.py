"""A directional wave spectrum as NetCDF."""

from pathlib import Path

import numpy as np

from storage.formats import netcdf


def write_spectrum(path: Path, frequency_hz: np.ndarray, shares: np.ndarray) -> None:
    """`shares` (frequency, direction) sum to 1, over directions evenly spaced from north."""
    step_deg = 360 / shares.shape[1]
    axes = (
        ("freq", frequency_hz, "sea_surface_wave_frequency", "Hz"),
        ("dir", np.arange(shares.shape[1]) * step_deg, "sea_surface_wave_from_direction", "degree"),
    )
    with netcdf.create(path, "Directional wave spectrum", {}) as file:
        for name, values, standard_name, units in axes:
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "f8", (name,))
            axis.setncatts({"standard_name": standard_name, "units": units})
            axis[:] = values
        density = file.createVariable("density", "f4", ("freq", "dir"))
        density.setncatts({"long_name": "share of the waves' variance", "units": "Hz-1 degree-1"})
        density[:] = shares / (step_deg * np.diff(frequency_hz).mean())
