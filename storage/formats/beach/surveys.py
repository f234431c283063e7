"""Bed surveys: tables and GIS files of x, y and elevation."""

import re
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.maps import crs, points
from storage.formats.maps.gis import is_gis
from storage.formats.tables import measures, titles
from storage.formats.tables.flags import flagged
from storage.formats.tables.numerals import NUMBER
from storage.formats.tables.reading import FILE
from storage.formats.tables.table import NO_OPTIONS, ReadOptions, Table, read_table

_LEAST_MAP_COORDINATE = 20_000


def read_survey(
    path: Path,
    station_crs: str,
    file_crs: str | None = None,
    options: ReadOptions = NO_OPTIONS,
    layer: str | None = None,
) -> np.ndarray:
    """Rows of x, y and elevation in the station's system. A `depth` column is below the datum."""
    options, declared = options.noting(), None
    if is_gis(path):
        table, declared = points.gis_points(path, options, layer)
    else:
        table = read_table(path, options)
    table.expect("x", "y", "z", "depth", "unit", "flag")
    x, y, z, is_depth = _columns(table)
    declared = declared or points.declared_crs(table, x)
    system = file_crs or declared
    crs.note_system(options.reading, file_crs, declared, station_crs)
    plan = points.plan(table, x, y, system)
    found = np.column_stack([plan, points.heights_m(table, z, system) * (-1 if is_depth else 1)])
    whole = np.isfinite(found).all(axis=1)
    options.reading.drop((~whole).sum(), "without x, y or z, or with a null code")
    bad = whole & flagged(table, z, coded=False)
    options.reading.drop(bad.sum(), "with a bad flag")
    if not (whole := whole & ~bad).any():
        raise InputError("no row has all of x, y and z", path)
    found = found[whole]
    if is_depth and np.median(found[:, 2]) > 0:
        options.reading.warn(
            "most depths are negative, which puts the bed above the datum; if they are "
            f'elevations, give --column "z={table.title(z)}"'
        )
    fix = points.swapping(table, x, y)
    found[:, :2] = crs.into_station(found[:, :2], system, station_crs, path, options, fix)
    options.reading.note_range("z", found[:, 2])
    return found


def _columns(table: Table) -> tuple[int, int, int, bool]:
    """Those of x, y and z, and whether z is a depth."""
    first = None if table.header else _first_coordinate(table)
    x, y = (
        table.choose(role, found=points.filled(table, *names) if first is None else first + step)
        for step, role, names in (
            (0, "x", ("x", *points.EAST, *points.LONGITUDE)),
            (1, "y", ("y", *points.NORTH, *points.LATITUDE)),
        )
    )
    if x is None or y is None:
        raise table.lacks(*(("x", "x", "easting") if x is None else ("y", "y", "northing")))
    z = None
    if not table.options.named("depth"):
        z = points.height_column(table) if first is None else table.choose("z", found=first + 2)
    if z is not None:
        return x, y, z, not table.options.named("z") and _is_downward(table, z)
    named = [at for at, title in enumerate(table.header) if "depth" in titles.words(title).split()]
    usual = measures.first_titled(table, "depth")
    depth = table.choose("depth", found=named[0] if len(named) == 1 else usual)
    if depth is None:
        raise table.lacks("z", "z", "elevation", "depth")
    return x, y, depth, True


def _is_downward(table: Table, z: int) -> bool:
    """As "Z (depth)" says, or a note that it is positive down."""
    said = titles.words(" ".join((table.title(z), *table.preamble)))
    if re.search(r"\bpositive up|\bnegative (?:down|below)", said):
        return False
    down = "depth" in titles.words(table.title(z)).split() or "positive down" in said
    if down:
        table.reading.note("Direction of z", "down, as a depth", FILE)
    return down


def _first_coordinate(table: Table) -> int:
    """With no header, x comes first unless a column of the points' names or numbers does."""
    cells = [cell for cell in table.rows[0] if cell]
    if len(cells) < 4 or {"x", "y"} <= set(points.unnamed_columns(table)):
        return int(len(cells) > 3 and 0 not in points.unnamed_columns(table).values())
    names = table.sample(0, 1000)
    if not all(map(NUMBER.fullmatch, names)):
        return 1
    large = [abs(table.numbers(at)[0]) > _LEAST_MAP_COORDINATE for at in range(3)]
    counted = all(re.fullmatch(r"\d+", name) for name in names) and len(set(names)) == len(names)
    if large[1] and large[2] and (counted or not large[0]):
        return 1
    if counted and not (large[0] and large[1]):
        raise InputError(
            f"the first of {table.choices()} may be x or the points' numbers; say which is which, "
            "as in --column x=2 --column y=3 --column z=4",
            table.path,
        )
    return 0
