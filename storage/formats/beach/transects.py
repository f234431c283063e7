"""Transects from GIS files or tables: one line each, drawn from land to sea."""

from pathlib import Path

import numpy as np
import shapely

from storage.errors import InputError
from storage.formats.beach import coastsnap_imports
from storage.formats.beach import history_columns as columns
from storage.formats.maps import points
from storage.formats.maps.gis import AS_DECLARED, Features, Placing, is_gis, read_features
from storage.formats.tables import measures
from storage.formats.tables.names import names_of
from storage.formats.tables.series import choose_rows, telling_column
from storage.formats.tables.table import NO_OPTIONS, ReadOptions, Table, read_table
from storage.records import Transect

MOST_TRANSECTS = 20_000

_ENDS = ("start_x", "start_y", "end_x", "end_y")


def read_transects(
    path: Path, station_crs: str, placing: Placing = AS_DECLARED, options: ReadOptions = NO_OPTIONS
) -> tuple[list[Transect], np.ndarray]:
    """Transects in the station's CRS, of which only the two ends count.

    With them comes the way that the file says each runs: 1 seaward, -1 landward or 0.
    """
    if is_gis(path):
        features = read_features(path, placing, options, "transects")
    elif coastsnap_imports.is_matlab(path):
        features = coastsnap_imports.transect_features(path, options)
    else:
        features = _from_table(read_table(path, options, "transects"), placing.crs)
    table = features.table
    if len(table) > MOST_TRANSECTS:
        raise InputError(f"there are over {MOST_TRANSECTS:,} transects; import fewer", path)
    transects, shapes = [], features.in_system(station_crs)
    for name, shape, slope in zip(_names(table), shapes, _slopes(table), strict=True):
        ends = shapely.get_coordinates(shape).tolist()
        if shapely.get_dimensions(shape) != 1 or len(ends) < 2 or ends[0] == ends[-1]:
            fix = "remove it, or choose rows with --where"
            raise InputError(f"transect {name!r} is not a line with two distinct ends; {fix}", path)
        transects.append(Transect(name, tuple(ends[0]), tuple(ends[-1]), slope))
    sides = table.texts(table.role("orient"))
    return transects, np.array([{"1": 1, "-1": -1}.get(side, 0) for side in sides])


def read_slopes(path: Path, options: ReadOptions = NO_OPTIONS) -> dict[str, float | None] | None:
    """The slopes by transect, if the file is a table of those alone."""
    if is_gis(path) or coastsnap_imports.is_matlab(path):
        return None
    table = read_table(path, options, "transects")
    if table.roles.keys() & _ENDS or not {"name", "slope"} <= table.roles.keys():
        return None
    return dict(zip(_names(table), _slopes(table), strict=True))


def _names(table: Table) -> list[str]:
    names, rows = names_of(table) or [str(n + 1) for n in range(len(table))], dict[str, int]()
    for row, name in enumerate(names):
        if not name:
            raise table.error(row, "this transect has no name; give it one")
        if rows.setdefault(name, row) != row:
            # DSAS numbers the transects of each baseline from 1, for one.
            cause = f"two transects are named {name!r}"
            fix = "rename one, or take the names from another column with --column name=TITLE"
            used = [table.roles[role][0] for role in _ENDS if role in table.roles]
            if (column := telling_column(table, np.array([[rows[name], row]]), used)) is None:
                raise InputError(f"{cause}; {fix}", table.path)
            raise choose_rows(table, column, cause, f"; or {fix}")
    return names


def _slopes(table: Table) -> list[float | None]:
    if (column := table.role("slope")) is None:
        return [None] * len(table)
    values = measures.without_codes(table, measures.numbers(table, column), 5)
    if (wrong := (values <= 0) | (values > 1)).any():
        cause = f"the slope {values[wrong][0]:g} is not rise over run, like 0.1"
        raise table.error(wrong.argmax(), f"{cause}; correct or clear it")
    return [None if np.isnan(value) else value for value in values.tolist()]


def _from_table(table: Table, crs: str | None) -> Features:
    if not table.roles.keys() >= set(_ENDS):
        raise InputError(
            f"no ends of transects among {table.choices()}; head the columns name, start_x, "
            "start_y, end_x, end_y (or start_lon, start_lat and so on), with the start on land, "
            f"or name each as in --column start_x=NAME{table.hint}",
            table.path,
        )
    x0, y0, x1, y1 = map(table.need, _ENDS)
    system = points.system_of(table, x0, crs)
    ends = np.stack([columns.coordinates(table, *end, system) for end in ((x0, y0), (x1, y1))], 1)
    swapping = "exchange them with --column start_x=NAME, start_y, end_x and end_y"
    return Features(table, shapely.linestrings(ends), system, bool(crs), swapping)
