"""The x, y and z of a table's points: their columns, their units and their system."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from storage.errors import InputError
from storage.formats.maps import crs
from storage.formats.maps.gis import Placing, read_features
from storage.formats.tables import measures, titles, units
from storage.formats.tables.reading import FILE
from storage.formats.tables.table import ReadOptions, Table

EAST = (
    *("easting", "eastings", "east", "e", "map x", "world x", "geo x", "utm x", "x easting"),
    *("utm e", "utm east", "utm easting", "x coord", "point x", "rechtswert"),
)
NORTH = (
    *("northing", "northings", "north", "n", "map y", "world y", "geo y", "utm y", "y northing"),
    *("utm n", "utm north", "utm northing", "y coord", "point y", "hochwert"),
)
LONGITUDE = ("longitude", "lon", "long", "lng", "x longitude", "經度")
LATITUDE = ("latitude", "lat", "y latitude", "緯度")

_HEIGHTS = ("z", "elevation", "elev", "height", "h", "altitude", "alt", "z altitude", "point z")
_ORTHOMETRIC = re.compile(r"\b(?:ortho\w*|msl|navd ?\d*|ahd|nap|odn)\b")
_HEIGHT = re.compile(
    r"\b(?:z|elev\w*|height|hgt|ht|altitude|level|rl|cot[ae]|hoe?he|hoogte|quota|altura|zcoord)\b|高程"
)
_ELLIPSOIDAL = re.compile(r"\b(?:ell|ellip\w*|hae|height wgs ?84|wgs ?84 height)\b")
_NO_HEIGHT = re.compile(r"\b(?:antenna|ant|rod|pole|instrument|target|geoid|est|base|water|tide)\b")


def gis_points(path: Path, options: ReadOptions, layer: str | None) -> tuple[Table, str | None]:
    """A GIS file's points as a table of their coordinates and fields, and its system."""
    features = read_features(path, Placing(None, layer), options, "Point")
    fields, (parts, owner) = features.table, shapely.get_parts(features.shapes, return_index=True)
    if not len(parts) or (shapely.get_type_id(parts) != 0).any() or shapely.is_empty(parts).any():
        raise InputError("its features are not all points; convert the layer to points", path)
    fields.reading.drop(len(features.shapes) - len(set(owner)), "without a place")
    xyz = shapely.get_coordinates(parts, include_z=True)
    # A layer that was drawn on a map has zeros for heights.
    axes = (
        ("easting", "northing", "z") if np.nan_to_num(xyz[:, 2]).any() else ("easting", "northing")
    )
    planar = set(map(titles.key, (*EAST, *NORTH, *LONGITUDE, *LATITUDE, "x", "y")))
    header = ["" if titles.key(title) in planar else title for title in fields.header]
    rows = [
        (*map(str, point[: len(axes)]), *fields.rows[at])
        for point, at in zip(xyz.tolist(), owner.tolist(), strict=True)
    ]
    lines = [fields.lines[at] for at in owner.tolist()]
    return replace(fields, header=[*axes, *header], rows=rows, lines=lines), features.crs


def filled(table: Table, *names: str) -> int | None:
    """The first column of these names, whatever its unit, that is not empty."""
    found = (measures.first_titled(table, name) for name in names)
    return next((at for at in found if at is not None and table.sample(at, 1)), None)


def declared_crs(table: Table, x: int) -> str | None:
    """WGS84 if the column `x` is a longitude, or the system in a `crs` column or in the notes."""
    degrees = re.search(r"(?i)(?<!a)lon|lng|經度", table.title(x)) is not None
    column = table.find("crs", "epsg", "srid")
    if column is not None and (named := set(table.column(column)) - {""}):
        if len(named) > 1:
            cause = (
                f"its rows are in several systems; choose with --where {table.title(column)}=VALUE"
            )
            raise InputError(f"{cause}: {', '.join(sorted(named)[:12])}", table.path)
        name = named.pop()
        found = [f"EPSG:{name}" if name.isdecimal() else name]
    else:
        found = [name for line in table.preamble for name in _systems_in(line)]
        found = list(dict.fromkeys(filter(crs.is_horizontal, found)))
        found = [name for name in found if crs.parse_crs(name).is_geographic == degrees] or (
            found if any("[" in line for line in table.preamble) else []
        )
    if len(found) == 1 and (not degrees or crs.parse_crs(found[0]).is_geographic):
        return found[0]
    return "EPSG:4326" if degrees else None


