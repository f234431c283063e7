"""Ground control points: tables, GIS points, and the files of the usual photogrammetry programs."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.maps import crs, points
from storage.formats.maps.gis import is_gis
from storage.formats.tables import measures
from storage.formats.tables.names import name_column, names_or_numbers
from storage.formats.tables.table import NO_OPTIONS, ReadOptions, Table, read_table
from storage.formats.tables.text import read_text

_COLUMN = (
    *("u", "col", "column", "c", "pixel x", "x pixel", "px", "x px", "u px", "col px", "ud"),
    *("image x", "im x", "img x", "pixel u", "pixel col"),
)
_ROW = (
    *("v", "row", "r", "pixel y", "y pixel", "py", "y px", "v px", "row px", "vd"),
    *("image y", "im y", "img y", "pixel v", "pixel row"),
)
_NAME = (
    *("name", "point", "id", "gcp", "label", "point id", "point name", "gcp name", "num"),
    *("point no", "point number", "marker", "target", "code"),
)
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
    """The file's system, the one to work in, a height where there is none, the photo and layer."""

    crs: str | None = None
    to_crs: str | None = None
    z_m: float | None = None
    photo: str | None = None
    layer: str | None = None


def read_gcps(
    path: Path,
    pixel_origin: int = 0,
    options: ReadOptions = NO_OPTIONS,
    choices: GcpOptions | None = None,
) -> ControlPoints:
    """The points that are picked in one picture."""
    found = read_survey(path, pixel_origin, options, choices)
    found = found.only(np.isfinite(found.pixels).all(axis=1))
    if not found.names:
        raise InputError("no point has a pixel; add columns u and v, or `import gcps` it", path)
    counts = Counter(found.photos)
    listed = ", ".join(f"{name} ({count})" for name, count in counts.most_common(8))
    if counts and choices and choices.photo:
        wanted = Path(choices.photo).stem.casefold()
        found = found.only([Path(name).stem.casefold() == wanted for name in found.photos])
        if not found.names:
            raise InputError(f"no point is picked in {choices.photo}; it has {listed}", path)
    elif len(counts) > 1:
        raise InputError(
            f"the picks are in {len(counts)} photographs; choose one with --photo: {listed}", path
        )
    return found


def read_survey(
    path: Path,
    pixel_origin: int = 0,
    options: ReadOptions = NO_OPTIONS,
    choices: GcpOptions | None = None,
) -> ControlPoints:
    """Every point that is switched on, picked or not, in projected metres."""
    choices, options = choices or GcpOptions(), options.noting()
    told = len(options.reading.warnings)
    table, declared = _open(path, options, choices.layer)
    table.expect("name", *"xyzuv", "photo", "unit")
    east, north, column, row = _columns(table)
    declared = declared or points.declared_crs(table, east)
    system = choices.crs or declared
    crs.note_system(options.reading, choices.crs, declared, choices.to_crs)
    plan = points.plan(table, east, north, system, local=choices.to_crs is None)
    world = np.column_stack([plan, _heights(table, choices.z_m, system)])
    pixels = np.full((len(world), 2), np.nan)
    if table.find("qgis x") is not None:
        # QGIS counts from the picture's corner, with rows negative.
        edges = [table.numbers(table.require(name)) for name in ("qgis x", "qgis y")]
        pixels = np.column_stack([edges[0], -edges[1]]) - 0.5
    elif column is not None and row is not None:
        picked = [measures.measured(table, axis, np.inf) for axis in (column, row)]
        pixels = np.column_stack(picked) - pixel_origin
    on = _switched_on(table, world, pixels)
    photo = table.choose("photo", *_PHOTO)
    naming = name_column(table, "name", _NAME, (east, north, column, row, photo), photo is None)
    given = names_or_numbers(table, naming, "point")
    names = tuple(name or str(n) for n, name in enumerate(given, start=1))
    photos = () if photo is None else tuple(table.column(photo))
    found = ControlPoints(names, world, pixels, photos, None, (), naming is not None).only(on)
    found = _in_metres(found, system, choices.to_crs, table, points.swapping(table, east, north))
    options.reading.note_range("z", found.world[:, 2])
    return replace(found, notes=tuple(options.reading.warnings[told:]))


def _columns(table: Table) -> tuple[int, int, int | None, int | None]:
    """Those of x and y, and of the pixels if it has them. Beside an easting, x is a pixel's."""
    east, north = points.filled(table, *points.EAST, "x"), points.filled(table, *points.NORTH, "y")
    degrees = points.filled(table, *points.LONGITUDE), points.filled(table, *points.LATITUDE)
    column, row = table.find(*_COLUMN), table.find(*_ROW)
    plain = points.filled(table, "x"), points.filled(table, "y")
    if None not in degrees and (east is None or (east == plain[0] and column is None)):
        east, north = degrees
    east, north = table.choose("x", found=east), table.choose("y", found=north)
    if east is None or north is None:
        raise table.lacks(*(("x", "x", "easting") if east is None else ("y", "y", "northing")))
    if column is None and row is None and not {east, north} & set(plain):
        column, row = plain
    column, row = table.choose("u", found=column), table.choose("v", found=row)
    if (column is None) != (row is None):
        raise table.lacks(*(("u", *_COLUMN[:3]) if column is None else ("v", *_ROW[:2])))
    return east, north, column, row


