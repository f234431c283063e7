"""Waiting in a way that can be called off."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from station.camera.errors import Stopped
from station.clock import Clock

POLL_S = 1.0


class Waiter:
    """Shared by a rig's control and video, so that every wait in them asks whether to stop."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self._should_stop: Callable[[], bool] = lambda: False

    @contextmanager
    def watching(self, should_stop: Callable[[], bool]) -> Iterator[None]:
        previous, self._should_stop = self._should_stop, should_stop
        try:
            yield
        finally:
            self._should_stop = previous

    def on(self, clock: Clock) -> "Waiter":
        """A waiter that stops with this one. A real stream keeps real time under any clock."""
        other = Waiter(clock)
        other._should_stop = lambda: self._should_stop()
        return other

    def check(self) -> None:
        if self._should_stop():
            raise Stopped

    def sleep(self, seconds: float) -> None:
        end = self.clock.monotonic() + seconds
        self.check()
        while (left := end - self.clock.monotonic()) > 1e-6:
            self.clock.sleep(min(left, POLL_S))
            self.check()
