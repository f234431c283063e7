"""The first rows of an export, from the export itself, so that the two cannot differ."""

import csv
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path

from station.folder import Station
from station.jobs.export.registry import EXPORTS, Request, write_as_asked
from storage import navigation, positions, shorelines, transects, water_levels
from storage.formats.exports.table_export import from_text
from storage.formats.tables.reading import Reading
from storage.records import Selection
from storage.times import Span, from_seconds

ROWS = 10
# A rate needs all of its transect's positions, so a long record previews only one.
_MOST_POSITIONS = 100_000
_STEPS = tuple(timedelta(days=days) for days in (0, 1, 40, 400))


@dataclass(frozen=True)
class Preview:
    """Cells are as the CSV file has them."""

    columns: list[str]
    rows: list[list[str]]


def preview(station: Station, name: str, asked: Request) -> Preview | None:
    """Up to `ROWS` rows, or None for an export of pictures or grids."""
    if ".csv" not in EXPORTS[name].suffixes:
        return None
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "preview.csv"
        for part in _growing(station, name, asked):
            partial = replace(asked, suffix=".csv", selection=part, reading=Reading())
            write_as_asked(station, name, path, partial)
            with path.open(newline="", encoding="utf-8") as file:
                columns, *rows = (
                    list(map(from_text, r)) for r in islice(csv.reader(file), ROWS + 1)
                )
            if len(rows) == ROWS:
                break
    return Preview(columns, rows)


def _growing(station: Station, name: str, asked: Request) -> Iterator[Selection]:
    """Ever larger beginnings of what was asked for."""
    db, selection = station.db, asked.selection
    if name in ("rates", "forecast"):
        long = (
            name == "forecast" or positions.count(db, selection, _MOST_POSITIONS) == _MOST_POSITIONS
        )
        names = [
            n for n in transects.ids(db) if n in selection.transects or not selection.transects
        ]
        yield replace(selection, transects=tuple(names[: 1 if long else ROWS]))
        return
    span, first = selection.span, _first_time(station, name)
    if first:
        first = max(first, span.since or first)
        # A monthly mean is whole only once its month is.
        for step in _STEPS[2 if name == "series" and asked.period == "month" else 0 :]:
            if span.until is None or first + step < span.until:
                yield replace(selection, span=Span(span.since, first + step))
    yield selection


def _first_time(station: Station, name: str) -> datetime | None:
    """About where an export's rows begin. A poor guess costs only time."""
    if name in ("tides", "waves") and (seconds := water_levels.extent(station.db)):
        return from_seconds(seconds[0])
    return shorelines.extent(station.db).since or navigation.extent(station.db).since
