"""What did the beach do, is the station well, and what did it last see?"""

import streamlit as st

from dashboard import address, station_state
from dashboard.figures.base import show as show_figure
from dashboard.figures.mosaic import add_shoreline, mosaic_map
from dashboard.history import beach
from dashboard.page import Page, explained, next_step, run
from dashboard.text import aside, notice
from dashboard.wording import without_code
from station.jobs.display.thumbnails import thumbnail
from station.jobs.export.panoramas import panorama
from station.jobs.scheduler.checks import next_steps
from station.jobs.scheduler.health import health
from storage import mosaics, shorelines
from storage.images import Round
from storage.times import ALL_TIME


def show(page: Page) -> None:
    station, report = page.station, health(page.station)
    # A history that was only imported lacks nothing for having no camera.
    imported = not station.config.presets and shorelines.extent(station.db) != ALL_TIME
    steps = [] if imported else next_steps(station)
    with st.container():
        troubled = station_state.show_troubles(page, report)
        if report.paused:
            notice("warning", f"Rounds are {report.paused}")
        elif not (troubled or imported or steps):
            notice("done", "The station is well, with no alerts")
        if steps:
            next_step(f"Still to do: {'; '.join(step.partition(';')[0] for step in steps)}")
    with explained():
        beach.show(page)
    if not imported:
        station_state.show_tiles(page, report)
    if latest := mosaics.latest(station.db):
        _latest(page, Round(latest.round_id, latest.time))
    elif imported:
        address.link("shoreline", "See the rates and changes")
    elif not steps:
        next_step("There is no mosaic yet. Add images, then process them", tab="3 Images")


def _latest(page: Page, round_: Round) -> None:
    station = page.station
    line = shorelines.of_round(station.db, round_.id)
    found = "Shoreline" if line and line.line.parts else "No shoreline in the mosaic"
    st.subheader(f"{found} at {page.when(round_.time)}", anchor=False)
    plan = mosaic_map(page, round_.id)
    if line:
        add_shoreline(plan, line.line)
    show_figure(plan.figure())
    address.link("images", "Open its images", round=round_.id)
    if len(station.config.presets) < 2:
        return
    with explained():
        stitched = panorama(station, round_)
        if stitched.path:
            st.subheader("Panorama", anchor=False)
            st.image(thumbnail(stitched.path.parent, stitched.path.name, 1400), width="stretch")
        for preset, why in stitched.left_out.items():
            aside(f"The panorama leaves out {preset}: {without_code(why)}.")


if __name__ == "__main__":
    run("Now", show)
