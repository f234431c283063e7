"""The x, y and z of a table's points: their columns, their units and their system."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from storage.errors import InputError
from storage.formats.maps import crs
from storage.formats.maps.gis import Placing, is_gis, read_features
from storage.formats.tables import measures, titles
from storage.formats.tables.cells import frame_of
from storage.formats.tables.numerals import NUMBER
from storage.formats.tables.reading import FILE, Fact
from storage.formats.tables.series import choose_rows
from storage.formats.tables.table import ReadOptions, Table, read_table
from storage.projections import metres_per_unit, parse_crs

# No pixel, and no height, is as large as a coordinate on a map.
_LEAST_MAP_COORDINATE = 20_000


def open_points(path: Path, options: ReadOptions, kind: str, layer: str | None) -> Table:
    """A table, or a GIS file's points with their fields. `kind` is "survey" or "gcps"."""
    if not is_gis(path):
        table = read_table(path, options, kind)
        return table if table.header else _with_roles(table)
    features = read_features(path, Placing(None, layer), options, kind)
    fields, (parts, owner) = features.table, shapely.get_parts(features.shapes, return_index=True)
    if not len(parts) or (shapely.get_type_id(parts) != 0).any() or shapely.is_empty(parts).any():
        raise InputError("its features are not all points; convert the layer to points", path)
    fields.reading.drop(len(features.shapes) - len(set(owner)), "without a place")
    xyz = shapely.get_coordinates(parts, include_z=True)
    # A layer that was drawn on a map has zeros for heights.
    axes = ["easting", "northing", "z"][: 2 + np.nan_to_num(xyz[:, 2]).any()]
    planar = {
        at for role in ("x", "y", "longitude", "latitude") for at in fields.roles.get(role, ())
    }
    header = ["" if at in planar else title for at, title in enumerate(fields.header)]
    own = zip(xyz[:, : len(axes)].tolist(), fields.frame.to_numpy()[owner], strict=True)
    rows = zip(fields.frame.index[owner], ([*map(str, a), *b] for a, b in own), strict=True)
    facts = {"crs": Fact(features.crs, FILE)} if features.crs else {}
    header = [*axes, *header]
    return replace(fields, header=header, frame=frame_of(rows, len(header)), facts=facts)


def _with_roles(table: Table) -> Table:
    """With no header, x and y are the two large numbers, or else the first two."""
    cells = [cell.replace(",", ".") for cell in table.frame.iloc[0] if cell]
    numbers = [at for at, cell in enumerate(cells) if NUMBER.fullmatch(cell)]
    large = [at for at in numbers if abs(table.numbers(at)[0]) > _LEAST_MAP_COORDINATE]
    counted = table.frame[0].is_unique and table.column(0).str.isdigit().all()
    if table.options.named("x") and table.options.named("y"):
        x = min(table.roles["x"] + table.roles["y"])
    elif len(large) > 1:
        x = large[-2]
    elif table.kind == "survey" and len(numbers) > 2 and (len(numbers) == 3 or not counted):
        x = numbers[0]
    else:
        raise InputError(
            f"the roles of {table.choices()} cannot be told; add a first line like name,x,y,z, "
            "or give each by its number, as in --column x=2 --column y=3 --column z=4",
            table.path,
        )
    roles = {"x": x, "y": x + 1, "z": x + 2}
    pixels = [at for at in numbers if at not in roles.values() and (at or x == 2)]
    # Pix4D ends a point with its two accuracies, in metres.
    if table.kind == "gcps" and len(pixels) == 2 and not re.match(r"0\.\d*[1-9]", cells[pixels[0]]):
        roles |= dict(zip("uv", pixels, strict=True))
    if table.kind == "gcps" and 0 not in roles.values():
        roles["name"] = 0
    taken = {table.locate(name, f"--column {role}") for role, name in table.options.columns}
    named = {role: at for role, at in roles.items() if at < len(cells) and at not in taken}
    table.reading.note("Header", "none", "the columns' roles are assumed")
    return table.assuming(named.items())


