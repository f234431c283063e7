"""Exports of zones, impacts, rotation and the forecast, and polygons of change."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd

from station.folder import Station
from station.history.change import mean_change
from station.jobs.export.history import prepare
from station.jobs.history.change import Change
from station.jobs.outlook import tables, words
from station.jobs.outlook.outlook import Outlook
from station.jobs.outlook.zones import moved_ground
from station.jobs.progress import Progress, no_progress
from station.jobs.provenance import describe
from station.outlook.forecast import Z_90
from storage.formats.exports.gis_export import GIS_SUFFIXES, Layer, write_layer
from storage.formats.exports.table_export import TABLE_SUFFIXES, require_suffix, write_table
from storage.records import EVERYTHING, Selection
from storage.times import ALL_TIME, Span, iso

POLYGON_COLUMNS = ("kind", "area_m2", "change_m", "uncertainty_m", "clear", "first", "last")


def export_forecast(
    station: Station,
    path: Path,
    until: date | None = None,
    names: tuple[str, ...] = (),
    progress: Progress = no_progress,
) -> int:
    prepare(station, path, Selection(transects=names), TABLE_SUFFIXES)
    outlook = Outlook(station)
    parts = tables.forecast_parts(outlook, until, names, progress)
    first, about = next(parts), _about(station, "Forecast of shoreline positions")
    about |= {"method": outlook.method, "skill": words.skill(outlook)}
    about["band"] = "it holds 90% of the positions that will be measured"
    return write_table(path, tables.FORECAST_COLUMNS, _rows(chain([first], parts)), about)


def export_zones(station: Station, path: Path) -> int:
    prepare(station, path, EVERYTHING, TABLE_SUFFIXES)
    return _write(station, path, "Zones and their triggers", tables.zone_table(station))


def export_impacts(station: Station, path: Path, span: Span = ALL_TIME) -> int:
    prepare(station, path, EVERYTHING, TABLE_SUFFIXES)
    return _write(
        station, path, "Losses and recovery by event", tables.event_impacts(station, span)
    )


def export_rotation(station: Station, path: Path, span: Span = ALL_TIME) -> int:
    prepare(station, path, EVERYTHING, TABLE_SUFFIXES)
    return _write(station, path, "Rotation of the beach", tables.rotation_series(station, span))


def export_polygons(station: Station, path: Path, change: Change) -> int:
    """Write polygons of the ground that was lost and gained. It returns their number.

    Args:
        station: The open station.
        path: A name ending in .geojson, .gpkg or .shp.
        change: From `change_between` or `change_across`.

    Raises:
        InputError: The format is unknown, or fewer than two transects have a place on the map.
    """
    require_suffix(path, GIS_SUFFIXES)
    rows = []
    for polygon, own in moved_ground(station, change):
        change_m, error_m = (each or 0.0 for each in mean_change(own))
        kind, clear = "erosion" if change_m < 0 else "accretion", abs(change_m) > Z_90 * error_m
        ends = own[0].transect, own[-1].transect
        rows.append((kind, round(polygon.area, 1), change_m, error_m, int(clear), *ends, polygon))
    about = describe("Erosion and accretion", station=station)
    about |= {"before": iso(change.before), "after": iso(change.after), "event": change.event or ""}
    layer = Layer("erosion_and_accretion", "Polygon", station.crs, POLYGON_COLUMNS, rows)
    return write_layer(path, layer, about)


def _about(station: Station, title: str) -> dict[str, str | float]:
    return describe(title, station=station) | {"timezone": station.config.site.timezone}


def _write(station: Station, path: Path, title: str, frame: pd.DataFrame) -> int:
    return write_table(path, list(frame), _rows([frame]), _about(station, title))


def _rows(frames: Iterable[pd.DataFrame]) -> Iterator[Sequence[Any]]:
    for frame in frames:
        texts = {name: frame[name].map(iso) for name in ("start", "end") if name in frame}
        for name in {"date", "last_measured"} & set(frame):
            texts[name] = pd.to_datetime(frame[name]).dt.strftime("%Y-%m-%d")
        plain = frame.assign(**texts).astype(object)
        yield from plain.where(plain.notna(), None).itertuples(index=False)
