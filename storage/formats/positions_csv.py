"""The CSV export of positions: what `write_table` would write, quick enough for a decade."""

import csv
import io
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import repeat
from pathlib import Path

from storage.files import atomic_path
from storage.formats.columns import About
from storage.formats.table_export import as_text, write_sidecar
from storage.position_text import TextBlock
from storage.positions import EXPORT_COLUMNS, PROVENANCE_COLUMNS


def write_positions_csv(
    path: Path, blocks: Iterable[TextBlock], transect_ids: Mapping[str, int], about: About
) -> int:
    names, count = {str(key): _cell(name) for name, key in transect_ids.items()}, 0
    with atomic_path(path) as partial, partial.open("w", newline="", encoding="utf-8") as file:
        file.write(",".join((*EXPORT_COLUMNS, *PROVENANCE_COLUMNS)) + "\r\n")
        for block in blocks:
            rows = zip(
                repeat(block.time),
                map(names.__getitem__, block.transect_ids),
                repeat(_cell(block.source)),
                *block.lengths,
                map(_cell, block.qualities),
                repeat(f"{_cell(block.origin)},{_cell(block.method)}\r\n"),
                strict=False,
            )
            file.write("".join(map(",".join, rows)))
            count += len(block.transect_ids)
    write_sidecar(path, about)
    return count


@lru_cache(maxsize=256)
def _cell(text: str) -> str:
    line = io.StringIO()
    csv.writer(line).writerow([as_text(text)])
    return line.getvalue().removesuffix("\r\n")
