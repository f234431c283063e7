"""`status`: is the station well? It is quick, and touches no camera."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from station.clock import Clock
from station.folder import LostDatabase, Station
from station.jobs import clock_check, inbox, locks
from station.jobs.capture.outages import cameras_down, since_last_image
from station.jobs.estimate.withholding import why_withheld
from station.jobs.maintenance import disk
from station.jobs.outlook.watch import zone_alerts
from station.jobs.process.backlog import count_backlog
from station.jobs.runup.alerts import dune_troubles
from station.jobs.scheduler import switches
from station.jobs.scheduler.camera_requests import scheduler_runs
from station.jobs.scheduler.measurement_alerts import measurement_troubles
from station.jobs.scheduler.switches import Storm
from station.jobs.scheduler.view_health import ViewHealth, blind_views, view_health
from storage import archive, control, facts, jobs, overview, poses
from storage.jobs import Job
from storage.overview import Overview
from storage.times import from_seconds, iso, now, to_seconds

# The scheduler beats every ten seconds, but a locked database can hold it for thirty.
_SILENT_S = 180
_DISK_NOTICE_DAYS = 14
_FAILED_JOBS = 3
_CONFIG_WRONG = "{}. The last config that worked is in use"
_FINISHED = ("done", "partial", "failed", "missed", "interrupted")


@dataclass(frozen=True)
class Health:
    """`scheduler` is running, capturing, paused, hung, stopped, or not_needed with no camera.

    `problems` are by kind, and make it not `healthy`; `warnings` do not. `views` says of each
    preset whether it still gives positions.
    """

    healthy: bool
    site: str
    simulated: bool
    time: datetime
    scheduler: str
    camera: str
    next_round: datetime | None
    last_round: Job | None
    paused: str | None
    storm: Storm
    free_gb: float
    holdings: Overview
    problems: dict[str, str]
    warnings: list[str]
    views: list[ViewHealth]


def health(station: Station, time: datetime | None = None) -> Health:
    """Report what `strandline status` does. It touches no camera.

    Args:
        station: The open station.
        time: The aware time to judge it at; by default now.

    Returns:
        The report. `holdings.unprocessed_rounds` counts those that are out of date too.

    Example:
        >>> with Station("my-station") as station:
        ...     health(station).problems
        {}
    """
    time, db, config = time or now(), station.db, station.config
    beat, pause = control.switch(db, "heartbeat") or {}, switches.paused(db, time)
    problems = troubles(station, time)
    if not scheduler_runs(station):
        state = "stopped" if config.has_cameras else "not_needed"
    elif to_seconds(time) - beat.get("time", to_seconds(time)) > _SILENT_S:
        state = "hung"
    else:
        state = "paused" if pause else "capturing" if beat.get("capturing") else "running"
    if state in ("stopped", "hung"):
        fix = "start `strandline run`" if state == "stopped" else "restart it"
        problems["captures_stopped"] = f"the scheduler is {state}; {fix}"
    alive = state in ("running", "capturing", "paused")
    if alive and beat.get("config_error"):
        problems.setdefault("config_wrong", _CONFIG_WRONG.format(beat["config_error"]))
    last = next(iter(jobs.recent(db, 1, jobs.ROUNDS, _FINISHED, time)), None)
    held, waiting = overview.overview(db), count_backlog(station)
    warnings = _warnings(station, last, beat.get("warning") if alive else None)
    if config.grid and waiting.warning and not locks.is_held(station.root, "process"):
        warnings.append(waiting.warning)
    if held.last_image and held.last_image - time > timedelta(days=2):
        warnings.append(
            f"the latest image is dated {iso(held.last_image)}, which is yet to come; if that is "
            "wrong, take it out with `strandline withdraw images`"
        )
    return Health(
        not problems,
        config.site.name,
        config.site.simulated,
        time,
        state,
        beat.get("camera", "not tried yet") if config.has_cameras else "none",
        from_seconds(beat["next"]) if alive and beat.get("next") and not pause else None,
        last,
        pause,
        switches.storm(station, time),
        round(disk.free_gb(station), 2),
        replace(held, unprocessed_rounds=waiting.rounds),
        problems,
        warnings,
        view_health(station),
    )


def troubles(station: Station, time: datetime, clock: Clock | None = None) -> dict[str, str]:
    """What calls for an alert, by kind."""
    found: dict[str, str] = {}
    for watch in _WATCHES:
        found |= watch(station, time)
    # Only the scheduler gives a clock, and it leaves the estimate to a background job.
    found |= zone_alerts(station, may_wait=clock is None)
    if station.config.has_cameras and (doubt := clock_check.doubt(station, clock)):
        found["clock_wrong"] = f"rounds are held back: {doubt}"
    # A camera that is known to be down needs no second alert.
    for kind in [kind for kind in found if kind.startswith("camera_down:")]:
        found.pop(kind.replace("camera_down", "view_blind", 1), None)
    return found


def _captures(station: Station, time: datetime) -> dict[str, str]:
    """Rounds missed while the scheduler was down count too, so recovery means a stored image."""
    count = station.config.alerts.failed_rounds
    rounds = jobs.recent(station.db, count, jobs.ROUNDS, _FINISHED, time)
    if len(rounds) < count or any(job.round_id for job in rounds):
        return {}
    taken = [preset.name for preset in station.config.presets if preset.aimed or preset.video]
    return {"captures_stopped": f"no image {since_last_image(station, taken)}: {rounds[0].reason}"}


def _disk(station: Station, time: datetime) -> dict[str, str]:
    """It comes before retention has to delete anything, and well before the disk is full."""
    found, config, free = {}, station.config, disk.free_gb(station)
    least = config.alerts.low_disk_gb and max(
        config.alerts.low_disk_gb, config.retention.min_free_gb
    )
    daily = disk.daily_gb(station, time) if least else 0
    if disk.is_full(station):
        found["disk_low"] = disk.FULL
    elif free < least + _DISK_NOTICE_DAYS * daily:
        pace = f", and it has been taking {daily:.1f} GB a day" * (daily >= 0.05)
        found["disk_low"] = (
            f"the disk has {free:.1f} GB free{pace}; make room, or set what [retention] may delete"
        )
    takes_sequences = config.takes_rounds and switches.storm(station, time).active
    if takes_sequences and not archive.has_room(station.root, config.retention.reserve_gb):
        found["sequences_stopped"] = (
            "the disk is too full for storm sequences, so only the rounds' images are stored; "
            "make room"
        )
    return found


def _failing_jobs(station: Station, time: datetime) -> dict[str, str]:
    """Jobs whose failure no other alert would show. One that is tried no more is forgotten."""
    found = {}
    for kind in (*inbox.SOURCES, "sequences", "retention"):
        runs = jobs.recent(station.db, _FAILED_JOBS, (kind,), until=time)
        failed = [job for job in runs if job.status == "failed"]
        if len(failed) == _FAILED_JOBS and time - failed[0].due < timedelta(days=1):
            found[f"job_failing:{kind}"] = (
                f"the {kind} job keeps failing ({failed[0].reason}); see logs/strandline.log"
            )
    return found


def _station(station: Station, time: datetime) -> dict[str, str]:
    found = {}
    if station.config_error:
        found["config_wrong"] = _CONFIG_WRONG.format(station.config_error)
    if not facts.last_id(station.db, "rounds") and _archive_is_unlisted(station):
        found["database_failed"] = str(LostDatabase(station.root))
    if moved := poses.moved_presets(station.db):
        found["view_moved"] = "; ".join(f"{name}: {why}" for name, why in moved.items())
    if fault := why_withheld(station):
        found["results_withheld"] = fault
    return found


# To add an alert, list a function here that gives {kind: "what is wrong; what to do"}.
_WATCHES: tuple[Callable[[Station, datetime], dict[str, str]], ...] = (
    _captures,
    cameras_down,
    blind_views,
    measurement_troubles,
    dune_troubles,
    _failing_jobs,
    _station,
    _disk,
)


def _archive_is_unlisted(station: Station) -> bool:
    """A first round's files are written a moment before their rows, so a running one is excused."""
    capturing = (control.switch(station.db, "heartbeat") or {}).get("capturing")
    return not capturing and archive.holds_originals(station.root)


def _warnings(station: Station, last: Job | None, of_scheduler: str | None) -> list[str]:
    warnings = [of_scheduler] if of_scheduler else []
    if last and last.status != "done":
        warnings.append(f"the last round is {last.status}: {last.reason}")
    warnings += [
        f"inbox/{source}/failed holds {count:,} that could not be taken, each beside its reason"
        for source in inbox.SOURCES
        if (count := inbox.set_aside(station, source))
    ]
    newest: dict[str, Job] = {}
    for job in jobs.recent(station.db, 200, statuses=("done", "failed")):
        newest.setdefault(job.kind, job)
    failed = (j for j in newest.values() if j.status == "failed" and j.kind not in jobs.ROUNDS)
    return warnings + [f"{job.kind} failed at {iso(job.due)}: {job.reason}" for job in failed]
