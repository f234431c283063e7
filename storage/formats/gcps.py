"""Ground control points: tables, and the files of OpenDroneMap, QGIS, UCalib and UClick."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats import crs
from storage.formats.table import NO_OPTIONS, ReadOptions, Table, read_table
from storage.formats.text import read_text

_EAST = ("easting", "eastings", "east", "e", "map x", "world x", "geo x", "utm x", "x", "x m")
_NORTH = ("northing", "northings", "north", "n", "map y", "world y", "geo y", "utm y", "y", "y m")
_LONGITUDE, _LATITUDE = ("longitude", "lon", "long", "lng"), ("latitude", "lat")
_HEIGHT = ("z", "z m", "elevation", "elevation m", "elev", "height", "h", "altitude", "alt")
_COLUMN: tuple[str, ...] = (
    "u",
    "col",
    "column",
    "c",
    "pixel x",
    "x pixel",
    "px",
    "x px",
    "u px",
    "col px",
)
_ROW: tuple[str, ...] = ("v", "row", "r", "pixel y", "y pixel", "py", "y px", "v px", "row px")
_COLUMN += ("ud", "image x", "im x", "img x", "pixel u", "pixel col")
_ROW += ("vd", "image y", "im y", "img y", "pixel v", "pixel row")
_NAME = ("name", "point", "id", "gcp", "label", "code", "point id", "point name", "gcp name", "num")
_PHOTO = ("photo", "image", "image name")
_NUMBER = r"[+-]?\d+\.?\d*(?:[eE][+-]?\d+)?"
_NO_PIXEL_IS_ABOVE = 20_000


@dataclass(frozen=True)
class ControlPoints:
    """Surveyed points (n, 3) and their pixels (n, 2), counted from 0 and NaN where not picked.

    `crs` is None where unknown. `notes` say what was assumed.
    """

    names: tuple[str, ...]
    world: np.ndarray
    pixels: np.ndarray
    photos: tuple[str, ...] = ()
    crs: str | None = None
    notes: tuple[str, ...] = ()
    named: bool = True

    def only(self, keep: Sequence[bool] | np.ndarray) -> "ControlPoints":
        places = np.flatnonzero(keep)
        return replace(
            self,
            names=tuple(self.names[i] for i in places),
            world=self.world[places],
            pixels=self.pixels[places],
            photos=tuple(self.photos[i] for i in places) if self.photos else (),
        )


@dataclass(frozen=True)
class GcpOptions:
    """The file's system, the one to work in, a height for points with none, and which photo."""

    crs: str | None = None
    to_crs: str | None = None
    z_m: float | None = None
    photo: str | None = None


def read_gcps(
    path: Path,
    pixel_origin: int = 0,
    options: ReadOptions = NO_OPTIONS,
    choices: GcpOptions | None = None,
) -> ControlPoints:
    """The points that are picked in one picture."""
    points = read_survey(path, pixel_origin, options, choices)
    points = points.only(np.isfinite(points.pixels).all(axis=1))
    if not points.names:
        raise InputError("no point has a pixel; add columns u and v, or `import gcps` it", path)
    counts = Counter(points.photos)
    listed = ", ".join(f"{name} ({count})" for name, count in counts.most_common(8))
    if counts and choices and choices.photo:
        wanted = Path(choices.photo).stem.casefold()
        points = points.only([Path(name).stem.casefold() == wanted for name in points.photos])
        if not points.names:
            raise InputError(f"no point is picked in {choices.photo}; it has {listed}", path)
    elif len(counts) > 1:
        raise InputError(
            f"the picks are in {len(counts)} photographs; choose one with --photo: {listed}", path
        )
    return points


