"""Drawing the baseline that transects are cast from, and masks."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
import streamlit as st

from dashboard import theme, uploads, widgets
from dashboard.figures.base import show
from dashboard.figures.mosaic import mosaic_map
from dashboard.page import Page, done, explained
from dashboard.sketch import draw_on_mosaic, drawing, forget_drawing
from dashboard.text import aside, notice
from station.config.editor import entries
from station.jobs.history.baseline import Casting, cast_transects, first_shoreline, plan_transects
from station.jobs.history.proposed_transects import propose_casting
from station.jobs.history.transects import import_transects
from storage import mosaics, transects
from storage.errors import InputError
from storage.formats.tables.options import ReadOptions
from storage.records import Transect

_NO_MOSAIC = "This is drawn on a mosaic. Calibrate a preset and process a round first"
_TURNS: dict[str, Literal["all", "landward"] | None] = {
    "As drawn": None,
    "--reverse": "all",
    "--turn-landward": "landward",
}


def _upload_transects(page: Page) -> None:
    upload = st.file_uploader(
        "Or upload transects: GeoJSON, GeoPackage, a zipped Shapefile or a table"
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
    known = transects.load(station.db)
    if latest is None:
        notice("info", _NO_MOSAIC)
    elif known and not st.toggle(f"Cast new ones in place of these {len(known):,}"):
        plan = mosaic_map(page)
        plan.lines(_ends(known), "transects", theme.YELLOW)
        show(plan.figure())
    else:
        with explained():
            _cast(page, latest.round_id, known)
    with explained():
        _upload_transects(page)


def _cast(page: Page, round_id: int, known: list[Transect]) -> None:
    """The transects are drawn as the numbers and the baseline change, and stored only if asked."""
    station, baseline = page.station, drawing("baseline")
    lines = [baseline] if len(baseline) > 1 else None
    shore: tuple[np.ndarray, ...] = ()
    usual = Casting(20, 50, 100)
    with suppress(InputError):
        shore, usual = first_shoreline(station), propose_casting(station)
    if lines:
        usual = replace(
            usual,
            smoothing_m=Casting.smoothing_m,
            landward_m=0,
            seaward_m=(usual.landward_m or 0) + (usual.seaward_m or 0),
        )
    with widgets.row():
        spacing_m, landward_m, seaward_m = (
            st.number_input(label, least, 5000.0, float(value or 0), 5.0, "%g", width=150)
            for label, least, value in (
                ("Spacing (m)", 0.5, usual.spacing_m),
                ("Landward (m)", 0.0, usual.landward_m),
                ("Seaward (m)", 0.0, usual.seaward_m),
            )
        )
        action = st.container(width="content")
    casting, planned = Casting(spacing_m, landward_m, seaward_m, usual.smoothing_m), []
    with explained():
        if shore or lines:
            planned = plan_transects(station, casting, lines)
    aside(
        f"{len(planned):,} transects from {'your baseline' if lines else 'the first shoreline'}, "
        "not saved yet. Positions count from their landward ends, so for true beach widths click "
        "a baseline along the back of the beach."
    )
    shown = [(ends, theme.GREY) for ends in _ends(known)]
    shown += [(part, theme.VERMILION) for part in shore]
    shown += [(ends, theme.YELLOW) for ends in _ends(planned)]
    label = "Replace the transects" if known else "Save the transects"
    if action.button(label, type="primary", disabled=not planned or len(baseline) == 1):
        with widgets.progress_bar() as progress:
            made = cast_transects(station, casting, lines, True, progress)
        forget_drawing("baseline")
        done(f"Cast {len(made)} transects")
    draw_on_mosaic(page, round_id, shown, "baseline")


def _ends(found: list[Transect]) -> list[np.ndarray]:
    return [np.array([each.start, each.end]) for each in found]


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
