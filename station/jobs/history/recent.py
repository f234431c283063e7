"""The beach's width through time, and its change over the last week, month and year."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from station.folder import Station
from station.history.recent import mean_width, nearest_days
from station.jobs.history.series import change_table
from storage.records import Selection

# In days: the period, and how far from its beginning a position may be.
PERIODS = {"week": (7, 3), "month": (30, 15), "year": (365, 60)}
# A transect that the last day missed is taken from up to so many days before it.
_LATEST_DAYS = 2


@dataclass(frozen=True)
class RecentChange:
    """The transects that were measured at both ends of a period, the largest move first."""

    since: date
    moves_m: dict[str, float]

    @property
    def mean_m(self) -> float:
        return float(np.mean(list(self.moves_m.values())))


@dataclass(frozen=True)
class Beach:
    """Width is the mean position along the shore, from the transects' landward ends.

    `dates` are the local days that have a width. Periods end on the last of them, and one that
    the record does not cover has no entry in `changes`. `raw` counts the `transects` whose
    positions are not corrected for the tide.
    """

    dates: np.ndarray
    width_m: np.ndarray
    changes: dict[str, RecentChange]
    transects: int
    raw: int


def recent_beach(station: Station, source: str) -> Beach | None:
    """From one source, since sources differ by an offset. None if it has no usable position."""
    table = change_table(station, "day", Selection(sources=(source,)))
    positions_m = table.change_m + table.mean_m
    width_m = mean_width(positions_m)
    if not len(days := np.flatnonzero(np.isfinite(width_m))):
        return None
    latest_m, changes = nearest_days(positions_m, days[-1], _LATEST_DAYS)[0], {}
    for period, (length, reach) in PERIODS.items():
        earlier_m, earlier_days = nearest_days(positions_m, days[-1] - length, reach)
        moves = latest_m - earlier_m
        if len(both := np.flatnonzero(np.isfinite(moves))):
            since = table.dates[int(np.quantile(earlier_days[both], 0.5, method="lower"))].item()
            order = both[np.argsort(-abs(moves[both]), kind="stable")]
            moves_m = {table.transects[index]: float(moves[index]) for index in order}
            changes[period] = RecentChange(since, moves_m)
    measured = np.isfinite(table.mean_m)
    raw = int((measured & ~table.corrected).sum())
    return Beach(table.dates[days], width_m[days], changes, int(measured.sum()), raw)
