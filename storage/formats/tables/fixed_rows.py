"""Tables whose layout gives a pattern for each row, as fixed-width ones need."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from storage.errors import InputError
from storage.formats.tables.cells import Row, Table, frame_of
from storage.formats.tables.layouts import Layout
from storage.formats.tables.options import ReadOptions


def fixed_table(lines: Iterator[str], path: Path, options: ReadOptions, layout: Layout) -> Table:
    def rows() -> Iterator[tuple[int, Row]]:
        carried: tuple[str, ...] = ()
        begun, pattern = False, re.compile(layout.row)
        for number, line in enumerate(lines, start=1):
            if layout.section and (section := re.match(layout.section, line)):
                carried = section.groups()
            elif row := pattern.match(line):
                cells, begun = [cell.strip() for cell in (*carried, *row.groups(""))], True
                if not (width := layout.hourly_width):
                    yield number, cells
                    continue
                start = 12 if cells[-2] == "2" else 0
                for hour, at in enumerate(range(0, len(run := row.groups()[-1]), width), start):
                    yield number, [*cells[:-2], str(hour), run[at : at + width].strip()]
            elif begun and line.strip():
                cause = f"this is not a row in the layout of {layout.name}; correct or remove it"
                raise InputError(cause, path, number)

    frame = frame_of(rows(), len(layout.header))
    return Table(path, layout.header, frame, replace(options, decimal=options.decimal or "point"))
