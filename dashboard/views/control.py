"""Steering the running scheduler, and its log."""

from datetime import datetime, timedelta

import streamlit as st

from dashboard import widgets
from dashboard.page import Page, done, run
from dashboard.text import aside, notice
from station.jobs.scheduler import camera_requests, switches
from station.jobs.scheduler.health import health
from storage import alerts, jobs
from storage.times import now

_FOR = {"Until changed": None, "1 hour": 1, "6 hours": 6, "24 hours": 24, "3 days": 72}
_TROUBLED = ("partial", "failed", "missed", "interrupted")


def show(page: Page) -> None:
    station, report = page.station, health(page.station)
    idle = not camera_requests.scheduler_runs(station)
    if idle:
        notice("warning", camera_requests.NO_SCHEDULER)
    else:
        notice(
            "info",
            f"The scheduler is {report.paused or report.scheduler}. Next round: "
            f"{page.when(report.next_round) if report.next_round else 'none is due'}",
        )
    capture, pause, storm = (
        column.container(border=True, height="stretch") for column in st.columns(3)
    )
    with capture:
        st.subheader("Capture", anchor=False)
        aside("One round of every preset, whatever the hour.")
        if st.button("Capture now", type="primary", disabled=idle):
            camera_requests.ask(station, "capture")
            done("A round is asked for. The log shows how it goes")
    with pause:
        st.subheader("Pause", anchor=False)
        until = _ending("pause")
        if st.button("Resume" if report.paused else "Pause", disabled=idle):
            switches.resume(station) if report.paused else switches.pause(station, until)
            done("Rounds go on" if report.paused else "Rounds are paused")
    with storm:
        st.subheader("Storm mode", anchor=False)
        aside(f"{'On' if report.storm.active else 'Off'}: {report.storm.reason}.")
        until = _ending("storm")
        with widgets.row():
            for mode in ("on", "off", "auto"):
                if st.button(mode.capitalize(), disabled=idle):
                    switches.set_storm(station, mode, None, until)
                    done(f"Storm mode is {mode}")
    _log(page)


def _ending(key: str) -> datetime | None:
    hours = _FOR[st.selectbox("For", list(_FOR), key=f"{key}-for")]
    return now() + timedelta(hours=hours) if hours else None


def _log(page: Page) -> None:
    st.subheader("Job log", anchor=False)
    with widgets.row():
        troubled = st.toggle("Only what went wrong")
        st.button("Refresh")
    entries = jobs.recent(page.station.db, 300, statuses=_TROUBLED if troubled else ())
    if entries:
        widgets.table(
            [
                {"Time": page.when(j.due), "Job": j.kind, "Outcome": j.status, "Reason": j.reason}
                for j in entries
            ]
        )
    else:
        aside("Nothing is in the log.")
    if raised := alerts.recent(page.station.db, 50):
        st.subheader("Alerts", anchor=False)
        widgets.table(
            [
                {
                    "Raised": page.when(a.raised),
                    "Over": a.cleared and page.when(a.cleared),
                    "Message": a.message,
                }
                for a in raised
            ]
        )


if __name__ == "__main__":
    run("Control", show, operators_only=True)
