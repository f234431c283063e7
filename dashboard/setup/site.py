"""The site and its grid."""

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
            done("The station is created. Give it a grid next")


def show(page: Page) -> None:
    station = page.station
    site, grid = station.config.site, station.config.grid
    with st.form("site"), explained():
        st.subheader("Site", anchor=False)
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
        st.subheader("Grid", anchor=False)
        aside("The map that views are drawn on, in metres from an origin near the camera.")
        origin, across, along = (
            (grid.origin, grid.x_m, grid.y_m)
            if grid
            else ((None, None), (0.0, 400.0), (-500.0, 500.0))
        )
        with widgets.row():
            corner = [
                st.number_input(f"Origin {k} (m)", value=v, format="%.3f")
                for k, v in zip(("easting", "northing"), origin, strict=True)
            ]
            facing = (90 - grid.angle_deg) % 360 if grid else 90.0
            bearing = st.number_input(
                "The beach faces (degrees)", 0.0, 360.0, facing, format="%.4f"
            )
            cell_m = st.number_input("Cell (m)", 0.01, 100.0, grid.cell_m if grid else 1.0)
        with widgets.row():
            x_m, y_m = (
                [
                    st.number_input(f"{axis} {end} (m)", value=v)
                    for end, v in zip(("from", "to"), limits, strict=True)
                ]
                for axis, limits in (("Seaward", across), ("Alongshore", along))
            )
        if st.form_submit_button("Save", type="primary"):
            with station.editing() as document:
                set_keys(document, "site", values)
                set_keys(document, "history", {"slope": slope})
                if None not in corner:
                    # An angle that was not touched keeps its digits, so nothing is reprocessed.
                    angle = (
                        grid.angle_deg if grid and abs(bearing - facing) < 1e-4 else 90 - bearing
                    )
                    set_keys(
                        document,
                        "grid",
                        {
                            "origin": corner,
                            "angle_deg": angle,
                            "x_m": x_m,
                            "y_m": y_m,
                            "cell_m": cell_m,
                        },
                    )
            done("Saved" if None not in corner else "Saved. The grid still needs its origin")
