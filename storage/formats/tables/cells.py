"""A table's cells, packed so that a long record takes about as much memory as its file."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest
from typing import Any

Row = tuple[str, ...]

_BLOCK_ROWS = 4096
# No text file holds this character.
_BETWEEN = "\0"


class Cells(Sequence[Row]):
    """Rows, each padded or cut to `width`. A block holds each column as one string."""

    def __init__(self, rows: Iterable[Sequence[str]], width: int) -> None:
        self.width, self._count = max(width, 1), 0
        self._blocks: list[list[str]] = []
        self._open: tuple[int, list[Row]] = (-1, [])
        rows = iter(rows)
        while block := list(islice(rows, _BLOCK_ROWS)):
            columns = list(islice(zip_longest(*block, fillvalue=""), self.width))
            columns += [("",) * len(block)] * (self.width - len(columns))
            self._blocks.append([_BETWEEN.join(column) for column in columns])
            self._count += len(block)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        at = range(self._count)[index]
        if isinstance(at, range):
            return [self[one] for one in at]
        number, place = divmod(at, _BLOCK_ROWS)
        if self._open[0] != number:
            self._open = (number, list(_unpacked(self._blocks[number])))
        return self._open[1][place]

    def __iter__(self) -> Iterator[Row]:
        return islice(chain.from_iterable(map(_unpacked, self._blocks)), self._count)

    def pop(self) -> Row:
        row: Row = self[-1]
        self._count -= 1
        return row

    def of_column(self, column: int) -> Iterator[str]:
        blocks = (block[column].split(_BETWEEN) for block in self._blocks)
        return islice(chain.from_iterable(blocks), self._count)


class Column(Sequence[str]):
    """One column of some rows, which is not copied."""

    def __init__(self, rows: Sequence[Sequence[str]], column: int) -> None:
        self._rows, self._column = rows, column

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[at] for at in range(len(self))[index]]
        return self._cell(self._rows[index])

    def __iter__(self) -> Iterator[str]:
        if isinstance(self._rows, Cells) and self._column < self._rows.width:
            return self._rows.of_column(self._column)
        return map(self._cell, self._rows)

    def _cell(self, row: Sequence[str]) -> str:
        return row[self._column] if self._column < len(row) else ""


def packed(texts: Iterable[str]) -> Column:
    return Column(Cells(zip(texts), 1), 0)


def _unpacked(block: list[str]) -> Iterator[Row]:
    return zip(*(column.split(_BETWEEN) for column in block), strict=True)
