"""The back of the beach on each transect, the usual width, and the ground gained and lost."""

from collections.abc import Sequence

import numpy as np
import shapely

from station.history.calendar import YEAR_DAYS
from station.history.layout import point_at
from storage.records import Transect

# A transect may begin on the sand, so it is followed this far landward of its start.
LANDWARD_M = 300.0
_SEASON_DAYS = 30


def crossings(lines: Sequence[np.ndarray], transects: Sequence[Transect]) -> dict[str, float]:
    """Metres seaward of each transect's start, of the most seaward crossing that it has."""
    back, found = shapely.MultiLineString(list(lines)), {}
    for transect in transects if len(lines) else ():
        # A centimetre's margin lets a line end on the first and last transect.
        path = shapely.LineString([point_at(transect, -LANDWARD_M), transect.end])
        met = shapely.get_coordinates(back.intersection(path))
        if not len(met) and back.distance(path) < 0.01:
            met = shapely.get_coordinates(shapely.shortest_line(path, back))[:1]
        if len(met):
            along_m = shapely.line_locate_point(path, shapely.points(met)).max()
            found[transect.name] = round(float(along_m) - LANDWARD_M, 3)
    return found


def usual_range_m(days: np.ndarray, widths_m: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The low and high of four days in five, within a month of each wanted day's date in any year.

    By (2, wanted day), and NaN where fewer than two years have seen that season.
    """
    dates = np.arange(24) * YEAR_DAYS / 24
    limits = np.full((2, len(dates)), np.nan)
    for at, date in enumerate(dates):
        year, apart = np.divmod(days - date + YEAR_DAYS / 2, YEAR_DAYS)
        near = abs(apart - YEAR_DAYS / 2) <= _SEASON_DAYS
        if len(np.unique(year[near])) > 1:
            limits[:, at] = np.quantile(widths_m[near], (0.1, 0.9))
    return np.array([np.interp(wanted, dates, limit, period=YEAR_DAYS) for limit in limits])


def change_polygons(
    transects: Sequence[Transect], before_m: np.ndarray, after_m: np.ndarray
) -> list[tuple[shapely.Polygon, list[int]]]:
    """The ground between two shorelines, split where they cross, with the transects in each part.

    The transects are in order along the shore. One with NaN on either side is not bridged.
    """
    moves = after_m - before_m
    lines = [np.array([*map(point_at, transects, side)]) for side in (before_m, after_m)]
    found = []
    signs = np.sign(moves)
    for run in np.split(np.arange(len(moves)), np.flatnonzero(np.diff(signs) != 0) + 1):
        if not len(run) or signs[run[0]] not in (-1, 1):
            continue
        tips = []
        for own, other in ((run[0], run[0] - 1), (run[-1], run[-1] + 1)):
            known = 0 <= other < len(moves) and np.isfinite(moves[other])
            share = moves[own] / (moves[own] - moves[other]) if known else None
            start = lines[0][own]
            tips.append([] if share is None else [start + share * (lines[0][other] - start)])
        ring = [*tips[0], *lines[0][run], *tips[1], *lines[1][run][::-1]]
        if len(ring) > 2:
            valid = shapely.make_valid(shapely.Polygon(ring), method="structure")
            found += [(part, run.tolist()) for part in shapely.get_parts(valid) if part.area > 0]
    return found
