"""Coordinate systems, and bringing a file's coordinates into the station's."""

from pathlib import Path

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError

from storage.errors import InputError

_AREA_MARGIN_DEG = 6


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


def into_station(points: np.ndarray, source: str | None, target: str, path: Path) -> np.ndarray:
    """A file's points in the station's system, refused if they cannot be in the one declared.

    With no `source` they are taken to be in the station's already, unless they look like degrees.
    """
    like_degrees = bool((np.abs(points) <= 360).all())
    if source is None:
        if like_degrees and np.ptp(points, axis=0).max() < 1:
            raise InputError(
                "the coordinates look like degrees, but the file names no coordinate system; "
                "give it, such as --crs EPSG:4326",
                path,
            )
        return points
    declared = parse_crs(source)
    if declared.is_geographic:
        if not like_degrees:
            raise InputError(
                f"the coordinates are not degrees, as {declared.name} would have them; "
                f"name the file's own system, such as --crs {target}",
                path,
            )
        _require_in_area(points, parse_crs(target), path)
    return reproject(points, source, target, path)


def _require_in_area(degrees: np.ndarray, target: CRS, path: Path) -> None:
    if (area := target.area_of_use) is None:
        return

    def inside(longitude: float, latitude: float) -> bool:
        width = (area.east - area.west) % 360 or 360
        return (
            area.south - _AREA_MARGIN_DEG <= latitude <= area.north + _AREA_MARGIN_DEG
            and (longitude - area.west + _AREA_MARGIN_DEG) % 360 <= width + 2 * _AREA_MARGIN_DEG
        )

    first, second = np.median(degrees, axis=0)
    if not inside(first, second):
        fix = (
            "longitude and latitude seem to be swapped; put longitude first"
            if inside(second, first)
            else "check the file, and site.crs"
        )
        raise InputError(
            f"longitude {first:.3f}, latitude {second:.3f} is far outside the area of the "
            f"station's system, {target.name}; {fix}",
            path,
        )


def utm_zone(longitude: float, latitude: float) -> str:
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) % 360 // 6)}"
