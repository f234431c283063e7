"""The radar's echoes, spectrum, currents and depth."""

import pandas as pd
import streamlit as st

from dashboard import address, theme
from dashboard.figures import seas
from dashboard.figures.base import show as show_figure
from dashboard.figures.series import stacked
from dashboard.page import Page, run
from dashboard.runs import choose_run, scene_map
from dashboard.text import aside
from station.jobs.export.seas import COLUMNS, run_rows
from storage import wave_runs

ECHOES = {"Snapshot": "snapshot", "Mean": "mean", "Standard deviation": "deviation"}


def show(page: Page) -> None:
    shown = choose_run(page, "radar")
    if shown is None:
        return
    pictured = [name for name, kind in ECHOES.items() if kind in shown.run.layers["pictures"]]
    echo = address.tabs(pictured)
    left, right = st.columns(2)
    with left:
        plan = scene_map(page, shown.run, ECHOES[echo])
        plan.lines(shown.lines.get("shoreline", []), "shoreline", theme.ORANGE)
        show_figure(plan.figure())
    if shown.maps:
        with right:
            plan = scene_map(page, shown.run, "mean")
            seas.add_depth(plan, shown.maps)
            seas.add_currents(plan, shown.maps)
            show_figure(plan.figure())
    left, right = st.columns(2)
    arrays = wave_runs.arrays(page.station.db, shown.run.id)
    if "density" in arrays:
        with left:
            st.subheader("Directional spectrum", anchor=False)
            show_figure(seas.spectrum_figure(arrays["frequency_hz"], arrays["density"]))
    with right:
        st.subheader("Through time", anchor=False)
        _series(page, pd.DataFrame(run_rows(page.station, shown.runs), columns=COLUMNS))


def _series(page: Page, rows: pd.DataFrame) -> None:
    panels = {
        "Period (s)": {"peak period": rows["peak_period_s"]},
        "From (degrees)": {"direction": rows["peak_direction_deg"]},
        "Current (m/s)": {"east": rows["current_east_ms"], "north": rows["current_north_ms"]},
    }
    if page.station.config.radar.height_calibration:
        panels["Height (m)"] = {"wave height": rows["wave_height_m"]}
    show_figure(stacked(page, rows["time"], panels))
    if not page.station.config.radar.height_calibration:
        aside("There is no wave height until `strandline calibrate radar` has been run.")


if __name__ == "__main__":
    run("Radar", show)