def read_survey(
    path: Path,
    pixel_origin: int = 0,
    options: ReadOptions = NO_OPTIONS,
    choices: GcpOptions | None = None,
) -> ControlPoints:
    """Every point that is switched on, picked or not, in projected metres."""
    choices = choices or GcpOptions()
    table, declared = _open(path, options)
    east, north = table.find(*_EAST), table.find(*_NORTH)
    longitude, latitude = table.find(*_LONGITUDE), table.find(*_LATITUDE)
    column, row = table.find(*_COLUMN), table.find(*_ROW)
    plain = table.find("x"), table.find("y")
    if (
        longitude is not None
        and latitude is not None
        and (east is None or (east == plain[0] and column is None))
    ):
        east, north, declared = longitude, latitude, declared or "EPSG:4326"
    if east is None or north is None:
        east, north = table.require("x", "easting"), table.require("y", "northing")
    if column is None and row is None and plain[0] != east:
        column, row = plain
    if (column is None) != (row is None):
        column, row = table.require(*_COLUMN[:3]), table.require(*_ROW[:2])
    heights, notes = _heights(table, choices.z_m)
    world = np.column_stack([table.numbers(east), table.numbers(north), heights])
    pixels = np.full((len(world), 2), np.nan)
    if table.find("qgis x") is not None:
        # QGIS counts from the picture's corner, with rows negative.
        edges = [table.numbers(table.require(name)) for name in ("qgis x", "qgis y")]
        pixels = np.column_stack([edges[0], -edges[1]]) - 0.5
    elif column is not None and row is not None:
        pixels = np.column_stack([table.numbers(column), table.numbers(row)]) - pixel_origin
    switches = _texts(table, "enable", "enabled", "switch") or ("on",) * len(world)
    on = np.array([text.casefold() not in ("0", "off", "false", "no") for text in switches])
    broken = ~np.isfinite(world).all(axis=1) | (np.isfinite(pixels).sum(axis=1) == 1)
    for index in np.flatnonzero(on & broken):
        raise table.error(int(index), "a point needs x, y and z, and both u and v or neither")
    if not on.any():
        raise InputError("every point is switched off; switch some on", path)
    given = _texts(table, *_NAME)
    names = tuple(name or str(n) for n, name in enumerate(given or ("",) * len(world), start=1))
    points = ControlPoints(names, world, pixels, _texts(table, *_PHOTO), None, notes, any(given))
    return _in_metres(points.only(on), choices.crs or declared, choices.to_crs, path)


def read_horizon(
    path: Path, pixel_origin: int = 0, options: ReadOptions = NO_OPTIONS
) -> np.ndarray:
    """Pixels (n, 2) on the sea horizon: columns u and v, or the first two."""
    rows = _lines(path, options)
    if rows and all(re.match(rf"{_NUMBER}\s+{_NUMBER}(\s|$)", text) for _, text in rows):
        table = _split(path, ("u", "v"), rows, options)
    else:
        table = read_table(path, options)
    columns = [table.require(*_COLUMN, "x"), table.require(*_ROW, "y")] if table.header else [0, 1]
    pixels = np.column_stack([table.numbers(column) for column in columns])
    for index in np.flatnonzero(~np.isfinite(pixels).all(axis=1)):
        raise table.error(int(index), "a horizon point needs u and v; complete or remove it")
    return pixels - pixel_origin


def _texts(table: Table, *names: str) -> tuple[str, ...]:
    column = table.find(*names)
    return () if column is None else tuple(table.texts(column))


def _heights(table: Table, z_m: float | None) -> tuple[np.ndarray, tuple[str, ...]]:
    column = table.find(*_HEIGHT)
    if column is not None:
        if re.search(r"(?i)\b(ft|feet|foot)\b", table.header[column]):
            raise InputError("the heights are in feet; convert them to metres", table.path)
        heights = table.numbers(column)
        return (heights if z_m is None else np.nan_to_num(heights, nan=z_m)), ()
    if z_m is None and table.find("qgis x") is None:
        raise InputError(
            f"no z column among {', '.join(table.header)}; head one z or elevation, or give all "
            "the points one height with --z",
            table.path,
        )
    note = "the file has no heights, so every point is put at z = 0; give another with --z"
    return np.full(len(table.rows), z_m or 0.0), (note,) if z_m is None else ()


def _lines(path: Path, options: ReadOptions) -> list[tuple[int, str]]:
    if path.suffix.lower() in (".xlsx", ".xlsm", ".xls"):
        return []
    lines = enumerate(read_text(path, options.encoding).split("\n"), start=1)
    return [(number, line.strip()) for number, line in lines if line.strip()]


def _split(
    path: Path,
    header: Sequence[str],
    rows: list[tuple[int, str]],
    options: ReadOptions,
    mark: str = r"\s+",
) -> Table:
    """A table from a program's fixed layout, whose lines may end in a remark."""
    if not rows:
        raise InputError("the file holds no points", path)
    cells = [re.split(mark, text)[: len(header)] for _, text in rows]
    options = replace(options, decimal=options.decimal or "point")
    return Table(path, header, cells, [number for number, _ in rows], options)


