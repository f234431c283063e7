"""A station's transects: importing, storing and checking them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from station.folder import Station
from station.history.layout import against_neighbours
from station.jobs.process.positions import update_positions
from station.jobs.progress import Progress, no_progress
from storage import ledger, transects
from storage.formats.table import NO_OPTIONS, ReadOptions
from storage.records import Transect


def import_transects(
    station: Station,
    path: Path,
    crs: str | None = None,
    options: ReadOptions = NO_OPTIONS,
    *,
    layer: str | None = None,
    replace: bool = False,
    progress: Progress = no_progress,
) -> int:
    """Add a file's transects, and count those that were new or moved."""
    from storage.formats.gis import Placing
    from storage.formats.transects import read_transects

    found = read_transects(path, station.crs, Placing(crs, layer), options)
    given = {"crs": crs, "layer": layer, "replace": replace, "options": options}
    with ledger.recording(station.db, "import transects", path, given):
        return store_transects(station, found, replace, progress)


def store_transects(
    station: Station,
    new: Sequence[Transect],
    replace: bool = False,
    progress: Progress = no_progress,
) -> int:
    """Store transects and measure every line on them. With `replace`, all others are removed."""
    db, names = station.db, {transect.name for transect in new}
    with db.transaction(), ledger.recording(db, "store transects", None, {"replace": replace}):
        if replace:
            transects.keep_only(db, names)
        count = transects.save(db, new)
    update_positions(station, progress=progress)
    return count


def transect_warnings(station: Station) -> list[str]:
    """What looks wrong with the station's transects, in words."""
    known, warnings = transects.load(station.db), []
    if known and station.config.grid:
        grid = station.grid
        ends = grid.world_to_local([(transect.start, transect.end) for transect in known])
        low, high = np.transpose([grid.x_m, grid.y_m])
        outside = ((ends < low).all(axis=1) | (ends > high).all(axis=1)).any(axis=1)
        if outside.any():
            warnings.append(
                f"{outside.sum()} of {len(known)} transects lie outside the grid, where the camera "
                "finds no line; if that is not meant, check the file's coordinate system (--crs)"
            )
    if turned := against_neighbours(known):
        warnings.append(
            f"these point against their neighbours: {', '.join(turned[:10])}; "
            "draw each transect from land to sea"
        )
    return warnings
