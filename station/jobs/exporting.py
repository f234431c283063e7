"""Exports of the station's tables. The format follows the file's extension."""

from pathlib import Path

from station.folder import Station
from storage import positions
from storage.formats.table_export import write_table
from storage.times import ALL_TIME, Span


def export_positions(station: Station, path: Path, span: Span = ALL_TIME) -> int:
    return write_table(path, positions.EXPORT_COLUMNS, positions.export_rows(station.db, span))
