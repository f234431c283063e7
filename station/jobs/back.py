"""The back of the beach: a dune toe or a wall, which widths count from."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from station.folder import Station
from station.outlook.width import LANDWARD_M, crossings
from storage import back_of_beach, ledger, transects
from storage.back_of_beach import Back
from storage.errors import InputError
from storage.formats.beach.shorelines import read_baseline
from storage.formats.maps.gis import Placing, is_gis
from storage.formats.tables.measures import lengths
from storage.formats.tables.options import NO_OPTIONS, ReadOptions
from storage.formats.tables.table import Table, read_table


def back_positions(station: Station) -> dict[str, float]:
    """Metres seaward of its start, for each transect that has a back of the beach."""
    return _positions(station, back_of_beach.load(station.db))


def counted_from(names: Sequence[str], back_m: dict[str, float]) -> tuple[dict[str, float], bool]:
    """The transects that count towards a width, each with its zero, and whether that is the back.

    Where some have a back of the beach, the others are left out. Where none has, all count from
    their starts, and the number is no true width.
    """
    own = {name: back_m[name] for name in names if name in back_m}
    return own or dict.fromkeys(names, 0.0), bool(own)


def import_back_of_beach(
    station: Station,
    path: Path,
    crs: str | None = None,
    options: ReadOptions = NO_OPTIONS,
    *,
    layer: str | None = None,
    dry_run: bool = False,
) -> dict[str, float]:
    """Store the dune toe or wall that widths count from, in place of any earlier one.

    Args:
        station: The open station.
        path: A GIS file of lines, a table of their x and y, or a table of transect and back_m.
        crs: The file's coordinate system, if it states none.
        options: How to read a table.
        layer: The layer of a file that has several.
        dry_run: Store nothing.

    Returns:
        Its position on each transect that it crosses, in metres seaward of the start.

    Raises:
        InputError: The file cannot be read, or it meets none of the station's transects.
    """
    options = options.noting()
    of_lines = is_gis(path) or options.named("x")
    table = None if of_lines else read_table(path, options, "back")
    if table and "back" in table.roles:
        back = Back(positions_m=_tabulated(station, table))
    else:
        back = _of_lines(read_baseline(path, station.crs, Placing(crs, layer), options))
    found = _checked(station, back, path)
    options.reading.note_range("Back of the beach", np.array(list(found.values())))
    if missed := len(transects.ids(station.db)) - len(found):
        options.reading.warn(f"it misses {missed} of the transects, which then have no true width")
    if not dry_run:
        given = {"crs": crs, "layer": layer, "options": options}
        with ledger.recording(station.db, "import back of beach", path, given):
            back_of_beach.save(station.db, back, path.name)
    return found


def draw_back_of_beach(station: Station, points: np.ndarray) -> dict[str, float]:
    """Store a line of map points, in place of any earlier back of the beach."""
    back = _of_lines([points])
    found = _checked(station, back, None)
    with ledger.recording(station.db, "draw back of beach"):
        back_of_beach.save(station.db, back, "drawn")
    return found


def remove_back_of_beach(station: Station) -> None:
    with ledger.recording(station.db, "remove back of beach"):
        back_of_beach.remove(station.db)


def _of_lines(lines: Sequence[np.ndarray]) -> Back:
    return Back([np.round(line, 3).tolist() for line in lines])


def _positions(station: Station, back: Back) -> dict[str, float]:
    return back.positions_m or crossings([*map(np.array, back.lines)], transects.load(station.db))


def _checked(station: Station, back: Back, path: Path | None) -> dict[str, float]:
    if found := _positions(station, back):
        return found
    if not transects.load(station.db):
        raise InputError(
            "no transect has a place on the map; import the transects first, or give a table "
            "with the columns transect and back_m",
            path,
        )
    raise InputError(
        f"the line crosses no transect, nor passes within {LANDWARD_M:g} m landward of one; check "
        "its coordinate system",
        path,
    )


def _tabulated(station: Station, table: Table) -> dict[str, float]:
    named, back = table.need("transect"), lengths(table, table.need("back")).metres
    known, found = transects.ids(station.db), dict[str, float]()
    rows = zip(table.texts(named), back.tolist(), strict=True)
    for row, (name, position_m) in enumerate(rows):
        if name not in known:
            raise table.error(row, f"the station has no transect {name!r}; correct or remove it")
        if name in found:
            raise table.error(row, f"the transect {name!r} is given twice; remove one")
        if np.isfinite(position_m):
            found[name] = position_m
    if not found:
        raise InputError("no row has a number under back_m", table.path)
    return found
