"""How many rounds `process` would redo, answered quickly enough for `status`."""

from dataclasses import dataclass

from station.folder import Station
from station.jobs.process import changes
from storage import backlog, images, unchecked
from storage.errors import StrandlineError
from storage.overview import overview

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
    sure = backlog.waiting_rounds(db)
    if station.config.grid is None or len(sure) == overview(db).rounds:
        return Backlog(len(sure))
    sure |= changes.relevelled_rounds(station, unchecked.record_changes(db))
    listed = [each for each in unchecked.rounds(db) if each.id not in sure]
    passed = sure | {each.id for each in listed}
    others = images.rounds(db) if changes.shared_inputs_changed(station) else []
    # Sampled apart, so that a few listed rounds are not lost among the many others.
    groups = list(filter(None, (listed, [each for each in others if each.id not in passed])))
    if not groups:
        return Backlog(len(sure))
    from station.jobs.process.run import staleness

    try:
        is_stale = staleness(station)
    except StrandlineError:
        return Backlog(len(sure) + sum(map(len, groups)), exact=False)
    count, exact = len(sure), True
    for group in groups:
        checked = group[:: -(1 + (len(group) - 1) // _MOST_CHECKED)]
        count += round(sum(map(is_stale, checked)) * len(group) / len(checked))
        exact &= len(checked) == len(group)
    return Backlog(count, exact)
