"""Writing tables that spreadsheets open safely."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any

from storage.errors import InputError
from storage.files import atomic_path, write_text
from storage.formats.exports.columns import About

TABLE_SUFFIXES = (".csv", ".xlsx")
XLSX_MOST_ROWS = 1_048_575

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_PLAIN_NUMBER = re.compile(r"-\d+(\.\d+)?")
_TIME_TITLE = re.compile(r"(?i)(^|_)(time|date|start|end|first|last|since|until|peak)_?$")
# Excel has no dates before 1900, so an old chart's stays text.
_EXCEL_TIME = re.compile(r"(19|[2-9]\d)\d\d-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?")


def write_table(
    path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]], about: About | None = None
) -> int:
    """Stream rows to a file in the format of its extension, and count them. None is empty."""
    if require_suffix(path, TABLE_SUFFIXES) == ".xlsx":
        return _write_workbook(path, columns, rows, about)
    stream = iter(rows)
    batches = iter(lambda: list(islice(stream, 1000)), [])
    return write_csv(path, columns, ((csv_text(some), len(some)) for some in batches), about)


def write_csv(
    path: Path, columns: Sequence[str], chunks: Iterable[tuple[str, int]], about: About | None
) -> int:
    """Write chunks of `csv_text`, each with its number of rows, and count the rows."""
    count = 0
    with atomic_path(path) as partial, partial.open("w", newline="", encoding="utf-8") as file:
        file.write(csv_text([columns]))
        for text, rows in chunks:
            file.write(text)
            count += rows
    if about:
        write_sidecar(path, about)
    return count


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """Rows that are quoted, safe in a spreadsheet, and ended."""
    text = io.StringIO()
    csv.writer(text).writerows(map(as_text, row) for row in rows)
    return text.getvalue()


def require_suffix(path: Path, suffixes: Sequence[str]) -> str:
    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"this format cannot be written; use a name ending in {', '.join(suffixes)}", path
        )
    return path.suffix.lower()


def write_sidecar(path: Path, about: About) -> None:
    """Provenance beside a file whose format has no place for it."""
    text = json.dumps(about, indent=2, ensure_ascii=False)
    write_text(path.with_name(f"{path.name}.json"), f"{text}\n")


def too_many_for_workbook(path: Path) -> InputError:
    return InputError(
        f"a worksheet holds at most {XLSX_MOST_ROWS:,} rows; write .csv, or select fewer", path
    )


def as_text(cell: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    risky = isinstance(cell, str) and cell.lstrip("'").startswith(_FORMULA_STARTS)
    return f"'{cell}" if risky and not _PLAIN_NUMBER.fullmatch(str(cell)) else cell


def from_text(cell: str) -> str:
    """A name as it was before `as_text`."""
    return cell[1:] if as_text(cell[1:]) == cell else cell


def _write_workbook(
    path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]], about: About | None
) -> int:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return as_text(ILLEGAL_CHARACTERS_RE.sub(" ", value)) or None
        return None if isinstance(value, float) and not math.isfinite(value) else value

    def dated(value: Any) -> Any:
        """A date cell has no zone, so its format says UTC, which our reader heeds too."""
        if not (isinstance(value, str) and _EXCEL_TIME.fullmatch(value)):
            return cell(value)
        made = WriteOnlyCell(sheet, datetime.fromisoformat(value.removesuffix("Z")))
        made.number_format = 'yyyy-mm-dd hh:mm:ss "UTC"' if "T" in value else "yyyy-mm-dd"
        return made

    book, count = Workbook(write_only=True), 0
    sheet = book.create_sheet("Data")
    sheet.freeze_panes = "A2"
    writers = [dated if _TIME_TITLE.search(name) else cell for name in columns]
    for place, write in enumerate(writers, start=1):
        if write is dated or place == 1:
            sheet.column_dimensions[get_column_letter(place)].width = 24
    sheet.append([cell(name) for name in columns])
    for count, row in enumerate(rows, start=1):
        if count > XLSX_MOST_ROWS:
            sheet.close()
            raise too_many_for_workbook(path)
        sheet.append([write(value) for write, value in zip(writers, row, strict=True)])
    if about:
        sheet = book.create_sheet("About")
        sheet.column_dimensions["A"].width = 22
        for pair in about.items():
            sheet.append([cell(value) for value in pair])
    with atomic_path(path) as partial:
        book.save(partial)
    return count
