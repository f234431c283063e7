"""What the scheduler is doing now, and since when each of the station's troubles has lasted."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import takewhile

from station.folder import Station
from station.jobs.capture.rounds import round_duration_s
from station.jobs.scheduler.health import Health
from storage import alerts, control, images, jobs
from storage.images import View
from storage.times import Span, from_seconds

_CAMERA_IS_FINE = ("answering", "not tried yet", "none")
_MOST_ROUNDS_BACK = 2000


@dataclass(frozen=True)
class Trouble:
    """`message` says what is wrong and what to do. `since` is None where it is not known."""

    message: str
    since: datetime | None


@dataclass(frozen=True)
class RoundUnderWay:
    """`share` is how much of a faultless round's time has passed."""

    began: datetime
    ends: datetime
    share: float
    stored: list[View]
    views: int


def dated_troubles(station: Station, report: Health) -> list[Trouble]:
    """The report's problems, and a camera's fault from its first failure, before any alert."""
    since: dict[str, datetime | None] = {a.kind: a.raised for a in alerts.active(station.db)}
    since |= {f"view_blind:{view.preset}": view.since for view in report.views if view.since}
    failing = _failing_since(station, report.time)
    if report.scheduler in ("stopped", "hung"):
        since["captures_stopped"] = _heard(station, "time")
    elif failing:
        since["captures_stopped"] = failing
    since |= {kind: failing for kind in report.problems if failing and "camera_down" in kind}
    found = [Trouble(message, since.get(kind)) for kind, message in report.problems.items()]
    if not camera_is_fine(report) and not any(report.camera in each.message for each in found):
        reason = report.last_round.reason if report.last_round else ""
        lost = report.camera.startswith("the last round") and reason
        whole = f"the last round lost a view. {reason}" if lost else report.camera
        if not any(reason and reason in each.message for each in found):
            found.append(Trouble(whole, failing or camera_tried(station, report)))
    return found


def camera_is_fine(report: Health) -> bool:
    return report.camera in _CAMERA_IS_FINE


def camera_tried(station: Station, report: Health) -> datetime | None:
    tried = jobs.recent(station.db, 1, jobs.ROUNDS, ("done", "partial", "failed"), report.time)
    return max(filter(None, [_heard(station, "tried"), *(j.due for j in tried)]), default=None)


def round_under_way(station: Station, report: Health) -> RoundUnderWay | None:
    running = jobs.recent(station.db, 1, jobs.ROUNDS, ("running",))
    if not running or report.scheduler not in ("capturing", "running", "paused"):
        return None
    began, takes_s = running[0].due, max(round_duration_s(station.config), 1)
    rounds = images.rounds(station.db, Span(began, report.time))
    stored = images.views_of_round(station.db, rounds[-1].id) if rounds else []
    views = sum(bool(preset.aimed or preset.video) for preset in station.config.presets)
    share = min(max((report.time - began).total_seconds() / takes_s, 0), 1)
    return RoundUnderWay(began, began + timedelta(seconds=takes_s), share, stored, views)


def _failing_since(station: Station, time: datetime) -> datetime | None:
    """The first of the latest rounds that all lost a view."""
    rounds = jobs.recent(
        station.db, _MOST_ROUNDS_BACK, jobs.ROUNDS, ("done", "partial", "failed"), time
    )
    failed = list(takewhile(lambda job: job.status != "done", rounds))
    return failed[-1].due if failed else None


def _heard(station: Station, fact: str) -> datetime | None:
    second = (control.switch(station.db, "heartbeat") or {}).get(fact)
    return from_seconds(second) if second else None
