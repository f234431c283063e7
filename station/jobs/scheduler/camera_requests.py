"""Using the camera from the command line or the dashboard, whoever owns it."""

import time
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from station.jobs import locks
from station.jobs.scheduler.switches import paused
from storage import control, jobs
from storage.errors import InputError, StrandlineError
from storage.times import now

if TYPE_CHECKING:
    from station.folder import Station

NO_SCHEDULER = "no scheduler is running; start it with `strandline run`"
CAMERA_BUSY = "another process is using the camera; try again when it has finished"

_POLL_S = 0.1
# A move that was forgotten must not swing the head an hour later.
_PATIENCE = {"capture": timedelta(hours=6)}
_USUAL_PATIENCE = timedelta(seconds=45)


def scheduler_runs(station: "Station") -> bool:
    return locks.is_held(station.root, "scheduler")


def use_camera(station: "Station", kind: str, **arguments: Any) -> dict[str, Any]:
    """Through the scheduler if one runs, and otherwise directly."""
    if scheduler_runs(station):
        return ask_and_wait(station, kind, **arguments)
    from station.jobs import clock_check
    from station.jobs.capture.rig import open_rig
    from station.jobs.scheduler.camera_work import perform, round_outcome

    if kind == "capture":
        clock_check.require_believable(station)
    began = now()
    with locks.held(station.root, "camera", CAMERA_BUSY), open_rig(station) as rig:
        result = perform(station, rig, kind, arguments)
    if kind == "capture" and result["captured"]:
        outcome = round_outcome(result)
        jobs.record(station.db, jobs.Job(kind, began, *outcome, now(), result["round_id"]))
        if not result["failed"] and (address := station.config.alerts.heartbeat):
            from station.jobs.scheduler.webhook import request

            if failure := request(address):
                result["warnings"].append(f"the heartbeat failed: {failure}")
    return result


def ask(station: "Station", kind: str, **arguments: Any) -> int:
    """Leave a request for the scheduler, and return its id."""
    if not scheduler_runs(station):
        raise StrandlineError(NO_SCHEDULER)
    return control.ask(station.db, kind, arguments, now() + _PATIENCE.get(kind, _USUAL_PATIENCE))


def waiting_round(station: "Station") -> control.Request | None:
    return next((r for r in control.waiting(station.db, now()) if r.kind == "capture"), None)


def queue_round(station: "Station") -> int:
    """Ask for a round without waiting for it. Only one may wait, and a pause stops it."""
    with station.db.transaction():
        if paused(station.db, now()):
            raise InputError("the station is paused; resume it first")
        if waiting_round(station):
            raise InputError("a round is waiting already")
        return ask(station, "capture", queued=True)


def cancel_round(station: "Station", request_id: int) -> None:
    if not control.leave_waiting(station.db, request_id, "failed", "the round was cancelled"):
        raise InputError("that round is no longer waiting; to stop one that has begun, pause")


def ask_and_wait(station: "Station", kind: str, **arguments: Any) -> dict[str, Any]:
    request_id = ask(station, kind, **arguments)
    deadline = time.monotonic() + _PATIENCE.get(kind, _USUAL_PATIENCE).total_seconds()
    try:
        while True:
            alive = scheduler_runs(station)
            request = control.request(station.db, request_id)
            if request and request.state == "done":
                return dict(request.result)
            if request and request.state in ("refused", "failed"):
                raise (InputError if request.state == "refused" else StrandlineError)(
                    request.result
                )
            if not (alive and request) or (
                request.state == "waiting" and time.monotonic() > deadline
            ):
                raise StrandlineError("the scheduler did not answer; see `strandline status`")
            time.sleep(_POLL_S)
    finally:
        control.leave_waiting(station.db, request_id, "failed", "withdrawn")
