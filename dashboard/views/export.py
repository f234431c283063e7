"""Every export, with its filters."""

import pandas as pd
import streamlit as st

from dashboard import address, widgets
from dashboard.page import Page, explained, run
from dashboard.text import aside, notice
from station.history.calendar import INSTRUMENTS
from station.jobs.export.preview import preview
from station.jobs.export.registry import EXPORTS, Request, staleness_warning, write_as_asked
from storage import navigation, shorelines, transects
from storage.records import Selection
from storage.times import Span

FORMATS = {
    ".csv": "CSV",
    ".xlsx": "Excel",
    ".geojson": "GeoJSON (WGS84)",
    ".gpkg": "GeoPackage",
    ".shp": "Shapefile for DSAS",
    ".nc": "NetCDF",
    ".tif": "GeoTIFF",
    ".jpg": "JPEG",
    ".mp4": "MP4",
}


def show(page: Page) -> None:
    station = page.station
    extents = shorelines.extent(station.db), navigation.extent(station.db)
    times = [time for span in extents for time in (span.since, span.until) if time]
    with widgets.row():
        titles = {name: export.title for name, export in EXPORTS.items()}
        name = address.select("What", "what", titles, resets=["format", "corrected"], width=240)
        formats = {suffix[1:]: FORMATS.get(suffix, suffix) for suffix in EXPORTS[name].suffixes}
        suffix = "." + address.select("Format", "format", formats, width=210)
        imported = next(iter(set(shorelines.sources(station.db)) - set(INSTRUMENTS)), None)
        whole = Span(min(times, default=None), max(times, default=None))
        span = widgets.choose_span(page, whole, imported)
    asked = _request(page, name, suffix, span)
    if warning := staleness_warning(station, name):
        notice("warning", warning)
    file_name = titles[name].lower().replace(" ", "-") + suffix
    widgets.offer_download(
        file_name, lambda path: write_as_asked(station, name, path, asked), "export"
    )
    for line in asked.reading.lines():
        aside(line)
    for warning in asked.reading.warnings:
        notice("warning", warning)
    with explained():
        _preview(page, name, asked)


def _preview(page: Page, name: str, asked: Request) -> None:
    first = preview(page.station, name, asked)
    if first is None:
        aside("This export is of pictures or grids, so it has no rows to preview.")
    elif not first.rows:
        notice("info", "No row matches these choices")
    else:
        st.subheader("Preview", anchor=False)
        st.dataframe(pd.DataFrame(first.rows, columns=first.columns), hide_index=True)
        rows = "row" if len(first.rows) == 1 else f"{len(first.rows)} rows"
        aside(f"The first {rows}, as a CSV file has them. Times are UTC.")


def _request(page: Page, name: str, suffix: str, span: Span) -> Request:
    db, filters = page.station.db, EXPORTS[name].filters
    known = {
        "transects": ("Transects", "transect", list(transects.ids(db))),
        "sources": ("Sources", "source", shorelines.sources(db)),
        "qualities": ("Quality", "quality", ["good", "doubtful", "outlier"]),
    }
    with widgets.row():
        chosen = {
            key: address.several(*choice, width=240)
            for key, choice in known.items()
            if key in filters
        }
        period = "day"
        if "period" in filters:
            period = address.select("Mean of each", "period", ["day", "month"], width=160)
    label = "Corrected for the tide"
    corrected = "corrected" in filters and address.toggle(label, "corrected", name == "rates")
    return Request(suffix, Selection(span, **chosen), corrected, period)


if __name__ == "__main__":
    run("Export", show)
