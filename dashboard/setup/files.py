"""Uploading images and records, and processing them."""

from pathlib import Path

import streamlit as st

from dashboard import actions, uploads, widgets
from dashboard.page import Page, explained, next_step
from dashboard.text import aside, flash, notice
from dashboard.wording import count
from station.jobs import water
from station.jobs.history.imports import Description, import_positions, import_shorelines
from station.jobs.ingest.identity import Hints
from station.jobs.ingest.run import ingest
from station.jobs.process.run import process
from station.jobs.proposals import adopt_grid
from station.jobs.remote.bathymetry import import_survey
from station.jobs.scheduler.checks import next_steps
from storage import overview
from storage.formats.imagery.argus import anonymous
from storage.formats.maps.gis import Placing
from storage.formats.tables.options import ReadOptions
from storage.formats.tables.reading import Reading
from storage.images import KINDS

_RECORDS = ("Tides", "Waves", "Bed survey", "Shorelines", "Positions")


def show_images(page: Page) -> None:
    station = page.station
    held = overview.overview(station.db)
    latest = f", the latest of {page.when(held.last_image)}" if held.last_image else ""
    aside(f"The archive holds {count(held.rounds, 'round')}{latest}.")
    if station.config.has_cameras:
        next_step(
            "Capture a round with the camera, or upload images below", "control", "Go to Control"
        )
    files = st.file_uploader("Images, timed by their names or EXIF", accept_multiple_files=True)
    with widgets.row():
        names = [preset.name for preset in station.config.presets]
        preset = st.selectbox("Preset", names, None, placeholder="From the names", width=200)
        taken = st.datetime_input("Time of a single image", None, width=240)
    with st.expander("If the names are unusual"), widgets.row():
        pattern = st.text_input("--pattern", placeholder="{preset}_%d%m%y_%H%M")
        kind = st.selectbox("--kind", KINDS, None, placeholder="From the names")
        zone = st.text_input("--timezone", placeholder=page.zone_name)
        trusted = st.checkbox("--trust-times")
    time = taken.replace(tzinfo=page.zone) if taken else None
    hints = Hints(preset, time, kind, zone or page.zone_name, trusted, pattern or None)

    def add(paths: list[Path], dry_run: bool) -> tuple[str, Reading]:
        with widgets.progress_bar() as progress:
            report = ingest(station, paths, hints, progress, dry_run=dry_run)
        report.reading.note("Zone of times that name none", str(hints.timezone))
        report.reading.warnings[:] = map(anonymous, report.reading.warnings)
        for path, reason in report.set_aside.items():
            report.reading.warn(anonymous(f"{Path(path).name}: {reason}"))
        return f"{report.added} new images; {report.already_present} were there", report.reading

    with explained():
        uploads.confirm("Add the images", files, hints, add)


def show_records(page: Page) -> None:
    station = page.station
    last = overview.overview(station.db).last_water_level
    aside(f"The tide record ends at {page.when(last)}." if last else "There is no tide record yet.")
    offset_m, crs, layer, source, corrected = None, None, None, None, False
    with widgets.row():
        kind = st.selectbox("What", _RECORDS, width=180)
        if kind == "Tides":
            offset_m = st.number_input("--datum-offset (m)", value=None, width=170)
        if kind in ("Bed survey", "Shorelines"):
            crs = st.text_input("--crs", placeholder="As the file says", width=190) or None
        if kind in _RECORDS[2:]:
            layer = st.text_input("--layer", width=150) or None
        if kind in ("Shorelines", "Positions"):
            source = st.text_input("--source", width=150) or None
            corrected = st.checkbox("--corrected")

    def store(path: Path, options: ReadOptions, dry_run: bool) -> str:
        if kind == "Bed survey":
            points = import_survey(station, path, crs, options, layer=layer, dry_run=dry_run)
            return count(points, "point")
        described = Description(source, None, corrected or None)
        if kind == "Shorelines":
            placing = Placing(crs, layer)
            lines = import_shorelines(station, path, described, placing, options, dry_run=dry_run)
            return f"{lines.added:,} new lines and {lines.edited:,} edits"
        if kind == "Positions":
            found = import_positions(
                station, path, described, options, layer=layer, dry_run=dry_run
            )
            return f"{found.stored:,} new or changed positions"
        if kind == "Tides":
            report = water.import_tides(station, path, options, None, offset_m, dry_run=dry_run)
        else:
            report = water.import_waves(station, path, options, dry_run=dry_run)
        return f"{report.stored:,} new or changed values, of {report.read:,} read"

    with explained():
        upload = st.file_uploader("A gauge file, a GIS file or any table")
        options = uploads.read_options("record", units=True, duplicates=kind in _RECORDS[:2])
        settings = (kind, offset_m, crs, layer, source, corrected)
        uploads.confirm_file("Import", upload, options, settings, store)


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
