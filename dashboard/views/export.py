"""Every export, with its filters."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import streamlit as st

from dashboard import widgets
from dashboard.page import Page, run
from station.folder import Station
from station.jobs import water
from station.jobs.calibrate import footprints
from station.jobs.export import mosaics, panoramas, seas
from station.jobs.export.history import (
    SUFFIXES,
    export_positions,
    export_rates,
    export_series,
    export_transects,
)
from station.jobs.export.poses import export_poses
from station.jobs.export.shorelines import export_shorelines
from station.jobs.history.rates import RateOptions
from station.jobs.morphology import crests, intertidal, surf_history
from station.jobs.remote import bathymetry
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
}
_TABLES, _HISTORY = (".csv", ".xlsx"), SUFFIXES

Writer = Callable[[Station, Path, Selection, bool], object]


@dataclass(frozen=True)
class Export:
    """`write` takes the station, the path, the selection and whether to correct for the tide."""

    suffixes: tuple[str, ...]
    write: Writer
    selective: bool = False


def _dated(write: Callable[[Station, Path, Span], object]) -> Writer:
    return lambda station, path, selection, _: write(station, path, selection.span)


def _folder(write: Callable[[Station, Path, Span], object]) -> Writer:
    return lambda station, path, selection, _: write(station, path.parent, selection.span)


EXPORTS = {
    "Positions": Export(_HISTORY, export_positions, True),
    "Shorelines": Export(_HISTORY, export_shorelines, True),
    "Rates": Export(
        _HISTORY,
        lambda s, p, which, c: export_rates(s, p, which, RateOptions(raw=not c)),
        True,
    ),
    "Daily means": Export(_TABLES, lambda s, p, which, _: export_series(s, p, "day", which), True),
    "Monthly means": Export(
        _TABLES,
        lambda s, p, which, _: export_series(s, p, "month", which),
        True,
    ),
    "Transects": Export(_HISTORY[:-1], lambda s, p, *_: export_transects(s, p)),
    "Mosaics": Export((".tif",), _folder(mosaics.export_mosaics)),
    "Panoramas": Export((".jpg",), _folder(panoramas.export_panoramas)),
    "Pixel footprints": Export(
        (".tif",), lambda s, p, *_: footprints.export_footprints(s, p.parent)
    ),
    "Poses": Export(_TABLES, _dated(export_poses)),
    "Tides": Export(_TABLES, _dated(water.export_tides)),
    "Wave record": Export(_TABLES, _dated(water.export_waves)),
    "Bars": Export(_TABLES, _dated(surf_history.export_bars)),
    "Rips": Export(_TABLES, _dated(surf_history.export_rips)),
    "Crest speeds": Export(_TABLES, _dated(crests.export_crest_speeds)),
    "Intertidal map": Export(
        (".tif",),
        lambda s, p, which, _: intertidal.export_intertidal(s, p, Span(None, which.span.until)),
    ),
    "Sea states": Export(_TABLES, _dated(seas.export_seas)),
    "Depth and current maps": Export(
        (".tif", ".nc"),
        lambda s, p, which, _: seas.export_maps(s, p.parent, p.suffix, which.span),
    ),
    "Merged bed": Export((".tif", ".nc"), _dated(bathymetry.export_bed)),
}


def show(page: Page) -> None:
    db, lines, rounds = (
        page.station.db,
        shorelines.extent(page.station.db),
        navigation.extent(page.station.db),
    )
    times = [time for span in (lines, rounds) for time in (span.since, span.until) if time]
    with widgets.row():
        name = st.selectbox("What", list(EXPORTS), width=240)
        export = EXPORTS[name]
        suffix = st.selectbox("Format", export.suffixes, format_func=FORMATS.__getitem__, width=210)
        span = widgets.choose_span(
            page, Span(min(times, default=None), max(times, default=None)), "export"
        )
    selection, corrected = Selection(span), False
    if export.selective:
        with widgets.row():
            known = {
                "Transects": list(transects.ids(db)),
                "Sources": shorelines.sources(db),
                "Quality": ["good", "doubtful", "outlier"],
            }
            chosen = [
                tuple(st.multiselect(label, each, placeholder="All", width=240))
                for label, each in known.items()
            ]
        selection, corrected = (
            Selection(span, *chosen),
            st.toggle("Corrected for the tide", name == "Rates"),
        )
    file_name = name.lower().replace(" ", "-") + suffix
    widgets.offer_download(
        file_name, lambda path: export.write(page.station, path, selection, corrected), "export"
    )


if __name__ == "__main__":
    run("Export", show)
