"""The site's name, time zone and coordinates."""

from pathlib import Path

import streamlit as st

from dashboard import actions, widgets
from dashboard.page import Page
from dashboard.setup.editing import save_button
from dashboard.text import aside
from station.jobs.maintenance.new_station import found_station

_CRS_HELP = "A projected system in metres, such as your UTM zone."


def begin(folder: Path) -> None:
    aside("This folder has no station yet. Name one to begin.")
    with st.form("begin", width=520):
        name = st.text_input("Name", max_chars=80)
        zone = st.text_input("Time zone", "UTC", placeholder="Asia/Taipei")
        crs = st.text_input("Coordinate system", placeholder="EPSG:3826", help=_CRS_HELP)

        def create() -> str:
            found_station(folder, name, zone, crs or None)
            return "The station is created. Add a camera or images next"

        actions.button("Create the station", "begin", None, create, primary=True, form=True)


def show(page: Page) -> None:
    config = page.station.config
    site, slope = config.site, config.history.slope
    with st.form("site"):
        with widgets.row():
            name = st.text_input("Name", site.name, 80)
            zone = st.text_input("Time zone", site.timezone)
            crs = st.text_input("Coordinate system", site.crs or "", help=_CRS_HELP)
            datum = st.text_input("Vertical datum", site.vertical_datum)
            given = st.number_input(
                "Beach slope", 0.001, 1.0, slope, format="%.3f", placeholder="Estimated"
            )
        fields = {
            ("site", "name"): ("the name", site.name, name),
            ("site", "timezone"): ("the time zone", site.timezone, zone),
            ("site", "crs"): ("the coordinate system", site.crs, crs or None),
            ("site", "vertical_datum"): ("the datum", site.vertical_datum, datum),
            ("history", "slope"): ("the beach slope", slope, given),
        }
        save_button(page, "Save", "site", fields)
