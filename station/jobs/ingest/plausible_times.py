"""Holding back pictures whose time no camera on this station can have had."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from station.folder import Station
from station.jobs.ingest.identity import Candidate, Hints
from storage import images
from storage.times import from_seconds, iso, now, to_seconds

_DAY_S = 86400
# Coastal video began in 1986. Cameras that lose their clock begin again in 1970 or 1980.
_FIRST_YEAR = 1985
_APART_S = 5 * 365 * _DAY_S
_LONGEST_STRAY_S = 30 * _DAY_S


def doubtful_times(
    station: Station, candidates: Sequence[Candidate], hints: Hints
) -> dict[Path, str]:
    """The reason to hold back each picture that has one."""
    if hints.trust_times:
        return {}
    latest, held = to_seconds(now()) + _DAY_S, {}
    for item in candidates:
        if to_seconds(item.time) > latest:
            held[item.path] = f"after this PC's present time, {iso(now())}"
        elif item.time.year < _FIRST_YEAR and not hints.time:
            held[item.path] = "earlier than any coastal camera"
    rest = [item for item in candidates if item.path not in held]
    known = images.round_seconds(station.db)
    seconds = np.sort([*known, *(to_seconds(item.time) for item in rest)])
    runs = np.split(seconds, np.flatnonzero(np.diff(seconds) > _APART_S) + 1)
    main = max(runs, key=len)
    strays = [r for r in runs if 2 * len(r) < len(main) and r[-1] - r[0] < _LONGEST_STRAY_S]
    for item in () if hints.time else rest:
        second = to_seconds(item.time)
        # A Unix time in the name was written by a station, not by a camera's own clock.
        if not item.path.name.startswith(f"{second}.") and any(
            run[0] <= second <= run[-1] and not np.isin(run, known).any() for run in strays
        ):
            ends = " to ".join(f"{from_seconds(end):%F}" for end in (main[0], main[-1]))
            held[item.path] = f"over five years from the other images, which run from {ends}"
    return {
        item.path: f"its time, {iso(item.time)}, is {held[item.path]}; give the right one with "
        "--time, or take it as it is with --trust-times"
        for item in candidates
        if item.path in held
    }
