"""The stage of processing that measures where each shoreline crosses each transect."""

from dataclasses import replace

from station.coordinate_system import scale_fault
from station.folder import Station
from station.jobs.estimate.beach import update_estimate
from station.jobs.estimate.summaries import update_summaries
from station.jobs.fingerprint import fingerprint
from station.jobs.level_checks import require_reachable_levels
from station.jobs.process.blind_spots import BlindSpots, RoundViews, with_repeats
from station.jobs.process.station_witnesses import object_to_lines_that_ignore_the_tide
from station.jobs.progress import Progress, no_progress
from station.jobs.water import shore_levels
from station.shoreline import verdict
from station.shoreline.crossings import measure
from storage import facts, positions, shorelines, sight, summaries, transects
from storage.records import Position, Transect
from storage.shorelines import Shoreline
from storage.times import ALL_TIME, Span

# Raise it when the same inputs would give another result.
VERSION = 1

_LINES_PER_COMMIT = 50
_TIDES = "settings of the lines' tides"


def update_positions(
    station: Station, span: Span = ALL_TIME, progress: Progress = no_progress, fit: bool = True
) -> int:
    """Measure the lines that are new or whose transects changed, and count them.

    Outliers, series, slopes and the estimate follow. It writes nothing if all are up to date.
    Without `fit`, the estimate is left to whoever next asks for it, as a refit can take seconds.
    """
    measured = _measure_stale(station, span, progress)
    if object_to_lines_that_ignore_the_tide(station.db):
        _measure_stale(station, Span(span.since, None), no_progress)
    _update_tides(station)
    if update_summaries(station, progress) and fit:
        update_estimate(station, progress)
    return measured


def _measure_stale(station: Station, span: Span, progress: Progress) -> int:
    db = station.db
    known = transects.load(db)
    ends = [(transect.name, transect.start, transect.end) for transect in known]
    spots = BlindSpots(station, known)
    slopes = [transect.slope or station.config.history.slope for transect in known]
    steep = verdict.is_steep([slope for slope in slopes if slope])
    inputs = {"transects": ends, "views": spots.inputs, "steep": steep}
    key = fingerprint("positions", {"crossings": VERSION}, **inputs)
    # Where a metre on the map is not one on the ground, there are gaps in place of distances.
    gaps = []
    if known and scale_fault(station.config, db):
        key, gaps = f"{key} withheld", [Position(each.name, "wrong_scale") for each in known]
    stale = positions.stale_shorelines(db, key, span)
    for first in range(0, len(stale), _LINES_PER_COMMIT):
        batch = stale[first : first + _LINES_PER_COMMIT]
        lines = filter(None, (shorelines.by_id(db, shoreline_id) for shoreline_id in batch))
        measured = [_explained(spots, found, known, steep) for found in lines]
        with db.transaction():
            for found, crossings, outcomes in measured:
                shorelines.set_verdict(db, found.id, found.line)
                positions.replace(db, found.id, gaps or crossings, key)
                if found.round_id and outcomes:
                    sight.save_outcomes(db, found.round_id, outcomes)
                if all(crossing.position_m is None for crossing in crossings):
                    summaries.set_doubts(db, [(found.id, shorelines.own_doubt(found.line))])
        progress("Positions", first + len(batch), len(stale))
    return len(stale)


def _explained(
    spots: BlindSpots, found: Shoreline, known: list[Transect], steep: bool
) -> tuple[Shoreline, list[Position], dict[str, str]]:
    """The line as judged, its positions, and what each preset gave to them."""
    views = spots.views_of(found)
    found = _judged(found, views, steep)
    crossings = spots.explained(found, views, _measured(found, known))
    return found, crossings, spots.outcomes(found, views, crossings)


def _judged(found: Shoreline, views: RoundViews, steep: bool) -> Shoreline:
    """An operator's decision stands as it was made."""
    if found.origin in shorelines.DECISIONS:
        return found
    line = verdict.at_station(found.line, found.objections, steep)
    return replace(found, line=with_repeats(line, views))


def _measured(found: Shoreline, known: list[Transect]) -> list[Position]:
    """Nothing says which of a radar's or a satellite's several crossings is the shore."""
    measured = measure(found.line, known, found.reason)
    if found.origin != "detected" or found.source not in ("radar", "satellite"):
        return measured
    return [Position(p.transect, "ambiguous") if p.reason else p for p in measured]


def _update_tides(station: Station) -> None:
    """Give the record's water level to the lines and positions that came without one."""
    db, config = station.db, station.config
    levels = (
        config.history.slope,
        config.history.reference_level_m,
        facts.get(db, facts.RUNUP_LIFT),
    )
    key = fingerprint("tides", {}, tide=config.tide, levels=levels, place=station.place)
    last_change = facts.last_id(db, "changed_records")
    if not (lines := shorelines.following_tide(db, everyone=facts.get(db, _TIDES) != key)):
        return
    require_reachable_levels(station)
    level_at = shore_levels(station)
    changed = {
        shoreline_id: level_m
        for shoreline_id, second, known_m in lines
        if (level_m := level_at(second).level_m) != known_m
    }
    with db.transaction():
        shorelines.set_tides(db, changed)
        # If the record has changed meanwhile, they are all looked at again.
        if last_change == facts.last_id(db, "changed_records"):
            shorelines.note_tides_checked(db, (line[0] for line in lines))
            facts.put(db, _TIDES, key)
