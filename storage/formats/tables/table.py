"""The one reader of users' tables. Each format names its columns and leaves the rest to this."""

import re
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress, islice
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.tables import table_times, titles
from storage.formats.tables.cells import Cells, Column
from storage.formats.tables.json_table import json_layout
from storage.formats.tables.layout import TableLayout, split_text
from storage.formats.tables.numerals import CellError, decimal_marks, is_null, parse_numbers
from storage.formats.tables.options import MARKS, NO_OPTIONS, ReadOptions
from storage.formats.tables.reading import Reading, listed
from storage.formats.tables.text import read_text
from storage.formats.tables.workbook import is_workbook, read_workbook

__all__ = ["NO_OPTIONS", "ReadOptions", "Table", "read_table", "table_of_text"]

MOST_ROWS = 10_000_000


@dataclass(frozen=True)
class Table:
    """Cells as trimmed text, with the file line of each row. `header` is empty if there is none.

    `preamble` holds the notes around the rows, `legend` the file's own description of any title,
    and `hint` ends a refusal.
    """

    path: Path
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    options: ReadOptions
    preamble: Sequence[str] = ()
    legend: Mapping[str, str] = field(default_factory=dict)
    hint: str = ""

    @property
    def reading(self) -> Reading:
        return self.options.reading

    @cached_property
    def width(self) -> int:
        return len(self.header) or max(map(len, islice(self.rows, 400)), default=0)

    def title(self, column: int) -> str:
        """A column as messages name it."""
        return (self.header[column] if column < len(self.header) else "") or f"column {column + 1}"

    def find(self, *names: str) -> int | None:
        """The column under the first of `names` that occurs, whatever its case, marks or unit."""
        keys = [titles.key(title) for title in self.header]
        return next((keys.index(key) for key in map(titles.key, names) if key in keys), None)

    def worded(self, pattern: re.Pattern[str]) -> dict[int, list[str]]:
        """The columns whose titles have a word of `pattern`, each with its other words."""
        if pattern not in self._worded:
            parts = (pattern.subn(" ", titles.bare_words(title)) for title in self.header)
            self._worded[pattern] = {at: rest.split() for at, (rest, n) in enumerate(parts) if n}
        return self._worded[pattern]

    def choose(self, role: str, *names: str, found: int | None = None) -> int | None:
        """The column that --column gives for `role`, or else `found` or that of `names`."""
        if given := self.options.named(role):
            if given[-1].casefold() == "none" and self.find("none") is None:
                return None
            found = self.locate(given[-1], f"--column {role}")
        elif found is None:
            found = self.find(*names)
        if found is not None:
            self.reading.columns[role] = self.title(found)
        return found

    def require(self, *names: str) -> int:
        column = self.find(*names)
        if column is None:
            raise self.lacks(names[0], *names, role=False)
        return column

    def lacks(self, what: str, *names: str, role: bool = True) -> InputError:
        """The refusal of a table with no column for `what`."""
        if (titled := self.find(*names)) is not None and not self.sample(titled, 1):
            return InputError(f"the column {self.title(titled)} is empty{self.hint}", self.path)
        option = f"name it with --column {what}={'NAME' if self.header else 'NUMBER'}, or " * role
        return InputError(
            f"no {what} column among {self.choices()}; {option}head one with any of: "
            f"{', '.join(names)}{self.hint}",
            self.path,
        )

    def choices(self) -> str:
        if self.header:
            return listed(filter(None, self.header), 40)
        first = enumerate(self.rows[0][:12], start=1)
        return f"the unnamed columns {', '.join(f'{n} ({cell})' for n, cell in first)}"

    def locate(self, name: str, option: str) -> int:
        """The column that a user means: by its title, by a part of it, or by its number from 1."""
        folded = [title.casefold() for title in self.header]
        for found in (
            [at for at, title in enumerate(self.header) if title == name],
            [at for at, title in enumerate(folded) if title == name.casefold()],
            [int(name) - 1] if re.fullmatch(r"[1-9]\d*", name) and int(name) <= self.width else [],
            [at for at, title in enumerate(folded) if titles.key(title) == titles.key(name) != ""],
            [at for at, title in enumerate(folded) if name and name.casefold() in title],
        ):
            if len(found) == 1:
                return found[0]
        cause = f"{option}: {name!r} is not one column of {self.choices()}"
        raise InputError(f"{cause}; give its title, or its number from 1{self.hint}", self.path)

    def expect(self, *roles: str) -> None:
        """Refuse a --column whose role is not among `roles`, which would do nothing."""
        for role, _ in self.options.columns:
            if role.casefold() not in (*roles, "ignore"):
                raise InputError(f"--column has no role {role!r} here; use {', '.join(roles)}")

    def column(self, column: int) -> Sequence[str]:
        return Column(self.rows, column)

    def texts(self, column: int) -> list[str]:
        return list(self.column(column))

    def sample(self, column: int, count: int = 50) -> list[str]:
        """The first cells of a column that are not missing."""
        return list(islice((text for text in self.column(column) if not is_null(text)), count))

    def numbers(self, column: int) -> np.ndarray:
        """A column as floats, NaN where a cell is empty or says that it is missing."""
        mark = MARKS.get((self.options.decimal or "").lower())
        try:
            return parse_numbers(self.column(column), mark, self._decimal_marks)
        except CellError as error:
            raise self.error(error.index, error.cause) from None

    def times(self, column: int) -> np.ndarray:
        """A column as Unix seconds. Dates and clock times in separate columns are joined."""
        return table_times.seconds(self, table_times.from_column(self, column))

    def error(self, index: int, cause: str) -> InputError:
        """An error that points at the line of row `index`."""
        return InputError(cause, self.path, self.lines[index])

    def only(self, keep: np.ndarray) -> "Table":
        """The rows where `keep` is true."""
        if keep.all():
            return self
        rows = Cells(compress(self.rows, keep), self.width)
        return replace(self, rows=rows, lines=array("i", compress(self.lines, keep)))

    def selected(self) -> tuple["Table", np.ndarray]:
        """The table after --where and --column ignore, and which of its rows those are."""
        keep, wanted = np.ones(len(self.rows), bool), dict[int, list[str]]()
        for name, value in self.options.where:
            wanted.setdefault(self.locate(name, "--where"), []).append(value)
        for column, values in wanted.items():
            present = dict.fromkeys(compress(self.column(column), keep))
            chosen = {cell for value in values for cell in self._matches(column, present, value)}
            keep &= np.fromiter((cell in chosen for cell in self.column(column)), bool, len(keep))
        self.reading.drop((~keep).sum(), "not chosen by --where")
        table = self.only(keep)
        if ignored := {self.locate(n, "--column ignore") for n in self.options.named("ignore")}:
            header = ["" if at in ignored else title for at, title in enumerate(self.header)]
            table = replace(table, header=header)
        return table, keep

    def _matches(self, column: int, present: Mapping[str, None], value: str) -> list[str]:
        found = [value] if value in present else [c for c in present if _alike(c, value)]
        if not found:
            cause = f"no row has {value!r} under {self.title(column)}"
            raise InputError(f"{cause}; give --where one of: {listed(present, 30)}", self.path)
        return found

    @cached_property
    def _worded(self) -> dict[re.Pattern[str], dict[int, list[str]]]:
        return {}

    @cached_property
    def _decimal_marks(self) -> set[str]:
        return decimal_marks(cell for row in self.rows[:200] for cell in row[:50])


