"""Named events, and the change between two dates or across an event."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from station.folder import Station
from station.history.calendar import DAY_S, local_days
from station.history.change import Area, TransectChange, beach_area, compare, mean_change
from station.jobs.estimate.beach import Beach, beach_estimate
from station.jobs.history.series import check
from storage import events, transects
from storage.errors import InputError
from storage.events import Event
from storage.records import EVERYTHING, Selection

_MOST_DAYS = 36_525


@dataclass(frozen=True)
class Comparison:
    """What a change is made from.

    Args:
        within_days: A transect has no change unless it was measured this near to each date.
        selection: Which transects, sources and qualities. Its span is not used.
        raw: Use the positions as measured, not corrected for the tide.
    """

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
    uncertainty_m: float | None
    area: Area | None
    transects: list[TransectChange]


def add_event(station: Station, event: Event, replace_known: bool = False) -> None:
    """Name a typhoon, a nourishment or another event. `undo` takes it back.

    Args:
        station: The open station.
        event: Its name and times.
        replace_known: Replace another event of the same name, which is otherwise refused.
    """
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
    """The change from one day to another, as the difference of their estimates.

    Args:
        station: The open station.
        before: A time on the earlier day, by the site's calendar.
        after: A time on the later day.
        how: Which transects and sources, and how near the measurements must be.

    Returns:
        `mean_change_m` with its `uncertainty_m`, the `area`, and for each of `transects` its
        change and the measurements on each side, or in `quality` why it is withheld.

    Raises:
        InputError: The dates are the wrong way round, or the selection names what is not there.
    """
    if before >= after:
        raise InputError("the first date must be before the second; swap them")
    beach = _beach(station, how)
    first, last = local_days([before.timestamp(), after.timestamp()], beach.zone).tolist()
    names = how.selection.transects or list(transects.ids(station.db))
    found = changes_by_day(beach, names, (first, last), how.within_days)
    return _summed(station, (before, after, None), found)


def change_across(station: Station, event: str | Event, how: Comparison = USUAL) -> Change:
    """The change from the start of an event to its end, from the measurements on either side.

    Args:
        station: The open station.
        event: The name of a stored event, or any `Event`.
        how: Which transects and sources, and how near the measurements must be.

    Returns:
        The same as `change_between`.

    Raises:
        InputError: There is no such event, or the selection names what is not there.
    """
    event = _event(station, event) if isinstance(event, str) else event
    times = np.array([event.start.timestamp(), event.end.timestamp() + 1]) / DAY_S
    names = how.selection.transects or list(transects.ids(station.db))
    found = _changes(
        _beach(station, how).with_event(event), names, lambda _: times, how.within_days
    )
    return _summed(station, (event.start, event.end, event.name), found)


def changes_by_day(
    beach: Beach, names: Sequence[str], days: tuple[int, int], within_days: float
) -> dict[str, TransectChange]:
    """Each transect's change between two local days, counted from 1970."""
    return _changes(beach, names, lambda name: beach.times_of(name, np.array(days)), within_days)


def _event(station: Station, name: str) -> Event:
    known = events.load(station.db)
    for event in sorted(known, key=lambda event: event.name != name):
        if event.name.casefold() == name.strip().casefold():
            return event
    names = ", ".join(event.name for event in known) or "none"
    raise InputError(f"there is no event {name!r} (there are: {names}); see `strandline event add`")


def _beach(station: Station, how: Comparison) -> Beach:
    check(station, how.selection)
    return beach_estimate(station, how.selection, how.raw)


def _changes(
    beach: Beach, names: Sequence[str], times: Callable[[str], np.ndarray], within_days: float
) -> dict[str, TransectChange]:
    return {
        name: compare(name, beach[name], times(name), within_days, beach.bases[name])
        if name in beach.alone
        else TransectChange(name, quality="none_before")
        for name in names
    }


def _summed(
    station: Station,
    asked: tuple[datetime, datetime, str | None],
    changes: dict[str, TransectChange],
) -> Change:
    placed = [transect for transect in transects.load(station.db) if transect.name in changes]
    compared = sum(change.change_m is not None for change in changes.values())
    whole = (*mean_change(changes.values()), beach_area(placed, changes))
    return Change(*asked, compared, *whole, list(changes.values()))
