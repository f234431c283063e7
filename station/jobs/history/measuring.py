"""Transects, and the last stage of processing: every shoreline's positions on them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from station.folder import Station
from station.history.layout import against_neighbours
from station.jobs.fingerprint import fingerprint
from station.jobs.history.summarising import update_summaries
from station.jobs.progress import Progress, no_progress
from station.jobs.water import shore_levels
from station.shoreline.crossings import measure
from storage import positions, shorelines, transects
from storage.formats.table import NO_OPTIONS, ReadOptions
from storage.records import Transect
from storage.times import ALL_TIME, Span

_LINES_PER_COMMIT = 50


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
    return store_transects(station, found, replace, progress)


def store_transects(
    station: Station,
    new: Sequence[Transect],
    replace: bool = False,
    progress: Progress = no_progress,
) -> int:
    """Store transects and measure every line on them. With `replace`, all others are removed."""
    db, names = station.db, {transect.name for transect in new}
    with db.transaction():
        if replace and (others := [t.name for t in transects.load(db) if t.name not in names]):
            transects.remove(db, others)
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


def update_positions(
    station: Station, span: Span = ALL_TIME, progress: Progress = no_progress
) -> int:
    """Measure the lines that are new or whose transects changed, and count them.

    Outlier flags, series and slopes are brought up to date too. It writes nothing if all are.
    """
    db = station.db
    known = transects.load(db)
    key = fingerprint([(transect.name, transect.start, transect.end) for transect in known])
    stale = positions.stale_shorelines(db, key, span)
    for first in range(0, len(stale), _LINES_PER_COMMIT):
        batch = stale[first : first + _LINES_PER_COMMIT]
        lines = filter(None, (shorelines.by_id(db, shoreline_id) for shoreline_id in batch))
        measured = {found.id: measure(found.line, known, found.reason) for found in lines}
        with db.transaction():
            for shoreline_id, crossings in measured.items():
                positions.replace(db, shoreline_id, crossings, key)
        progress("Positions", first + len(batch), len(stale))
    _update_tides(station)
    update_summaries(station, progress)
    return len(stale)


def _update_tides(station: Station) -> None:
    """Give the record's water level to the lines and positions that came without one."""
    if lines := shorelines.following_tide(station.db):
        level_at = shore_levels(station)
        changed = {
            shoreline_id: level_m
            for shoreline_id, second, known_m in lines
            if (level_m := level_at(second).level_m) != known_m
        }
        if changed:
            shorelines.set_tides(station.db, changed)
