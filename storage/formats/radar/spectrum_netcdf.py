"""A directional wave spectrum as NetCDF."""

from pathlib import Path

import numpy as np

from storage.formats import netcdf


def write_spectrum(path: Path, frequency_hz: np.ndarray, shares: np.ndarray) -> None:
    """`shares` (frequency, direction) sum to 1, over directions evenly spaced from north."""
    step_deg = 360 / shares.shape[1]
    directions = np.arange(shares.shape[1]) * step_deg
    with netcdf.create(path, "Directional wave spectrum", {}) as file:
        for name, values, standard_name, units in (
            ("freq", frequency_hz, "sea_surface_wave_frequency", "Hz"),
            ("dir", directions, "sea_surface_wave_from_direction", "degree"),
        ):
            netcdf.add_axis(file, name, values, standard_name=standard_name, units=units)
        per_cell = shares / (step_deg * np.diff(frequency_hz).mean())
        density = netcdf.add(file, "density", ("freq", "dir"), per_cell, "f4")
        density.setncatts({"long_name": "share of the waves' variance", "units": "Hz-1 degree-1"})
