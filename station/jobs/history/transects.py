"""A station's transects: importing, storing and checking them."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from station.coordinate_system import require_true_scale
from station.folder import Station
from station.history.layout import point_at
from station.jobs.estimate.direction import (
    compass,
    direction_fault,
    find_directions,
    landward_fault,
)
from station.jobs.intake import at_site, writing
from station.jobs.process.positions import update_positions
from station.jobs.progress import Progress, no_progress
from storage import back_of_beach, directions, ledger, transects
from storage.errors import InputError
from storage.formats.tables.reading import Reading, listed
from storage.formats.tables.table import NO_OPTIONS, ReadOptions
from storage.records import Transect

Turn = Literal["all", "landward", "none"]

# Less than this is the rounding of a file, or of a change of coordinate system.
_UNMOVED_M = 0.1


def import_transects(
    station: Station,
    path: Path,
    crs: str | None = None,
    options: ReadOptions = NO_OPTIONS,
    *,
    layer: str | None = None,
    replace: bool = False,
    progress: Progress = no_progress,
    turn: Turn | None = None,
    keep_positions: bool = False,
    dry_run: bool = False,
) -> int:
    """Add a file's transects, and count those that were new or moved.

    A table of names and slopes alone gives its slopes to the stored transects.
    `turn` reverses all of them, or those that are found to point landward; `none` says that they
    are right as drawn. `keep_positions` lets a transect move under its imported positions.
    """
    from storage.formats.beach.transects import read_slopes, read_transects
    from storage.formats.maps.gis import Placing

    given = {"crs": crs, "layer": layer, "replace": replace, "turn": turn, "options": options}
    db, options = station.db, at_site(station, options, by_transects=False)
    if slopes := read_slopes(path, options):
        with writing(station, dry_run), ledger.recording(db, "import slopes", path, given):
            count = _save_slopes(station, slopes, path, options.reading)
        if not dry_run:
            update_positions(station, progress=progress)
        return count
    found, stated = read_transects(path, station.crs, Placing(crs, layer), options)
    names = in_known_spelling(station, [each.name for each in found], options.reading)
    found = [Transect(name, t.start, t.end, t.slope) for name, t in zip(names, found, strict=True)]
    found = _oriented(station, found, stated, turn, options.reading)
    if outside := _outside_the_grid(station, found):
        options.reading.warn(outside)
    with writing(station, dry_run), ledger.recording(db, "import transects", path, given):
        count = _save(station, found, replace, keep_positions)
        if turn == "none":
            directions.accept(db, found)
    if not dry_run:
        update_positions(station, progress=progress)
    return count


def _save_slopes(
    station: Station, slopes: dict[str, float | None], path: Path, reading: Reading
) -> int:
    named = dict(
        zip(in_known_spelling(station, list(slopes), reading), slopes.values(), strict=True)
    )
    known = transects.ids(station.db)
    if not named.keys() & known:
        cause = f"it has slopes but no ends, and the station has none of {listed(named, 5)}"
        raise InputError(f"{cause}; import the transects or their positions first", path)
    reading.drop(len(named.keys() - known), "of transects that the station does not have")
    reading.note("Slopes", "for the stored transects, whose ends stay as they are")
    given = {name: slope for name, slope in named.items() if name in known and slope}
    return transects.save_slopes(station.db, given)


def in_known_spelling(station: Station, names: Sequence[str], reading: Reading) -> list[str]:
    """The names, with "north" as the station's "North"."""
    from storage.formats.tables.names import known_spellings

    if same := known_spellings(set(names), transects.ids(station.db)):
        pairs = (f"{name!r} as {known!r}" for name, known in sorted(same.items()))
        reading.warn(f"names are taken as the station spells them: {listed(pairs, 5)}")
    return [same.get(name, name) for name in names]


def store_transects(
    station: Station,
    new: Sequence[Transect],
    replace: bool = False,
    progress: Progress = no_progress,
) -> int:
    """Store transects and measure every line on them. With `replace`, all others are removed."""
    count = _save(station, new, replace)
    update_positions(station, progress=progress)
    return count


