"""The best profile that the station has of a transect at a time."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import cache

import numpy as np

from station.folder import Station
from station.runup.geometry import BeachProfile, axis
from storage import depths, profiles, stacks, transects
from storage.records import Transect
from storage.times import Span

Intertidal = Callable[[Transect, datetime], BeachProfile | None]

# Standard errors. A waterline lies somewhere in the swash, above the level that it is given.
WATERLINE_ERROR_M = 0.3
_SURVEY_ERROR_M, _CHANGE_M_IN_A_DAY, _MOST_CHANGE_M = 0.05, 0.03, 0.5
_UNDATED_DAYS = 30
# An older survey that is so far above or below the camera's beach no longer describes it.
_FRESH_DAYS, _MOST_DISAGREEMENT_M = 7, 0.8
_SURVEY_REACH_M, _LINES = 30.0, 5


class ProfileFinder:
    """A survey that is near in time, else the intertidal map, else the slope, else any survey."""

    def __init__(self, station: Station, intertidal: Intertidal = lambda *_: None) -> None:
        self._station, self._intertidal = station, intertidal
        self.slopes = {name: slope.value for name, slope in transects.slopes(station.db).items()}
        self.surveys = cache(self._surveys)

    def at(self, transect: Transect, time: datetime, level_m: float) -> BeachProfile | None:
        survey, days = self._survey(transect, time, level_m)
        if survey and days <= min(_FRESH_DAYS, self._station.config.runup.survey_days):
            return survey
        own = self._intertidal(transect, time) or self._plane(transect, time)
        if survey and own and days <= self._station.config.runup.survey_days:
            apart = abs(survey.at(own.contour(level_m)) - level_m)
            return survey if apart <= _MOST_DISAGREEMENT_M else own
        return own or survey

    def _survey(
        self, transect: Transect, time: datetime, level_m: float
    ) -> tuple[BeachProfile | None, float]:
        """The nearest in time that covers the beach face, and the days between."""
        usable = [
            (abs((when - time).total_seconds()) / 86400 if when else _UNDATED_DAYS, -n, distance, z)
            for n, (when, distance, z) in enumerate(self.surveys(transect))
            if z[-1] < level_m + 0.75 and z.max() > max(level_m, z[-1]) + 0.75
        ]
        if not usable:
            return None, np.inf
        days, _, distance, z = min(usable, key=lambda each: each[:2])
        change_m = min(_CHANGE_M_IN_A_DAY * np.sqrt(days), _MOST_CHANGE_M)
        survey = BeachProfile(distance, z, "survey", float(np.hypot(_SURVEY_ERROR_M, change_m)))
        # Surveyors stop at the water, and the backwash does not.
        return survey.extended(max(survey.slope(z[-1], z[-1] + 0.75), 0.005), 1.5), days

    def _surveys(self, transect: Transect) -> list[tuple[datetime | None, np.ndarray, np.ndarray]]:
        """Imported profiles, and then sections through the bed surveys, which have no date."""
        db = self._station.db
        dated = profiles.of_transect(db, transect.name)
        sections = (_section(depths.survey(db, name), transect) for name in depths.survey_names(db))
        return [
            *((each.time, each.distance_m, each.elevation_m) for each in dated),
            *((None, *section) for section in sections if section),
        ]

    def _plane(self, transect: Transect, time: datetime) -> BeachProfile | None:
        """The beach's slope, through its latest waterlines."""
        span, slope = Span(time - stacks.LINES_FOR, time), self.slopes.get(transect.name)
        position_m, level_m = stacks.waterlines(self._station.db, transect.name, span, _LINES).T
        if not slope or not len(position_m):
            return None
        level = np.median(level_m, keepdims=True)
        at = np.median(position_m + (level_m - level) / slope, keepdims=True)
        level += self._station.config.morphology.intertidal_offset_m
        return BeachProfile(at, level, "slope", WATERLINE_ERROR_M).extended(slope, 8, 12)


def _section(points: np.ndarray | None, transect: Transect) -> tuple[np.ndarray, np.ndarray] | None:
    """Distances and elevations through scattered points, or along a line of them."""
    from scipy.interpolate import griddata
    from scipy.spatial import QhullError

    assert points is not None
    start, way, length = axis(transect)
    along, aside = ((points[:, :2] - start) @ np.array([way, (way[1], -way[0])]).T).T
    near = (abs(aside) < 2 * _SURVEY_REACH_M) & (along > -100) & (along < length + 100)
    along, aside, z = along[near], aside[near], points[near, 2]
    if len(z) < 3 or abs(aside).min() > _SURVEY_REACH_M:
        return None
    if (on := abs(aside) < 2).sum() >= 5 and np.ptp(along[on]) > 0.8 * np.ptp(along):
        distance, first = np.unique(along[on], return_index=True)
        return distance, z[on][first]
    distance = np.arange(along.min(), along.max(), 0.5)
    with suppress(QhullError):
        section = griddata(np.column_stack([along, aside]), z, (distance, 0 * distance))
        if (known := np.isfinite(section)).sum() > 2:
            return distance[known], section[known]
    return None
