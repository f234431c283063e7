"""The radar's echoes, spectrum, currents and depth."""

import pandas as pd
import streamlit as st

from dashboard import address, theme
from dashboard.figures import seas
from dashboard.figures.base import show as show_figure
from dashboard.figures.series import stacked
from dashboard.page import Page, run
from dashboard.runs import choose_run, scene_map, show_maps
from dashboard.text import aside
from station.jobs.export.seas import COLUMNS, run_rows

ECHOES = {"Snapshot": "snapshot", "Mean": "mean", "Standard deviation": "deviation"}


def show(page: Page) -> None:
    shown = choose_run(page, "radar")
    if shown is None:
        return
    show_maps(page, shown)
    left, right = st.columns(2)
    with left:
        pictures = shown.run.layers["pictures"]
        echo = address.tabs([name for name, kind in ECHOES.items() if kind in pictures], "echo")
        plan = scene_map(page, shown.run, ECHOES[echo])
        plan.lines(shown.lines.get("shoreline", []), "shoreline", theme.ORANGE)
        show_figure(plan.figure())
    if "density" in shown.arrays:
        with right:
            st.subheader("Directional spectrum", anchor=False)
            show_figure(seas.spectrum_figure(shown.arrays["frequency_hz"], shown.arrays["density"]))
    _series(page, pd.DataFrame(run_rows(page.station, shown.runs), columns=COLUMNS))


def _series(page: Page, rows: pd.DataFrame) -> None:
    panels = {
        "Period (s)": {"peak period": rows["peak_period_s"]},
        "From (degrees)": {"direction": rows["peak_direction_deg"]},
        "Current (m/s)": {"east": rows["current_east_ms"], "north": rows["current_north_ms"]},
        "Height (m)": {"wave height": rows["wave_height_m"]},
    }
    panels = {
        title: named
        for title, named in panels.items()
        if any(values.notna().any() for values in named.values())
    }
    if len(rows) > 1 and panels:
        st.subheader("Through time", anchor=False)
        show_figure(stacked(page, rows["time"], panels))
    if not page.station.config.radar.height_calibration:
        aside("There is no wave height until the radar is calibrated against a wave record.")


if __name__ == "__main__":
    run("Radar", show)
