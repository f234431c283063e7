"""Exports of the history. The format follows the file's extension.

Each first brings the positions up to date, and each streams, so memory does not grow with it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import shapely

from station.folder import Station
from station.history.change import TransectChange
from station.history.layout import point_at
from station.jobs.estimate.direction import require_true_directions
from station.jobs.history import estimate, series
from station.jobs.history.change import Change
from station.jobs.history.rates import (
    RATE_COLUMNS,
    USUAL_RATES,
    RateOptions,
    about_rates,
    station_rates,
)
from station.jobs.process.positions import update_positions
from station.jobs.provenance import describe
from storage import positions, shorelines, transects
from storage.errors import InputError
from storage.formats.exports import history_netcdf
from storage.formats.exports.columns import About
from storage.formats.exports.gis_export import GIS_SUFFIXES, Layer, write_layer
from storage.formats.exports.positions_csv import write_positions_csv
from storage.formats.exports.table_export import (
    TABLE_SUFFIXES,
    XLSX_MOST_ROWS,
    require_suffix,
    too_many_for_workbook,
    write_table,
)
from storage.formats.tables.reading import Reading
from storage.position_text import text_blocks
from storage.records import EVERYTHING, Selection
from storage.times import iso

if TYPE_CHECKING:
    import pandas as pd

SUFFIXES = (*TABLE_SUFFIXES, *GIS_SUFFIXES, ".nc")
POSITION_COLUMNS = (*positions.EXPORT_COLUMNS, *positions.LATER_COLUMNS)


def prepare(
    station: Station, path: Path, selection: Selection, suffixes: Sequence[str] = SUFFIXES
) -> str:
    """Check a request and bring the positions up to date. Returns the file's extension."""
    suffix = require_suffix(path, suffixes)
    series.check(station, selection)
    update_positions(station)
    return suffix


def export_positions(
    station: Station, path: Path, selection: Selection = EVERYTHING, corrected: bool = False
) -> int:
    """Write the positions, raw and corrected, in metres. It returns the number of rows.

    Call `process` first, as this writes what is stored.

    Args:
        station: The open station.
        path: A name ending in .csv, .xlsx, .geojson, .gpkg, .shp or .nc.
        selection: Which times, transects, sources and qualities; by default all.
        corrected: Put a map's points at the corrected positions. Tables have both.

    Raises:
        InputError: The format is unknown, or the selection names what the station lacks.

    Example:
        >>> with Station("my-station") as station:
        ...     export_positions(station, Path("south.csv"), Selection(transects=("south",)))
        3
    """
    suffix = prepare(station, path, selection)
    require_true_directions(station)
    db, about = station.db, describe("Shoreline positions", selection, station)
    if suffix == ".csv":
        blocks = text_blocks(db, selection)
        return write_positions_csv(path, blocks, transects.ids(db), about)
    if suffix == ".nc":
        lines = {
            entry.id: (iso(entry.time), entry.source, entry.origin, entry.method)
            for entry in shorelines.entries(db, selection)
        }
        columns = ("shoreline_id", "transect", *history_netcdf.MEASURES, "quality")
        rows = positions.rows(db, selection, columns)
        stations = _stations(station, selection.transects)
        return history_netcdf.write_positions(path, stations, lines, rows, about)
    if suffix == ".xlsx" and positions.count(db, selection, XLSX_MOST_ROWS + 1) > XLSX_MOST_ROWS:
        raise too_many_for_workbook(path)
    rows = positions.rows(db, selection, POSITION_COLUMNS)
    if suffix == ".xlsx":
        return write_table(path, POSITION_COLUMNS, rows, about)
    at = "corrected_m" if corrected else "position_m"
    points = _with_points(station, rows, POSITION_COLUMNS.index(at))
    layer = Layer("positions", "Point", station.crs, POSITION_COLUMNS, points)
    return write_layer(path, layer, about | {"points_at": at})


def export_rates(
    station: Station,
    path: Path,
    selection: Selection = EVERYTHING,
    how: RateOptions = USUAL_RATES,
    reading: Reading | None = None,
) -> int:
    """Write each transect's statistics, in metres and years. It returns the number of rows.

    Args:
        station: The open station.
        path: A name ending in .csv, .xlsx, .geojson, .gpkg, .shp or .nc.
        selection: Which positions count; by default the good and doubtful ones.
        how: The confidence level, the kind of interval, and whether to correct for the tide.
        reading: It is filled with what was assumed, and with any warnings.

    Raises:
        InputError: The format is unknown, or the selection names what the station lacks.
    """
    prepare(station, path, selection)
    about = describe("Shoreline change rates", selection.usable, station)
    reading = reading or Reading()
    rows = station_rates(station, selection, how, reading)
    about |= about_rates(reading)
    return _write_by_transect(station, path, "rates", RATE_COLUMNS, rows, about)


