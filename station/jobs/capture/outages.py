"""Cameras that have stopped giving pictures while others go on."""

import re
from collections.abc import Sequence
from datetime import datetime

from station.folder import Station
from storage import images, jobs, sight
from storage.times import from_seconds, iso


def cameras_down(station: Station, time: datetime) -> dict[str, str]:
    """An alert for each fixed camera, and one for the head's presets, that keep failing.

    Each has a kind of its own, so that a camera awaiting repair does not hide the next to fail.
    """
    count = station.config.alerts.failed_rounds
    rounds = jobs.recent(station.db, count, jobs.ROUNDS, ("done", "partial"), time)
    if len(rounds) < count or any(job.status == "done" for job in rounds):
        return {}
    views = (v for job in rounds for v in images.views_of_round(station.db, job.round_id or 0))
    stored, lost = {view.exposure.preset for view in views}, dict[str, list[str]]()
    for preset in station.config.presets:
        # A preset that was only just added is in no round's reason.
        named = re.compile(rf"(^|[;,] ){re.escape(preset.name)}[:,] ")
        failing = preset.name not in stored and all(named.search(job.reason) for job in rounds)
        if failing and (preset.video or preset.aimed):
            kind = f"camera_down:{preset.name}" if preset.video else "camera_down"
            lost.setdefault(kind, []).append(preset.name)
    return {
        kind: f"no image of {', '.join(names)} {since_last_image(station, names)} "
        f"({rounds[0].reason})"
        for kind, names in lost.items()
    }


def since_last_image(station: Station, presets: Sequence[str]) -> str:
    """Such as "since 2024-06-01T10:00:00Z", or "yet" if these presets never had one."""
    times = [last for name in presets if (last := sight.last_image(station.db, name)) is not None]
    return f"since {iso(from_seconds(max(times)))}" if times else "yet"