def _systems_in(note: str) -> list[str]:
    """WKT names the parts of a system first and the whole last, and then any system of heights."""
    plane, *heights = (
        re.findall(r"(?i)epsg\W{0,4}(\d{4,5})\b", part)
        for part in re.split(r"VERT_?C(?:RS|S)\[", note)
    )
    if "[" not in note or not plane:
        return [f"EPSG:{code}" for code in plane]
    both = [f"EPSG:{plane[-1]}+{code}" for codes in heights for code in codes[-2:]]
    return [next(filter(crs.is_horizontal, both), f"EPSG:{plane[-1]}")]


def plan(table: Table, x: int, y: int, system: str | None, local: bool = False) -> np.ndarray:
    """Points (n, 2) in the unit of `system`, or in metres. `local` ones need no system."""
    points = np.column_stack([measures.measured(table, axis, np.inf) for axis in (x, y)])
    if system and crs.parse_crs(system).is_geographic:
        return points
    stated = [
        measures.stated_unit(table, axis, titles.PLAN, general=not system)
        or measures.listed_unit(table, axis, titles.PLAN, not system)
        for axis in (x, y)
    ]
    own = crs.metres_per_unit(system) if system else 1.0
    for axis, unit in enumerate(stated):
        if (unit := unit or stated[1 - axis]) is None:
            continue
        name = units.UNIT_NAMES[unit]
        if unit.startswith("ft") and not system and not local:
            raise InputError(
                f"x and y are in {name}, so they are not in the station's system; name theirs with "
                "--crs, such as EPSG:2264 for North Carolina's State Plane",
                table.path,
            )
        # Which foot is meant is the system's to say: the two differ by 2 m in a million.
        factor = units.METRES_PER[unit] / own
        points[:, axis] *= 1 if abs(factor - 1) < 1e-4 else factor
        table.reading.note("Unit of x and y", name, FILE)
    return points


def height_column(table: Table) -> int | None:
    """Heights above a datum. Those above the ellipsoid are tens of metres from the sea's."""
    if table.options.named("z"):
        return table.choose("z")
    words = {
        at: titles.words(title) for at, title in enumerate(table.header) if table.sample(at, 1)
    }
    ellipsoidal = [at for at, text in words.items() if _ELLIPSOIDAL.search(text)]
    others = (_ELLIPSOIDAL, _NO_HEIGHT, titles.SPREAD)
    heights = [at for at, text in words.items() if not any(p.search(text) for p in others)]
    usual = (measures.first_titled(table, name) for name in _HEIGHTS)
    found = [at for at in heights if "ortho" in words[at] and _HEIGHT.search(words[at])][:1]
    found = found or [at for at in usual if at in words and at not in ellipsoidal][:1]
    found = found or [at for at in heights if _HEIGHT.search(words[at])]
    found = found or [at for at in heights if _ORTHOMETRIC.match(words[at])]
    if len(found) > 1:
        names = ", ".join(map(table.title, found))
        raise InputError(
            f"several columns could be z: {names}; choose with --column z=NAME", table.path
        )
    if not found and ellipsoidal and table.find("depth") is None:
        title = table.title(ellipsoidal[0])
        raise InputError(
            "it has only ellipsoidal heights, which lie tens of metres from any tide datum; export "
            f'heights above the station\'s datum, or take these with --column "z={title}"',
            table.path,
        )
    return table.choose("z", found=found[0] if found else None)


def heights_m(table: Table, column: int, system: str | None) -> np.ndarray:
    values = measures.measured(table, column)
    factor, known = measures.metres_per_unit(table, column, "Unit of z", titles.HEIGHT)
    if not known and system and (axes := crs.parse_crs(system)).is_compound:
        table.reading.note("Unit of z", axes.axis_info[2].unit_name, "from the coordinate system")
        return values * axes.axis_info[2].unit_conversion_factor
    planar = table.reading.facts.get("Unit of x and y")
    in_feet = (system and 0.3 < crs.metres_per_unit(system) < 0.31) or (
        planar and "feet" in planar.value
    )
    if in_feet and not known:
        table.reading.warn(
            "x and y are converted to metres, but the heights are taken to be metres; if they are "
            "in feet, give --units ft"
        )
    return values * factor


def swapping(table: Table, x: int, y: int) -> str:
    """The options that exchange a table's x and y."""
    names = [at + 1 if "column " in table.title(at) else table.title(at) for at in (y, x)]
    given = (f"{axis}={name}" for axis, name in zip("xy", names, strict=True))
    return "give " + " ".join(
        f'--column "{text}"' if " " in text else f"--column {text}" for text in given
    )


def unnamed_columns(table: Table) -> dict[str, int]:
    """The roles that --column gives by number, in a table with no header."""
    named = {
        role.casefold(): table.locate(name, f"--column {role}")
        for role, name in table.options.columns
    }
    named.pop("ignore", None)
    return named
