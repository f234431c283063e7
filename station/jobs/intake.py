"""What all imports share: where the station lies, and trying one without keeping it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from station.folder import Station
from storage import transects
from storage.formats.table import ReadOptions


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
        from storage.formats.crs import reproject

        point = reproject(np.array([station.place[::-1]]), "EPSG:4326", site.crs)
    elif by_transects and (known := transects.load(station.db)):
        point = np.array(known[len(known) // 2].start)
    place = None if point is None else tuple(np.ravel(point).tolist())
    return replace(options.noting(), site=place)
