"""The coordinate system that a file names, and bringing its points into the station's."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError

from storage.errors import InputError
from storage.formats.tables.options import NO_OPTIONS, ReadOptions
from storage.formats.tables.reading import FILE, Reading
from storage.projections import parse_crs, reproject

_AREA_MARGIN_DEG = 6
_FAR_M = 50_000


def system_named(text: str) -> str | None:
    """The system of a file's code, WKT or PROJ string, if it is one of a map."""
    if zone := re.fullmatch(r"(?i)WGS84(?: longlat| UTM (\d+) ?([NS]))?", text):
        text = str((32600 if zone[2] in "Nn" else 32700) + int(zone[1]) if zone[1] else 4326)
    # WKT names the parts of a system first and the whole last, and then any system of heights.
    plane, *heights = (
        re.findall(r'"EPSG",\W?(\d+)', part) for part in re.split("VERT_?CR?S", text)
    )
    both = [f"EPSG:{at}+{code}" for at in plane[-1:] for codes in heights for code in codes[-2:]]
    for name in (
        *both,
        *(f"EPSG:{code}" for code in plane[-1:]),
        re.sub(r"^(?=\d)", "EPSG:", text),
    ):
        with suppress(CRSError):
            if (crs := CRS.from_user_input(name)).is_projected or crs.is_geographic:
                return name
    return None


def note_system(
    reading: Reading, given: str | None, declared: str | None, station_crs: str | None
) -> None:
    """Say which system the file is taken to be in, and on whose word."""
    if system := given or declared or station_crs:
        crs = parse_crs(system)
        name = crs.name if len(system) > 30 or crs.name == system else f"{system}, {crs.name}"
        assumed = "assumed to be the station's; see --crs"
        reading.note("CRS", name, "from --crs" if given else FILE if declared else assumed)


def into_station(
    points: np.ndarray,
    source: str | None,
    target: str,
    path: Path,
    options: ReadOptions = NO_OPTIONS,
    swapping: str = "exchange them in the file",
) -> np.ndarray:
    """A file's points in the station's system, refused if they cannot be in the one declared.

    With no `source` they are taken to be in the station's already, unless they look like degrees.
    `swapping` says how to mend points whose x and y are the wrong way round.
    """
    like_degrees = bool((np.abs(points) <= 360).all())
    geographic = source is not None and parse_crs(source).is_geographic
    if source is None and like_degrees and np.ptp(points, axis=0).max() < 1:
        raise InputError(
            "the coordinates look like degrees, but the file names no coordinate system; "
            "give it, such as --crs EPSG:4326",
            path,
        )
    if source and geographic:
        if not like_degrees:
            raise InputError(
                f"the coordinates are not degrees, as {parse_crs(source).name} would have them; "
                f"name the file's own system, such as --crs {target}",
                path,
            )
        _require_in_area(points, parse_crs(target), path, swapping)
    moved = reproject(points, source or target, target, path)
    if doubt := _astray(moved, target, options.site):
        with suppress(InputError):
            swapped = reproject(points[:, ::-1], source or target, target)
            doubt = doubt if _astray(swapped, target, options.site) else ""
        if not doubt:
            cause = "x and y seem to be swapped, as the points lie at the site only the other way"
            raise InputError(f"{cause} round; {swapping}, or name their system with --crs", path)
        if options.site and not source:
            cause = f"the points lie {doubt}, and the file names no coordinate system"
            raise InputError(f"{cause}; give it with --crs, even if it is the station's", path)
        options.reading.warn(f"the points lie {doubt}; check --crs, the unit, and which is x and y")
    require_no_strays(moved, points, path)
    for axis, values in zip("xy", moved.T, strict=True):
        options.reading.note_range(axis, values)
    return moved


def require_no_strays(metres: np.ndarray, as_written: np.ndarray, path: Path) -> None:
    apart = np.hypot(*(metres - np.median(metres, axis=0)).T)
    if (strays := apart > 10 * _FAR_M).any() and not (apart[~strays] > _FAR_M).any():
        cause = f"{strays.sum():,} of its points, such as {as_written[strays][0].tolist()}, lie"
        raise InputError(f"{cause} over 500 km from the rest; correct or remove them", path)


def _astray(points: np.ndarray, system: str, site: tuple[float, float] | None) -> str:
    """Where points lie, if that is far from the site or, with none, from the system's area."""
    if site is not None:
        nearest = np.hypot(*(points - site).T).min()
        return f"{nearest / 1000:,.0f} km from the station" if nearest > _FAR_M else ""
    crs = parse_crs(system)
    degrees = Transformer.from_crs(crs, 4326, always_xy=True).transform(*np.median(points, axis=0))
    return "" if _in_area(crs, *degrees) else f"outside the area of {crs.name}"


def _in_area(crs: CRS, longitude: float, latitude: float) -> bool:
    if (area := crs.area_of_use) is None:
        return True
    width = (area.east - area.west) % 360 or 360
    return (
        area.south - _AREA_MARGIN_DEG <= latitude <= area.north + _AREA_MARGIN_DEG
        and (longitude - area.west + _AREA_MARGIN_DEG) % 360 <= width + 2 * _AREA_MARGIN_DEG
    )


def _require_in_area(degrees: np.ndarray, target: CRS, path: Path, swapping: str) -> None:
    first, second = np.median(degrees, axis=0)
    if not _in_area(target, first, second):
        fix = (
            f"longitude and latitude seem to be swapped; {swapping}"
            if _in_area(target, second, first)
            else "check the file, and site.crs"
        )
        raise InputError(
            f"longitude {first:.3f}, latitude {second:.3f} is far outside the area of the "
            f"station's system, {target.name}; {fix}",
            path,
        )
