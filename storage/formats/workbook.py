"""The cells of an xlsx workbook, as the text that a CSV file would hold."""

import warnings
import zipfile
import zlib
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from pathlib import Path

from storage.errors import InputError

MOST_UNPACKED_MB = 512
MOST_SHEET_CELLS = 30_000_000
MOST_SHEET_ROWS = 1_048_576


def is_workbook(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except OSError:
        return False  # The text reader says why.
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError("this is an old or protected workbook; save it as .xlsx or .csv", path)
    return start == b"PK\x03\x04"


def read_workbook(path: Path) -> list[list[str]]:
    """The rows of the first visible sheet that holds a table."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_MB * 2**20:
                cause = f"the workbook unpacks to more than the limit of {MOST_UNPACKED_MB} MB"
                raise InputError(f"{cause}; save it as .csv", path)
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # About styles, which are not read.
            for sheet in load_workbook(file, read_only=True, data_only=True).worksheets:
                if sheet.sheet_state == "visible":
                    sheet.reset_dimensions()
                    rows = _rows(sheet.iter_rows(values_only=True), path)
                    if sum(sum(map(bool, row)) > 1 for row in rows[:1000]) > 1:
                        return rows
    except (zipfile.BadZipFile, zlib.error, LookupError, ValueError, SyntaxError, OSError) as error:
        cause = f"this is not a readable workbook ({error}); save it as .xlsx or .csv"
        raise InputError(cause, path) from None
    return []


def _rows(values: Iterable[tuple[object, ...]], path: Path) -> list[list[str]]:
    rows, cells = [], 0
    for row in values:
        rows.append([_text(value) for value in row])
        cells += len(row)
        if cells > MOST_SHEET_CELLS or len(rows) > MOST_SHEET_ROWS:
            cause = f"the sheet exceeds {MOST_SHEET_CELLS:,} cells or {MOST_SHEET_ROWS:,} rows"
            raise InputError(f"{cause}; split it", path)
    return rows


def _text(value: object) -> str:
    if isinstance(value, datetime):
        # Times are stored as fractions of a day, and can fall just short of their second.
        rounded = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        return str(rounded.date() if rounded.time() == time() else rounded)
    if isinstance(value, float):
        # Three decimals could be taken for a group of thousands.
        return f"{value}0" if str(value)[-4:-3] == "." and "e" not in str(value) else str(value)
    return "" if value is None else str(value).strip()
