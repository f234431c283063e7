"""Bed surveys: tables and GIS files of x, y and elevation."""

import re
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.maps import crs, points
from storage.formats.tables.flags import flagged
from storage.formats.tables.table import NO_OPTIONS, ReadOptions, Table


def read_survey(
    path: Path,
    station_crs: str,
    file_crs: str | None = None,
    options: ReadOptions = NO_OPTIONS,
    layer: str | None = None,
) -> np.ndarray:
    """Rows of x, y and elevation in the station's system. A `depth` column is below the datum."""
    table = points.open_points(path, options, "survey", layer)
    (x, y), role = points.plan_columns(table), _height_role(table)
    z, system = table.need(role), points.system_of(table, x, file_crs)
    crs.note_system(options.reading, file_crs, system, station_crs)
    plan, heights = points.plan(table, x, y, system), points.heights_m(table, z, system)
    found = np.column_stack([plan, -heights if role == "depth" else heights])
    whole = np.isfinite(found).all(axis=1)
    options.reading.drop((~whole).sum(), "without x, y or z, or with a null code")
    options.reading.drop((bad := flagged(table, z, role, whole)).sum(), "with a bad flag")
    if not len(found := found[whole & ~bad]):
        raise InputError("no row has all of x, y and z", path)
    if role == "depth" and np.median(found[:, 2]) > 0 and not options.named(role):
        raise _which_way(table, z, "most depths are negative, which puts the bed above the datum")
    fix = points.swapping(table, x, y)
    found[:, :2] = crs.into_station(found[:, :2], system, station_crs, path, options, fix)
    options.reading.note_range("z", found[:, 2])
    return found


def _height_role(table: Table) -> str:
    if table.options.named("depth") or ("z" not in table.roles and "depth" in table.roles):
        return "depth"
    if "z" not in table.roles:
        points.require_no_ellipsoid(table)
    elif not table.options.named("z") or not table.header:
        for note in filter(
            re.compile(r"(?i)positive.{0,5}down|negative.{0,5}up").search, table.notes
        ):
            raise _which_way(table, table.need("z"), f"the note {note!r} may make z a depth")
    return "z"


def _which_way(table: Table, column: int, cause: str) -> InputError:
    title = table.title(column) if table.header else column + 1
    fix = f'give --column "z={title}" if they grow upward, or --column "depth={title}" if downward'
    return InputError(f"{cause}; {fix}", table.path)
