"""A table of text cells, and the roles of its columns."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, pairwise, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from storage.errors import InputError
from storage.formats.tables import titles
from storage.formats.tables.layouts import ANY_TABLE, Layout, fits
from storage.formats.tables.numerals import CellError, decimal_marks, is_null, parse_numbers
from storage.formats.tables.options import MARKS, ReadOptions
from storage.formats.tables.reading import Fact, Reading, listed
from storage.formats.tables.roles import Heading, best_columns, roles_of

if TYPE_CHECKING:
    import pandas as pd

Row = Sequence[str]
MOST_ROWS, MOST_COLUMNS = 10_000_000, 50_000

_TEXT = "string[pyarrow]"
_BLOCK_CELLS = 16_000


@dataclass(frozen=True)
class Table:
    """`frame` holds trimmed text, in columns numbered from 0, and its index is each row's line.

    `header` is empty if there is none. `notes` is the prose around the rows, `facts` what the
    layout or a plain line says of them, `legend` any column's description, and `hint` ends a
    refusal. `kind` chooses the roles.
    """

    path: Path
    header: Sequence[str]
    frame: "pd.DataFrame"
    options: ReadOptions
    kind: str = ""
    layout: Layout = ANY_TABLE
    notes: Sequence[str] = ()
    facts: Mapping[str, Fact] = field(default_factory=dict)
    legend: Mapping[str, str] = field(default_factory=dict)
    hint: str = ""

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def width(self) -> int:
        return self.frame.shape[1]

    @property
    def reading(self) -> Reading:
        return self.options.reading

    def fact(self, name: str) -> str:
        return self.facts[name].value if name in self.facts else ""

    def title(self, column: int) -> str:
        """A column as messages name it."""
        return (self.header[column] if self.header else "") or f"column {column + 1}"

    def meaning(self, column: int) -> str:
        """What the layout says that a column is, such as "level (m CD)"."""
        declared = self.layout.columns.items()
        return next((text for title, text in declared if fits(title, self.title(column))), "")

    def described(self, column: int) -> str:
        """All that its title, the layout and the file's legend say of a column."""
        title = self.title(column)
        return f"{title} {self.meaning(column)} {self.legend.get(title, '')}"

    def assuming(self, roles: Iterable[tuple[str, int]]) -> "Table":
        """The table with these roles' columns, which those of --column outrank."""
        named = (*((role, str(at + 1)) for role, at in roles), *self.options.columns)
        return replace(self, options=replace(self.options, columns=named))

    @cached_property
    def ignored(self) -> set[int]:
        return {self.locate(name, "--column ignore") for name in self.options.named("ignore")}

    @cached_property
    def roles(self) -> dict[str, list[int]]:
        """Each role's columns: from --column, else from the layout, else by their titles."""
        known, found = roles_of(self.kind), dict[str, list[int]]()
        for role, name in ((role.casefold(), name) for role, name in self.options.columns):
            if role not in (*known, "ignore"):
                usable = ", ".join(name for name in known if not known[name].hidden)
                raise InputError(f"--column has no role {role!r} here; use {usable}")
            off = name.casefold() == "none"
            found[role] = [] if off else [self.locate(name, f"--column {role}")]
        taken = self.ignored.union(*found.values())
        free = {at: self._heading(at) for at in range(self.width) if at not in taken}
        free = {at: head for at, head in free.items() if head.cells}
        for title, meaning in self.layout.columns.items():
            fitting = [at for at, head in free.items() if fits(title, head.title)]
            if fitting and meaning:
                found.setdefault(meaning.split()[0], fitting)
            free = {at: head for at, head in free.items() if at not in fitting}
        for role in (role for role in known if role not in found):
            found[role] = best_columns(known[role], free, lambda at: self.frame[at].is_unique)
            free.pop(found[role][0] if found[role] else -1, None)
        return {role: columns for role, columns in found.items() if columns and role != "ignore"}

    def role(self, role: str) -> int | None:
        """The column of a role, which is noted as used. Of one measure in two units, metres."""
        if not (columns := self.roles.get(role)):
            return None
        parsed = [titles.parse(self.title(at)) for at in columns]
        metric = [at for at, title in zip(columns, parsed, strict=True) if title.unit == "m"]
        if len(metric) == 1 and len({title.name for title in parsed}) == 1:
            columns = metric
        if len(columns) > 1 and roles_of(self.kind)[role].sole:
            raise self.several(role, columns)
        self.reading.use(role, self.title(columns[0]))
        return columns[0]

    def need(self, role: str) -> int:
        if (column := self.role(role)) is None:
            raise self.lacks(role)
        return column

    def several(self, role: str, columns: Sequence[int]) -> InputError:
        example = self.title(columns[0]) if self.header else columns[0] + 1
        cause = f"several columns could be the {role}: {listed(map(self.title, columns), 30)}"
        return InputError(f'{cause}; choose one, as in --column "{role}={example}"', self.path)

    def lacks(self, role: str) -> InputError:
        usual = roles_of(self.kind)[role].usual_titles[:5]
        for at, title in enumerate(self.header):
            if titles.key(title) in map(titles.key, usual) and not self.first(at):
                return InputError(f"the column {title} is empty{self.hint}", self.path)
        return InputError(
            f"no {role} column among {self.choices()}; name it with --column "
            f"{role}={'NAME' if self.header else 'NUMBER'}, or head one with any of: "
            f"{', '.join(usual)}{self.hint}",
            self.path,
        )

    def choices(self) -> str:
        if self.header:
            return listed(filter(None, self.header), 40)
        first = enumerate(self.frame.iloc[0, :12], start=1)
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

    def column(self, column: int) -> "pd.Series":
        """A column as plain text, which the frame may hold as categories."""
        return self.frame[column].astype(_TEXT)

    def texts(self, column: int | None) -> list[str]:
        """A column's cells, or with no column an empty one for each row."""
        return [""] * len(self) if column is None else list(each(self.frame[column]))

    def first(self, column: int) -> str:
        """A column's first cell that is not null."""
        return next(iter(self.sample(column)), "")

    def sample(self, column: int) -> list[str]:
        """Its first few such cells."""
        if column not in self._samples:
            cells, nulls = each(self.frame[column]), self.null_codes
            filled = (text for text in cells if text not in nulls and not is_null(text))
            self._samples[column] = list(islice(filled, 5))
        return self._samples[column]

    def mapped(self, column: int, convert: Callable[[str], Any]) -> np.ndarray:
        """A function of each cell, which is called once for each distinct text."""
        codes, distinct = coded(self.frame[column])
        return np.array([convert(text) for text in distinct])[codes]

    def numbers(self, column: int) -> np.ndarray:
        """A column as floats, NaN where a cell is empty or says that it is missing."""
        import pyarrow as pa

        cells, mark = self.frame[column], MARKS.get((self.options.decimal or "").lower())
        if cells.dtype != "category" and ({mark} if mark else self._decimal_marks) != {","}:
            with suppress(ValueError):
                return np.array(pa.array(cells.array).cast(pa.float64())).copy()
        (codes, distinct), nulls = coded(cells), self.null_codes
        try:
            written = ["" if text in nulls else text for text in distinct]
            return parse_numbers(written, mark, self._decimal_marks)[codes]
        except CellError as error:
            raise self.error((codes == error.index).argmax(), error.cause) from None

    @property
    def null_codes(self) -> list[str]:
        return [*self.options.nulls, *self.fact("nulls").split()]

    def line(self, row: int | np.integer) -> int:
        return int(self.frame.index[row])

    def error(self, row: int | np.integer, cause: str) -> InputError:
        return InputError(cause, self.path, self.line(row))

    def only(self, keep: np.ndarray) -> "Table":
        """The rows where `keep` is true."""
        return self if keep.all() else replace(self, frame=self.frame[keep])

    def _heading(self, column: int) -> Heading:
        title = self.header[column] if self.header else ""
        return Heading(title, self.legend.get(title, ""), self.sample(column))

    @cached_property
    def _samples(self) -> dict[int, list[str]]:
        return {}

    @cached_property
    def _decimal_marks(self) -> set[str]:
        return decimal_marks(set(self.frame.iloc[:200, :50].to_numpy().ravel()))


