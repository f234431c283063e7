"""The standard errors of the few figures that sum up a radar sequence or a satellite scene."""

import math

import numpy as np

from storage.rasters import Raster
from storage.wave_runs import WaveRun

# A scene's directions have no map of errors. On simulated scenes they miss by 2 to 2.5 degrees.
_SCENE_DIRECTION_ERROR_DEG = 3.0


def error_name(name: str) -> str:
    """Such as depth_error_m for depth_m."""
    return "{}_error_{}".format(*name.rsplit("_", 1))


def run_errors(
    run: WaveRun, maps: Raster | None, frequency_hz: np.ndarray | None
) -> dict[str, float]:
    """By figure, for those that have one. `current_ms` is the speed's, and a key of its own.

    A figure is a mean over the map, but neighbouring cells share most of their error. So it is
    given the mean of the cells' errors, which averaging is not trusted to reduce.
    """
    errors = {}
    for name, value in run.summary.items():
        if "_" not in name or not isinstance(value, float | int):
            continue
        band = maps.bands.get(error_name(name)) if maps else None
        if (stated := run.summary.get(error_name(name))) is not None:
            errors[name] = float(stated)
        elif band is not None and np.isfinite(band).any():
            errors[name] = float(np.nanmean(band))
    period_s = run.summary.get("peak_period_s")
    if period_s and frequency_hz is not None and len(frequency_hz) > 1:
        # The peak is known to half a step of the spectrum.
        errors.setdefault("peak_period_s", period_s**2 * float(np.diff(frequency_hz).mean()) / 2)
    if run.source == "satellite" and run.summary.get("peak_direction_deg") is not None:
        errors.setdefault("peak_direction_deg", _SCENE_DIRECTION_ERROR_DEG)
    parts = [errors.get(f"current_{way}_ms") for way in ("east", "north")]
    if parts[0] is not None and parts[1] is not None:
        errors["current_ms"] = math.hypot(parts[0], parts[1]) / math.sqrt(2)
    return errors


def current(run: WaveRun) -> tuple[float, float] | None:
    """Its speed in m/s, and the bearing that it flows to."""
    east, north = (run.summary.get(f"current_{way}_ms") for way in ("east", "north"))
    if east is None or north is None:
        return None
    return math.hypot(east, north), math.degrees(math.atan2(east, north)) % 360