def plan_columns(table: Table, degrees: bool = False) -> tuple[int, int]:
    """Those of x and y, or of longitude and latitude if there are no others or with `degrees`."""
    if {"longitude", "latitude"} <= table.roles.keys() and (degrees or "x" not in table.roles):
        return table.need("longitude"), table.need("latitude")
    return table.need("x"), table.need("y")


def system_of(table: Table, x: int, given: str | None) -> str | None:
    """That of --crs, else the one that the file declares, else WGS84 if `x` is a longitude."""
    if given:
        return given
    degrees = re.search(r"(?i)(?<!a)lon|lng|經度", table.title(x)) is not None
    name = table.fact("crs")
    if (column := table.role("crs")) is not None:
        if table.column(column).replace("", None).nunique() > 1:
            raise choose_rows(table, column, "its rows are in several systems")
        name = table.first(column)
    if (found := crs.system_named(name)) and (not degrees or parse_crs(found).is_geographic):
        return found
    said = (
        note
        for note in table.notes
        if re.search(r"(?i)epsg\W{0,4}\d{4}|\butm\b|state ?plane", note)
    )
    if not degrees and (note := next(said, None)):
        cause = f"the note {note.strip()[:200]!r} seems to speak of a coordinate system"
        raise InputError(f"{cause}; name it with --crs", table.path)
    return "EPSG:4326" if degrees else None


def plan(table: Table, x: int, y: int, system: str | None, local: bool = False) -> np.ndarray:
    """Points (n, 2) in the unit of `system`, or in metres. `local` ones need no system."""
    axes = [measures.without_codes(table, measures.numbers(table, at), 5000) for at in (x, y)]
    if system and parse_crs(system).is_geographic:
        return np.column_stack(axes)
    stated = (measures.stated_units(table, at, shared=not system)[0] for at in (x, y))
    unit = next(
        (unit for unit in stated if isinstance(unit, str) and unit in titles.METRES_PER), ""
    )
    fix = "name their system with --crs, such as EPSG:2264 for North Carolina's State Plane"
    if not unit and not system and not table.options.units:
        measures.require_no_unit_in_prose(table, x, f"{fix}, or give the heights' --units")
    if unit.startswith("ft") and not system and not local:
        cause = f"x and y are in {titles.UNIT_NAMES[unit]}, so they are not in the station's system"
        raise InputError(f"{cause}; {fix}", table.path)
    if unit:
        table.reading.note("Unit of x and y", titles.UNIT_NAMES[unit], FILE)
    factor = titles.METRES_PER[unit] / (metres_per_unit(system) if system else 1) if unit else 1
    # Which foot is meant is the system's to say: the two differ by 2 m in a million.
    return np.column_stack(axes) * (1 if abs(factor - 1) < 1e-4 else factor)


def require_no_ellipsoid(table: Table) -> None:
    """Call it for a table with no other heights."""
    if columns := table.roles.get("ellipsoidal"):
        raise InputError(
            "it has only ellipsoidal heights, which lie tens of metres from any tide datum; export "
            f'heights above the station\'s datum, or give --column "z={table.title(columns[0])}"',
            table.path,
        )


def heights_m(table: Table, column: int, system: str | None) -> np.ndarray:
    """With no unit of their own they have that of the system's heights, or else that of x and y."""
    axes = parse_crs(system).axis_info if system and parse_crs(system).is_projected else []
    units = (
        unit
        for axis in axes[::-1]
        for unit, metres in titles.METRES_PER.items()
        if abs(axis.unit_conversion_factor / metres - 1) < 1e-7
    )
    planar = titles.parse(table.title(table.roles["x"][0])).unit if "x" in table.roles else None
    unit = next(units, planar if planar in ("ft", "ftUS") else None)
    return measures.lengths(
        table, column, "Unit of z", 50, otherwise=None if unit == "m" else unit
    ).metres


def swapping(table: Table, x: int, y: int) -> str:
    """The options that exchange a table's x and y."""
    names = [table.title(at) if table.header else at + 1 for at in (y, x)]
    given = (f"{axis}={name}" for axis, name in zip("xy", names, strict=True))
    return "give " + " ".join(f'--column "{t}"' if " " in t else f"--column {t}" for t in given)
