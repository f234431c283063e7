"""Named events, and the change between two dates or across an event."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from station.folder import Station
from station.history.calendar import local_days
from station.history.change import OBSERVATION, Area, TransectChange, beach_area, compare
from station.jobs.history.series import check
from storage import events, positions, transects
from storage.errors import InputError
from storage.events import Event
from storage.records import EVERYTHING, Selection
from storage.times import Span, parse_zone, to_seconds

_MOST_DAYS = 36_525
_SECOND = timedelta(seconds=1)


@dataclass(frozen=True)
class Comparison:
    """How far from each date positions are looked for, and which. Its span is not used."""

    within_days: float = 30.0
    selection: Selection = EVERYTHING
    raw: bool = False

    def __post_init__(self) -> None:
        if not 0 < self.within_days <= _MOST_DAYS:
            raise InputError(f"--within must be above zero, and at most {_MOST_DAYS:,} days")


USUAL = Comparison()


@dataclass(frozen=True)
class Change:
    """`compared` counts the transects with a change, of which `mean_change_m` is the mean."""

    before: datetime
    after: datetime
    event: str | None
    compared: int
    mean_change_m: float | None
    area: Area | None
    transects: list[TransectChange]


def add_event(station: Station, event: Event, replace_known: bool = False) -> None:
    """`undo` takes it back. Another event of its name is refused without `replace_known`."""
    if not event.name.strip():
        raise InputError("an event needs a name")
    if event.end < event.start:
        raise InputError("the event ends before it starts; swap the times")
    events.save(station.db, replace(event, name=event.name.strip()), replace_known)


def list_events(station: Station) -> list[Event]:
    return events.load(station.db)


def remove_event(station: Station, name: str) -> None:
    events.remove(station.db, _event(station, name).name)


def change_between(
    station: Station, before: datetime, after: datetime, how: Comparison = USUAL
) -> Change:
    """From each transect's day nearest to `before` to its day nearest to `after`."""
    if before >= after:
        raise InputError("the first date must be before the second; swap them")
    reach, middle = timedelta(days=how.within_days), before + (after - before) / 2
    early = Span(before - reach, min(before + reach, middle))
    late = Span(max(after - reach, middle + _SECOND), after + reach)
    return _change(station, (before, after), (early, late), how)


def change_across(station: Station, name: str, how: Comparison = USUAL) -> Change:
    """From each transect's last day before an event to its first day after it."""
    event, reach = _event(station, name), timedelta(days=how.within_days)
    spans = (Span(event.start - reach, event.start), Span(event.end + _SECOND, event.end + reach))
    return replace(_change(station, (event.start, event.end), spans, how), event=event.name)


def _event(station: Station, name: str) -> Event:
    known = events.load(station.db)
    for event in sorted(known, key=lambda event: event.name != name):
        if event.name.casefold() == name.strip().casefold():
            return event
    names = ", ".join(event.name for event in known) or "none"
    raise InputError(f"there is no event {name!r} (there are: {names}); see `strandline event add`")


def _change(
    station: Station, times: tuple[datetime, datetime], spans: tuple[Span, Span], how: Comparison
) -> Change:
    check(station, how.selection)
    before, after = (_observations(station, replace(how.selection, span=span)) for span in spans)
    seconds, none = (to_seconds(times[0]), to_seconds(times[1])), np.empty(0, OBSERVATION)
    changes = {
        name: compare(name, before.get(name, none), after.get(name, none), seconds, how.raw)
        for name in how.selection.transects or transects.ids(station.db)
    }
    moves = [change.change_m for change in changes.values() if change.change_m is not None]
    placed = [transect for transect in transects.load(station.db) if transect.name in changes]
    mean_m = round(math.fsum(moves) / len(moves), 3) if moves else None
    area = beach_area(placed, changes)
    return Change(*times, None, len(moves), mean_m, area, list(changes.values()))


def _observations(station: Station, selection: Selection) -> dict[str, np.ndarray]:
    zone = parse_zone(station.config.site.timezone)
    columns = ("transect", "seconds", "position_m", "corrected_m", "uncertainty_m")
    found, days = defaultdict(list), dict[int, int]()
    for name, second, *values in positions.rows(station.db, selection.usable, columns):
        if values[0] is not None:
            if second not in days:
                days[second] = int(local_days([second], zone)[0])
            found[name].append((second, days[second], *values))
    return {name: np.array(rows, OBSERVATION) for name, rows in found.items()}
