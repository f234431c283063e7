"""A satellite scene's crests, rays and depth, and the bed that all the instruments give."""

import numpy as np
import streamlit as st

from dashboard import address, theme
from dashboard.figures import seas
from dashboard.figures.base import colour_bar
from dashboard.figures.base import show as show_figure
from dashboard.figures.plan import PlanMap
from dashboard.page import Page, run
from dashboard.runs import choose_run, scene_map
from dashboard.text import aside, notice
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
    survey = st.selectbox(
        "Survey", depths.survey_names(page.station.db)[::-1], placeholder="None imported", width=280
    )
    _profile(page, beds, survey)
    for column, (source, bed) in zip(st.columns(max(len(beds), 2)), beds.items(), strict=False):
        with column:
            st.subheader(f"{source.capitalize()}: {bed.runs} merged", anchor=False)
            _bed(page, bed, survey, 1 / max(len(beds), 2))


def _scene(page: Page) -> None:
    shown = choose_run(page, "satellite")
    if shown is None:
        return
    left, right = st.columns(2)
    with left:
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
    if shown.maps:
        with right:
            plan = scene_map(page, shown.run)
            seas.add_depth(plan, shown.maps)
            show_figure(plan.figure())


def _profile(page: Page, beds: dict[str, Bed], survey: str | None) -> None:
    placed = {transect.name: transect for transect in transects.load(page.station.db)}
    name = (
        st.selectbox("Profile along", list(placed), len(placed) // 2, width=220) if placed else None
    )
    show_figure(
        seas.profile_figure(*bed_profile(page.station, beds, placed.get(name or ""), survey))
    )


def _bed(page: Page, bed: Bed, survey: str | None, share: float) -> None:
    plan = PlanMap(page, north=True, share=share)
    plan.raster(bed.raster, "elevation_m", "Bed elevation (m)", theme.SEQUENTIAL)
    show_figure(plan.figure())
    if bed.runs_without_tide:
        aside(f"{bed.runs_without_tide} had no water level, and count for less.")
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
