"""What every section of a report starts from."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cached_property

import numpy as np

from station.folder import Station
from station.history.change import mean_change
from station.jobs.history.change import Change, Comparison, change_between
from station.jobs.outlook import words
from station.jobs.outlook.outlook import Outlook, as_date
from station.jobs.outlook.states import ZoneState, zone_state
from station.jobs.outlook.storms import notable_events
from station.jobs.outlook.zones import Zone
from station.jobs.report.pictures import Picture, like_pair
from storage.errors import InputError
from storage.events import Event
from storage.times import Span


@dataclass(frozen=True)
class Period:
    """`span` is the time that is reported on. The days are local, and the first and last in it with
    a position.
    """

    station: Station
    outlook: Outlook
    span: Span
    first_day: int
    last_day: int

    @classmethod
    def of(cls, station: Station, span: Span) -> "Period":
        """With no beginning, it is the year up to its last position."""
        outlook = Outlook(station, span.until)
        if (last := outlook.today) is None:
            raise InputError(
                f"there is no position to report on{' up to that date' * bool(span.until)}; "
                "process some images, or import positions"
            )
        first = outlook.day_of(span.since) if span.since else last - 365
        days = np.concatenate([own.record.day for own in outlook.beach.alone.values()])
        if first > last:
            raise InputError(f"the last position is of {as_date(last)}; give an earlier --since")
        since = span.since or datetime.combine(as_date(first), time(), outlook.beach.zone)
        until = datetime.combine(as_date(last + 1), time(), outlook.beach.zone) - timedelta(
            seconds=1
        )
        return cls(
            station, outlook, Span(since, span.until or until), int(days[days >= first].min()), last
        )

    def day(self, when: datetime | int) -> str:
        """A time or a local day, in words."""
        return words.day(as_date(self.outlook.day_of(when) if isinstance(when, datetime) else when))

    @cached_property
    def states(self) -> list[tuple[Zone, ZoneState]]:
        """Of the zones that have a width."""
        pairs = ((zone, zone_state(self.outlook, zone)) for zone in self.outlook.zones)
        return [(zone, state) for zone, state in pairs if state.last_measured]

    @cached_property
    def events(self) -> list[Event]:
        return notable_events(self.outlook, self.span)

    @cached_property
    def change(self) -> Change | None:
        """From the first day to the last, as `shoreline change` gives it."""
        if self.first_day == self.last_day:
            return None
        zone, days = self.outlook.beach.zone, (self.first_day, self.last_day)
        ends = [datetime.combine(as_date(day), time(12), zone) for day in days]
        how = Comparison(max(Comparison.within_days, (self.last_day - self.first_day) / 10))
        change = change_between(self.station, ends[0], ends[1], how)
        return change if change.compared else None

    def change_in(self, zone: Zone) -> tuple[float | None, float | None]:
        moves = self.change.transects if self.change else []
        return mean_change(each for each in moves if each.transect in zone.back_m)

    @cached_property
    def pictures(self) -> tuple[Picture, Picture] | None:
        return like_pair(self.station, self.span)
