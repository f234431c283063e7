"""A satellite scene's crests, rays and depth, and the bed that all the instruments give."""

import numpy as np
import streamlit as st

from dashboard import address, theme, widgets
from dashboard.figures import seas
from dashboard.figures.base import colour_bar
from dashboard.figures.base import show as show_figure
from dashboard.figures.plan import PlanMap
from dashboard.page import Page, run
from dashboard.runs import choose_run, scene_map, show_maps
from dashboard.text import aside, notice
from dashboard.wording import count
from station.jobs.export.seas import SOURCES
from station.jobs.remote import bathymetry
from station.jobs.remote.bathymetry import Bed
from station.jobs.remote.profiles import bed_profile
from storage import depths, transects


def show(page: Page) -> None:
    if address.tabs(("Scene", "Bed and profiles")) == "Scene":
        _scene(page)
        return
    beds = {
        source: bed
        for source in SOURCES
        if (bed := bathymetry.bed_level(page.station, source=source))
    }
    if not beds:
        notice("info", "No scene, radar sequence or storm sequence has given a depth yet")
        return
    surveys = depths.survey_names(page.station.db)[::-1]
    placed = {transect.name: transect for transect in transects.load(page.station.db)}
    with widgets.row():
        survey = address.select("Survey", "survey", surveys, width=280) if surveys else None
        names, along = list(placed), None
        if names:
            middle = names[len(names) // 2]
            along = placed[address.select("Profile along", "transect", names, middle, width=220)]
    distance_m, profiles = bed_profile(page.station, beds, along, survey)
    if any(np.isfinite(elevation).any() for elevation, _ in profiles.values()):
        show_figure(seas.profile_figure(distance_m, profiles))
        aside("The bars reach two standard errors each way, and hold the truth 19 times in 20.")
    else:
        notice("info", "No depth was resolved along this transect. The maps show where some were")
    for column, (source, bed) in zip(st.columns(max(len(beds), 2)), beds.items(), strict=False):
        with column:
            st.subheader(f"{source.capitalize()}, from {count(bed.runs, 'run')}", anchor=False)
            _bed(page, bed, survey, 1 / max(len(beds), 2))


def _scene(page: Page) -> None:
    shown = choose_run(page, "satellite")
    if shown is None:
        return
    show_maps(page, shown)
    with st.columns(2)[0]:
        st.subheader("Crests and rays", anchor=False)
        plan = scene_map(page, shown.run)
        for kind, colour, width in (
            ("crests", theme.VERMILION, 1.6),
            ("rays", theme.SKY, 1.8),
            ("shoreline", theme.GREEN, 2),
        ):
            plan.lines(shown.lines.get(kind, []), kind, colour, width)
        points = np.array(shown.run.summary.get("diffraction_points", []))
        plan.points(points, "diffraction point", marker={"color": theme.VERMILION, "size": 10})
        show_figure(plan.figure())


def _bed(page: Page, bed: Bed, survey: str | None, share: float) -> None:
    plan = PlanMap(page, north=True, share=share)
    plan.raster(bed.raster, "elevation_m", "Bed elevation (m)", theme.SEQUENTIAL)
    show_figure(plan.figure())
    for band in (name for name in bed.raster.bands if "error" in name):
        plan = PlanMap(page, north=True, share=share)
        seas.add_errors(plan, bed.raster, band, "m")
        show_figure(plan.figure())
    if bed.runs_without_tide:
        aside(f"With no water level, {count(bed.runs_without_tide, 'run')} counted for less.")
    compared = bathymetry.compare_with_survey(page.station, bed, survey) if survey else None
    if compared and compared.rmse_m is not None:
        plan, step, reach = (
            PlanMap(page, north=True, share=share),
            len(compared.points) // 3000 + 1,
            2 * compared.rmse_m,
        )
        scale = {
            "colorscale": theme.DIVERGING,
            "cmin": -reach,
            "cmax": reach,
            "colorbar": colour_bar("Less the survey (m)"),
        }
        marker = {"color": compared.difference_m[::step], "size": 7, **scale}
        plan.points(
            compared.points[::step],
            "survey",
            marker=marker,
            showlegend=False,
            hovertemplate="%{marker.color:+.2f} m",
        )
        show_figure(plan.figure())
        aside(f"{compared.rmse_m:.2f} m RMS from the survey, bias {compared.bias_m:+.2f} m.")


if __name__ == "__main__":
    run("Satellite", show)
