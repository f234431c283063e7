"""The dashboard's entry point: the latest mosaic with its shoreline, and a transect's series."""

import os

import pandas as pd
import streamlit as st

from dashboard import figures
from station.folder import Station
from station.jobs.serving import FOLDER_VARIABLE
from storage import mosaics, positions, shorelines, transects
from storage.errors import StrandlineError
from storage.formats.pictures import read_picture
from storage.times import parse_zone


def show(station: Station) -> None:
    site, db = station.config.site, station.db
    zone = parse_zone(site.timezone)
    st.title("Strandline")
    st.text(site.name + (" (simulated)" if site.simulated else ""))
    mosaic = mosaics.latest(db)
    if mosaic is None or mosaic.path is None:
        st.info("No mosaic yet. Ingest or capture images, calibrate, and run `strandline process`.")
        return
    st.subheader(f"Mosaic of {mosaic.time.astimezone(zone):%Y-%m-%d %H:%M %Z}")
    shoreline = shorelines.of_round(db, mosaic.round_id)
    parts = shoreline.line.parts if shoreline else ()
    st.plotly_chart(figures.plan_view(read_picture(station.root / mosaic.path), mosaic.grid, parts))
    names = [transect.name for transect in transects.load(db)]
    if not names:
        st.info("No transects yet. Add them with `strandline import transects`.")
        return
    name = st.selectbox("Transect", names, index=len(names) // 2)
    series = pd.DataFrame(
        positions.export_rows(db, transect=name), columns=positions.EXPORT_COLUMNS
    )
    series["time"] = pd.to_datetime(series["time"], utc=True).dt.tz_convert(zone)
    st.plotly_chart(figures.transect_series(series, site.timezone))


st.set_page_config("Strandline", layout="wide")
try:
    with Station(os.environ.get(FOLDER_VARIABLE, ".")) as opened:
        show(opened)
except StrandlineError as error:
    st.text(str(error))
