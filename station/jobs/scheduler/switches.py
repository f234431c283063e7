"""The pause and storm mode. Both are kept in the database, so they outlast a restart."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from station.folder import Station
from storage import control, water_levels, wave_runs
from storage.database import Database
from storage.errors import InputError
from storage.times import Span, from_seconds, iso, now, to_seconds

_FRESH_WAVES = timedelta(hours=3)


@dataclass(frozen=True)
class Storm:
    """`mode` is what the operator set, and `reason` why sequences are kept or not."""

    active: bool
    mode: str
    reason: str


def pause(station: Station, until: datetime | None = None) -> None:
    """Stop the round under way, cancel any that waits, and skip rounds until then or `resume`."""
    if until and until <= now():
        raise InputError("the pause would end in the past; give a later time")
    with station.db.transaction():
        control.set_switch(station.db, "pause", {"until": until and to_seconds(until)})
        for request in control.waiting(station.db, now()):
            if request.kind == "capture":
                control.leave_waiting(station.db, request.id, "failed", "the station was paused")


def resume(station: Station) -> None:
    control.set_switch(station.db, "pause", None)


def paused(db: Database, time: datetime) -> str | None:
    """In words, how long the station is paused for; None if it is not."""
    state = control.switch(db, "pause")
    if state is None or (state["until"] and state["until"] <= to_seconds(time)):
        return None
    return f"paused until {iso(from_seconds(state['until'])) if state['until'] else 'resumed'}"


def set_storm(
    station: Station,
    mode: Literal["on", "off", "auto"],
    since: datetime | None = None,
    until: datetime | None = None,
) -> None:
    """Outside its window, and under `auto`, the wave height decides."""
    if until and until <= max(since or now(), now()):
        raise InputError("the window must end after it begins, and in the future")
    window = [time and to_seconds(time) for time in (since, until)]
    control.set_switch(station.db, "storm", {"mode": mode, "window": window})


def storm(station: Station, time: datetime) -> Storm:
    state = control.switch(station.db, "storm") or {"mode": "auto", "window": [None, None]}
    mode, (since, until), second = state["mode"], state["window"], to_seconds(time)
    if mode != "auto" and (since or 0) <= second < (until or second + 1):
        ending = f" until {iso(from_seconds(until))}" if until else ""
        return Storm(mode == "on", mode, f"switched {mode}{ending}")
    coming = f"; {mode} from {iso(from_seconds(since))}" if since and second < since else ""
    limit_m = station.config.storm.wave_height_m
    if limit_m is None:
        return Storm(False, "auto", f"no storm.wave_height_m is set{coming}")
    height_m = water_levels.latest_wave_height(station.db, time - _FRESH_WAVES, time)
    if height_m is None and (calibration := station.config.radar.height_calibration):
        from station.waves.summary import wave_height_m

        runs = wave_runs.between(station.db, "radar", Span(time - _FRESH_WAVES, time))
        ratios = [run.summary["snr"] for run in runs if run.summary["snr"]]
        height_m = wave_height_m(ratios[-1], calibration) if ratios else None
    if height_m is None:
        return Storm(False, "auto", f"no wave height in the last three hours{coming}")
    return Storm(
        height_m >= limit_m, "auto", f"waves of {height_m:g} m against {limit_m:g}{coming}"
    )
