"""Transects from GIS files or tables: one line each, drawn from land to sea."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

from storage.errors import InputError
from storage.formats.beach import coastsnap_imports
from storage.formats.beach import history_columns as columns
from storage.formats.maps import points
from storage.formats.maps.gis import AS_DECLARED, Features, Placing, is_gis, read_features
from storage.formats.tables.measures import first_titled, measured
from storage.formats.tables.names import name_column, names_or_numbers, spellings
from storage.formats.tables.reading import listed
from storage.formats.tables.series_keys import telling_column
from storage.formats.tables.table import NO_OPTIONS, ReadOptions, Table, read_table
from storage.records import Transect

MOST_TRANSECTS = 20_000

_NAME = ("name", *columns.TRANSECT, "名稱", "id", "object_id")
_ROLES = ("start_x", "start_y", "end_x", "end_y")
# The web version of DSAS says under Orient on which side of the shore its baseline lies.
_FROM_BASELINE = {"1": 1, "shoreward": 1, "-1": -1, "seaward": -1}
_AXES = (
    ("x", "y"),
    ("easting", "northing"),
    ("east", "north"),
    ("e", "n"),
    ("lon", "lat"),
    ("longitude", "latitude"),
)
_ENDS = (
    ("start", "end"),
    ("land", "sea"),
    ("landward", "seaward"),
    ("origin", "end"),
    ("0", "1"),
    ("1", "2"),
)


def read_transects(
    path: Path, station_crs: str, placing: Placing = AS_DECLARED, options: ReadOptions = NO_OPTIONS
) -> list[Transect]:
    """Transects in the station's CRS. Only the two ends of each line count."""
    return read_directed(path, station_crs, placing, options)[0]


def read_directed(
    path: Path, station_crs: str, placing: Placing = AS_DECLARED, options: ReadOptions = NO_OPTIONS
) -> tuple[list[Transect], np.ndarray]:
    """The transects, and which way the file says each runs: 1 seaward, -1 landward or 0."""
    options = options.noting()
    if is_gis(path):
        features = read_features(path, placing, options)
    elif coastsnap_imports.is_matlab(path):
        features = coastsnap_imports.transect_features(path, options)
    else:
        features = _from_table(read_table(path, options), placing.crs)
    table = features.table
    table.expect("name", "slope", *_ROLES)
    if len(table.rows) > MOST_TRANSECTS:
        raise InputError(f"there are over {MOST_TRANSECTS:,} transects; import fewer", path)
    ends_titles = {table.reading.columns.get(role) for role in _ROLES}
    used = {at for at, title in enumerate(table.header) if title in ends_titles}
    column = name_column(table, "name", _NAME, used)
    names = names_or_numbers(table, column, "transect")
    for group in spellings(names):
        table.reading.warn(f"{' and '.join(group)} are separate transects, with names so alike")
    table.reading.note("Names", listed(names, 6), "assumed" * (column is None))
    slopes = _slopes(table)
    transects: dict[str, Transect] = {}
    for index, shape in enumerate(features.in_system(station_crs)):
        name, ends = names[index], shapely.get_coordinates(shape).tolist()
        if not name:
            raise table.error(index, "this transect has no name; give it one")
        if shapely.get_dimensions(shape) != 1 or len(ends) < 2 or ends[0] == ends[-1]:
            raise InputError(f"transect {name!r} is not a line with two distinct ends", path)
        if name in transects:
            raise InputError(f"two transects are named {name!r}; {_fix(table, names, name)}", path)
        transects[name] = Transect(name, tuple(ends[0]), tuple(ends[-1]), slopes[index])
    side = table.find("orient")
    sides = [""] * len(names) if side is None else table.texts(side)
    return list(transects.values()), np.array([_FROM_BASELINE.get(s.lower(), 0) for s in sides])


def _fix(table: Table, names: list[str], name: str) -> str:
    """DSAS numbers the transects of each baseline from 1, for one."""
    pair = np.flatnonzero(np.array(names, object) == name)[None, :2]
    ends = {at for found in _ends(table) for at in found if at is not None}
    fix = "rename one, or take the names from another column with --column name=TITLE"
    if (column := telling_column(table, pair, ends)) is None:
        return fix
    values = listed(table.column(column))
    return f'{fix}, or choose rows with --where "{table.title(column)}=VALUE": {values}'


def _slopes(table: Table) -> list[float | None]:
    column = table.choose("slope", "slope", "beach_slope", "坡度")
    values = np.full(len(table.rows), np.nan) if column is None else measured(table, column)
    wrong = (values <= 0) | (values > 1)
    if wrong.any():
        index = int(wrong.argmax())
        cause = f"the slope {values[index]:g} is not rise over run, like 0.1; correct or clear it"
        raise table.error(index, cause)
    return [None if np.isnan(value) else value for value in values.tolist()]


def _from_table(table: Table, crs: str | None) -> Features:
    usual = next(filter(lambda found: None not in found, _ends(table)), [None] * 4)
    x0, y0, x1, y1 = (table.choose(role, found=at) for role, at in zip(_ROLES, usual, strict=True))
    if x0 is None or y0 is None or x1 is None or y1 is None:
        raise InputError(
            f"no ends of transects among {table.choices()}; head the columns name, start_x, "
            "start_y, end_x, end_y (or start_lon, start_lat and so on), with the start on land, "
            f"or name each as in --column start_x=NAME{table.hint}",
            table.path,
        )
    system = crs or points.declared_crs(table, x0)
    pairs = [columns.coordinates(table, *end, system) for end in ((x0, y0), (x1, y1))]
    swapping = "exchange them with --column start_x=NAME, start_y, end_x and end_y"
    return Features(
        table, shapely.linestrings(np.stack(pairs, axis=1)), system, bool(crs), swapping
    )


def _ends(table: Table) -> Iterator[list[int | None]]:
    for axes in _AXES:
        for ends in _ENDS:
            yield [first_titled(table, end + axis, axis + end) for end in ends for axis in axes]
