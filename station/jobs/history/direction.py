"""Finding the transects that point landward, from all that the station knows of its sea."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from station.folder import Station
from station.history import direction
from station.shoreline.crossings import measure
from storage import calibrations, shorelines
from storage.formats.tables.reading import listed
from storage.records import Transect

_IN_MOSAIC = {"top": (0, 1), "right": (1, 0), "bottom": (0, -1), "left": (-1, 0)}
_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_MOST_LINES = 60
_BEYOND_THE_GRID_M = 1000


@dataclass(frozen=True)
class Directions:
    """By transect: 1 for seaward, -1 for landward or 0 for unknown, and what showed it."""

    verdicts: np.ndarray
    evidence: np.ndarray

    def judged_by(self, verdict: int) -> str:
        return " and ".join(dict.fromkeys(self.evidence[self.verdicts == verdict]))


def grid_seaward(station: Station) -> np.ndarray:
    """The unit vector from land to sea, as the grid and `shoreline.sea` have it."""
    return np.array(_IN_MOSAIC[station.config.shoreline.sea or "right"]) @ station.grid.axes


def find_directions(
    station: Station,
    found: Sequence[Transect],
    earlier: Sequence[Transect] = (),
    stated: np.ndarray | int = 0,
) -> Directions:
    """The surest evidence comes first. `earlier` are the transects that these join or replace.

    `stated` holds the verdicts of their own file.
    """
    verdicts, evidence = np.zeros(len(found)), np.full(len(found), "", object)
    for name, test in (
        ("how the lines move with the tide", lambda: _by_lines(station, found)),
        ("the grid", lambda: _by_grid(station, found)),
        ("the camera's place", lambda: _by_cameras(station, found)),
        ("the file's Orient field", lambda: stated),
        ("the earlier transects", lambda: direction.by_earlier(found, earlier)),
        ("their neighbours", lambda: direction.by_neighbours(found, verdicts)),
        ("their neighbours", lambda: direction.by_majority(found)),
    ):
        if not verdicts.all():
            new = np.where(verdicts, 0, test())
            verdicts[:] += new
            evidence[new != 0] = name
    return Directions(verdicts, evidence)


def landward_warning(found: Sequence[Transect], directions: Directions) -> str | None:
    names = [
        each.name for each, verdict in zip(found, directions.verdicts, strict=True) if verdict < 0
    ]
    if not names:
        return None
    option = "--reverse" if len(names) == len(found) else "--turn-landward"
    return (
        f"{len(names)} of {len(found)} transects point landward, to judge by "
        f"{directions.judged_by(-1)}, so accretion on them would read as erosion: "
        f"{listed(names, 10)}. Draw each from land to sea, or import them with {option}"
    )


def compass(found: Sequence[Transect]) -> str:
    """Where most of them point, such as "north-east"."""
    east, north = np.array([np.subtract(each.end, each.start) for each in found]).T
    sectors = np.rint(np.degrees(np.arctan2(east, north)) / 45).astype(int) % 8
    return _POINTS[np.bincount(sectors).argmax()]


def _by_lines(station: Station, found: Sequence[Transect]) -> np.ndarray:
    """From the latest lines of the source that has most, since sources differ by a bias."""
    entries = [entry for entry in shorelines.entries(station.db) if entry.has_line]
    sources = [entry.source for entry in entries]
    source = max(sorted(set(sources)), key=sources.count, default=None)
    entries = [entry for entry in entries if entry.source == source][-_MOST_LINES:]
    measured = np.full((2, len(entries), len(found)), np.nan)
    for row, entry in enumerate(entries if len(entries) > 5 else ()):
        if shoreline := shorelines.by_id(station.db, entry.id):
            crossings = measure(shoreline.line, found)
            levels = [
                entry.tide_m if c.water_level_m is None else c.water_level_m for c in crossings
            ]
            measured[:, row] = np.array([[c.position_m for c in crossings], levels], float)
    return direction.by_tide(np.array([entry.time.timestamp() for entry in entries]), *measured)


def _by_grid(station: Station, found: Sequence[Transect]) -> np.ndarray:
    if station.config.grid is None:
        return np.zeros(len(found))
    grid = station.grid
    middles = grid.world_to_local([np.add(each.start, each.end) / 2 for each in found])
    low, high = np.transpose([grid.x_m, grid.y_m])
    near = ((middles > low - _BEYOND_THE_GRID_M) & (middles < high + _BEYOND_THE_GRID_M)).all(
        axis=1
    )
    return direction.by_bearing(found, grid_seaward(station)) * near


def _by_cameras(station: Station, found: Sequence[Transect]) -> np.ndarray:
    """A camera that looks straight down, as a drone's does, need not be over land."""
    poses = [version.camera.pose for version in calibrations.history(station.db)]
    places = {pose.position[:2] for pose in poses if pose.tilt_deg > 30}
    votes = [direction.by_camera(found, np.array(place)) for place in places]
    return np.sign(np.sum(votes, axis=0)) if votes else np.zeros(len(found))