def frame_of(rows: Iterable[tuple[int, Row]], width: int) -> "pd.DataFrame":
    """Rows with their line numbers, padded or cut to `width`, and packed a block at a time.

    With Arrow's strings, and categories for repetitive columns, it is no larger than its file.
    """
    import pandas as pd
    import pyarrow as pa

    # Arrow's own allocator keeps what has been freed.
    pa.set_memory_pool(pa.system_memory_pool())
    rows, lines = iter(rows), [np.empty(0, np.int32)]
    blocks: list[list[Any]] = [[] for _ in range(max(width, 1))]
    while block := list(islice(rows, _BLOCK_CELLS // len(blocks) + 100)):
        lines.append(np.array([line for line, _ in block], np.int32))
        columns = zip_longest(*(row for _, row in block), fillvalue="")
        for packed in blocks:
            cells = pa.array(texts := next(columns, [""] * len(block)), pa.large_string())
            repeats = packed[0].type != cells.type if packed else 2 * len(set(texts)) <= len(texts)
            packed.append(cells.dictionary_encode() if repeats else cells)
    arrays = {}
    for at, packed in enumerate(blocks):
        whole, packed[:] = (
            pa.chunked_array(packed or [[]], None if packed else pa.large_string()),
            [],
        )
        arrays[at] = (
            pd.array(whole, _TEXT) if whole.type == pa.large_string() else whole.to_pandas().array
        )
    release_memory()
    return pd.DataFrame(arrays, np.concatenate(lines), copy=False)


def release_memory() -> None:
    """Hand back what a long table has freed, which the process would otherwise keep."""
    import pyarrow as pa

    pa.system_memory_pool().release_unused()


def recoded(cells: "pd.Series", convert: Callable[[str], str]) -> "pd.Series":
    """A column with each distinct text converted."""
    import pandas as pd

    codes, distinct = coded(cells)
    return pd.Series(pd.array(list(map(convert, distinct)), _TEXT)[codes], cells.index)


def each(cells: "pd.Series") -> Iterator[str]:
    """A long column's cells, without unpacking all of them at once."""
    for start, end in pairwise([0, *range(20, len(cells), _BLOCK_CELLS), len(cells)]):
        yield from np.asarray(cells.array[start:end], object).tolist()


def coded(cells: "pd.Series") -> tuple[np.ndarray, list[str]]:
    """Each cell's index into the distinct texts, and those texts."""
    codes, distinct = cells.array.factorize()
    return codes.astype(np.min_scalar_type(len(distinct))), np.asarray(distinct, object).tolist()
