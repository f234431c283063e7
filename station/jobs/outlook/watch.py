"""The zones' alerts, kept so that the scheduler need not wait for the estimate of the beach."""

from contextlib import suppress
from hashlib import sha1

from station.folder import Station
from storage import back_of_beach, events, facts, summaries, transects
from storage.database import DatabaseError
from storage.errors import InputError

_ALERTS, _UNWATCHED = "alerts of the zones", "zone_unwatched"


def zone_alerts(station: Station, may_wait: bool = True) -> dict[str, str]:
    """By kind. Unless it `may_wait`, they are as last judged, even if the data have changed."""
    if not _has_triggers(station):
        return {}
    known = dict((facts.get(station.db, _ALERTS) or {}).get("alerts", {}))
    if not (may_wait and (is_due(station) or _UNWATCHED in known)):
        return known
    from station.jobs.outlook.states import narrow_zones

    try:
        found = narrow_zones(station)
    except InputError as error:
        found = {kind: text for kind, text in known.items() if kind.startswith("beach_narrow:")}
        found[_UNWATCHED] = f"the zones' widths cannot be judged: {error.cause}"
    # A station that is read-only or busy is judged again the next time.
    with suppress(DatabaseError):
        facts.put(station.db, _ALERTS, {"of": _digest(station), "alerts": found})
    return found


def is_due(station: Station) -> bool:
    """Whether anything that the alerts rest on has changed since they were judged."""
    known = facts.get(station.db, _ALERTS) or {}
    return _has_triggers(station) and known.get("of") != _digest(station)


def _has_triggers(station: Station) -> bool:
    return any(zone.trigger_m is not None for zone in station.config.zones)


def _digest(station: Station) -> str:
    readers = (
        summaries.checksums,
        events.load,
        transects.load,
        transects.slopes,
        back_of_beach.load,
    )
    state = [station.config.zones, *(read(station.db) for read in readers)]
    return sha1(repr(state).encode()).hexdigest()
