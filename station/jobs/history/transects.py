"""A station's transects: importing, storing and checking them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from station.coordinate_system import require_true_scale
from station.folder import Station
from station.history.direction import by_earlier
from station.jobs.history.direction import compass, find_directions, landward_warning
from station.jobs.intake import at_site, writing
from station.jobs.process.positions import update_positions
from station.jobs.progress import Progress, no_progress
from storage import ledger, transects
from storage.errors import InputError
from storage.formats.tables.reading import Reading, listed
from storage.formats.tables.table import NO_OPTIONS, ReadOptions
from storage.records import Transect


def import_transects(
    station: Station,
    path: Path,
    crs: str | None = None,
    options: ReadOptions = NO_OPTIONS,
    *,
    layer: str | None = None,
    replace: bool = False,
    progress: Progress = no_progress,
    turn: Literal["all", "landward"] | None = None,
    dry_run: bool = False,
) -> int:
    """Add a file's transects, and count those that were new or moved.

    A table of names and slopes alone gives its slopes to the stored transects.
    `turn` reverses all of them, or those that are found to point landward.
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
        count = _save(station, found, replace)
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
    landward = landward_warning(known, find_directions(station, known))
    return list(filter(None, (_outside_the_grid(station, known), landward)))


def _save(station: Station, new: Sequence[Transect], replace: bool) -> int:
    db, names = station.db, {transect.name for transect in new}
    if new:
        require_true_scale(station.config, db, new[0].start)
    with db.transaction(), ledger.recording(db, "store transects", None, {"replace": replace}):
        if replace:
            transects.keep_only(db, names)
        return transects.save(db, new)


def _oriented(
    station: Station, found: list[Transect], stated: np.ndarray, turn: str | None, reading: Reading
) -> list[Transect]:
    """The transects, turned as asked, with a word on which way they then point."""
    earlier = transects.load(station.db)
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
    flipped = by_earlier(found, earlier) < 0
    # Those that are reversed on purpose are meant to differ from the earlier ones, and the same
    # file again is no evidence for itself.
    same = set(found)
    others = [] if turn == "all" else [each for each in earlier if each not in same]
    directions = find_directions(station, found, others, stated)
    if warning := landward_warning(found, directions):
        reading.warn(
            warning if turn != "all" else f"{warning.rpartition('. ')[0]}. Leave out --reverse"
        )
    elif flipped.any() and not turn:
        reading.warn(
            f"{flipped.sum()} of {len(found)} transects point the other way from the earlier ones, "
            "so the sign of every change on them flips"
        )
    way, unknown = f"the sea is to the {compass(found)}", (directions.verdicts == 0).sum()
    if unknown and not (directions.verdicts > 0).any():
        origin = "assumed: each transect runs from land to sea; if not, give --reverse"
        reading.note("Direction", way, origin)
    elif not warning:
        rest = f"; assumed for {unknown} of them" if unknown else ""
        reading.note("Direction", way, f"seaward, to judge by {directions.judged_by(1)}{rest}")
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
