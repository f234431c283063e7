"""Finding the transects that point landward, and telling that from a tide of the wrong sign."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from station.folder import Station
from station.history import direction
from station.shoreline.crossings import measure
from storage import calibrations, directions, shorelines, transects
from storage.errors import InputError
from storage.formats.tables.reading import listed
from storage.records import Transect

_IN_MOSAIC = {"top": (0, 1), "right": (1, 0), "bottom": (0, -1), "left": (-1, 0)}
_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_MOST_LINES = 120
_BEYOND_THE_GRID_M = 1000
_TIDE, _GRID, _CAMERA = "how the lines move with the tide", "the grid", "the camera's place"
_TIDE_REMEDY = (
    "check the sign and the time zone of the water levels, import them again, and run "
    "`strandline process`"
)
_OVERRULE = "If all is right as it is, run `strandline accept directions`"


@dataclass(frozen=True)
class Directions:
    """By transect: 1 for seaward, -1 for landward or 0 for unknown, and what showed it.

    `against_tide` marks those that point seaward, and whose line moves seaward as the tide rises.
    """

    verdicts: np.ndarray
    evidence: np.ndarray
    against_tide: np.ndarray

    @property
    def surely_landward(self) -> np.ndarray:
        """A camera on a pier or a headland looks back at the beach, so its place proves nothing."""
        return (self.verdicts < 0) & (self.evidence != _CAMERA)

    def judged_by(self, chosen: np.ndarray) -> str:
        return " and ".join(dict.fromkeys(self.evidence[chosen]))


def grid_seaward(station: Station) -> np.ndarray:
    """The unit vector from land to sea, as the grid and `shoreline.sea` have it."""
    return np.array(_IN_MOSAIC[station.config.shoreline.sea or "right"]) @ station.grid.axes


def find_directions(
    station: Station,
    found: Sequence[Transect],
    earlier: Sequence[Transect] = (),
    stated: np.ndarray | int = 0,
    by_tide: np.ndarray | None = None,
) -> Directions:
    """Each stretch of shore is judged as a whole, since its transects may face any way.

    `earlier` are the transects that these join or replace, and `stated` the verdicts of their own
    file. Without `by_tide`, the station's latest lines are measured on them.
    """
    labels, senses = direction.stretches(found)
    tide = senses * (_by_lines(station, found) if by_tide is None else by_tide)
    others = {
        _GRID: senses * _by_grid(station, found),
        "the file's Orient field": senses * stated,
        "the earlier transects": senses * direction.by_earlier(found, earlier),
        _CAMERA: senses * _by_cameras(station, found),
    }
    verdicts, evidence = np.zeros(len(found)), np.full(len(found), "", object)
    against_tide = np.zeros(len(found), bool)
    for own in (labels == label for label in np.unique(labels)):
        name = next((name for name, vote in others.items() if vote[own].any()), "")
        way, tidal = _way(others[name][own]) if name else 0, _agreed(tide[own])
        against_tide[own] = tidal < 0 < way
        if tidal > 0 or (tidal < 0 and (way == 0 or (way < 0 and name == _CAMERA))):
            name, way = _TIDE, tidal
        verdicts[own], evidence[own] = way * senses[own], name
        # With no sure evidence for the stretch, those that differ from most of it are landward.
        if way == 0 or (name == _CAMERA and (senses[own] < 0).any()):
            verdicts[own], evidence[own] = senses[own].clip(max=0), "their neighbours"
    accepted = directions.accepted(station.db, found)
    verdicts[accepted], evidence[accepted] = 1, "your word"
    return Directions(verdicts, evidence, against_tide & ~accepted)


def landward_fault(found: Sequence[Transect], judged: Directions, remedy: str) -> str | None:
    """What to say of those that surely point landward. `remedy` holds {option}."""
    landward = judged.surely_landward
    if not landward.any():
        return None
    option = "--reverse" if landward.all() else "--turn-landward"
    names = [each.name for each in compress(found, landward)]
    # The tide alone cannot tell reversed transects from levels of the wrong sign.
    unclear = set(judged.evidence[landward]) == {_TIDE} and not (judged.verdicts > 0).any()
    other = f". If they do point to the sea, {_TIDE_REMEDY}" * unclear
    if landward.all() and set(judged.evidence) == {_GRID}:
        other = ". If it is the grid that faces the land, set shoreline.sea"
    return (
        f"{len(names)} of {len(found)} transects point landward, to judge by "
        f"{judged.judged_by(landward)}, so accretion on them would read as erosion: "
        f"{listed(names, 10)}. {remedy.format(option=option)}{other}"
    )


def direction_fault(station: Station) -> str | None:
    """Why the stored positions would give changes of the wrong sign or size, if they would."""
    placed, tide = transects.load(station.db), _by_positions(station)
    against = []
    if placed:
        by_tide = np.array([tide.pop(each.name, np.nan) for each in placed])
        judged = find_directions(station, placed, by_tide=by_tide)
        remedy = "Run `strandline export transects`, and import that file with {option}"
        if fault := landward_fault(placed, judged, remedy):
            return f"{fault}. {_OVERRULE}"
        against = [each.name for each in compress(placed, judged.against_tide)]
    unplaced = directions.not_accepted(station.db, list(tide))
    if _agreed(np.array([tide[name] for name in unplaced])) < 0:
        against += unplaced
    if not against:
        return None
    return (
        f"the shoreline moves seaward as the tide rises, on {listed(against, 5)}, so every "
        f"correction for the tide would double its error; {_TIDE_REMEDY}. {_OVERRULE}"
    )


def require_true_directions(station: Station) -> None:
    """For whatever gives corrected positions."""
    if fault := direction_fault(station):
        raise InputError(fault)


def accept_directions(station: Station) -> int:
    """Take the user's word for the present transects, and count them."""
    return directions.accept(station.db, transects.load(station.db), transects.ids(station.db))


