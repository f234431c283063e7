"""Uploading images, and processing them."""

from pathlib import Path

import streamlit as st

from dashboard import actions, uploads, widgets
from dashboard.page import Page, explained, next_step
from dashboard.text import aside, flash, notice
from dashboard.uploads import Outcome
from dashboard.wording import OPTIONS, PRODUCTS, count
from station.jobs.ingest.identity import Hints
from station.jobs.ingest.run import ingest
from station.jobs.process.run import process
from station.jobs.proposals import adopt_grid
from station.jobs.scheduler.checks import next_steps
from storage import overview


def show_images(page: Page) -> None:
    station = page.station
    held = overview.overview(station.db)
    latest = f", the latest of {page.when(held.last_image)}" if held.last_image else ""
    aside(f"The archive holds {count(held.rounds, 'round')}{latest}.")
    if station.config.has_cameras:
        next_step(
            "Capture a round with the camera, or upload images below", "control", "Go to Control"
        )
    given = uploads.files("Images, timed by their names or EXIF", "images", many=True)
    with widgets.row():
        names = [preset.name for preset in station.config.presets]
        preset = st.selectbox("View", names, None, placeholder="From the names", width=200)
        time = widgets.choose_moment(page, OPTIONS["--time"], "image-time")
    with st.expander("If the names are unusual"), widgets.row():
        pattern = uploads.option("--pattern", "images", "{preset}_%d%m%y_%H%M", 260)
        kind = st.selectbox(
            OPTIONS["--kind"], PRODUCTS, None, PRODUCTS.__getitem__, placeholder="From the names"
        )
        zone = uploads.option("--timezone", "images", page.zone_name)
        clocks = {"name": "The name", "exif": "The EXIF"}
        clock = st.selectbox(OPTIONS["--time-from"], clocks, None, clocks.__getitem__, width=190)
        trusted = st.checkbox(OPTIONS["--trust-times"])
    hints = Hints(preset, time, kind, zone or page.zone_name, trusted, pattern, clock)

    def add(paths: list[Path], dry_run: bool) -> Outcome:
        with widgets.progress_bar() as progress:
            report = ingest(station, paths, hints, progress, dry_run=dry_run)
        report.reading.note("Zone of times that name none", str(hints.timezone))
        for path, reason in report.set_aside.items():
            report.reading.warn(f"{Path(path).name}: {reason}")
        known = f", with {report.already_present:,} there already" * bool(report.already_present)
        return Outcome(count(report.added, "new image") + known, report.reading)

    with explained():
        uploads.confirm(page, "Add the images", "images", given, hints, add)


def show_processing(page: Page) -> None:
    for step in next_steps(page.station):
        notice("info", step.partition(";")[0])
    aside("This makes whatever is missing or out of date. A running scheduler does it by itself.")
    offer_processing(page)


def offer_processing(page: Page) -> None:
    actions.button("Process now", "process", None, lambda: _process(page), primary=True)


def _process(page: Page) -> str:
    with widgets.progress_bar() as progress:
        grid = adopt_grid(page.station, progress) if page.station.config.grid is None else None
        report = process(page.station, progress=progress)
    if grid:
        flash("done", "A grid was made from the calibrated views. Check it under “5 Grid”")
    for reason, number in report.views_left_out.most_common(9):
        flash("warning", f"Left out {count(number, 'view')} of {reason}")
    if not report.processed:
        return "No round needed processing"
    found = count(report.shorelines, "shoreline")
    return f"Processed {count(report.processed, 'round')}, and found {found}"
