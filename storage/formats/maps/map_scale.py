"""Whether a metre in a projected system is a metre on the ground."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod, Transformer

from storage.errors import InputError
from storage.formats.maps.crs import parse_crs

_MOST_ERROR = 0.005
_STEP_M = 100


def projected(crs: str, longitude_deg: float, latitude_deg: float) -> tuple[float, float]:
    return _to_degrees(crs).transform(longitude_deg, latitude_deg, direction="INVERSE")


def require_true_metres(crs: str, at: ArrayLike) -> None:
    """For a command that measures lengths on a map that the user names."""
    if (system := parse_crs(crs)).axis_info[0].unit_name != "metre" or not system.is_projected:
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
    utm = (32601 if north[0] >= 0 else 32701) + int((east[0] + 180) % 360 // 6)
    return (
        f"the scale of {crs} is {abs(error):.1%} out at this site, so lengths would be that much "
        f"too {'large' if error > 0 else 'small'}; use a local system, such as EPSG:{utm}"
    )


@lru_cache(maxsize=4)
def _to_degrees(crs: str) -> Transformer:
    return Transformer.from_crs(parse_crs(crs).to_2d(), 4326, always_xy=True)