def compass(found: Sequence[Transect]) -> str:
    """Where most of them point, such as "north-east"."""
    east, north = np.array([np.subtract(each.end, each.start) for each in found]).T
    sectors = np.rint(np.degrees(np.arctan2(east, north)) / 45).astype(int) % 8
    return _POINTS[np.bincount(sectors).argmax()]


def _way(votes: np.ndarray) -> int:
    """Round a spit some point against the grid, so only all of them can show a stretch landward."""
    return 1 if votes.sum() > 0 else -1 if votes.max() < 1 else 0


def _agreed(votes: np.ndarray) -> int:
    """The way that the tide shows on a third or more of the transects that it is known on."""
    known = votes[np.isfinite(votes)]
    return int(np.sign(known.sum())) if 3 * abs(known.sum()) >= len(known) else 0


def _by_positions(station: Station) -> dict[str, float]:
    """What the tide shows on each transect that has positions, imported ones too."""
    rows = directions.levelled_positions(station.db, _MOST_LINES)
    if not rows:
        return {}
    seconds, names, *values = zip(*rows, strict=True)
    (times, line), (known, place) = (np.unique(x, return_inverse=True) for x in (seconds, names))
    measured = np.full((2, len(times), len(known)), np.nan)
    measured[:, line, place] = values
    return dict(zip(known.tolist(), direction.by_tide(times, *measured), strict=True))


def _by_lines(station: Station, found: Sequence[Transect]) -> np.ndarray:
    lines = directions.latest_lines(station.db, _MOST_LINES)
    measured = np.full((2, len(lines), len(found)), np.nan)
    for row, (line_id, _, tide_m) in enumerate(lines if len(lines) > 5 else ()):
        if shoreline := shorelines.by_id(station.db, line_id):
            crossings = measure(shoreline.line, found)
            levels = [tide_m if c.water_level_m is None else c.water_level_m for c in crossings]
            measured[:, row] = np.array([[c.position_m for c in crossings], levels], float)
    return direction.by_tide(np.array([second for _, second, _ in lines]), *measured)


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
