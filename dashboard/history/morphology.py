"""Bars, rip channels and the intertidal beach."""

import numpy as np

from dashboard import address, theme, widgets
from dashboard.figures.base import local_times, show
from dashboard.figures.mosaic import mosaic_map
from dashboard.figures.series import time_by_alongshore
from dashboard.page import Page
from dashboard.text import aside, notice
from station.jobs.morphology import surf_history
from station.jobs.process.intertidal import intertidal_map
from storage import mosaics, overview
from storage.errors import InputError
from storage.rasters import Raster
from storage.records import Selection
from storage.times import Span


def show_surf(page: Page, selection: Selection) -> None:
    round_ = widgets.choose_round(page, "round")
    if round_ is None:
        return
    if (surf := surf_history.round_surf(page.station, round_.id)) is None:
        mosaic, why = mosaics.of_round(page.station.db, round_.id), "it is not processed yet"
        if mosaic:
            why = "it has no mosaic of mean images, which alone show them"
        notice("info", f"Bars and rips were not sought in this round: {why}")
        return
    plan = mosaic_map(page, round_.id)
    crests = [surf.points[surf.points["bar"] == bar] for bar in np.unique(surf.points["bar"])]
    plan.lines(
        [np.column_stack([crest["x"], crest["y"]]) for crest in crests],
        "bar crest",
        theme.VERMILION,
    )
    rips = np.array([(rip.x, rip.y) for rip in surf.rips])
    plan.points(
        rips,
        "rip channel",
        marker={"color": theme.YELLOW, "size": 13, "symbol": "triangle-up", "line_width": 1},
    )
    show(plan.figure())
    if not surf.summary.bars:
        aside(f"No bar was seen in this round: {surf.summary.quality.replace('_', ' ')}.")
    found = surf_history.bar_map(page.station, selection.span)
    if len(found.alongshore_m) and len(found.times) > 1:
        title = "Inner bar, from the shore (m)"
        figure = time_by_alongshore(
            page, local_times(page, found.times), found.alongshore_m, found.offshore_m, title, False
        )
        seen = surf_history.rip_series(page.station, selection.span)
        seen = seen.iloc[:: len(seen) // 2000 + 1]
        marker = {
            "color": theme.VERMILION,
            "size": 8 if len(seen) < 200 else 3,
            "symbol": "triangle-up",
        }
        figure.add_scatter(
            x=local_times(page, seen["time"]),
            y=seen["alongshore_m"],
            mode="markers",
            marker=marker,
            name="rip channel",
            showlegend=True,
        )
        show(figure)


def show_intertidal(page: Page, selection: Selection) -> None:
    last = overview.overview(page.station.db).last_shoreline
    assert last is not None
    day = address.day("Tidal day ending", "day", page.day_of(last))
    try:
        found, summary = intertidal_map(
            page.station, Span(None, page.days(day, day).until), selection.sources
        )
    except InputError as error:
        notice("info", error.cause)
        return
    plan = mosaic_map(page, opacity=0.6)
    plan.raster(
        Raster({"z": found.elevation_m}, found.cell_matrix), "z", "Elevation (m)", theme.SEQUENTIAL
    )
    show(plan.figure())
    aside(
        f"From {summary.lines} lines, {page.when(summary.since)} to {page.when(summary.until)}. "
        f"Median slope {summary.slope:.3f}, and standard error {summary.uncertainty_m:.2f} m."
    )
