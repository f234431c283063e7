"""How many rounds `process` would redo, answered quickly enough for `status`."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass

from station.folder import Station
from station.jobs.process import last_run
from storage import backlog, images, inventory
from storage.errors import StrandlineError
from storage.images import Round
from storage.times import to_seconds

_MOST_CHECKED = 300


@dataclass(frozen=True)
class Backlog:
    """Rounds that are unprocessed or out of date. A long record is sampled, and not `exact`."""

    rounds: int = 0
    exact: bool = True

    def __str__(self) -> str:
        return f"{'' if self.exact else 'about '}{self.rounds:,}"

    @property
    def warning(self) -> str | None:
        if not self.rounds:
            return None
        counted = "1 round is" if self.rounds == 1 else f"{self} rounds are"
        return f"{counted} out of date or not yet processed; run `strandline process`"


def count_backlog(station: Station) -> Backlog:
    """It loads the pipeline only if something has changed since `process` last finished."""
    db = station.db
    waiting, known = backlog.waiting_rounds(db), last_run.finished_with(station)
    if station.config.grid is None or known == last_run.inputs(station):
        return Backlog(len(waiting))
    passed = waiting | inventory.frozen_rounds(db)
    rounds = [round_ for round_ in images.rounds(db) if round_.id not in passed]
    if not rounds:
        return Backlog(len(waiting))
    from station.jobs.process.poses import pose_staleness
    from station.jobs.process.run import staleness

    try:
        tests = (staleness(station), pose_staleness(station))
    except StrandlineError:
        return Backlog(len(waiting) + len(rounds), exact=False)
    count, exact = len(waiting), True
    for group in _near_and_far(station, rounds, known.get("entry", 0)):
        checked = group[:: -(1 + (len(group) - 1) // _MOST_CHECKED)]
        stale = sum(any(test(round_) for test in tests) for round_ in checked)
        count += round(stale * len(group) / len(checked))
        exact &= len(checked) == len(group)
    return Backlog(count, exact)


def _near_and_far(station: Station, rounds: list[Round], entry_id: int) -> list[list[Round]]:
    """The rounds near what was entered since, apart, so that a sample cannot miss them."""
    times, reach = [to_seconds(r.time) for r in rounds], station.config.tide.max_gap_s
    near: set[int] = set()
    for first, last in backlog.spans_entered(station.db, entry_id):
        near.update(range(bisect_left(times, first - reach), bisect_right(times, last + reach)))
    groups = ([r for i, r in enumerate(rounds) if (i in near) == side] for side in (True, False))
    return [group for group in groups if group]
