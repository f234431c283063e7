"""Uploading what a calibration is solved from: surveyed points and a lens."""

from pathlib import Path

import streamlit as st

from dashboard import uploads, widgets
from dashboard.page import Page, explained
from dashboard.wording import OPTIONS, count
from station.jobs.calibrate.standing import holds_pose
from station.jobs.surveyed import import_control_points, import_lens
from storage.formats.cameras.gcps import GcpOptions
from storage.formats.tables.options import NO_OPTIONS, ReadOptions


def show(page: Page, preset: str) -> None:
    left, right = st.columns(2)
    with left, explained():
        _points(page)
    with right, explained():
        _lens(page, preset)


def _points(page: Page) -> None:
    given = uploads.files("Surveyed points: name, x, y, z", "points")
    with widgets.row():
        crs = uploads.option("--crs", "points", "The station's")
        z_m = st.number_input(OPTIONS["--z"], value=None, placeholder="From the file", width=190)
        again = st.checkbox(OPTIONS["--resurveyed"], help="Points of the same names move.")
    options = uploads.read_options("points", units=True)

    def store(path: Path, options: ReadOptions, dry_run: bool) -> str:
        stored = import_control_points(
            page.station, path, GcpOptions(crs, z_m=z_m), options, resurveyed=again, dry_run=dry_run
        )
        return count(stored, "point")

    job = uploads.of_one_file(options, store)
    uploads.confirm(page, "Import the points", "points", given, (crs, z_m, again, options), job)


def _lens(page: Page, preset: str) -> None:
    given = uploads.files(f"{OPTIONS['--lens']}, if you have one", "lens")
    with widgets.row():
        width, height = (
            st.number_input(
                f"{OPTIONS['--size']}, {side}", 2, value=None, placeholder="From the file"
            )
            for side in ("width", "height")
        )
    size = (width, height) if width and height else None

    def store(path: Path, options: ReadOptions, dry_run: bool) -> str:
        import_lens(page.station, path, None, size, options, dry_run, preset)
        if holds_pose(path):
            options.reading.warn(
                "this file is a whole calibration. Only its lens is taken here; to use its "
                "position and angles too, choose “Import a calibration”"
            )
        return f"the lens of {preset}"

    job = uploads.of_one_file(NO_OPTIONS, store)
    uploads.confirm(page, "Import the lens", "lens", given, (preset, size), job)