def transect_warnings(station: Station) -> list[str]:
    """What looks wrong with the station's transects, in words."""
    if not (known := transects.load(station.db)):
        return []
    return list(filter(None, (_outside_the_grid(station, known), direction_fault(station))))


def _save(
    station: Station, new: Sequence[Transect], replace: bool, keep_positions: bool = False
) -> int:
    db, names = station.db, {transect.name for transect in new}
    if new:
        require_true_scale(station.config, db, new[0].start)
    with db.transaction(), ledger.recording(db, "store transects", None, {"replace": replace}):
        if not keep_positions:
            _require_unmoved(station, new)
        if replace:
            transects.keep_only(db, names)
        return transects.save(db, new)


def _require_unmoved(station: Station, new: Sequence[Transect]) -> None:
    """Lines are measured again on a moved transect, but a table gave only distances along it."""
    known = {each.name: each for each in transects.load(station.db)}
    moved = [t.name for t in new if t.name in known and _moved_m(known[t.name], t) > _UNMOVED_M]
    tabulated = {
        *transects.with_imported_positions(station.db, moved),
        *back_of_beach.load(station.db).positions_m,
    }
    if held := [name for name in moved if name in tabulated]:
        raise InputError(
            f"imported positions count from where {listed(held, 5)} lay before, and would move on "
            "the map with it. Give the new transects other names. If those positions were measured "
            "on the new transects all along, import these with --keep-positions"
        )


def _moved_m(old: Transect, new: Transect) -> float:
    """How far a position can move. A transect that is only made longer moves none."""
    reach_m = min(math.dist(each.start, each.end) for each in (old, new))
    return max(math.dist(point_at(old, at_m), point_at(new, at_m)) for at_m in (0, reach_m))


def _oriented(
    station: Station, found: list[Transect], stated: np.ndarray, turn: Turn | None, reading: Reading
) -> list[Transect]:
    """The transects, turned as asked, with a word on which way they then point."""
    if turn == "none":
        reading.note("Direction", f"the sea is to the {compass(found)}", "from --as-drawn")
        return found
    # Those that are reversed on purpose are meant to differ from the earlier ones, and the same
    # file again is no evidence for itself.
    same = set(found)
    earlier = [each for each in transects.load(station.db) if turn != "all" and each not in same]
    if turn:
        turning = np.ones(len(found), bool)
        if turn == "landward":
            turning = find_directions(station, found, earlier, stated).verdicts < 0
        found = [
            Transect(each.name, each.end, each.start, each.slope) if turned else each
            for each, turned in zip(found, turning, strict=True)
        ]
        stated = np.where(turning, -stated, stated)
        reading.note("Turned round", f"{turning.sum()} of {len(found)}")
    judged = find_directions(station, found, earlier, stated)
    remedy = "Leave out --reverse" if turn == "all" else "Import them with {option}"
    if fault := landward_fault(found, judged, f"{remedy}, or with --as-drawn if they are right"):
        raise InputError(fault)
    way, seaward = f"the sea is to the {compass(found)}", judged.verdicts > 0
    if seaward.any():
        rest = f"; assumed for {(~seaward).sum()} of them" * (not seaward.all())
        reading.note("Direction", way, f"seaward, to judge by {judged.judged_by(seaward)}{rest}")
    else:
        origin = "assumed: each transect runs from land to sea; if not, give --reverse"
        reading.note("Direction", way, origin)
    if facing := (judged.verdicts < 0).sum():
        reading.warn(
            f"{facing} of {len(found)} transects point towards the camera; unless it stands on a "
            "pier or a headland, they point landward, and need --turn-landward"
        )
    return found


def _outside_the_grid(station: Station, found: Sequence[Transect]) -> str | None:
    if station.config.grid is None:
        return None
    grid = station.grid
    ends = grid.world_to_local([(transect.start, transect.end) for transect in found])
    low, high = np.transpose([grid.x_m, grid.y_m])
    outside = ((ends < low).all(axis=1) | (ends > high).all(axis=1)).any(axis=1)
    if not outside.any():
        return None
    return (
        f"{outside.sum()} of {len(found)} transects lie outside the grid, where the camera "
        "finds no line; if that is not meant, check the file's coordinate system (--crs)"
    )
