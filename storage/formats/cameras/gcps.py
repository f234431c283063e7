"""Ground control points: tables, GIS points, and the files of the usual photogrammetry programs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from storage import projections
from storage.errors import InputError
from storage.formats.cameras import cirn
from storage.formats.maps import crs, points
from storage.formats.tables import measures, titles
from storage.formats.tables.header import SUMMARY
from storage.formats.tables.names import names_of
from storage.formats.tables.table import NO_OPTIONS, ReadOptions, Table, read_pairs, table_of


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
    table = _open(path, options, choices.layer)
    east, north, picked = _columns(table)
    system = points.system_of(table, east, choices.crs)
    crs.note_system(options.reading, choices.crs, system, choices.to_crs)
    plan = points.plan(table, east, north, system, local=choices.to_crs is None)
    world = np.column_stack([plan, _heights(table, choices.z_m, system)])
    pixels = np.full((len(world), 2), np.nan)
    for axis, column in enumerate(picked):
        pixels[:, axis] = measures.without_codes(table, measures.numbers(table, column), 5000)
    pixels = pixels * (1, -1) - 0.5 if table.fact("pixels") else pixels - pixel_origin
    on, given = _switched_on(table, world, pixels), names_of(table)
    names = tuple(name or str(n) for n, name in enumerate(given or [""] * len(table), start=1))
    photos = tuple(table.texts(table.role("photo"))) if "photo" in table.roles else ()
    found = ControlPoints(names, world, pixels, photos, None, (), given is not None).only(on)
    found = _without_totals(found, table)
    found = _in_metres(found, system, choices.to_crs, table, points.swapping(table, east, north))
    options.reading.note_range("z", found.world[:, 2])
    return replace(found, notes=tuple(options.reading.warnings[told:]))


def _open(path: Path, options: ReadOptions, layer: str | None) -> Table:
    if path.suffix.lower() != ".mat":
        return points.open_points(path, options, "gcps", layer)
    return table_of(path, cirn.read_control_points(path), options, "gcps")


def _columns(table: Table) -> tuple[int, int, list[int]]:
    """Those of x and y, and of any pixels. Beside a longitude, a plain x is a pixel's."""
    plain = "x" in table.roles and titles.key(table.title(table.roles["x"][0])) == "x"
    degrees = plain and "u" not in table.roles and not table.options.named("x")
    east, north = points.plan_columns(table, degrees)
    pixels = "xy" if degrees and east != table.roles["x"][0] else "uv"
    return east, north, list(map(table.need, pixels)) if table.roles.keys() & set(pixels) else []


def _switched_on(table: Table, world: np.ndarray, pixels: np.ndarray) -> np.ndarray:
    switches = table.texts(table.role("switch"))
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


def _without_totals(found: ControlPoints, table: Table) -> ControlPoints:
    """A row called Total or Mean is no point if its x and y are the others' sum or mean."""
    titled = np.array([bool(SUMMARY.fullmatch(name)) for name in found.names])
    plan, others = found.world[:, :2], found.world[~titled, :2]
    if len(others) < 2:
        return found
    # They may be rounded, but by far less than the points lie apart.
    near = np.ptp(others, axis=0).max() / 100
    off = np.minimum(*(abs(plan - made).max(axis=1) for made in (others.sum(0), others.mean(0))))
    totals = titled & (off <= near)
    table.reading.drop(totals.sum(), "with the sum or mean of the other points")
    return found.only(~totals)


def read_horizon(
    path: Path, pixel_origin: int = 0, options: ReadOptions = NO_OPTIONS
) -> np.ndarray:
    """Pixels (n, 2) on the sea horizon."""
    return read_pairs(path, "pixels", options) - pixel_origin


def _heights(table: Table, z_m: float | None, system: str | None) -> np.ndarray:
    if (column := table.role("z")) is not None:
        heights = points.heights_m(table, column, system)
        return heights if z_m is None else np.nan_to_num(heights, nan=z_m)
    if z_m is None:
        points.require_no_ellipsoid(table)
        fix = "name it with --column z=NAME, or give all the points one height with --z"
        raise InputError(f"no z column among {table.choices()}; {fix}", table.path)
    return np.full(len(table), z_m)


def _in_metres(
    found: ControlPoints, source: str | None, target: str | None, table: Table, swapping: str
) -> ControlPoints:
    plan, path, reading = found.world[:, :2], table.path, table.reading
    if source is None and target is None:
        if (np.abs(plan) <= 360).all() and 0 < np.ptp(plan, axis=0).max() < 0.2:
            raise InputError("the coordinates look like degrees; give --crs EPSG:4326", path)
        crs.require_no_strays(plan, plan, path)
        return found
    if source and projections.parse_crs(source).is_geographic:
        first, second = np.abs(plan).max(axis=0)
        if first <= 90 < second <= 360:
            plan = plan[:, ::-1]
            reading.warn("longitude and latitude were swapped in the file, and are read as such")
    if target is None:
        target = source
        # Stretched metres would put a camera at the wrong height.
        if source and not projections.has_true_metres(source, np.median(plan, axis=0)):
            degrees = projections.reproject(plan, source, "EPSG:4326", path)
            target = projections.utm_zone(*np.median(degrees, axis=0))
            reading.warn(f"the points are reprojected to {target}; choose another with --to-crs")
    elif not projections.is_metric(target):
        raise InputError(f"{target} is not a projected system in metres; use your UTM zone")
    assert target is not None
    plan = crs.into_station(plan, source, target, path, table.options, swapping)
    if table.options.site is None:
        projections.require_true_metres(target, np.median(plan, axis=0))
    return replace(found, world=np.column_stack([plan, found.world[:, 2]]), crs=target)
