"""Writing tables that spreadsheets open safely."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from storage.errors import InputError
from storage.files import atomic_path

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> int:
    """Stream rows to a file in the format of its extension, and count them."""
    if path.suffix.lower() != ".csv":
        raise InputError("this format cannot be written; use a name ending in .csv", path)
    count = 0
    with atomic_path(path) as partial, partial.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        for row in rows:
            writer.writerow(map(_as_text, row))
            count += 1
    return count


def _as_text(cell: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
