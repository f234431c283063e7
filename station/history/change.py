"""Change of position between two times, and the area of beach that it gains or loses."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

import numpy as np

from station.history.layout import alongshore, point_at
from storage.records import Transect
from storage.times import from_seconds

# One transect's positions on one side of the change. NaN is unknown.
OBSERVATION = np.dtype(
    [("time", "i8"), ("day", "i8"), ("raw", "f8"), ("corrected", "f8"), ("uncertainty", "f8")]
)


@dataclass(frozen=True)
class TransectChange:
    """Seaward is positive. With no position on one side, `quality` says which."""

    transect: str
    before_m: float | None = None
    after_m: float | None = None
    change_m: float | None = None
    uncertainty_m: float | None = None
    before_time: datetime | None = None
    after_time: datetime | None = None
    quality: str = "corrected"


@dataclass(frozen=True)
class Area:
    """The beach seaward of the transects' starts, between neighbours that both have a change."""

    before_m2: float
    after_m2: float
    change_m2: float
    uncertainty_m2: float | None
    shore_length_m: float


def compare(
    name: str, before: np.ndarray, after: np.ndarray, times: tuple[int, int], raw: bool
) -> TransectChange:
    """The median of each side's day nearest to its time. Raw is never set against corrected."""
    if not len(before) or not len(after):
        return TransectChange(name, quality="none_after" if len(before) else "none_before")
    both = all(np.isfinite(side["corrected"]).any() for side in (before, after))
    kind = "corrected" if both and not raw else "raw"
    (start, start_error, start_time), (end, end_error, end_time) = (
        _nearest_day(side[np.isfinite(side[kind])], kind, second)
        for side, second in zip((before, after), times, strict=True)
    )
    error = math.hypot(start_error, end_error)
    return TransectChange(
        name,
        round(start, 3),
        round(end, 3),
        round(end - start, 3),
        round(error, 3) if math.isfinite(error) else None,
        start_time,
        end_time,
        kind,
    )


def beach_area(transects: Sequence[Transect], changes: Mapping[str, TransectChange]) -> Area | None:
    """None unless two neighbours have a change. A stretch with none is left out, not bridged."""
    by_name = {transect.name: transect for transect in transects}
    strips = []
    for pair in pairwise(alongshore(transects)):
        (one, other), (a, b) = (by_name[name] for name in pair), (changes[name] for name in pair)
        if a.before_m is None or a.after_m is None or b.before_m is None or b.after_m is None:
            continue
        before, after = (
            _strip(one, other, a.before_m, b.before_m),
            _strip(one, other, a.after_m, b.after_m),
        )
        width = _strip(one, other, a.before_m + 0.5, b.before_m + 0.5)
        width -= _strip(one, other, a.before_m - 0.5, b.before_m - 0.5)
        # Errors of pose and water level are shared along the shore, so they add up in full.
        error = np.array([a.uncertainty_m, b.uncertainty_m], float).mean() * abs(width)
        strips.append((before * np.sign(width), after * np.sign(width), error, abs(width)))
    if not strips:
        return None
    before, after, error, length = np.sum(strips, axis=0).round(1).tolist()
    return Area(before, after, round(after - before, 1), None if np.isnan(error) else error, length)


def _nearest_day(side: np.ndarray, kind: str, second: int) -> tuple[float, float, datetime]:
    nearest = side[np.abs(side["time"] - second).argmin()]
    day = side[side["day"] == nearest["day"]]
    # A day's errors are not independent, so more positions are not taken to shrink them.
    error = np.fmax(
        np.median(day["uncertainty"]), day[kind].std(ddof=1) if len(day) > 2 else np.nan
    )
    return float(np.median(day[kind])), float(error), from_seconds(nearest["time"])


def _strip(one: Transect, other: Transect, one_m: float, other_m: float) -> float:
    """The signed area between two transects, from their starts to these positions."""
    (ax, ay), (bx, by) = (
        np.subtract(point_at(other, other_m), one.start),
        np.subtract(point_at(one, one_m), other.start),
    )
    return float(ax * by - ay * bx) / 2
