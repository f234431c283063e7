"""The water level at an image's time."""

from dataclasses import dataclass

import numpy as np

# An image stamped just outside the record still gets its end value.
_END_TOLERANCE_S = 600


@dataclass(frozen=True)
class WaterLevel:
    """A level and how it was found: `interpolated`, or `none` with no level."""

    level_m: float | None
    basis: str


@dataclass(frozen=True)
class TideRecord:
    seconds: np.ndarray
    levels_m: np.ndarray
    max_gap_s: float

    def at(self, second: float) -> WaterLevel:
        after = int(np.searchsorted(self.seconds, second))
        near = slice(max(after - 1, 0), after + 1)
        times, levels = self.seconds[near], self.levels_m[near]
        if len(times) == 2 and times[1] - times[0] <= self.max_gap_s:
            return WaterLevel(round(float(np.interp(second, times, levels)), 3), "interpolated")
        if len(times) and abs(times - second).min() <= _END_TOLERANCE_S:
            return WaterLevel(float(levels[abs(times - second).argmin()]), "nearest")
        return WaterLevel(None, "none")
