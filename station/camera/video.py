"""Frames for an exposure."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

import cv2
import numpy as np

from station.camera.errors import NoPicture
from station.camera.waiter import Waiter

Frames = Generator["Frame", None, None]


@dataclass(frozen=True)
class Frame:
    """`offset_s` counts from the exposure's first frame, on a clock that never steps."""

    time: datetime
    offset_s: float
    picture: np.ndarray
    interlaced: bool = False

    def still(self) -> np.ndarray:
        """The picture of one instant: of an interlaced one, the top field with its gaps filled.

        Means and variances use both fields as they are. Each pixel is a true sample of its own
        place, so they keep the full vertical resolution and show no combing.
        """
        if not self.interlaced or len(self.picture) < 3:
            return self.picture
        still = self.picture.copy()
        still[1:-1:2] = cv2.addWeighted(still[:-2:2], 0.5, still[2::2], 0.5, 0)
        if len(still) % 2 == 0:
            still[-1] = still[-2]
        return still


class VideoSource(Protocol):
    warnings: list[str]

    def check(self) -> None:
        """Raise `InputError` for a mistake in the config, before the head moves."""

    def start(self) -> None:
        """The head has stopped: forget all that came before, and get ready."""

    def wait_until_live(self, patience_s: float) -> None:
        """Return once fresh frames are coming; else raise `NoPicture`."""

    def frames(self, count: int, rate_hz: float, patience_s: float = 0) -> Frames:
        """From one to `count` RGB frames, all taken after this call; else `VideoError`.

        `patience_s` is how long to keep trying for the first one.
        """

    def close(self) -> None: ...


class PolledVideo:
    """A source that gives its present picture when asked, as a rendered scene does."""

    def __init__(self, grab: Callable[[], np.ndarray], waiter: Waiter) -> None:
        self.warnings: list[str] = []
        self._grab, self._waiter = grab, waiter

    def check(self) -> None:
        """Do nothing, since it has no settings to check."""

    def start(self) -> None:
        """Do nothing, since it has no buffer to clear."""

    def wait_until_live(self, patience_s: float) -> None:
        """Return at once, since it is always live."""

    def frames(self, count: int, rate_hz: float, patience_s: float = 0) -> Frames:
        return paced(((self._grab(), False) for _ in range(count)), count, rate_hz, self._waiter)

    def close(self) -> None:
        """Do nothing, since it holds nothing open."""


def paced(
    pictures: Generator[tuple[np.ndarray, bool] | None, None, None],
    count: int,
    rate_hz: float,
    waiter: Waiter,
) -> Frames:
    """Pictures, each with whether it is interlaced, at a camera's pace. None is a lost frame."""
    clock = waiter.clock
    start, any_taken = clock.monotonic(), False
    try:
        for index in range(count):
            waiter.sleep(start + index / rate_hz - clock.monotonic())
            time = clock.now()
            if taken := next(pictures):
                any_taken = True
                yield Frame(time, index / rate_hz, *taken)
    finally:
        pictures.close()
    if not any_taken:
        raise NoPicture("none of the frames could be read; check `video` in station.toml")
