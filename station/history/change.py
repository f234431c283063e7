"""Change of position between two times, and the area of beach that it gains or loses."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from station.history.calendar import DAY_S
from station.history.layout import alongshore, point_at
from storage.records import Transect
from storage.times import from_seconds, iso

if TYPE_CHECKING:
    from station.history.estimate import Estimate

WITHHELD = {
    "none_before": "no position near the first date",
    "none_after": "no position near the second date",
    "storm_in_gap": "a sudden move between two positions may lie on either side of a date",
    "same_position": "one position is the nearest to both dates",
}


@dataclass(frozen=True)
class TransectChange:
    """The difference of two estimates; seaward is positive.

    The times and sources are those of the measurement that each side rests on most. `quality` is
    `corrected`, `raw` or `mixed`, or else a key of `WITHHELD` and there is no change.
    """

    transect: str
    before_m: float | None = None
    after_m: float | None = None
    change_m: float | None = None
    uncertainty_m: float | None = None
    before_time: datetime | None = None
    after_time: datetime | None = None
    quality: str = "corrected"
    before_source: str | None = None
    after_source: str | None = None


@dataclass(frozen=True)
class Area:
    """The beach seaward of the transects' starts, between neighbours that both have a change."""

    before_m2: float
    after_m2: float
    change_m2: float
    uncertainty_m2: float | None
    shore_length_m: float


def compare(
    name: str, estimate: "Estimate", times: np.ndarray, within_days: float, basis: str
) -> TransectChange:
    """From the first of two times, in days, to the second, if measurements bear both out."""
    record = estimate.record
    sides = [_evidence(estimate, time, within_days) for time in times.tolist()]
    (before_time, before_source), (after_time, after_source) = (
        (from_seconds(round(record.time[at] * DAY_S)), record.sources[record.source[at]])
        if isinstance(at, int)
        else (None, None)
        for at in sides
    )
    figures: list[float | None] = [None] * 4
    if not isinstance(sides[0], int):
        basis = sides[0] or "none_before"
    elif not isinstance(sides[1], int):
        basis = sides[1] or "none_after"
    elif record.day[sides[0]] == record.day[sides[1]]:
        basis = "same_position"
    else:
        before, after = estimate.at(times)[0].round(3).tolist()
        error = float(estimate.change(times[:1], times[1:])[1][0])
        figures = [before, after, round(after - before, 3), round(error, 3)]
    start, end, change, uncertainty = figures
    evidence = (before_time, after_time, basis, before_source, after_source)
    return TransectChange(name, start, end, change, uncertainty, *evidence)


def mean_change(changes: Iterable[TransectChange]) -> tuple[float | None, float | None]:
    """Over those that have one, with its error, which is shared along the shore."""
    known = [(each.change_m, each.uncertainty_m) for each in changes if each.change_m is not None]
    mean_m, error_m = np.array(known).mean(axis=0).round(3).tolist() if known else (None, None)
    return mean_m, error_m


def evidence_in_words(changes: Iterable[TransectChange]) -> str:
    """The measurement that most transects with a change rest on, on each side."""
    known = [each for each in changes if each.change_m is not None]
    sides = (
        Counter((each.before_source, each.before_time) for each in known),
        Counter((each.after_source, each.after_time) for each in known),
    )
    commonest = (side.most_common(1)[0][0] for side in sides)
    return " and ".join(f"{source} at {iso(time)}" for source, time in commonest if time)


def withheld_in_words(changes: Iterable[TransectChange]) -> str:
    reasons = Counter(each.quality for each in changes if each.change_m is None)
    return "; ".join(
        f"{WITHHELD[reason]} on {count:,} transect{'s' * (count > 1)}"
        for reason, count in reasons.most_common()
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


def _evidence(estimate: "Estimate", time: float, within_days: float) -> int | str:
    """The record's nearest entry with no storm between it and `time`, or why there is none."""
    entries = estimate.witnesses
    times = estimate.record.time[entries]
    after = int(np.searchsorted(times, time))
    if after < len(times) and times[after] == time:
        return int(entries[after])
    inside = 0 < after < len(times)
    if inside and estimate.jumped[entries[after - 1] + 1 : entries[after] + 1].any():
        return "storm_in_gap"
    events, near = estimate.problem.events, []
    if after > 0 and not any(start < time and end > times[after - 1] for start, end in events):
        near.append(after - 1)
    if after < len(times) and not any(
        start < times[after] and end >= time for start, end in events
    ):
        near.append(after)
    if not near:
        return "storm_in_gap" if inside else ""
    best = min(near, key=lambda at: abs(times[at] - time))
    # A day's positions may lie anywhere within it.
    return int(entries[best]) if abs(times[best] - time) <= within_days + 0.5 else ""


def _strip(one: Transect, other: Transect, one_m: float, other_m: float) -> float:
    """The signed area between two transects, from their starts to these positions."""
    (ax, ay), (bx, by) = (
        np.subtract(point_at(other, other_m), one.start),
        np.subtract(point_at(one, one_m), other.start),
    )
    return float(ax * by - ay * bx) / 2