def read_table(path: Path, options: ReadOptions = NO_OPTIONS) -> Table:
    """Delimited text, JSON records or an xlsx workbook, as docs/input-files.md describes them."""
    if is_workbook(path):
        return _table(path, read_workbook(path, options), options)
    return table_of_text(read_text(path, options.encoding), path, options)


def table_of_text(text: str, path: Path, options: ReadOptions = NO_OPTIONS) -> Table:
    if options.sheet:
        raise InputError("this is not a workbook, so it has no sheets; leave out --sheet", path)
    if text.count("\n") > MOST_ROWS:
        raise InputError(f"the file is over the limit of {MOST_ROWS:,} rows; split it", path)
    if re.match(r"(?i)\s*<(?:!doctype html|html)", text):
        raise InputError("this is a web page; download the data itself, as text", path)
    if layout := json_layout(text, path):
        return _table(path, layout, replace(options, decimal=options.decimal or "point"))
    return _table(path, split_text(text, path), options)


def _table(path: Path, layout: TableLayout, options: ReadOptions) -> Table:
    if not layout.rows:
        raise InputError(f"the file holds no rows of data{layout.hint}", path)
    if layout.footer:
        options.reading.drop(len(layout.footer), f"taken for a footer ({layout.footer[0][:40]!r})")
    parts = (layout.header, layout.rows, layout.lines, options, layout.preamble + layout.footer)
    return Table(path, *parts, layout.legend, layout.hint).selected()[0]


def _alike(cell: str, value: str) -> bool:
    try:
        return float(cell) == float(value)
    except ValueError:
        return cell.casefold().split() == value.casefold().split()
