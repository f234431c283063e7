"""How each preset has turned since its calibration."""

from collections import Counter
from datetime import timedelta

from dashboard import address, widgets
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
    if not (station.config.presets and last):
        notice("info", "There are no images yet, so there is no drift to show")
        return
    with widgets.row():
        preset = address.select("View", "view", [p.name for p in station.config.presets], width=220)
        years = address.select("Years back", "years", (1, 2, 5, 10, 30), width=140)
    history = drift_history(station, preset, Span(last - timedelta(days=366 * years)))
    if not history:
        notice(
            "info",
            f"No drift of {preset} was measured in that time. It is measured when "
            "images are processed with a calibration that has a reference image",
        )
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