def _switched_on(table: Table, world: np.ndarray, pixels: np.ndarray) -> np.ndarray:
    switch = table.find("enable", "enabled", "switch")
    switches = ["on"] * len(world) if switch is None else table.texts(switch)
    on = np.array([text.casefold() not in ("0", "off", "false", "no") for text in switches])
    table.reading.drop((~on).sum(), "switched off")
    # Metashape lists its markers whether or not they were surveyed.
    unplaced = on & np.isnan(world[:, :2]).all(axis=1) & np.isnan(pixels).all(axis=1)
    if not unplaced.all():
        table.reading.drop(unplaced.sum(), "without x and y")
        on &= ~unplaced
    broken = ~np.isfinite(world).all(axis=1) | (np.isfinite(pixels).sum(axis=1) == 1)
    for index in np.flatnonzero(on & broken):
        cause = "a point needs x, y and z, none of them a null code, and both u and v or neither"
        raise table.error(int(index), cause)
    if not on.any():
        raise InputError("every point is switched off; switch some on", table.path)
    return on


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


def _heights(table: Table, z_m: float | None, system: str | None) -> np.ndarray:
    try:
        column = points.height_column(table)
    except InputError:
        if z_m is None or table.options.named("z"):
            raise
        column = None
    if column is not None:
        heights = points.heights_m(table, column, system)
        return heights if z_m is None else np.nan_to_num(heights, nan=z_m)
    if z_m is None and table.find("qgis x") is None:
        raise InputError(
            f"no z column among {table.choices()}; name it with --column z=NAME, or give all "
            "the points one height with --z",
            table.path,
        )
    if z_m is None:
        table.reading.warn(
            "the file has no heights, so every point is put at z = 0; give another with --z"
        )
    return np.full(len(table.rows), z_m or 0.0)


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
    return Table(path, header, cells, [number for number, _ in rows], options).selected()[0]


def _open(path: Path, options: ReadOptions, layer: str | None) -> tuple[Table, str | None]:
    """The file as a table with a header, and the system that it declares."""
    if is_gis(path):
        return points.gis_points(path, options, layer)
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
    given = points.unnamed_columns(table)
    large = [
        place
        for place, cell in enumerate(cells)
        if re.fullmatch(_NUMBER, cell) and abs(float(cell)) > _NO_PIXEL_IS_ABOVE
    ]
    for layout in ("xyz", "#xyz", "xyzuv", "#xyzuv", "uvxyz", "#uvxyz", "#xyz-"):
        if len(layout) == len(cells) and large == [layout.index("x"), layout.index("y")]:
            if layout.endswith("-") and re.fullmatch(_NUMBER, cells[-1]):
                continue
            # Pix4D ends a point with its two accuracies, in metres.
            if layout.endswith("uv") and all(
                re.fullmatch(r"0\.\d*[1-9]\d*", c) for c in cells[-2:]
            ):
                layout = layout.replace("uv", "--")
            roles = [{"#": "name", "-": ""}.get(letter, letter) for letter in layout]
            table.reading.note("Header", ", ".join(filter(None, roles)), "assumed, as it has none")
            # By number, so that x=3 does not read as x=y.
            return [f"{role} (column {n})" * bool(role) for n, role in enumerate(roles, start=1)]
    if {"x", "y"} <= set(given):
        return [f"column {n}" for n in range(1, table.width + 1)]
    raise InputError(
        f"the roles of {table.choices()} cannot be told; add a first line like name,x,y,z,u,v, "
        "or give each by its number, as in --column x=2 --column y=3 --column z=4",
        table.path,
    )


def _in_metres(
    found: ControlPoints, source: str | None, target: str | None, table: Table, swapping: str
) -> ControlPoints:
    plan, path, reading = found.world[:, :2], table.path, table.reading
    if source is None and target is None:
        if (np.abs(plan) <= 360).all() and 0 < np.ptp(plan, axis=0).max() < 0.2:
            raise InputError("the coordinates look like degrees; give --crs EPSG:4326", path)
        return found
    if source and crs.parse_crs(source).is_geographic:
        first, second = np.abs(plan).max(axis=0)
        if first <= 90 < second <= 360:
            plan = plan[:, ::-1]
            reading.warn("longitude and latitude were swapped in the file, and are read as such")
    if target is None:
        target = source
        if source and not _true_metres(source):
            longitude, latitude = np.median(crs.reproject(plan, source, "EPSG:4326", path), axis=0)
            target = crs.utm_zone(longitude, latitude)
            reading.warn(f"the points are reprojected to {target}; choose another with --to-crs")
    elif not crs.parse_crs(target).is_projected or _unit(target) != "metre":
        raise InputError(f"{target} is not a projected system in metres; use your UTM zone")
    assert target is not None
    plan = crs.into_station(plan, source, target, path, table.options, swapping)
    return replace(found, world=np.column_stack([plan, found.world[:, 2]]), crs=target)


def _unit(name: str) -> str:
    return crs.parse_crs(name).axis_info[0].unit_name


def _true_metres(name: str) -> bool:
    """Web Mercator's metres are stretched, which would put a camera at the wrong height."""
    return _unit(name) == "metre" and "Pseudo" not in crs.parse_crs(name).to_wkt()
