"""The stage of processing that measures where each shoreline crosses each transect."""

from dataclasses import replace

from station.folder import Station
from station.jobs.fingerprint import fingerprint
from station.jobs.process.summaries import update_summaries
from station.jobs.progress import Progress, no_progress
from station.jobs.water import shore_levels
from station.shoreline import verdict
from station.shoreline.crossings import measure
from storage import positions, shorelines, summaries, transects
from storage.records import Position, Transect
from storage.shorelines import Shoreline
from storage.times import ALL_TIME, Span

# Raise it when the same inputs would give another result.
VERSION = 1

_LINES_PER_COMMIT = 50


def update_positions(
    station: Station, span: Span = ALL_TIME, progress: Progress = no_progress
) -> int:
    """Measure the lines that are new or whose transects changed, and count them.

    Outlier flags, series and slopes are brought up to date too. It writes nothing if all are.
    """
    db = station.db
    known = transects.load(db)
    ends = [(transect.name, transect.start, transect.end) for transect in known]
    key = fingerprint("positions", {"crossings": VERSION}, transects=ends)
    stale = positions.stale_shorelines(db, key, span)
    for first in range(0, len(stale), _LINES_PER_COMMIT):
        batch = stale[first : first + _LINES_PER_COMMIT]
        lines = filter(None, (shorelines.by_id(db, shoreline_id) for shoreline_id in batch))
        measured = [(found, _measured(found, known)) for found in map(_judged, lines)]
        with db.transaction():
            for found, crossings in measured:
                shorelines.set_verdict(db, found.id, found.line)
                positions.replace(db, found.id, crossings, key)
                if all(crossing.position_m is None for crossing in crossings):
                    summaries.set_doubts(db, [(found.id, shorelines.own_doubt(found.line))])
        progress("Positions", first + len(batch), len(stale))
    _update_tides(station)
    update_summaries(station, progress)
    return len(stale)


def _judged(found: Shoreline) -> Shoreline:
    """An operator's decision stands as it was made."""
    if found.origin in shorelines.DECISIONS:
        return found
    return replace(found, line=verdict.at_station(found.line, found.objections))


def _measured(found: Shoreline, known: list[Transect]) -> list[Position]:
    """Nothing says which of a radar's or a satellite's several crossings is the shore."""
    measured = measure(found.line, known, found.reason)
    if found.origin != "detected" or found.source not in ("radar", "satellite"):
        return measured
    return [Position(p.transect, "ambiguous") if p.reason else p for p in measured]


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
