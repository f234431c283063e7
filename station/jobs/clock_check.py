"""Is the PC's clock believable, by the station's own record?

A leap forward may be a wrong clock or a long outage, which nothing on the PC can tell apart. So
rounds go on, but the time leapt over counts towards no file's age until a week has borne it out.
"""

from datetime import UTC, datetime

from station.clock import Clock, FastClock
from station.folder import Station
from storage import facts
from storage.errors import StrandlineError
from storage.times import from_seconds, iso, now, to_seconds

_DAY_S = 86400
_LEAP_S = 2 * _DAY_S
_PROBATION_S = 7 * _DAY_S
_LONGEST_OUTAGE_S = 3 * 365 * _DAY_S
# A PC whose battery is flat starts years before this, and a new station has no record to tell.
_EARLIEST_S = to_seconds(datetime(2024, 1, 1, tzinfo=UTC))
_ADVICE = "set the clock, or if it is right, run `strandline accept clock`"


def doubt(station: Station, clock: Clock | None = None) -> str | None:
    """Why nothing should be filed under the clock's time, or None."""
    second, record = to_seconds((clock or Clock()).now()), _record(station, entered=False)
    # Only the rounds were stamped by a simulated clock.
    stamps = record if isinstance(clock, FastClock) else _record(station, entered=True)
    reads = f"the clock reads {iso(from_seconds(second))}"
    if not stamps:
        reset = second < _EARLIEST_S and not isinstance(clock, FastClock)
        return f"{reads}, before Strandline was written; {_ADVICE}" if reset else None
    reached = _borne_out(record) if record else stamps[0]
    if second < reached - _LEAP_S:
        return f"{reads}, but the station was at work on {from_seconds(reached):%F}; {_ADVICE}"
    leap = _last_leap([*(stamp for stamp in stamps if stamp <= second), second])
    if leap and second - leap[0] > _LONGEST_OUTAGE_S:
        years = (second - leap[0]) / (365.25 * _DAY_S)
        return f"{reads}, {years:.0f} years after the station's last work; {_ADVICE}"
    return None


def require_believable(station: Station) -> None:
    if reason := doubt(station):
        raise StrandlineError(f"nothing was captured: {reason}")


def time_for_ages(station: Station) -> tuple[datetime, str | None]:
    """The time that files' ages are counted to, and the reason if that is not the clock's."""
    second = to_seconds(now())
    stamps = [*(stamp for stamp in _record(station, entered=True) if stamp <= second), second]
    leap = _last_leap(stamps)
    if leap is None:
        return from_seconds(second), None
    before, after = leap
    return from_seconds(second - (after - before)), (
        f"the clock has leapt from {from_seconds(before):%F} to {from_seconds(after):%F}, and that "
        f"time counts towards no file's age until the station has worked a week more; {_ADVICE}"
    )


def accept_clock(station: Station) -> datetime:
    """Believe the clock as it is now, whatever the record says."""
    time = now()
    accepted = {"time": to_seconds(time), "round": facts.last_id(station.db, "rounds")}
    facts.put(station.db, "clock accepted", accepted)
    return time


def _record(station: Station, entered: bool) -> list[int]:
    """The times of the rounds since the clock was last accepted, and of other work if asked."""
    accepted = facts.get(station.db, "clock accepted")
    stamps = facts.capture_times(station.db, accepted["round"] if accepted else 0)
    if entered:
        first = accepted["time"] if accepted else _EARLIEST_S
        stamps += [stamp for stamp in facts.work_times(station.db) if stamp >= first]
    return sorted(stamps + ([accepted["time"]] if accepted else []))


def _last_leap(stamps: list[int]) -> tuple[int, int] | None:
    """The times on either side of a leap that a week's work has not yet followed.

    Of several such, it is the longest.
    """
    leaps = []
    for index in range(len(stamps) - 1, 0, -1):
        if stamps[-1] - stamps[index] >= _PROBATION_S:
            break
        if stamps[index] - stamps[index - 1] > _LEAP_S:
            leaps.append((stamps[index - 1], stamps[index]))
    return max(leaps, key=lambda leap: leap[1] - leap[0], default=None)


def _borne_out(stamps: list[int]) -> int:
    leap = _last_leap(stamps)
    return leap[0] if leap else stamps[-1]
