"""Time as the station sees it: real, or a fast clock for simulations."""

import time
from datetime import datetime, timedelta

from storage.times import now


class Clock:
    """The system's clock. `FastClock` stands in for it in simulations."""

    def now(self) -> datetime:
        return now()

    def monotonic(self) -> float:
        """Seconds that never step, for deadlines."""
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(max(seconds, 0))


class FastClock(Clock):
    """Stands still until something sleeps, then jumps."""

    def __init__(self, start: datetime) -> None:
        self._start, self._elapsed_s = start, 0.0

    def now(self) -> datetime:
        return self._start + timedelta(seconds=self._elapsed_s)

    def monotonic(self) -> float:
        return self._elapsed_s

    def sleep(self, seconds: float) -> None:
        self._elapsed_s += max(seconds, 0)
