"""The fixed-width layouts of tide gauges, as tables: BODC, legacy UHSLC and JMA."""

import re
from array import array
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from storage.errors import InputError
from storage.formats.tables.cells import Cells, Row
from storage.formats.tables.layout import lines_of
from storage.formats.tables.table import ReadOptions, Table

_BODC_ROW = re.compile(r"\s*\d+\)\s+(\d{4}/\d\d/\d\d\s+[\d:.]+)\s+(-?[\d.]+)([A-Z]?)")
_UHSLC_HEADER = re.compile(r".{44}\d{4} \d{5}[NS] \d{6}[EW] ([ \d-]{4}) . ([ \d-]{5}). (..)")
_UHSLC_ROW = re.compile(r".{11}(\d{4})([ \d]\d)([ \d]\d)([12])((?:[ \d-]{5}){12})")
_JMA_ROW = re.compile(r"((?:[ \d-]{2}\d){24})([ \d]\d)([ \d]\d)([ \d]\d)([A-Z][A-Z\d])[ \d-]*$")

Rows = Callable[[str], list[Row] | None]


def fixed_table(text: str, path: Path, options: ReadOptions) -> Table | None:
    """None if the text is in none of these layouts."""
    top = list(islice(lines_of(text), 60))
    options = replace(options, date_order="ymd", decimal="point")
    if any(map(_BODC_ROW.match, top)):
        return _table("BODC", ("time (UTC)", "level (m)", "flag"), _bodc, text, path, options)
    if any(map(_UHSLC_HEADER.match, top)):
        return _table("UHSLC", ("time", "level (mm)"), _uhslc(), text, path, options)
    if any(map(_JMA_ROW.match, top)):
        table = _table("JMA", ("time", "level (cm)", "station"), _jma, text, path, options)
        return replace(table, preamble=["Time zone: Asia/Tokyo"])
    return None


def _table(
    name: str, header: Row, parse: Rows, text: str, path: Path, options: ReadOptions
) -> Table:
    preamble, numbers = [], array("i")

    def rows() -> Iterator[Row]:
        for number, line in enumerate(lines_of(text), start=1):
            if (found := parse(line)) is not None:
                numbers.extend([number] * len(found))
                yield from found
            elif not numbers:
                preamble.append(line)
            elif line.strip():
                cause = f"this is not a row of a {name} record; correct or remove it"
                raise InputError(cause, path, number)

    cells = Cells(rows(), len(header))
    if not cells:
        raise InputError("the file holds no rows of data", path)
    options.reading.note("Layout", name)
    return Table(path, header, cells, numbers, options, preamble).selected()[0]


def _bodc(line: str) -> list[Row] | None:
    """A letter after a value marks it improbable (M), null (N) or interpolated (T)."""
    row = _BODC_ROW.match(line)
    return [(" ".join(row[1].split()).replace(".", ":"), row[2], row[3])] if row else None


def _uhslc() -> Rows:
    """Twelve hourly values a line, in mm. A year's header has its zone in tenths of an hour."""
    zone, offset_mm = "+00:00", 0

    def parse(line: str) -> list[Row] | None:
        nonlocal zone, offset_mm
        if header := _UHSLC_HEADER.match(line):
            minutes, offset_mm = 6 * int(header[1]), int(header[2])
            zone = f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
            return []
        if not (row := _UHSLC_ROW.match(line)):
            return None
        year, month, day, half = map(int, row.groups()[:4])
        values = (int(row[5][at : at + 5].strip() or 9999) for at in range(0, 60, 5))
        return [
            (
                f"{year}-{month:02}-{day:02}T{hour:02}:00:00{zone}",
                "" if value == 9999 else str(value + offset_mm),
            )
            for hour, value in enumerate(values, start=12 * (half - 1))
        ]

    return parse


def _jma(line: str) -> list[Row] | None:
    """A day a line: 24 hourly levels of three digits in cm, the date, and the station's code."""
    if not (row := _JMA_ROW.match(line)):
        return None
    day = "-".join(f"{int(part):02}" for part in row.group(2, 3, 4))
    levels = (row[1][at : at + 3].strip() for at in range(0, 72, 3))
    return [
        (f"{day} {hour:02}:00", "" if level == "999" else level, row[5])
        for hour, level in enumerate(levels)
    ]
