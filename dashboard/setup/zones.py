"""Set-up of the back of the beach, and of the zones with their triggers."""

from functools import partial
from pathlib import Path

import numpy as np
import streamlit as st

from dashboard import actions, address, theme, uploads, widgets
from dashboard.page import Page, explained
from dashboard.sketch import draw_on_mosaic, drawing, forget_drawing
from dashboard.text import aside, notice
from dashboard.wording import count
from station.config.outlook import ZoneConfig
from station.history.layout import point_at
from station.jobs import back
from station.jobs.outlook import zones
from storage import back_of_beach, mosaics, transects
from storage.errors import InputError
from storage.formats.tables.options import ReadOptions

_NO_TRANSECTS = "There are no transects yet. Add them first, under “8 Transects”"


def show_back(page: Page) -> None:
    station, known = page.station, transects.ids(page.station.db)
    if not known:
        notice("info", _NO_TRANSECTS)
        return
    stored, found = back_of_beach.load(station.db), back.back_positions(station)
    aside(
        f"Widths count from it on {len(found)} of {count(len(known), 'transect')}."
        if found
        else "Until there is a dune toe or a wall to count from, no true width can be given."
    )

    def save() -> str:
        crossed = back.draw_back_of_beach(station, drawing("back"))
        forget_drawing("back")
        return f"Saved the back of the beach, which crosses {count(len(crossed), 'transect')}"

    def remove() -> str:
        back.remove_back_of_beach(station)
        return "Removed the back of the beach. The Imports page can undo that"

    latest = mosaics.latest(station.db)
    with widgets.row():
        if latest:
            undrawn = len(drawing("back")) < 2
            actions.button(
                "Save the line", "back-save", stored, save, primary=True, disabled=undrawn
            )
        actions.button("Remove", "back-remove", stored, remove, disabled=not found)
    if latest:
        placed = transects.load(station.db)
        shown = [(np.array([each.start, each.end]), theme.YELLOW) for each in placed]
        on_transects = [point_at(each, found[each.name]) for each in placed if each.name in found]
        lines = [*map(np.array, stored.lines)] or [np.array(on_transects)]
        shown += [(line, theme.PINK) for line in lines if len(line)]
        with explained():
            draw_on_mosaic(page, latest.round_id, shown, "back")
    with explained():
        _upload_back(page)


def _upload_back(page: Page) -> None:
    label = "Upload it: a line in a GIS file, or a table of transect and back_m"
    if not (given := uploads.files(label, "back")):
        return
    with widgets.row():
        crs = uploads.option("--crs", "back", "As the file says")
        layer = uploads.option("--layer", "back")

    def store(path: Path, options: ReadOptions, dry_run: bool) -> str:
        station = page.station
        found = back.import_back_of_beach(station, path, crs, options, layer=layer, dry_run=dry_run)
        return f"the back of the beach on {count(len(found), 'transect')}"

    options = uploads.read_options("back")
    job, settings = uploads.of_one_file(options, store), (crs, layer, options)
    uploads.confirm(page, "Import the back of the beach", "back", given, settings, job)


def show_zones(page: Page) -> None:
    station, order = page.station, zones.shore_order(page.station)
    if not order:
        notice("info", _NO_TRANSECTS)
        return
    aside("A zone is a stretch of beach. An alert is raised when it is surely under its trigger.")
    known = {zone.name: zone for zone in station.config.zones}
    choices = {"": "A new zone"} | {name: name for name in known}
    chosen = known.get(address.select("Zone", "zone", choices, width=320))
    with st.form(f"zone-{chosen!r}"):
        _edit(page, chosen, order)
    if chosen:
        ask = f"Remove the zone {chosen.name}, with its trigger?"
        actions.button("Remove", "zone-remove", chosen, partial(_remove, page, chosen), ask=ask)
    for zone in zones.list_zones(station):
        if zone.fault:
            notice("warning", zone.fault)


def _edit(page: Page, zone: ZoneConfig | None, order: list[str]) -> None:
    def place(name: str | None) -> int | None:
        return order.index(name) if name in order else None

    known = zone.model_dump() if zone else {}
    with widgets.row():
        name = st.text_input("Name", zone.name if zone else "", 80, placeholder="Surf club")
        trigger_m = st.number_input("Trigger (m)", value=known.get("trigger_m"), step=1.0)
        berm_m = st.number_input("Berm height (m)", 0.01, 30.0, known.get("berm_height_m"), 0.1)
    with widgets.row():
        first = st.selectbox("First transect", order, place(known.get("first")))
        last = st.selectbox("Last transect", order, place(known.get("last")))
        listed = [each for each in (zone.transects if zone else ()) if each in order]
        several = st.multiselect("Or these transects", order, listed)

    def save() -> str:
        if not name.strip() or not (several or (first and last)):
            raise InputError("a zone needs a name, and its first and last transect or a list")
        where = {"transects": several} if several else {"first": first, "last": last}
        values = {"name": name.strip(), **where, "trigger_m": trigger_m, "berm_height_m": berm_m}
        zones.save_zone(page.station, values, zone.name if zone else None)
        address.put(zone=name.strip())
        return f"Saved the zone {name.strip()}"

    actions.button("Save the zone", "zone-save", zone, save, primary=True, form=True)


def _remove(page: Page, zone: ZoneConfig) -> str:
    zones.remove_zone(page.station, zone.name)
    address.put(zone=None)
    return f"Removed the zone {zone.name}"
