"""When rounds are due: APScheduler's triggers, thinned to daylight."""

from collections.abc import Iterator
from datetime import UTC, datetime, time, timedelta
from itertools import groupby, islice, pairwise

from apscheduler.triggers.interval import IntervalTrigger

from station.config.cron import cron_trigger
from station.config.operations import ScheduleConfig
from station.daylight import sun_height_deg
from storage.times import parse_zone

_SECOND = timedelta(seconds=1)


class Timetable:
    """`place` is latitude and longitude; without it every hour counts as day."""

    def __init__(
        self, config: ScheduleConfig, zone: str, place: tuple[float, float] | None, round_s: float
    ) -> None:
        self._config, self._place, self._round_s = config, place, round_s
        self._zone = parse_zone(zone)
        if config.cron:
            self._trigger = cron_trigger(config.cron)
        else:
            # Counted in UTC, so that a change of the clocks neither adds nor drops a round.
            start = datetime(1990, 1, 1, tzinfo=parse_zone(zone)).astimezone(UTC)
            self._trigger = IntervalTrigger(
                seconds=config.every_s or 3600, start_date=start, timezone=UTC
            )

    def slots(self, after: datetime) -> Iterator[datetime]:
        """Every time of the rule later than `after`, by day or night."""
        if not self._config.cron:
            yield from self._fired(after.replace(microsecond=0) + _SECOND)
            return
        # The zone is applied here: across a change of the clocks APScheduler can skip a whole day.
        midnight = datetime.combine(after.astimezone(self._zone).date(), time(), UTC)
        # As in cron, a rule for every hour runs in both of autumn's, and a named hour in the first.
        folds = (0, 1) if self._config.cron.split()[1] == "*" else (0,)
        for _, walls in groupby(self._fired(midnight), datetime.date):
            local = [wall.replace(tzinfo=self._zone, fold=f) for wall in walls for f in folds]
            for due in sorted({each.astimezone(UTC) for each in local}):
                if due > after:
                    yield (after := due)

    def _fired(self, start: datetime) -> Iterator[datetime]:
        while (due := self._trigger.get_next_fire_time(None, start)) is not None:
            yield due
            start = due + _SECOND

    def in_daylight(self, due: datetime) -> bool:
        if self._place is None or self._config.min_sun_deg <= -90:
            return True
        ends = (due, due + timedelta(seconds=self._round_s))
        return all(sun_height_deg(self._place, end) >= self._config.min_sun_deg for end in ends)

    def next_round(self, after: datetime) -> datetime | None:
        """None if there is none in the next 5,000 slots, as in a polar night."""
        return next(filter(self.in_daylight, islice(self.slots(after), 5000)), None)

    def shortest_gap_s(self, after: datetime) -> float | None:
        slots = islice(self.slots(after), 300 if self._config.cron else 2)
        return min(((b - a).total_seconds() for a, b in pairwise(slots)), default=None)
