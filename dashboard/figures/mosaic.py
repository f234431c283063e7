"""A round's mosaic with what was found in it."""

from typing import Any

import numpy as np

from dashboard import theme
from dashboard.figures.plan import PlanMap
from dashboard.page import Page, explained
from station.jobs.display.mosaic_pictures import mosaic_picture
from storage import mosaics, shorelines, transects
from storage.records import Line


def mosaic_map(
    page: Page, round_id: int | None = None, opacity: float = 1, **layout: Any
) -> PlanMap:
    """On that round's mosaic, or the latest, opened on the beach. Without one it is a plain map.

    `layout` is as for `PlanMap`.
    """
    plan = PlanMap(page, **layout)
    if round_id is None and (latest := mosaics.latest(page.station.db)):
        round_id = latest.round_id
    if round_id is not None:
        with explained():
            plan.picture(*mosaic_picture(page.station, round_id), opacity)
            plan.open_on(beach_points(page, round_id))
    return plan


def beach_points(page: Page, round_id: int) -> np.ndarray:
    """Map points that span the beach: the transects' ends, and the round's line."""
    db = page.station.db
    line, mosaic = shorelines.of_round(db, round_id), mosaics.of_round(db, round_id)
    points = np.reshape([(each.start, each.end) for each in transects.load(db)], (-1, 2))
    if mosaic:
        # Transects for a satellite may run far beyond what the camera sees.
        grid = mosaic.grid
        cells = grid.world_to_cells(points).clip(0, np.subtract(grid.shape[::-1], 1))
        points = grid.cells_to_world(cells)
    return np.vstack([points, line.line.points]) if line else points


def add_shoreline(plan: PlanMap, line: Line) -> None:
    plan.lines(line.parts, "shoreline", theme.VERMILION)
    doubtful = line.points[line.doubtful]
    marker = {"color": theme.YELLOW, "size": 4}
    plan.points(
        np.asarray(doubtful[:: len(doubtful) // 1500 + 1]),
        "doubtful",
        marker=marker,
        hoverinfo="skip",
    )
