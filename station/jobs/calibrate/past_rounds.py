"""Keeping a new calibration from moving measured rounds, unless the user asks for that."""

from datetime import UTC, datetime

import numpy as np

from calibration.camera import Camera
from calibration.grid import Grid
from station.folder import Station
from storage import calibrations, mosaics
from storage.calibrations import Calibration
from storage.errors import InputError
from storage.times import iso

ALL_IMAGES = datetime(1800, 1, 1, tzinfo=UTC)
"""As `valid_from`: the earlier calibration was wrong, and this replaces it from the start."""

_UNMOVED_M = 0.1
_POINTS_A_SIDE = 60


def require_past_unmoved(station: Station, new: Calibration) -> None:
    """An undated one may mend a mistake or follow a turn of the camera. Only the user knows."""
    own = [each for each in calibrations.history(station.db) if each.preset == new.preset]
    old = next((each for each in reversed(own) if each.valid_from is None), None)
    if old is None or station.config.grid is None:
        return
    until = next((each.valid_from for each in own if each.valid_from), None)
    count, last, level_m = mosaics.mapped_views(station.db, new.preset, until)
    moves_m = _moves_m(old.camera, new.camera, station.grid, level_m) if count else np.empty(0)
    if not len(moves_m):
        return
    # Each view's pose was measured from the reference image, so it changes with that too.
    unanchored = old.reference_path not in (None, new.reference_path)
    if unanchored or np.quantile(moves_m, 0.9, method="lower") > _UNMOVED_M:
        usual_m = np.quantile(moves_m, 0.5, method="lower")
        by = f", typically by {usual_m:.1f} m" * bool(_UNMOVED_M < usual_m < np.inf)
        by = by or ", as it lacks the reference image that they were aligned to" * unanchored
        raise InputError(
            f"this would move the {count:,} views of {new.preset} that are measured already, up to "
            f"{iso(last)}{by}. If the camera has turned, give that time with --valid-from. If the "
            "earlier calibration was wrong, give --valid-from all"
        )


def _moves_m(old: Camera, new: Camera, grid: Grid, level_m: float) -> np.ndarray:
    """How far the new camera moves each point of the grid that the old one sees."""
    x, y = np.meshgrid(*(np.linspace(*ends, _POINTS_A_SIDE) for ends in (grid.x_m, grid.y_m)))
    places = grid.local_to_world(np.column_stack([x.ravel(), y.ravel()]))
    pixels = old.project(np.column_stack([places, np.full(len(places), level_m)]))
    seen = old.lens.contains(pixels)
    scaled = (pixels[seen] + 0.5) * np.divide(new.lens.size, old.lens.size) - 0.5
    moves_m = np.linalg.norm(new.to_ground(scaled, level_m)[:, :2] - places[seen], axis=1)
    return np.nan_to_num(moves_m, nan=np.inf, posinf=np.inf)
