"""Transects, and the last stage of processing: every shoreline's positions on them."""

from dataclasses import replace
from pathlib import Path

from station.config.history import HistoryConfig
from station.folder import Station
from station.jobs.fingerprint import fingerprint
from station.jobs.progress import Progress, no_progress
from station.shoreline.correction import correct
from station.shoreline.crossings import measure
from storage import positions, shorelines, transects
from storage.records import Position
from storage.times import ALL_TIME, Span


def import_transects(station: Station, path: Path, crs: str | None = None) -> int:
    """Add a file's transects, and count those that were new or moved."""
    from storage.formats.transects import read_transects

    return transects.save(station.db, read_transects(path, station.crs, crs))


def update_positions(
    station: Station, span: Span = ALL_TIME, progress: Progress = no_progress
) -> int:
    """Measure the lines that are new, or whose transects or slope changed, and count them."""
    db, config = station.db, station.config.history
    known = transects.load(db)
    key = fingerprint(known, config.slope, config.reference_level_m)
    stale = positions.stale_shorelines(db, key, span)
    for done, shoreline_id in enumerate(stale, start=1):
        if shoreline := shorelines.by_id(db, shoreline_id):
            measured = measure(shoreline.line, known, shoreline.reason)
            positions.replace(db, shoreline_id, [_corrected(p, config) for p in measured], key)
        progress("Positions", done, len(stale))
    return len(stale)


def _corrected(position: Position, config: HistoryConfig) -> Position:
    if position.position_m is None or position.water_level_m is None or config.slope is None:
        return position
    value = correct(
        position.position_m, position.water_level_m, config.reference_level_m, config.slope
    )
    return replace(position, corrected_m=round(value, 3))
