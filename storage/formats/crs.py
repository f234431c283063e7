"""Coordinate systems, and bringing a file's coordinates into the station's."""

from pathlib import Path

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError

from storage.errors import InputError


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
