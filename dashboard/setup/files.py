"""Uploading images and records, and processing them."""

import streamlit as st

from dashboard import widgets
from dashboard.page import Page, done, explained, next_step
from dashboard.text import aside, flash, notice
from station.jobs import water
from station.jobs.ingest.identity import Hints
from station.jobs.ingest.run import ingest
from station.jobs.process.run import process
from station.jobs.remote.bathymetry import import_survey
from station.jobs.scheduler.checks import next_steps
from storage import overview
from storage.formats.units import METRES_PER


def show_images(page: Page) -> None:
    station = page.station
    held = overview.overview(station.db)
    aside(
        f"The archive holds {held.rounds:,} rounds; the last image is of "
        f"{page.when(held.last_image)}."
    )
    if station.config.camera:
        next_step(
            "Capture a round with the camera, or upload images below", "control", "Go to Control"
        )
    uploads = st.file_uploader(
        "Images, with Argus or CoastSnap names or EXIF times", accept_multiple_files=True
    )
    with widgets.row():
        names = [preset.name for preset in station.config.presets]
        preset = st.selectbox("Preset", names, None, placeholder="From the names", width=200)
        taken = st.datetime_input("Time of a single image", None, width=240)
    if st.button("Add the images", type="primary", disabled=not uploads):
        hints = Hints(
            preset, taken.replace(tzinfo=page.zone) if taken else None, None, page.zone_name
        )
        with explained(), widgets.saved(uploads) as paths, widgets.progress_bar() as progress:
            report = ingest(station, paths, hints, progress)
            for path, reason in report.set_aside.items():
                flash("warning", f"{path.rpartition('/')[2]}: {reason}")
            done(f"Added {report.added}; {report.already_present} were there already")


def show_records(page: Page) -> None:
    station = page.station
    aside(f"The tide record ends: {page.when(overview.overview(station.db).last_water_level)}.")
    with widgets.row():
        kind = st.selectbox("What", ("Tides", "Waves", "Bed survey"), width=180)
        units = st.selectbox(
            "--units", list(METRES_PER), None, placeholder="From the header", width=190
        )
        offset_m = st.number_input(
            "Datum offset (m)", value=0.0, disabled=kind != "Tides", width=170
        )
    upload, options = st.file_uploader("A gauge file or any table"), widgets.read_options("record")
    if st.button("Import", type="primary", disabled=upload is None):
        with explained(), widgets.saved([upload]) as (path,):
            if kind == "Bed survey":
                done(f"Stored {import_survey(station, path, None, options):,} points")
            tides = kind == "Tides"
            report = (
                water.import_tides(station, path, options, units, offset_m)
                if tides
                else water.import_waves(station, path, options, units)
            )
            for warning in report.warnings:
                flash("warning", warning)
            done(
                f"Read {report.read:,} values, {page.when(report.first)} to "
                f"{page.when(report.last)}"
            )


def show_processing(page: Page) -> None:
    for step in next_steps(page.station):
        notice("info", step.partition(";")[0])
    aside("This makes whatever is missing or out of date. A running scheduler does it by itself.")
    if st.button("Process now", type="primary"):
        with explained(), widgets.progress_bar() as progress:
            report = process(page.station, progress=progress)
            for reason, count in report.views_left_out.most_common(9):
                flash("warning", f"Left out {count} of {reason}")
            done(f"Rounds processed: {report.processed}. Shorelines found: {report.shorelines}")
