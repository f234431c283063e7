"""Positions spelt for the CSV writer a line at a time, which is quick enough for a decade."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import repeat
from pathlib import Path

from storage.formats.exports.columns import About
from storage.formats.exports.table_export import csv_text, write_csv
from storage.position_text import TextBlock
from storage.positions import EXPORT_COLUMNS, LATER_COLUMNS


def write_positions_csv(
    path: Path, blocks: Iterable[TextBlock], transect_ids: Mapping[str, int], about: About
) -> int:
    names = {str(key): _cell(name) for name, key in transect_ids.items()}
    chunks = ((_spelt(block, names), len(block.transect_ids)) for block in blocks)
    return write_csv(path, (*EXPORT_COLUMNS, *LATER_COLUMNS), chunks, about)


def _spelt(block: TextBlock, names: Mapping[str, str]) -> str:
    rows = zip(
        repeat(block.time),
        map(names.__getitem__, block.transect_ids),
        repeat(_cell(block.source)),
        *block.lengths[:-1],
        map(_cell, block.qualities),
        repeat(f"{_cell(block.origin)},{_cell(block.method)}"),
        block.reasons,
        block.lengths[-1],
        strict=False,
    )
    return "\r\n".join(map(",".join, rows)) + "\r\n"


@lru_cache(maxsize=256)
def _cell(text: str) -> str:
    return csv_text([[text]]).removesuffix("\r\n")
