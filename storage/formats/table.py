"""The one reader of users' tables. Each format names its columns and leaves the rest to this."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.text import read_text
from storage.times import parse_zone, to_seconds


@dataclass(frozen=True)
class ReadOptions:
    """The user's answers to what a file leaves ambiguous."""

    timezone: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    decimal: str | None = None


NO_OPTIONS = ReadOptions()


@dataclass(frozen=True)
class Table:
    """Cells as trimmed text, with the file line of each row. `header` is empty if there is none."""

    path: Path
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    options: ReadOptions

    def find(self, *names: str) -> int | None:
        """The column under the first of `names` that occurs, whatever its case, marks or unit."""
        keys = [_key(title) for title in self.header]
        return next((keys.index(_key(name)) for name in names if _key(name) in keys), None)

    def require(self, *names: str) -> int:
        column = self.find(*names)
        if column is None:
            raise InputError(
                f"no {names[0]} column among {', '.join(self.header) or 'the unnamed columns'}; "
                f"head one with any of: {', '.join(names)}",
                self.path,
            )
        return column

    def texts(self, column: int) -> list[str]:
        return [row[column] if column < len(row) else "" for row in self.rows]

    def numbers(self, column: int) -> np.ndarray:
        """A column as floats, NaN where a cell is empty."""
        values = np.full(len(self.rows), np.nan)
        for index, text in enumerate(self.texts(column)):
            try:
                values[index] = float(text or "nan")
            except ValueError:
                raise self.error(index, f"{text!r} is not a number; correct or clear it") from None
        return values

    def times(self, column: int) -> np.ndarray:
        """A column as Unix seconds."""
        zone = parse_zone(self.options.timezone) if self.options.timezone else None
        seconds = np.empty(len(self.rows), dtype=np.int64)
        for index, text in enumerate(self.texts(column)):
            try:
                time = datetime.fromisoformat(text)
            except ValueError:
                cause = f"{text!r} is not a time; write it like 2015-10-08T14:30:00Z"
                raise self.error(index, cause) from None
            if time.tzinfo is None and zone is None:
                raise self.error(index, f"{text!r} has no time zone; give one with --timezone")
            seconds[index] = to_seconds(time if time.tzinfo else time.replace(tzinfo=zone))
        return seconds

    def error(self, index: int, cause: str) -> InputError:
        """An error that points at the line of row `index`."""
        return InputError(cause, self.path, self.lines[index])


def read_table(path: Path, options: ReadOptions = NO_OPTIONS) -> Table:
    lines = read_text(path, options.encoding).split("\n")
    first = next((line for line in lines if line.strip()), "")
    delimiter = max(",;\t ", key=lambda mark: (mark != " " and mark in first, first.count(mark)))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows = [([cell.strip() for cell in row], reader.line_num) for row in reader if any(row)]
    header = rows.pop(0)[0] if rows and not any(map(_is_number, rows[0][0])) else []
    if not rows:
        raise InputError("the file holds no rows of data", path)
    return Table(path, header, [row for row, _ in rows], [line for _, line in rows], options)


def _key(title: str) -> str:
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", title).casefold()


def _is_number(text: str) -> bool:
    return re.fullmatch(r"[+-]?\d+\.?\d*", text) is not None
