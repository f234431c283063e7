"""The site's name, time zone and coordinates."""

from pathlib import Path

import streamlit as st

from dashboard import widgets
from dashboard.page import Page, done, explained
from dashboard.text import aside
from station.config.editor import set_keys
from station.jobs.maintenance.new_station import found_station

_CRS_HELP = "A projected system in metres, such as your UTM zone."


def begin(folder: Path) -> None:
    aside("This folder has no station yet. Name one to begin.")
    with st.form("begin", width=520), explained():
        name = st.text_input("Name", max_chars=80)
        zone = st.text_input("Time zone", "UTC", placeholder="Asia/Taipei")
        crs = st.text_input("Coordinate system", placeholder="EPSG:3826", help=_CRS_HELP)
        if st.form_submit_button("Create the station", type="primary"):
            found_station(folder, name, zone, crs or None)
            done("The station is created. Add a camera or images next")


def show(page: Page) -> None:
    station = page.station
    site = station.config.site
    with st.form("site"), explained():
        with widgets.row():
            values = {
                "name": st.text_input("Name", site.name, 80),
                "timezone": st.text_input("Time zone", site.timezone),
                "crs": st.text_input("Coordinate system", site.crs or "", help=_CRS_HELP) or None,
                "vertical_datum": st.text_input("Vertical datum", site.vertical_datum),
            }
            slope = st.number_input(
                "Beach slope",
                0.001,
                1.0,
                station.config.history.slope,
                format="%.3f",
                placeholder="Estimated",
            )
        if st.form_submit_button("Save", type="primary"):
            with station.editing() as document:
                set_keys(document, "site", values)
                set_keys(document, "history", {"slope": slope})
            done("Saved")
