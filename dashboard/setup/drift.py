"""How each preset has turned since its calibration."""

from collections import Counter
from datetime import timedelta

import streamlit as st

from dashboard import widgets
from dashboard.figures.base import show as show_figure
from dashboard.figures.series import stacked
from dashboard.page import Page
from dashboard.text import aside, notice
from station.jobs.calibrate.drift import drift_history
from storage import navigation, poses
from storage.times import Span


def show(page: Page) -> None:
    station = page.station
    for name, why in poses.moved_presets(station.db).items():
        notice("error", f"{name}: {why}")
    last = navigation.extent(station.db).until
    with widgets.row():
        preset = st.selectbox("Preset", [each.name for each in station.config.presets], width=220)
        years = st.number_input("Years back", 1, 100, 1, width=140)
    history = (
        drift_history(station, preset, Span(last - timedelta(days=366 * years)))
        if preset and last
        else []
    )
    if not history:
        notice("info", "Drift is measured when calibrated images are processed")
        return
    turns = {
        angle: [getattr(point, f"{angle}_change_deg") for point in history]
        for angle in ("azimuth", "tilt", "roll")
    }
    panels = {
        "Turn (degrees)": turns,
        "Landmarks (count)": {"landmarks": [point.landmarks for point in history]},
    }
    show_figure(stacked(page, [point.time for point in history], panels))
    outcomes = Counter(
        f"{point.status} ({point.reason})" if point.reason else point.status for point in history
    )
    for outcome, count in outcomes.most_common(6):
        aside(f"{count:,} {outcome}")