def _open(path: Path, options: ReadOptions) -> tuple[Table, str | None]:
    """The file as a table with a header, and the system that it declares."""
    lines = _lines(path, options)
    rows = [line for line in lines if not line[1].startswith("#")]
    first = rows[0][1] if rows else ""
    if re.match(r"mapX,mapY,(pixel|source)X,(pixel|source)Y", first):
        wkt = next((text[5:].strip() for _, text in lines if text.startswith("#CRS:")), None)
        return _split(
            path, ("x", "y", "qgis x", "qgis y", "enable"), rows[1:], options, ","
        ), wkt or None
    if (name := _odm_crs(first)) and len(rows) > 1 and len(cells := rows[1][1].split()) >= 4:
        picked = ("x", "y", "z", "u", "v", "photo", "name")
        return _split(path, picked if len(cells) > 4 else ("name", *"xyz"), rows[1:], options), name
    if re.fullmatch(rf"\S+(\s+{_NUMBER}){{3}}\s+(on|off)\b.*", first):
        return _split(path, ("name", *"xyz", "switch"), rows, options), None
    if re.fullmatch(rf"({_NUMBER}\s+){{5}}c, r\b.*", first):
        return _split(path, tuple("uvxyz"), rows, options), None
    table = read_table(path, options)
    return (table if table.header else replace(table, header=_guess_header(table))), None


def _odm_crs(line: str) -> str | None:
    if zone := re.fullmatch(r"(?i)WGS84 UTM (\d+) ?([NS])", line):
        return f"EPSG:{(32600 if zone[2] in 'Nn' else 32700) + int(zone[1])}"
    if re.fullmatch(r"(?i)WGS84( longlat)?", line):
        return "EPSG:4326"
    return line if re.fullmatch(r"(?i)\+proj=.*|EPSG:\d+", line) else None


def _guess_header(table: Table) -> Sequence[str]:
    """Unnamed columns can be told only where map coordinates are too large to be pixels."""
    cells = [cell.replace(",", ".") for cell in table.rows[0] if cell]
    large = [
        place
        for place, cell in enumerate(cells)
        if re.fullmatch(_NUMBER, cell) and abs(float(cell)) > _NO_PIXEL_IS_ABOVE
    ]
    for layout in ("xyz", "#xyz", "xyzuv", "#xyzuv", "uvxyz", "#uvxyz"):
        if len(layout) == len(cells) and large == [layout.index("x"), layout.index("y")]:
            return [letter.replace("#", "name") for letter in layout]
    raise InputError("the columns have no names; add a first line like name,x,y,z,u,v", table.path)


def _in_metres(
    points: ControlPoints, source: str | None, target: str | None, path: Path
) -> ControlPoints:
    plan, notes = points.world[:, :2], points.notes
    if source is None and target is None:
        if (np.abs(plan) <= 360).all() and 0 < np.ptp(plan, axis=0).max() < 0.2:
            raise InputError("the coordinates look like degrees; give --crs EPSG:4326", path)
        return points
    if source and crs.parse_crs(source).is_geographic:
        first, second = np.abs(plan).max(axis=0)
        if first <= 90 < second <= 360:
            plan = plan[:, ::-1]
            notes += ("longitude and latitude were swapped in the file, and are read as such",)
    if source and _unit(source) not in ("metre", "degree"):
        notes += ("x and y are converted to metres, but the heights are taken to be metres",)
    if target is None:
        target = source
        if source and not _true_metres(source):
            longitude, latitude = np.median(crs.reproject(plan, source, "EPSG:4326", path), axis=0)
            target = crs.utm_zone(longitude, latitude)
            notes += (f"the points are reprojected to {target}; choose another with --to-crs",)
    elif not crs.parse_crs(target).is_projected or _unit(target) != "metre":
        raise InputError(f"{target} is not a projected system in metres; use your UTM zone")
    assert target is not None
    world = np.column_stack([crs.into_station(plan, source, target, path), points.world[:, 2]])
    return replace(points, world=world, crs=target, notes=notes)


def _unit(name: str) -> str:
    return crs.parse_crs(name).axis_info[0].unit_name


def _true_metres(name: str) -> bool:
    """Web Mercator's metres are stretched, which would put a camera at the wrong height."""
    return _unit(name) == "metre" and "Pseudo" not in crs.parse_crs(name).to_wkt()