def export_estimate(
    station: Station,
    path: Path,
    selection: Selection = EVERYTHING,
    raw: bool = False,
    reading: Reading | None = None,
) -> int:
    """Write each transect's estimated position on every day. It returns the number of rows.

    Args:
        station: The open station.
        path: A name ending in .csv or .xlsx.
        selection: Which days and transects to give, and which sources and qualities to use.
        raw: Use the positions as measured, not corrected for the tide.
        reading: It is told the sources' offsets, which are also written with the file.

    Raises:
        InputError: The format is unknown, or the selection names what the station lacks.
    """
    prepare(station, path, selection, TABLE_SUFFIXES)
    about = describe("Estimated shoreline positions by day", selection.usable, station)
    about |= {"timezone": station.config.site.timezone, "uncertainty": "one standard error"}
    if len(offsets := estimate.source_offsets(station, selection, raw)):
        about["offsets"] = estimate.offsets_in_words(offsets)
        about["offsets_by_transect"] = "; ".join(
            f"{name}: {source} {metres:+.2f} +/- {error:.2f} m from {datum}"
            for name, source, datum, metres, error in offsets.itertuples(index=False)
        )
        (reading or Reading()).note("Offsets", str(about["offsets"]))
    parts = estimate.estimate_parts(station, selection, raw)
    rows = (row for part in parts for row in _period_rows(part))
    return write_table(path, estimate.ESTIMATE_COLUMNS, rows, about)


def export_change(station: Station, path: Path, change: Change) -> int:
    require_suffix(path, SUFFIXES)
    about = describe("Shoreline change", station=station)
    about |= {"before": iso(change.before), "after": iso(change.after), "event": change.event or ""}
    if change.area:
        about |= {f"area_{k}": v for k, v in vars(change.area).items() if v is not None}
    rows = [
        [iso(value) if isinstance(value, datetime) else value for value in vars(row).values()]
        for row in change.transects
    ]
    columns = [field.name for field in fields(TransectChange)]
    return _write_by_transect(station, path, "change", columns, rows, about)


def export_series(
    station: Station, path: Path, period: series.Period, selection: Selection = EVERYTHING
) -> int:
    """Daily or monthly means."""
    prepare(station, path, selection, TABLE_SUFFIXES)
    require_true_directions(station)
    about = describe(f"Mean shoreline positions by {period}", selection.usable, station)
    about["timezone"] = station.config.site.timezone
    rows = _period_rows(series.period_series(station, period, selection))
    return write_table(path, series.PERIOD_COLUMNS, rows, about)


def export_transects(station: Station, path: Path) -> int:
    suffix = require_suffix(path, (*TABLE_SUFFIXES, *GIS_SUFFIXES))
    about, known = describe("Transects", station=station), transects.load(station.db)
    if suffix in GIS_SUFFIXES:
        rows = [(transect.name, transect.slope) for transect in known]
        return _write_by_transect(station, path, "transects", ("name", "slope"), rows, about)
    columns = ("name", "start_x", "start_y", "end_x", "end_y", "slope", "crs")
    ends = [(t.name, *t.start, *t.end, t.slope, station.crs) for t in known]
    return write_table(path, columns, ends, about)


def _write_by_transect(
    station: Station,
    path: Path,
    name: str,
    columns: Sequence[str],
    rows: Sequence[Sequence[Any]],
    about: About,
) -> int:
    """Rows that begin with a transect's name. On a map each is that transect's line."""
    suffix = path.suffix.lower()
    if suffix in TABLE_SUFFIXES:
        return write_table(path, columns, rows, about)
    if suffix == ".nc":
        stations = replace(_stations(station, ()), names=[row[0] for row in rows])
        return history_netcdf.write_by_transect(path, stations, columns, rows, about)
    lines = {key: shapely.LineString([t.start, t.end]) for key, t in _placed(station).items()}
    features = [(*row, lines.get(row[0])) for row in rows]
    return write_layer(path, Layer(name, "LineString", station.crs, columns, features), about)


def _stations(station: Station, wanted: Sequence[str]) -> history_netcdf.Stations:
    names = [name for name in transects.ids(station.db) if not wanted or name in wanted]
    return history_netcdf.Stations(names, transects.load(station.db), station.config.site.crs)


def _placed(station: Station) -> dict[str, Any]:
    if placed := {transect.name: transect for transect in transects.load(station.db)}:
        return placed
    raise InputError(
        "no transect has a place on the map; run `strandline import transects`, or write a table"
    )


def _with_points(
    station: Station, rows: Iterable[Sequence[Any]], column: int
) -> Iterator[Sequence[Any]]:
    placed = _placed(station)
    for row in rows:
        known = row[column] is not None and row[1] in placed
        yield (*row, shapely.points(point_at(placed[row[1]], row[column])) if known else None)


def _period_rows(frame: "pd.DataFrame") -> Iterator[Sequence[Any]]:
    for first in range(0, len(frame), 20_000):
        part = frame[first : first + 20_000]
        part = part.assign(date=part["date"].dt.strftime("%Y-%m-%d")).astype(object)
        yield from part.where(part.notna(), None).itertuples(index=False)
