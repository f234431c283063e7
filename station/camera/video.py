"""Frames for an exposure."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

import numpy as np

from station.clock import Clock


@dataclass(frozen=True)
class Frame:
    time: datetime
    picture: np.ndarray


class VideoSource(Protocol):
    def frames(self, count: int, rate_hz: float) -> Iterator[Frame]:
        """Up to `count` RGB frames, all taken after this call."""


@dataclass(frozen=True)
class PolledVideo:
    """A source that gives its present picture when asked, as a simulated camera does."""

    grab: Callable[[], np.ndarray]
    clock: Clock

    def frames(self, count: int, rate_hz: float) -> Iterator[Frame]:
        start = self.clock.monotonic()
        for index in range(count):
            yield Frame(self.clock.now(), self.grab())
            self.clock.sleep(start + (index + 1) / rate_hz - self.clock.monotonic())
