"""The bed along one line, by each instrument and by a survey."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
from scipy.interpolate import griddata
from scipy.spatial import QhullError

from station.folder import Station
from station.jobs.remote.bathymetry import Bed
from storage import depths
from storage.records import Transect

_POINTS = 100
_MOST_SURVEYED = 20_000


def bed_profile(
    station: Station, beds: Mapping[str, Bed], transect: Transect | None, survey: str | None
) -> tuple[np.ndarray, dict[str, tuple[np.ndarray, np.ndarray | None]]]:
    """Distances, and by name the elevations and their errors.

    The transect is carried out to sea as far as any bed goes. With none, the line runs from the
    highest bed to the lowest.
    """
    raster = next(iter(beds.values())).raster
    elevation, centres = raster.bands["elevation_m"], raster.centres().reshape(-1, 2)
    start, end = (
        np.array((transect.start, transect.end))
        if transect
        else centres[[np.nanargmax(elevation), np.nanargmin(elevation)]]
    )
    way = (end - start) / max(np.linalg.norm(end - start), 1e-9)
    reach = max(
        ((b.raster.centres()[np.isfinite(b.raster.bands["elevation_m"])] - start) @ way).max(
            initial=1
        )
        for b in beds.values()
    )
    distance_m = np.linspace(0, reach, _POINTS)
    points = start + distance_m[:, None] * way
    found: dict[str, tuple[np.ndarray, np.ndarray | None]] = {
        name: (
            bed.raster.sample("elevation_m", points),
            bed.raster.sample("elevation_error_m", points),
        )
        for name, bed in beds.items()
    }
    surveyed = depths.survey(station.db, survey) if survey else None
    if surveyed is not None:
        aside = abs((surveyed[:, :2] - start) @ (way[1], -way[0]))
        near = surveyed[np.argsort(aside)[:_MOST_SURVEYED]]
        with suppress(QhullError):
            found["survey"] = (griddata(near[:, :2] - start, near[:, 2], points - start), None)
    return distance_m, found
