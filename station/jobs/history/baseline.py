"""Casting transects from a baseline, or from the first shoreline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from station.folder import Station
from station.history.layout import cast, join
from station.jobs.estimate.direction import grid_seaward
from station.jobs.history.transects import store_transects
from station.jobs.progress import Progress, no_progress
from storage import ledger, shorelines, transects
from storage.errors import InputError
from storage.formats.beach.transects import MOST_TRANSECTS
from storage.records import Transect

_COMPASS = {"north": (0, 1), "east": (1, 0), "south": (0, -1), "west": (-1, 0)}


@dataclass(frozen=True)
class Casting:
    """By default a transect runs 200 m from a baseline, or 100 m either side of a shoreline.

    `sea` is the nearest point of the compass; without it the grid tells.
    """

    spacing_m: float = 20.0
    landward_m: float | None = None
    seaward_m: float | None = None
    smoothing_m: float = 100.0
    sea: str | None = None
    prefix: str = "T"

    def __post_init__(self) -> None:
        lengths = (self.spacing_m, self.landward_m or 0, self.seaward_m or 0, self.smoothing_m)
        if not all(0 <= length < math.inf for length in lengths) or not self.spacing_m:
            raise InputError("lengths cannot be negative, and the spacing must be above zero")
        if self.sea is not None and self.sea.casefold() not in _COMPASS:
            raise InputError(f"--sea {self.sea!r} is not one of {', '.join(_COMPASS)}")


def plan_transects(
    station: Station, casting: Casting, baseline: Sequence[np.ndarray] | None = None
) -> list[Transect]:
    """The transects that `cast_transects` would store. `baseline` is lines of map points."""
    lines = [join(first_shoreline(station))] if baseline is None else list(baseline)
    landward, seaward = (100.0, 100.0) if baseline is None else (0.0, 200.0)
    landward = landward if casting.landward_m is None else casting.landward_m
    seaward = seaward if casting.seaward_m is None else casting.seaward_m
    lengths = [np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in lines]
    if not lengths or not all(lengths) or not landward + seaward:
        raise InputError("the baseline or the transects have no length; lengthen them")
    if sum(lengths) / casting.spacing_m > MOST_TRANSECTS:
        raise InputError(f"that would make over {MOST_TRANSECTS:,} transects; widen the spacing")
    sea, ends = _sea(station, casting.sea), []
    for line in lines:
        points, normals = cast(np.asarray(line, float), sea, casting.spacing_m, casting.smoothing_m)
        pairs = np.stack([points - landward * normals, points + seaward * normals], axis=1)
        ends += pairs.round(3).tolist()
    digits = max(len(str(len(ends))), 3)
    return [
        Transect(f"{casting.prefix}{number:0{digits}}", tuple(start), tuple(end))
        for number, (start, end) in enumerate(ends, start=1)
    ]


def cast_transects(
    station: Station,
    casting: Casting,
    baseline: Sequence[np.ndarray] | None = None,
    replace: bool = False,
    progress: Progress = no_progress,
) -> list[Transect]:
    """Store new transects and measure every line on them. With `replace`, others are removed."""
    planned, known = plan_transects(station, casting, baseline), transects.ids(station.db)
    if not replace and (taken := next((t.name for t in planned if t.name in known), None)):
        raise InputError(
            f"there is a transect {taken!r} already; use --replace, or another --prefix"
        )
    given = {"casting": casting, "replace": replace}
    with ledger.recording(station.db, "cast transects", None, given):
        store_transects(station, planned, replace, progress)
    return planned


def first_shoreline(station: Station) -> tuple[np.ndarray, ...]:
    """The earliest good line, or failing that the earliest."""
    lines = [entry for entry in shorelines.entries(station.db) if entry.has_line]
    first = min(lines, key=lambda entry: entry.quality != "good", default=None)
    if first is None or (shoreline := shorelines.by_id(station.db, first.id)) is None:
        raise InputError("there is no shoreline yet; run `strandline process`, or give --baseline")
    return shoreline.line.parts


def _sea(station: Station, compass: str | None) -> np.ndarray:
    if compass:
        return np.array(_COMPASS[compass.casefold()], float)
    if station.config.grid is None:
        raise InputError(f"say where the sea lies with --sea: {', '.join(_COMPASS)}")
    return grid_seaward(station)
