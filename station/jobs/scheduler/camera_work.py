"""What can be asked of the camera, done by whichever process owns it."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from station.folder import Station
from station.jobs.capture import controls
from station.jobs.capture.rig import Rig
from station.jobs.capture.rounds import STOPPED, capture_round
from station.jobs.scheduler.switches import storm
from storage.archive import DERIVED
from storage.formats.imagery.pictures import write_picture

LIVE_PICTURE = str(DERIVED / "live.png")


def perform(
    station: Station,
    rig: Rig,
    kind: str,
    arguments: dict[str, Any],
    should_stop: Callable[[], bool] = lambda: False,
) -> dict[str, Any]:
    """`kind` is capture, move, snapshot or camera_status. The result is plain data."""
    if kind == "capture":
        keep = storm(station, rig.clock.now()).active
        return asdict(
            capture_round(station, rig, keep_sequence=keep, should_stop=should_stop, **arguments)
        )
    with rig.waiter.watching(should_stop):
        if kind == "move":
            return controls.move_camera(station, rig, **arguments)
        if kind == "snapshot":
            write_picture(station.root / LIVE_PICTURE, controls.snapshot(station, rig, **arguments))
            return {"path": LIVE_PICTURE}
        return controls.camera_status(station, rig)


def camera_state(report: dict[str, Any]) -> str:
    """What `status` says of the cameras after a piece of work."""
    lost = [name for name, why in report.get("failed", {}).items() if why != STOPPED]
    return f"the last round got no view of {', '.join(lost)}" if lost else "answering"


def round_outcome(report: dict[str, Any]) -> tuple[str, str]:
    """A capture's status and reason for the job log."""
    presets: dict[str, list[str]] = {}
    for name, why in report["failed"].items():
        presets.setdefault(why, []).append(name)
    reasons = [f"{', '.join(names)}: {why}" for why, names in presets.items()]
    status = "failed" if not report["captured"] else "partial" if presets else "done"
    return status, "; ".join(reasons + report["warnings"])
