"""Drawing the baseline that transects are cast from, and masks."""

from pathlib import Path
from typing import Literal

import numpy as np
import streamlit as st

from dashboard import theme, uploads, widgets
from dashboard.page import Page, done, explained
from dashboard.sketch import draw_on_mosaic, forget_drawing
from dashboard.text import aside, notice
from station.config.editor import entries
from station.jobs.history.baseline import Casting, cast_transects
from station.jobs.history.transects import import_transects
from storage import mosaics, transects
from storage.formats.options import ReadOptions

_NO_MOSAIC = "This is drawn on a mosaic. Calibrate a preset and process a round first"
_TURNS: dict[str, Literal["all", "landward"] | None] = {
    "As drawn": None,
    "--reverse": "all",
    "--turn-landward": "landward",
}


def _upload_transects(page: Page) -> None:
    upload = st.file_uploader(
        "Upload transects: GeoJSON, GeoPackage, a zipped Shapefile or a table"
    )
    if upload is None:
        return
    with widgets.row():
        crs = st.text_input("--crs", placeholder="As the file says") or None
        layer = st.text_input("--layer") or None
        turn = _TURNS[st.selectbox("Direction", list(_TURNS))]

    def store(path: Path, options: ReadOptions, dry_run: bool) -> str:
        station = page.station
        count = import_transects(
            station, path, crs, options, layer=layer, turn=turn, dry_run=dry_run
        )
        return f"{count} new or moved transects"

    options = uploads.read_options("transects")
    uploads.confirm_file("Import the transects", upload, options, (crs, layer, turn), store)


def show_transects(page: Page) -> None:
    station, latest = page.station, mosaics.latest(page.station.db)
    with explained():
        _upload_transects(page)
    if latest is None:
        notice("info", _NO_MOSAIC)
        return
    aside(
        "Draw a baseline along the back of the beach, or draw none to cast from the first "
        "shoreline."
    )
    known = [
        (np.array([each.start, each.end]), theme.YELLOW) for each in transects.load(station.db)
    ]
    baseline = draw_on_mosaic(page, latest.round_id, known, "baseline")
    with widgets.row():
        spacing_m = st.number_input("Spacing (m)", 0.5, 5000.0, 20.0, width=150)
        seaward_m = st.number_input("Seaward length (m)", 5.0, 5000.0, 150.0, width=170)
        cast = st.button(
            "Replace the transects" if known else "Cast the transects",
            type="primary",
            disabled=len(baseline) == 1,
        )
    if cast:
        with explained(), widgets.progress_bar() as progress:
            lines = [baseline] if len(baseline) else None
            made = cast_transects(
                station, Casting(spacing_m, None, seaward_m), lines, True, progress
            )
            forget_drawing("baseline")
            done(f"Cast {len(made)} transects")


def show_masks(page: Page) -> None:
    station, latest = page.station, mosaics.latest(page.station.db)
    if latest is None:
        notice("info", _NO_MOSAIC)
        return
    aside("Outline a pier, a lagoon or anything else in which no shoreline should be sought.")
    masks = station.config.shoreline.masks
    known = [(np.array([*mask.points, mask.points[0]]), theme.PINK) for mask in masks]
    outline = draw_on_mosaic(page, latest.round_id, known, "mask", closed=True)
    with widgets.row():
        name = st.text_input("Name", placeholder="pier", max_chars=60, width=220)
        if st.button("Save the mask", type="primary", disabled=len(outline) < 3):
            with station.editing() as document:
                entries(document.setdefault("shoreline", {}), "masks").append(
                    {"name": name, "points": outline.round(2).tolist()}
                )
            forget_drawing("mask")
            done("The mask is saved, for the next processing")
    for number, mask in enumerate(masks):
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Remove", key=f"mask-{number}"):
                with station.editing() as document:
                    del document["shoreline"]["masks"][number]
                done("The mask is removed")
            st.text(mask.name or f"Mask {number + 1}")
