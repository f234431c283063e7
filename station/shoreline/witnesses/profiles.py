"""Profiles across a line, one for each of its points, with a column every half metre."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from station.shoreline.detector import fields
from station.shoreline.detector.strip import Strip, smoothed
from station.shoreline.detector.trace import Trace
from station.shoreline.detector.view import PlanView

# How far a profile runs to each side of the line, in half metres.
_LANDWARD, _SEAWARD = 40, 90
# Neighbouring profiles are averaged over about this many, so that no bather or ripple decides.
_ALONGSHORE = 4


@dataclass(frozen=True)
class Profiles:
    """The picture across a line. Offsets are in half metres, and positive seaward."""

    view: PlanView
    strip: Strip
    seen: np.ndarray

    @classmethod
    def across(cls, view: PlanView, line: Trace) -> "Profiles":
        heading = np.gradient(smoothed(line.points, 8), axis=0)
        heading /= np.maximum(np.hypot(*heading.T), 1e-9)[:, None]
        seaward = view.half_metre_px * heading[:, ::-1] * (1, -1)
        strip = Strip(line.points, seaward, _LANDWARD, _SEAWARD)
        return cls(view, strip, strip.covered(view.valid))

    @cached_property
    def channels(self) -> np.ndarray:
        """Red over blue, tint and light, as in `fields.channels`."""
        return fields.channels(self.strip.sample(self.view.image).astype(np.uint8))

    def between(self, first: int, last: int) -> np.ndarray:
        """The cells in view from one offset to another."""
        return self.seen & (self.strip.offsets >= first) & (self.strip.offsets <= last)

    def mean(self, values: np.ndarray, first: int, last: int) -> np.ndarray:
        """Each profile's mean between two offsets; where it sees none, its neighbours'."""
        chosen = self.between(first, last)
        count = chosen.sum(axis=1)
        means = (values * chosen).sum(axis=1) / np.maximum(count, 1)
        return fields.smooth(means, _ALONGSHORE, count > 0)

    def total(self, values: np.ndarray, first: int, last: int) -> np.ndarray:
        """Each profile's sum between two offsets."""
        return fields.smooth((values * self.between(first, last)).sum(axis=1), _ALONGSHORE)
