"""The beach's width through time, and its change over the last week, month and year."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from station.folder import Station
from station.history.change import TransectChange, mean_change
from station.history.width import mean_width
from station.jobs.back import back_positions, counted_from
from station.jobs.estimate.beach import Beach, beach_estimate
from station.jobs.estimate.days import remembered
from station.jobs.history.change import changes_by_day
from station.jobs.history.estimate import spaced
from storage.records import EVERYTHING, Selection

# In days: the period, and how far from either end the nearest position may be.
PERIODS = {"week": (7, 3), "month": (30, 15), "year": (365, 60)}
# A transect stays in the width for so many days after its last position.
CARRIED_DAYS = 30
_MOST_DATES = 800


@dataclass(frozen=True)
class RecentChange:
    """The mean over the transects that have a change, and each one's, the largest first."""

    since: date
    mean_m: float
    uncertainty_m: float
    moves_m: dict[str, float]


@dataclass(frozen=True)
class BeachWidth:
    """The mean estimate along the shore, on local `dates` that end with the last position.

    Periods end on that day too, and one that the record does not cover has no entry in `changes`.
    `raw` counts the `transects` whose positions are not corrected for the tide. Unless it is
    `from_back` of the beach, it is a distance from their starts and no true width. `whole` is the
    change from the record's first day to its last.
    """

    dates: np.ndarray
    width_m: np.ndarray
    uncertainty_m: np.ndarray
    changes: dict[str, RecentChange]
    transects: int
    raw: int
    from_back: bool
    whole: RecentChange | None = None


def beach_width(station: Station, selection: Selection = EVERYTHING) -> BeachWidth | None:
    """The beach's width through time, and its change over the last week, month and year.

    Args:
        station: The open station.
        selection: Which transects, sources and qualities; by default all. Its span is not used.

    Returns:
        `dates` with their `width_m` and `uncertainty_m`, and `changes` by period, each with
        `since`, `mean_m` and `uncertainty_m`. `from_back` says whether it counts from the back
        of the beach. None if there is no usable position.
    """
    beach = beach_estimate(station, selection)
    names = [name for name in beach.transects if name in (selection.transects or beach.alone)]
    back_m, from_back = counted_from(names, back_positions(station))
    question = ("width", from_back, selection, *back_m.items())
    return (
        remembered(station, question, lambda: _width(beach, back_m, from_back)) if names else None
    )


def _width(beach: Beach, back_m: dict[str, float], from_back: bool) -> BeachWidth:
    names = list(back_m)
    days = beach.days_of(names)
    table = beach.table(np.union1d(days[:1], spaced(days, _MOST_DATES)), names, CARRIED_DAYS)
    width_m, error_m = mean_width(table.position_m - [*back_m.values()], table.uncertainty_m)
    changes = {}
    for period, (length, reach) in PERIODS.items():
        found = changes_by_day(beach, names, (days[-1] - length, days[-1]), reach)
        if recent := _recent(found, days[-1] - length):
            changes[period] = recent
    whole = _recent(changes_by_day(beach, names, (days[0], days[-1]), CARRIED_DAYS), days[0])
    known, raw = np.isfinite(width_m), sum(beach.bases[name] != "corrected" for name in names)
    dates = table.days[known].astype("datetime64[D]")
    return BeachWidth(
        dates, width_m[known], error_m[known], changes, len(names), raw, from_back, whole
    )


def _recent(found: Mapping[str, TransectChange], since: int) -> RecentChange | None:
    mean_m, error_m = mean_change(found.values())
    if mean_m is None or error_m is None:
        return None
    moves = {name: each.change_m for name, each in found.items() if each.change_m is not None}
    largest = dict(sorted(moves.items(), key=lambda move: -abs(move[1])))
    return RecentChange(np.datetime64(int(since), "D").item(), mean_m, error_m, largest)
