"""Radar sequences in NetCDF, polar or Cartesian, after the SOMaR draft."""

from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from storage.errors import InputError
from storage.files import require_file
from storage.formats.netcdf import unix_seconds
from storage.formats.radar.radar_scans import Antenna, GridScan, PolarScan, require_size

_ECHOES = ("backscatter_power", "backscatter_amplitude", "backscatter", "intensity")


def read_somar(path: Path) -> GridScan | PolarScan:
    require_file(path)
    try:
        with netCDF4.Dataset(path) as file:
            name = next((name for name in _ECHOES if name in file.variables), None)
            if name is None:
                raise InputError(f"it has no {_ECHOES[0]} or {_ECHOES[1]} variable", path)
            return _read(file, file[name], path)
    except (OSError, RuntimeError, ValueError, IndexError) as error:
        raise InputError(f"it cannot be read as NetCDF ({error}); copy it again", path) from None


def _read(file: Any, variable: Any, path: Path) -> GridScan | PolarScan:
    polar = {"azimuth", "range"} <= set(variable.dimensions)
    axes = ("time", "azimuth", "range") if polar else ("time", "y", "x")
    if set(variable.dimensions) != set(axes) or not set(axes) <= set(file.variables):
        raise InputError(
            f"{variable.name} needs (time, y, x) or (time, azimuth, range), with coordinates", path
        )
    require_size(variable.shape, path)
    times, down, across = _seconds(file["time"]), _values(file[axes[1]]), _values(file[axes[2]])
    if (
        not len(times)
        or min(len(down), len(across)) < 8
        or not np.isfinite([*times, *down, *across]).all()
    ):
        raise InputError("its coordinates are empty, too short or incomplete", path)
    echo, seen = _echo(variable, [variable.dimensions.index(axis) for axis in axes])
    order = np.unique(times, return_index=True)[1]
    if len(order) < len(times) or (np.diff(order) < 0).any():
        echo, times = echo[order], times[order]
    place = [
        float(np.nanmean(_values(file[k]))) if k in file.variables else None
        for k in ("latitude", "longitude")
    ]
    antenna, scale = Antenna.at(*place), 255.0 if echo.dtype == np.uint8 else None
    if not polar:
        steps = [np.diff(axis) for axis in (across, down)]
        if any(np.ptp(step) > 0.02 * abs(step[0]) or not step[0] for step in steps):
            raise InputError("x and y must each be evenly spaced", path)
        matrix = np.array([[steps[0].mean(), 0, across[0]], [0, steps[1].mean(), down[0]]])
        # Coordinates far from zero are a map's, and say nothing of where the antenna is.
        if max(abs(across).min(), abs(down).min()) >= 20_000:
            return GridScan(echo, times, matrix, seen, full_scale=scale)
        return GridScan(echo, times, matrix, seen, antenna.crs, (0, 0), full_scale=scale)
    delays = (down - down[0]) % 360 / 360 * (np.median(np.diff(times)) if len(times) > 1 else 0)
    if "ray_time" in file.variables and file["ray_time"].shape == down.shape:
        delays = _values(file["ray_time"]) - _values(file["ray_time"]).min()
    heading = (
        np.resize(_values(file["heading"]), order.max() + 1)[order]
        if "heading" in file.variables
        else np.zeros(1)
    )
    if turning := bool(np.ptp(np.unwrap(heading, period=360)) > 0.5):
        spacing = np.median(np.diff(down))
        for frame, turn in zip(echo, heading - heading[0], strict=True):
            frame[:] = np.roll(frame, round(turn / spacing), axis=0)
    bearings = (down + heading[0]) % 360
    return PolarScan(echo, times, bearings, across, delays, antenna, scale, moving=turning)


def _echo(variable: Any, order: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """Read a frame at a time. A cell with no data in most frames is not seen."""
    shape = [variable.shape[axis] for axis in order]
    rest = [axis - (axis > order[0]) for axis in order[1:]]
    echo, present = np.empty(0), np.zeros(shape[1:], int)
    # With no fill value of its own, NetCDF would take a saturated 255 for one.
    variable.set_auto_mask(
        variable.dtype.kind == "f"
        or {"_FillValue", "missing_value"} & set(variable.ncattrs()) != set()
    )
    for index in range(shape[0]):
        frame = np.ma.masked_invalid(variable[(slice(None),) * order[0] + (index,)]).transpose(rest)
        if index == 0:
            echo = np.empty(shape, frame.dtype if frame.dtype.itemsize <= 2 else np.float32)
        echo[index], present = frame.filled(0), present + ~np.ma.getmaskarray(frame)
    return echo, present > shape[0] / 2


def _values(variable: Any) -> np.ndarray:
    values = np.ma.filled(np.ma.atleast_1d(variable[:]).astype(float), np.nan)
    return values * (1000 if getattr(variable, "units", "") == "km" else 1)


def _seconds(variable: Any) -> np.ndarray:
    units, values = getattr(variable, "units", "s"), _values(variable)
    if " since " not in units:
        return values / (1000 if units in ("ms", "milliseconds") else 1)
    return unix_seconds(values, units)
