"""What did the beach do, is the station well, and what did it last see?"""

import streamlit as st

from dashboard.figures.base import show as show_figure
from dashboard.figures.mosaic import add_shoreline, mosaic_map
from dashboard.history import beach
from dashboard.page import Page, explained, next_step, run
from dashboard.text import aside, notice
from station.jobs.display.thumbnails import thumbnail
from station.jobs.export.panoramas import panorama
from station.jobs.scheduler.checks import next_steps
from station.jobs.scheduler.health import Health, health
from storage import mosaics, shorelines
from storage.images import Round

_CAMERA = {"answering": "Answering", "none": "None", "not tried yet": "Not tried yet"}


def show(page: Page) -> None:
    station = page.station
    report = health(station)
    _alerts(report)
    if steps := next_steps(station):
        next_step(f"Still to do: {'; '.join(step.partition(';')[0] for step in steps)}")
    with explained():
        beach.show(page)
    _status(page, report)
    latest = mosaics.latest(station.db)
    if latest is None:
        if not steps:
            next_step("There is no mosaic yet. Add images, then process them")
        return
    st.subheader(f"Shoreline at {page.when(latest.time)}", anchor=False)
    plan = mosaic_map(page, latest.round_id)
    if line := shorelines.of_round(station.db, latest.round_id):
        add_shoreline(plan, line.line)
    show_figure(plan.figure())
    st.subheader("Panorama", anchor=False)
    with explained():
        stitched = panorama(station, Round(latest.round_id, latest.time))
        if stitched.path:
            st.image(thumbnail(stitched.path.parent, stitched.path.name, 1400), width="stretch")
        for preset, why in stitched.left_out.items():
            aside(f"{preset} is left out: {why}")


def _alerts(report: Health) -> None:
    if report.healthy and not report.warnings:
        notice("done", "The station is well, with no alerts")
    for problem in report.problems.values():
        notice("error", problem)
    for warning in report.warnings + [report.camera] * (report.camera not in _CAMERA):
        notice("warning", warning)


def _status(page: Page, report: Health) -> None:
    last = report.last_round
    latest = last.due if last else report.holdings.last_image
    tiles = {
        "Scheduler": report.scheduler.replace("_", " ").capitalize(),
        "Last round": page.when(latest) if latest else "None yet",
        "Next round": page.when(report.next_round) if report.next_round else "None due",
        "Camera": _CAMERA.get(report.camera, "Not answering"),
        "Free disk": f"{report.free_gb:,.1f} GB",
    }
    with st.container(horizontal=True):
        for label, value in tiles.items():
            st.metric(label, value, border=True, width="content")


if __name__ == "__main__":
    run("Now", show)
