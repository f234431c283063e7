"""What all imports share: where the station lies, and trying one without keeping it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from station.folder import Station
from storage import calibrations, transects
from storage.formats.tables.table import ReadOptions

_SAME_PLACE_M = 10


class _TakenBack(Exception):
    pass


@contextmanager
def writing(station: Station, dry_run: bool) -> Iterator[None]:
    """One transaction, which a dry run takes back at its end, so that its counts are true."""
    with suppress(_TakenBack), station.db.transaction():
        yield
        if dry_run:
            raise _TakenBack


def at_site(station: Station, options: ReadOptions, by_transects: bool = True) -> ReadOptions:
    """Options that keep their reading, and check coordinates against the station's place."""
    site, point = station.config.site, None
    if station.config.grid:
        grid = station.grid
        point = grid.local_to_world([np.mean(grid.x_m), np.mean(grid.y_m)])
    elif station.place and site.crs:
        from storage.projections import reproject

        point = reproject(np.array([station.place[::-1]]), "EPSG:4326", site.crs)
    elif by_transects and (known := transects.load(station.db)):
        point = np.array(known[len(known) // 2].start)
    place = None if point is None else tuple(np.ravel(point).tolist())
    return replace(options.noting(), site=place, camera=_camera_place(station))


def _camera_place(station: Station) -> tuple[float, float] | None:
    """As surveyed, else as calibrated, unless that only estimates the grid's origin."""
    config = station.config
    if surveyed := [preset.position for preset in config.presets if preset.position]:
        return surveyed[0][:2]
    origin = config.grid.origin if config.grid else None
    solved = [each.camera.pose.position[:2] for each in calibrations.history(station.db)]
    if solved and not (origin and math.dist(origin, solved[-1]) < _SAME_PLACE_M):
        return solved[-1]
    return origin
