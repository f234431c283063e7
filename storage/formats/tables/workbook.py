"""The cells of an xlsx workbook, as the text that a CSV file would hold."""

import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from storage.errors import InputError
from storage.files import require_file
from storage.formats.tables.cells import Row, Table
from storage.formats.tables.header import arrange
from storage.formats.tables.options import ReadOptions
from storage.formats.tables.reading import listed

MOST_UNPACKED_MB = 512
MOST_SHEET_CELLS = 30_000_000
MOST_SHEET_ROWS = 1_048_576


def read_sheets(path: Path) -> dict[str, list[Row]]:
    """Every sheet's rows as they stand, for a workbook that is not laid out as a table."""
    with _opened(path) as sheets:
        return {name: [row for _, row in _rows(sheet, path)] for name, sheet in sheets.items()}


@contextmanager
def _opened(path: Path) -> Iterator[dict[str, Any]]:
    from openpyxl import load_workbook

    require_file(path)
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_MB * 2**20:
                cause = f"the workbook unpacks to more than the limit of {MOST_UNPACKED_MB} MB"
                raise InputError(f"{cause}; save it as .csv", path)
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # About styles, which are not read.
            book = load_workbook(file, read_only=True, data_only=True)
            yield {sheet.title: sheet for sheet in book.worksheets}
    except (zipfile.BadZipFile, zlib.error, LookupError, ValueError, SyntaxError, OSError) as error:
        cause = f"this workbook is old, protected or damaged ({error}); save it as .xlsx or .csv"
        raise InputError(cause, path) from None


def read_workbook(path: Path, options: ReadOptions) -> Table:
    """The sheet of --sheet, or else the first visible one that holds a table."""
    with _opened(path) as sheets:
        return _chosen(sheets, path, options)


def _chosen(sheets: dict[str, Any], path: Path, options: ReadOptions) -> Table:
    tables = [name for name, sheet in sheets.items() if _holds_table(sheet, path)]
    wanted, reading = (options.sheet or "").strip().casefold(), options.reading
    names = [name for name in sheets if name.strip().casefold() == wanted]
    if not wanted:
        names = tables[:1]
    elif not names and wanted == "all":
        names = tables
    elif not names and wanted.isdecimal() and 0 < int(wanted) <= len(sheets):
        names = [list(sheets)[int(wanted) - 1]]
    elif not names:
        cause = f"it has no sheet {options.sheet!r}; give --sheet one of: {listed(sheets, 40)}"
        raise InputError(cause, path)
    if not names:
        raise InputError("the file holds no rows of data", path)
    origin = "from --sheet" if wanted else "the first that holds a table"
    reading.note("Sheet", listed(names), origin)
    read = {name: arrange(_rows(sheets[name], path), path, options) for name in names}
    table = read[names[0]] if len(names) == 1 else _stacked(read)
    if others := [name for name in tables if name not in names]:
        choose = f"choose with --sheet NAME, or --sheet all: {listed(others, 40)}"
        if not wanted:
            reading.warn(f"only the sheet {names[0]} was read; for the others, {choose}")
        return replace(table, hint=f". That is the sheet {names[0]}; for another, {choose}")
    return table


def _stacked(tables: dict[str, Table]) -> Table:
    """Sheets of the same columns as one table, with each row's sheet in a last column."""
    import pandas as pd

    (name, first), *others = tables.items()
    for other, table in others:
        if list(filter(None, table.header)) != list(filter(None, first.header)):
            cause = f"the sheets {name} and {other} have different columns"
            raise InputError(f"{cause}; import one at a time with --sheet", first.path)
    frame = pd.concat([table.frame.astype(str) for table in tables.values()])[
        first.frame.columns
    ].fillna("")
    if first.header:
        frame[first.width] = [sheet for sheet, table in tables.items() for _ in range(len(table))]
    notes = [note for table in tables.values() for note in table.notes]
    return replace(
        first, header=first.header and [*first.header, "sheet"], frame=frame, notes=notes
    )


def _holds_table(sheet: Any, path: Path) -> bool:
    """Our own exports say where they came from in a sheet named About."""
    if sheet.sheet_state != "visible":
        return False
    filled = (row for _, row in islice(_rows(sheet, path), 1000) if sum(map(bool, row)) > 1)
    top = list(islice(filled, 2))
    return len(top) == 2 and (sheet.title, top[0][0]) != ("About", "title")


def _rows(sheet: Any, path: Path) -> Iterator[tuple[int, Row]]:
    cells = 0
    sheet.reset_dimensions()
    for number, row in enumerate(sheet.iter_rows(), start=1):
        cells += len(row)
        if cells > MOST_SHEET_CELLS or number > MOST_SHEET_ROWS:
            cause = f"the sheet exceeds {MOST_SHEET_CELLS:,} cells or {MOST_SHEET_ROWS:,} rows"
            raise InputError(f"{cause}; split it", path)
        yield number, tuple(map(_text, row))


def _text(cell: Any) -> str:
    if isinstance(value := cell.value, datetime):
        # Times are stored as fractions of a day, and can fall just short of their second.
        rounded = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        if "UTC" in cell.number_format:
            return f"{rounded}Z"
        return str(rounded.date() if rounded.time() == time() else rounded)
    if isinstance(value, float):
        # Three decimals could be taken for a group of thousands.
        return f"{value}0" if str(value)[-4:-3] == "." and "e" not in str(value) else str(value)
    return "" if value is None else str(value).strip()
