"""CoastSnap's files in the forms that the importers of tides, transects and shorelines take."""

import re
from datetime import datetime, timedelta, tzinfo
from pathlib import Path

import numpy as np
import shapely

from storage.errors import InputError
from storage.formats.beach.history_columns import unbroken
from storage.formats.cameras import coastsnap
from storage.formats.cameras.coastsnap import is_matlab
from storage.formats.imagery import argus
from storage.formats.maps.gis import Features, Placing
from storage.formats.tables import titles
from storage.formats.tables.reading import FILE, listed
from storage.formats.tables.table import ReadOptions, read_table, table_of
from storage.formats.tables.zones import zone_named, zone_of_title
from storage.times import from_seconds, iso, parse_zone

_SHORT_TRANSECT_M = 5
_MOST_LEVEL_M = 30


def tide_samples(path: Path, options: ReadOptions) -> tuple[np.ndarray, np.ndarray, bool, str]:
    """Unix seconds and levels in order of time, whether they are predictions, and their datum."""
    tide, reading = coastsnap.read_tide(path), options.reading
    zone = parse_zone(options.timezone) if options.timezone else None
    zone = zone or zone_named(tide.zone) or zone_of_title(tide.zone)
    if zone is None:
        raise InputError(
            "its times are in the site's standard time, and it does not say which zone that is; "
            "give the workbook's Default Timezone Offset, like --timezone +10:00",
            path,
        )
    offset = _standard_offset(zone, int(tide.seconds[-1]))
    origin = "from --timezone" if options.timezone else FILE
    reading.note("Zone", f"UTC{offset.total_seconds() / 3600:+g} all year", origin)
    levels_m = tide.levels_m * titles.METRES_PER[titles.unit_given(options.units or "m")]
    sound = np.abs(levels_m) <= _MOST_LEVEL_M
    reading.drop((~sound).sum(), "without a water level")
    if not sound.any():
        raise InputError("the file holds no water levels", path)
    seconds, first = np.unique(tide.seconds[sound], return_index=True)
    seconds, levels_m = seconds - int(offset.total_seconds()), levels_m[sound][first].round(4)
    predicted = re.search(r"(?i)astro|predict", path.name) is not None
    reading.note_times(seconds)
    reading.note_range("Levels", levels_m)
    reading.note("Grade", "predicted" if predicted else "measured", "assumed from the file's name")
    return seconds, levels_m, predicted, tide.datum


def transect_features(path: Path, options: ReadOptions) -> Features:
    """Named by their places in the file, from 1, as the toolbox counts them."""
    ends = coastsnap.read_transect_ends(path) + _origin(path, options)
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    numbers = np.flatnonzero(lengths > 0) + 1
    options.reading.drop(len(ends) - len(numbers), "without two distinct ends")
    if short := [str(n) for n in numbers if lengths[n - 1] < _SHORT_TRANSECT_M]:
        options.reading.warn(
            f"under {_SHORT_TRANSECT_M} m long, and so seldom crossed: transect {listed(short)}"
        )
    table = table_of(path, {"name": map(str, numbers)}, options, "transects")
    return Features(table, shapely.linestrings(ends[numbers - 1][table.frame.index - 1]), None)


def is_shoreline(path: Path) -> bool:
    name = argus.parse_name(path.name)
    return is_matlab(path) or bool(
        name and name.kind == "shoreline" and path.suffix.lower() == ".csv"
    )


def shoreline_features(path: Path, placing: Placing, options: ReadOptions) -> Features:
    """One line, whose time is in the file's name and whose elevation is the water level."""
    checked = True
    if is_matlab(path):
        points, local, checked = coastsnap.read_line(path)
        points[:, :2] += _origin(path, options) if local else 0
    else:
        table = read_table(path, options, "survey")
        points = np.column_stack([table.numbers(table.need(axis)) for axis in "xyz"])
    points = points[np.isfinite(points[:, :2]).all(axis=1)]
    # The toolbox keeps a point for each transect on which it found the line.
    parts = [part for part in unbroken(points[:, :2]) if len(part) > 1]
    if not parts:
        raise InputError("the toolbox saved no line in it", path)
    levels, name = points[np.isfinite(points[:, 2]), 2], argus.parse_name(path.name)
    values = {
        "source": coastsnap.SOURCE,
        "quality": "good" if checked else "doubtful",
        "water_level_m": f"{np.median(levels):.4f}" if len(levels) else "",
    }
    values |= {"time": iso(name.time)} if name else {}
    plain = ReadOptions(account=options.account, site=options.site)
    table = table_of(path, {title: [value] for title, value in values.items()}, plain, "lines")
    shapes = np.array([shapely.MultiLineString(parts)], object)
    return Features(table, shapes, placing.crs, bool(placing.crs))


def _origin(path: Path, options: ReadOptions) -> np.ndarray:
    if options.camera is None:
        raise InputError(
            "its coordinates count from the camera, whose place is not known; give the preset "
            "a position, or the station a [grid] whose origin is the camera",
            path,
        )
    east, north = options.camera
    options.reading.note("Origin", f"{east:.3f}, {north:.3f}", "assumed to be the camera's place")
    return np.array(options.camera)


def _standard_offset(zone: tzinfo, second: int) -> timedelta:
    """The toolbox's tides never follow daylight saving."""
    year = from_seconds(second).year
    return min(
        datetime(year, month, 15, tzinfo=zone).utcoffset() or timedelta() for month in (1, 7)
    )
