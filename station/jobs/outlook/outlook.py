"""The estimate of the beach, zone by zone, with the forecast that follows on from it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from station.folder import Station
from station.history.calendar import DAY_S, local_days, noons
from station.history.width import mean_width
from station.jobs.estimate.beach import Beach, beach_estimate
from station.jobs.estimate.days import remembered
from station.jobs.history.recent import CARRIED_DAYS
from station.jobs.outlook.zones import Zone, list_zones
from station.outlook.forcing import Forcing, wave_forcing
from station.outlook.forecast import SEASONAL_MEAN, Forecast, Skill, fit_series, pooled_skill
from storage import water_levels
from storage.times import Span, from_seconds

if TYPE_CHECKING:
    from station.outlook.forecast import Fitted

T = TypeVar("T")

AHEAD_DAYS = 3 * 365
LEAST_RECORD_DAYS, _LEAST_MEASURED_DAYS = 60, 4
_MOST_TESTED = 9


@dataclass(frozen=True)
class Widths:
    """A zone's mean width on every local day of its record, and on the days that were measured."""

    days: np.ndarray
    width_m: np.ndarray
    uncertainty_m: np.ndarray
    measured_days: np.ndarray
    measured_m: np.ndarray


class Outlook:
    """All that is asked of one station, as of `until` or of its last position.

    The dashboard, the report and the exports each make one, and so give the same figures. What it
    works out is kept for the next one, until the station's data change.
    """

    def __init__(self, station: Station, until: datetime | None = None) -> None:
        self.station, self.until = station, until
        self.beach, self.zones = beach_estimate(station), list_zones(station)
        self._known: dict[Hashable, Any] = remembered(station, ("outlook", until), dict)

    def once(self, question: Hashable, answer: Callable[[], T]) -> T:
        """`question` names whatever the answer rests on, beyond the positions and events."""
        if question not in self._known:
            self._known[question] = answer()
        return self._known[question]

    def day_of(self, time: datetime) -> int:
        return int(local_days([time.timestamp()], self.beach.zone)[0])

    @cached_property
    def today(self) -> int | None:
        """The last day with a position."""
        days = np.concatenate([[], *(own.record.day for own in self.beach.alone.values())])
        days = days[days <= self._last_day]
        return int(days.max()) if len(days) else None

    def widths(self, zone: Zone) -> Widths | None:
        """None if nothing in it has been measured."""
        question = ("widths", *zone.back_m.items())
        return self.once(question, lambda: _widths(self.beach, zone.back_m, self._last_day))

    def forecast(self, zone: Zone, last_day: int | None = None) -> Forecast | None:
        """Of a zone's width, to `AHEAD_DAYS` after today at least. None if its record is short."""
        last_day = max(last_day or 0, (self.today or 0) + AHEAD_DAYS)
        question = ("forecast", *zone.back_m.items(), last_day)
        return self.of_waves(question, lambda: self._forecast(self.widths(zone), last_day))

    def transect_forecast(self, name: str, last_day: int) -> Forecast | None:
        """Of a transect's position. It is not kept, as there may be thousands."""
        last_day = max(last_day, (self.today or 0) + AHEAD_DAYS)
        return self._forecast(_widths(self.beach, {name: 0.0}, self._last_day), last_day)

    @property
    def skill(self) -> Skill | None:
        """From up to nine transects spread along the shore. None if the record is too short."""

        def test() -> Skill | None:
            records = {name: own.record for name, own in self.beach.alone.items()}
            most = max((len(record.day) for record in records.values()), default=0)
            names = [name for name, record in records.items() if len(record.day) >= most / 2]
            places = np.unique(
                np.linspace(0, len(names) - 1, min(len(names), _MOST_TESTED)).round()
            )
            series = (_widths(self.beach, {names[int(at)]: 0.0}, self._last_day) for at in places)
            last_day = (self.today or 0) + AHEAD_DAYS
            return pooled_skill([*filter(None, (self._fitted(own, last_day) for own in series))])

        return self.of_waves("skill", test)

    @property
    def method(self) -> str:
        return skill.method if (skill := self.skill) else SEASONAL_MEAN

    @property
    def waves(self) -> np.ndarray:
        """Rows of Unix seconds, height, period and direction. A past outlook has no later ones."""
        past = self.until and len(days := self.beach.days_of()) and days[-1] > self._last_day
        span = Span(None, self.until if past else None)
        return self.of_waves("waves", lambda: water_levels.waves(self.station.db, span)[:, :4])

    @property
    def last_wave_day(self) -> int:
        return self.day_of(from_seconds(self.waves[-1, 0]))

    def of_waves(self, question: Hashable, answer: Callable[[], T]) -> T:
        """As `once`, for an answer that rests on the wave record too."""
        if self._known.get("of waves", (None,))[0] != self._wave_checksum:
            self._known["of waves"] = self._wave_checksum, {}
        known = self._known["of waves"][1]
        if question not in known:
            known[question] = answer()
        return known[question]

    def forcing(self, last_day: int) -> Forcing | None:
        def make() -> Forcing | None:
            waves, first = self.waves.copy(), int(self.beach.days_of()[0])
            waves[:, 0] = waves[:, 0] / DAY_S + 0.5 - noons(np.zeros(1), self.beach.zone)
            return wave_forcing(waves, first, self.today or first, last_day)

        return self.of_waves(("forcing", last_day), make)

    @cached_property
    def _wave_checksum(self) -> tuple[float, ...]:
        return water_levels.wave_checksum(self.station.db)

    @cached_property
    def _last_day(self) -> float:
        return self.day_of(self.until) if self.until else np.inf

    def _fitted(self, widths: Widths | None, last_day: int) -> "Fitted | None":
        if widths is None or len(widths.measured_days) < _LEAST_MEASURED_DAYS:
            return None
        if np.ptp(widths.measured_days) < LEAST_RECORD_DAYS:
            return None
        return fit_series(widths.measured_days, widths.measured_m, self.forcing(last_day))

    def _forecast(self, widths: Widths | None, last_day: int) -> Forecast | None:
        fitted = self._fitted(widths, last_day)
        if not (fitted and widths):
            return None
        return fitted.forecast(self.method, (widths.width_m[-1], widths.uncertainty_m[-1]))


def as_date(day: float) -> date:
    return np.datetime64(int(day), "D").item()


def _widths(beach: Beach, back_m: dict[str, float], last_day: float) -> Widths | None:
    """A measured day's width is the estimate, plus the mean by which its positions differ."""
    names = [name for name in beach.transects if name in back_m]
    measured = np.unique(np.concatenate([[], *(beach.alone[name].record.day for name in names)]))
    if not len(measured := measured[measured <= last_day].astype(int)):
        return None
    days = np.arange(measured[0], measured[-1] + 1)
    table = beach.table(days, names, CARRIED_DAYS)
    width_m, error_m = mean_width(
        table.position_m - [back_m[n] for n in names], table.uncertainty_m
    )
    sums, counts = np.zeros((2, len(days)))
    for name, estimate_m in zip(names, table.position_m.T, strict=True):
        own = beach.alone[name]
        used = own.believed & (own.record.day <= days[-1])
        rows = own.record.day[used] - days[0]
        sums += np.bincount(rows, own.measured_m[used] - estimate_m[rows], len(days))
        counts += np.bincount(rows, minlength=len(days))
    # A forecast starts on the last day, even if its positions were not believed.
    seen = (counts > 0) | (days == days[-1])
    measured_m = (width_m + sums / np.maximum(counts, 1))[seen]
    return Widths(days, width_m, error_m, days[seen], measured_m)
