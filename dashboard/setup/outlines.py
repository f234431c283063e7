"""Drawing the baseline that transects are cast from, and masks."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import streamlit as st

from dashboard import actions, address, theme, uploads, widgets
from dashboard.figures.base import show
from dashboard.figures.mosaic import mosaic_map
from dashboard.page import Page, explained
from dashboard.sketch import draw_on_mosaic, drawing, forget_drawing
from dashboard.text import aside, notice
from dashboard.wording import OPTIONS, count
from station.config.editor import entries
from station.jobs.history.baseline import Casting, cast_transects, first_shoreline, plan_transects
from station.jobs.history.proposed_transects import propose_casting
from station.jobs.history.transects import Turn, import_transects
from storage import mosaics, transects
from storage.errors import InputError
from storage.formats.tables.options import ReadOptions
from storage.records import Transect

_NO_MOSAIC = "This is drawn on a mosaic. Calibrate a view and process a round first"
_TURNS: dict[str, Turn | None] = {
    "As drawn": None,
    OPTIONS["--reverse"]: "all",
    OPTIONS["--turn-landward"]: "landward",
    OPTIONS["--as-drawn"]: "none",
}


def _upload_transects(page: Page) -> None:
    label = "Or upload transects: GeoJSON, GeoPackage, a zipped Shapefile or a table"
    if not (given := uploads.files(label, "transects")):
        return
    with widgets.row():
        crs = uploads.option("--crs", "transects", "As the file says")
        layer = uploads.option("--layer", "transects")
        turn = _TURNS[st.selectbox("Direction", list(_TURNS), width=280)]
        moving = st.checkbox(OPTIONS["--replace"], help="Transects that are not in the file go.")
        keeping = st.checkbox(OPTIONS["--keep-positions"])

    def store(path: Path, options: ReadOptions, dry_run: bool) -> str:
        station = page.station
        stored = import_transects(
            station,
            path,
            crs,
            options,
            layer=layer,
            replace=moving,
            turn=turn,
            keep_positions=keeping,
            dry_run=dry_run,
        )
        return count(stored, "new or moved transect")

    options = uploads.read_options("transects")
    job, settings = (
        uploads.of_one_file(options, store),
        (crs, layer, turn, moving, keeping, options),
    )
    uploads.confirm(page, "Import the transects", "transects", given, settings, job)


def show_transects(page: Page) -> None:
    station, latest = page.station, mosaics.latest(page.station.db)
    known = transects.load(station.db)
    if known:
        aside(f"The station has {count(len(known), 'transect')} on the map.")
    if known and not (latest and address.toggle("Cast new ones in their place", "cast")):
        plan = mosaic_map(page)
        plan.lines(_ends(known), "transects", theme.YELLOW if latest else theme.BLUE)
        show(plan.figure())
    elif latest is None:
        notice("info", _NO_MOSAIC)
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
    with (controls := widgets.row()):
        spacing_m, landward_m, seaward_m = (
            st.number_input(label, least, 5000.0, float(value or 0), 5.0, "%g", width=150)
            for label, least, value in (
                ("Spacing (m)", 0.5, usual.spacing_m),
                ("Landward (m)", 0.0, usual.landward_m),
                ("Seaward (m)", 0.0, usual.seaward_m),
            )
        )
    casting, planned = Casting(spacing_m, landward_m, seaward_m, usual.smoothing_m), []
    with explained():
        if shore or lines:
            planned = plan_transects(station, casting, lines)
    origin = "your baseline" if lines else "the first shoreline"
    aside(
        f"{count(len(planned), 'transect').capitalize()} from {origin}, "
        "not saved yet. Positions count from their landward ends, so for true beach widths click "
        "a baseline along the back of the beach."
    )
    shown = [(ends, theme.GREY) for ends in _ends(known)]
    shown += [(part, theme.VERMILION) for part in shore]
    shown += [(ends, theme.YELLOW) for ends in _ends(planned)]
    label = "Replace the transects" if known else "Save the transects"

    def cast() -> str:
        with widgets.progress_bar() as progress:
            made = cast_transects(station, casting, lines, True, progress)
        forget_drawing("baseline")
        address.put(cast=None)
        return f"Cast {count(len(made), 'transect')}. The Imports page can undo it"

    with controls:
        unready = not planned or len(baseline) == 1
        actions.button(label, "cast", (known, planned), cast, primary=True, disabled=unready)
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

    def save() -> str:
        with station.editing() as document:
            entries(document.setdefault("shoreline", {}), "masks").append(
                {"name": name, "points": outline.round(2).tolist()}
            )
        forget_drawing("mask")
        return "The mask is saved, for the next processing"

    def remove(number: int, title: str) -> str:
        with station.editing() as document:
            del document["shoreline"]["masks"][number]
        return f"Removed the mask {title}"

    with widgets.row():
        name = st.text_input("Name", placeholder="pier", max_chars=60, width=220)
        drawn = outline.tolist()
        actions.button("Save the mask", "mask", drawn, save, primary=True, disabled=len(drawn) < 3)
    for number, mask in enumerate(masks):
        title = mask.name or f"number {number + 1}"
        with st.container(horizontal=True, vertical_alignment="center"):
            ask = f"Remove the mask {title}? It would have to be drawn again"
            key = f"mask {number} of {len(masks)}"
            actions.button("Remove", key, mask, partial(remove, number, title), ask=ask)
            st.text(mask.name or f"Mask {number + 1}")
