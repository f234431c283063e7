"""A round's mosaic with what was found in it."""

import numpy as np

from dashboard import theme
from dashboard.figures.plan import PlanMap
from dashboard.page import Page, explained
from station.jobs.display.mosaic_pictures import mosaic_picture
from storage import mosaics
from storage.records import LEAST_CONFIDENCE, Line


def mosaic_map(page: Page, round_id: int | None = None, opacity: float = 1) -> PlanMap:
    """On that round's mosaic, or the latest. Without one it is a plain map."""
    plan = PlanMap(page)
    if round_id is None and (latest := mosaics.latest(page.station.db)):
        round_id = latest.round_id
    if round_id is not None:
        with explained():
            plan.picture(*mosaic_picture(page.station, round_id), opacity)
    return plan


def add_shoreline(plan: PlanMap, line: Line) -> None:
    plan.lines(line.parts, "shoreline", theme.VERMILION)
    doubtful = line.points[line.vertices["confidence"] < LEAST_CONFIDENCE]
    marker = {"color": theme.YELLOW, "size": 4}
    plan.points(
        np.asarray(doubtful[:: len(doubtful) // 1500 + 1]),
        "doubtful",
        marker=marker,
        hoverinfo="skip",
    )
