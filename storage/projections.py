"""Coordinate systems: moving between them, and whether their metre is one on the ground."""

from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import CRSError

from storage.errors import InputError

_MOST_ERROR = 0.005
_STEP_M = 100


def parse_crs(text: str) -> CRS:
    try:
        return CRS.from_user_input(text)
    except CRSError:
        raise InputError(
            f"{text!r} is not a known coordinate system; give a code such as EPSG:3826"
        ) from None


def reproject(points: np.ndarray, source: str, target: str, path: Path | None = None) -> np.ndarray:
    """Points (n, 2) as east and north, or longitude and latitude, from one system to another."""
    from_crs, to_crs = parse_crs(source), parse_crs(target)
    if from_crs == to_crs:
        return points
    moved = np.column_stack(
        Transformer.from_crs(from_crs, to_crs, always_xy=True).transform(*points.T.tolist())
    )
    if not np.isfinite(moved).all():
        raise InputError(
            f"the coordinates do not fit {from_crs.name}; name the file's own system with --crs",
            path,
        )
    return moved


def metres_per_unit(text: str) -> float:
    return float(parse_crs(text).axis_info[0].unit_conversion_factor)


def utm_zone(longitude: float, latitude: float) -> str:
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) % 360 // 6)}"


def is_metric(crs: str) -> bool:
    return (system := parse_crs(crs)).is_projected and system.axis_info[0].unit_name == "metre"


def has_true_metres(crs: str, at: ArrayLike) -> bool:
    """Unlike degrees, feet, and the stretched metres of Web Mercator."""
    return is_metric(crs) and not scale_fault(crs, tuple(np.asarray(at, float).tolist()))


def projected(crs: str, longitude_deg: float, latitude_deg: float) -> tuple[float, float]:
    return _to_degrees(crs).transform(longitude_deg, latitude_deg, direction="INVERSE")


def require_true_metres(crs: str, at: ArrayLike) -> None:
    """For a command that measures lengths on a map that the user names."""
    if not is_metric(crs):
        raise InputError(f"{crs} is not in metres; use your UTM zone or national grid")
    x, y = np.asarray(at, float).tolist()
    if fault := scale_fault(crs, (x, y)):
        raise InputError(fault)


@lru_cache(maxsize=16)
def scale_fault(crs: str, at: tuple[float, float] | None) -> str | None:
    """What to say if lengths in any direction are over 0.5% out at a point.

    With no point only Web Mercator is known to be, since it is that far out everywhere.
    """
    if at is None:
        web = "pseudo-mercator" in parse_crs(crs).name.casefold()
        return f"the scale of {crs} is out everywhere; use your UTM zone" if web else None
    angles = np.radians(np.arange(0, 180, 10))
    x, y = at[0] + np.r_[0, _STEP_M * np.cos(angles)], at[1] + np.r_[0, _STEP_M * np.sin(angles)]
    east, north = _to_degrees(crs).transform(x, y)
    first = np.zeros(len(angles), int)
    lengths = Geod(ellps="WGS84").inv(east[first], north[first], east[1:], north[1:])[2]
    if not (lengths > 0).all():
        return f"({at[0]:.0f}, {at[1]:.0f}) lies outside {crs}; use the system that it is in"
    error = max(_STEP_M / lengths - 1, key=abs)
    if abs(error) <= _MOST_ERROR:
        return None
    utm = utm_zone(east[0], north[0])
    return (
        f"the scale of {crs} is {abs(error):.1%} out at this site, so lengths would be that much "
        f"too {'large' if error > 0 else 'small'}; use a local system, such as {utm}"
    )


@lru_cache(maxsize=4)
def _to_degrees(crs: str) -> Transformer:
    return Transformer.from_crs(parse_crs(crs).to_2d(), 4326, always_xy=True)
