"""What the scheduler is doing, steering it, and its log."""

from datetime import datetime, timedelta
from functools import partial
from typing import Literal

import streamlit as st

from dashboard import actions, address, station_state, widgets
from dashboard.page import Page, explained, keep_fresh, run
from dashboard.text import aside, notice
from dashboard.wording import count
from station.jobs.display.thumbnails import thumbnail
from station.jobs.scheduler import activity, camera_requests, switches
from station.jobs.scheduler.health import Health, health
from storage import alerts, images, jobs, navigation
from storage.times import now

_EVERY_S = 3
_FOR = {"Until changed": None, "1 hour": 1, "6 hours": 6, "24 hours": 24, "3 days": 72}
_TROUBLED = ("partial", "failed", "missed", "interrupted")
_StormMode = Literal["on", "off", "auto"]
_STORM_MODES: dict[_StormMode, str] = {"on": "On", "off": "Off", "auto": "Automatic"}
_JOBS = {"round": "Round", "capture": "Round on request", "process": "Processing"}
_LOG_LINES = 25


def show(page: Page) -> None:
    keep_fresh(page, partial(_state, drawn=_switches(page)), _EVERY_S)
    if page.station.config.has_cameras:
        for column, panel in zip(st.columns(3), (_capture, _pause, _storm), strict=True):
            with column.container(border=True, height="stretch"):
                panel(page)
    st.subheader("Job log", anchor=False)
    with widgets.row():
        troubled = address.toggle("Only what went wrong", "troubled")
        lines = address.select("Lines", "lines", (_LOG_LINES, 100, 500), width=100)
    keep_fresh(page, partial(_log, troubled=troubled, lines=lines), _EVERY_S)


def _switches(page: Page) -> object:
    """All that the buttons depend on."""
    station, time = page.station, now()
    return (
        camera_requests.scheduler_runs(station),
        camera_requests.waiting_round(station),
        jobs.recent(station.db, 1, jobs.ROUNDS, ("running",)),
        switches.paused(station.db, time),
        switches.storm(station, time),
    )


def _state(page: Page, drawn: object) -> None:
    """The buttons are left alone, so that a list stays open, until they are out of date."""
    if _switches(page) != drawn:
        st.rerun()
    report = health(page.station)
    troubled = station_state.show_troubles(page, report)
    if report.paused:
        notice("warning", f"Rounds are {report.paused}")
    elif not page.station.config.has_cameras:
        notice("info", "This station has no camera, so it takes no rounds")
    elif not troubled:
        notice("done", "The station is well")
    station_state.show_tiles(page, report)
    _latest(page, report)


def _latest(page: Page, report: Health) -> None:
    """The round under way, and the last picture that was stored."""
    db = page.station.db
    if round_ := activity.round_under_way(page.station, report):
        stored = f"{len(round_.stored)} of {count(round_.views, 'view')} stored"
        late = round_.ends < report.time
        ending = "it is taking longer than usual" if late else f"ends at {page.when(round_.ends)}"
        st.progress(round_.share)
        st.text(f"A round began at {page.when(round_.began)}: {stored}; {ending}.")
    last = navigation.nearest_round(db, report.time)
    views = [view for view in images.views_of_round(db, last.id) if view.main_image] if last else []
    view = max(views, key=lambda each: each.exposure.time, default=None)
    if view and view.main_image and (page.station.root / view.main_image.path).exists():
        with st.container(horizontal=True, vertical_alignment="center"), explained():
            st.image(thumbnail(page.station.root, view.main_image.path, 560), width=280)
            with st.container(width=280):
                name = view.exposure.preset
                aside(f"The latest picture: {name}, at {page.when(view.exposure.time)}.")
                address.link("images", "Open this round's images", round=view.round_id, view=name)


def _capture(page: Page) -> None:
    station = page.station
    st.subheader("Capture", anchor=False)
    waiting, paused = camera_requests.waiting_round(station), switches.paused(station.db, now())
    idle = not camera_requests.scheduler_runs(station)
    aside(
        "A round is waiting. It begins as soon as the camera is free."
        if waiting
        else "This needs the scheduler."
        if idle
        else "Resume the rounds first."
        if paused
        else "One round of every view, whatever the hour."
    )

    def capture() -> None:
        camera_requests.queue_round(station)

    def cancel() -> str:
        camera_requests.cancel_round(station, waiting.id if waiting else 0)
        return "The waiting round is cancelled"

    with widgets.row():
        blocked = bool(idle or paused or waiting)
        actions.button("Capture now", "capture", None, capture, primary=True, disabled=blocked)
        actions.button("Cancel it", "cancel", waiting, cancel, disabled=waiting is None)


def _pause(page: Page) -> None:
    station = page.station
    st.subheader("Pause", anchor=False)
    paused = switches.paused(station.db, now())
    if paused:
        aside(f"Rounds are {paused}.")
        actions.button("Resume", "pause", paused, partial(switches.resume, station), primary=True)
        return
    aside("Skips rounds, and stops any that is waiting or under way.")
    running = jobs.recent(station.db, 1, jobs.ROUNDS, ("running",))
    ask = "Pausing drops the exposure that is under way. Pause now?" if running else None
    with widgets.row():
        until = _ending("pause")
        actions.button("Pause", "pause", None, partial(switches.pause, station, until), ask=ask)


def _storm(page: Page) -> None:
    station, storm = page.station, switches.storm(page.station, now())
    st.subheader("Storm mode", anchor=False)
    limit_m = station.config.storm.wave_height_m
    rule = f"in waves of {limit_m:g} m or more" if limit_m else "once storm.wave_height_m is set"
    aside(
        "Keeps every frame of each round as well as its images, to measure waves and run-up. "
        f"It fills the disk quickly. Automatic does so {rule}."
    )
    reason = f" ({storm.reason})" * (storm.mode == "auto" and limit_m is not None)
    until = storm.reason.partition(f"switched {storm.mode}")[2]
    kept = "are being kept" if storm.active else "are not being kept"
    setting = next(label for mode, label in _STORM_MODES.items() if mode == storm.mode)
    notice("info", f"The setting is {setting}{until}. Frames {kept}{reason}")
    ending = _ending("storm")
    with widgets.row():
        for mode, label in _STORM_MODES.items():
            change = partial(switches.set_storm, station, mode, None, ending)
            actions.button(label, f"storm-{mode}", storm.mode, change, primary=mode == storm.mode)


def _ending(key: str) -> datetime | None:
    hours = _FOR[st.selectbox("For", list(_FOR), key=f"{key}-for", width=170)]
    return now() + timedelta(hours=hours) if hours else None


def _log(page: Page, troubled: bool, lines: int) -> None:
    db = page.station.db
    entries = jobs.recent(db, lines, statuses=_TROUBLED if troubled else ())
    if not entries:
        aside("Nothing has gone wrong." if troubled else "Nothing is in the log.")
    widgets.text_table(
        [
            {
                "Time": page.when(job.due),
                "Job": _JOBS.get(job.kind) or job.kind.replace("_", " ").capitalize(),
                "Outcome": job.status.capitalize(),
                "Details": job.reason,
            }
            for job in entries
        ]
    )
    if raised := alerts.recent(db, lines):
        st.subheader("Alerts", anchor=False)
        widgets.text_table(
            [
                {
                    "Raised": page.when(alert.raised),
                    "Over": page.when(alert.cleared) if alert.cleared else "Not yet",
                    "Message": alert.message,
                }
                for alert in raised
            ]
        )


if __name__ == "__main__":
    run("Control", show, operators_only=True)
