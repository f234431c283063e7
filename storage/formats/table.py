"""The one reader of users' tables. Each format names its columns and leaves the rest to this."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.dates import DATE_ORDERS, parse_times, zone_named
from storage.formats.layout import arrange, split_text
from storage.formats.numerals import CellError, decimal_marks, parse_numbers
from storage.formats.text import read_text
from storage.formats.workbook import is_workbook, read_workbook
from storage.times import parse_zone

MOST_ROWS = 10_000_000

_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_CLOCK = re.compile(r"(?i)(?:[上下]午\s*)?\d\d?:\d\d[\d:.+\-z apmutc]*")
_DATES = ("date", "dates", "day", "obs_date", "日期", "觀測日期")
_CLOCKS = ("time", "time_utc", "time_gmt", "hour", "clock", "時間", "時刻", "觀測時間")


@dataclass(frozen=True)
class ReadOptions:
    """The user's answers to what a file leaves ambiguous."""

    timezone: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.date_order and self.date_order.lower() not in DATE_ORDERS:
            raise InputError(f"--date-order cannot be {self.date_order!r}; use dmy, mdy or ymd")
        if self.decimal and self.decimal.lower() not in _MARKS:
            raise InputError(f"--decimal cannot be {self.decimal!r}; use point or comma")


NO_OPTIONS = ReadOptions()


@dataclass(frozen=True)
class Table:
    """Cells as trimmed text, with the file line of each row. `header` is empty if there is none."""

    path: Path
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    options: ReadOptions
    preamble: Sequence[str] = ()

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
        """A column as floats, NaN where a cell is empty or says that it is missing."""
        mark = _MARKS.get((self.options.decimal or "").lower())
        try:
            return parse_numbers(self.texts(column), mark, self._decimal_marks)
        except CellError as error:
            raise self.error(error.index, error.cause) from None

    def times(self, column: int) -> np.ndarray:
        """A column as Unix seconds. Dates and clock times in separate columns are joined."""
        columns = self._time_columns(column)
        texts = self.texts(columns[0])
        if len(columns) == 2:
            pairs = zip(texts, self.texts(columns[1]), strict=True)
            texts = [f"{date} {clock or '?'}" for date, clock in pairs]
        order = (self.options.date_order or "").lower() or None
        try:
            return parse_times(texts, self._zone(columns), order)
        except CellError as error:
            raise self.error(error.index, error.cause) from None

    def error(self, index: int, cause: str) -> InputError:
        """An error that points at the line of row `index`."""
        return InputError(cause, self.path, self.lines[index])

    @cached_property
    def _decimal_marks(self) -> set[str]:
        return decimal_marks(cell for row in self.rows[:200] for cell in row[:50])

    def _time_columns(self, column: int) -> list[int]:
        first = dict(enumerate(self.rows[0])) if self.rows else {}
        if _CLOCK.fullmatch(first.get(column, "")):
            date = self.find(*_DATES)
            date = column - 1 if date is None else date
            return [date, column] if 0 <= date != column else [column]
        clock = self.find(*_CLOCKS)
        clock = column + 1 if clock in (None, column) else clock or 0
        apart = _CLOCK.fullmatch(first.get(clock, "")) and ":" not in first.get(column, "")
        return [column, clock] if apart else [column]

    def _zone(self, columns: list[int]) -> tzinfo | None:
        """What the file says comes before the option, which is for times that name no zone."""
        given = parse_zone(self.options.timezone) if self.options.timezone else None
        titles = [self.header[column] for column in columns if column < len(self.header)]
        notes = [line for line in self.preamble if re.search(r"(?i)zone|times? |時區", line)]
        for text in titles if given else titles + notes:
            if zone := zone_named(text):
                return zone
        return given


def read_table(path: Path, options: ReadOptions = NO_OPTIONS) -> Table:
    """A delimited text file or an xlsx workbook, as docs/input-files.md describes them."""
    if is_workbook(path):
        filled = {n: tuple(row) for n, row in enumerate(read_workbook(path), start=1) if any(row)}
        layout = arrange(list(filled.values()), list(filled))
    else:
        text = read_text(path, options.encoding)
        if text.count("\n") > MOST_ROWS:
            raise InputError(f"the file is over the limit of {MOST_ROWS:,} rows; split it", path)
        layout = split_text(text.split("\n"), path)
    if not layout.rows:
        raise InputError("the file holds no rows of data", path)
    return Table(path, layout.header, layout.rows, layout.lines, options, layout.preamble)


def _key(title: str) -> str:
    plain = unicodedata.normalize("NFKC", title)
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", plain).casefold()
