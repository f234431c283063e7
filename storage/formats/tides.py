"""Water levels: any table of time and level, and the NOAA, BODC, MEDS and UHSLC layouts."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats import gauges
from storage.formats.table import NO_OPTIONS, ReadOptions, Table, read_table
from storage.formats.text import read_text
from storage.formats.workbook import is_workbook
from storage.water_levels import GRADES

_MOST_LEVEL_M = 30
_COLUMNS = {
    "predicted": ("predicted", "prediction", "predictions", "天文潮", "預報潮位"),
    "preliminary": ("preliminary",),
    "measured": (
        *("water_level", "tide", "level", "sea_level", "slev", "tide_level", "tidal_level", "wl"),
        *("observed", "height", "tide_height", "elevation", "sea_surface_height", "ssh", "z"),
        *("value", "v", "eta", "marea", "nivel", "潮位", "潮高", "水位", "觀測潮位"),
    ),
    "verified": ("verified",),
}
_BODC_ROW = re.compile(r"\s*\d+\)\s+(\d{4}/\d\d/\d\d\s+[\d:.]+)\s+(-?[\d.]+)([A-Z]?)")
_UHSLC_HEADER = re.compile(r".{44}\d{4} \d{5}[NS] \d{6}[EW] ([ \d-]{4}) . ([ \d-]{5}). (..)")
_UHSLC_ROW = re.compile(r".{11}(\d{4})([ \d]\d)([ \d]\d)([12])((?:[ \d-]{5}){12})")


@dataclass(frozen=True)
class Tides:
    """Unix seconds, levels in metres, and each level's index in `GRADES`.

    `datum` is what the file says its levels are above, if it does.
    """

    seconds: np.ndarray
    levels_m: np.ndarray
    grades: np.ndarray
    datum: str = ""


def read_tides(path: Path, options: ReadOptions = NO_OPTIONS, units: str | None = None) -> Tides:
    """Rows with no level, a null code or a bad flag are dropped."""
    lines = [] if is_workbook(path) else read_text(path, options.encoding).split("\n")
    top = lines[:60]
    if any(map(_BODC_ROW.match, top)):
        table = _bodc(path, lines, options)
    elif any(map(_UHSLC_HEADER.match, top)):
        table = _uhslc(path, lines, options)
    else:
        table = read_table(path, options)
    levels, grades = _best_levels(table, units)
    known = np.isfinite(levels)
    if not known.any():
        raise InputError("the file holds no water levels", path)
    named = (re.match(r"(?i)[#\s]*datum(?: information)?[\s:,=]+(.+)", t) for t in table.preamble)
    datum = next((match[1].strip() for match in named if match), "")
    return Tides(gauges.record_times(table)[known], levels[known].round(4), grades[known], datum)


def _best_levels(table: Table, units: str | None) -> tuple[np.ndarray, np.ndarray]:
    columns = {grade: gauges.titled(table, names) for grade, names in _COLUMNS.items()}
    if set(columns.values()) == {None}:
        columns["measured"] = _only_other_column(table)
    levels, grades = np.full(len(table.rows), np.nan), np.zeros(len(table.rows), int)
    for grade, column in columns.items():
        if column is not None:
            values = gauges.lengths_m(table, column, units, _MOST_LEVEL_M)
            known = np.isfinite(values)
            levels[known], grades[known] = values[known], GRADES.index(grade)
    # Our own export has `grade`, and NOAA's data service p or v under `Quality`.
    if (stated := table.find("grade", "quality")) is not None:
        names = {**{grade: grade for grade in GRADES}, "p": "preliminary", "v": "verified"}
        for row, text in enumerate(table.texts(stated)):
            if text.casefold() in names:
                grades[row] = GRADES.index(names[text.casefold()])
    return levels, grades


def _only_other_column(table: Table) -> int:
    """With nothing but times beside it, a column needs no known title."""
    first = table.rows[0]
    others = [i for i, cell in enumerate(first) if i and cell and ":" not in cell]
    return (
        others[0]
        if len(others) == 1
        else table.require("water_level_m", *_COLUMNS["measured"][1:6])
    )


def _bodc(path: Path, lines: list[str], options: ReadOptions) -> Table:
    """A letter after a value marks it improbable (M), null (N) or interpolated (T)."""
    rows = {}
    for number, line in enumerate(lines, start=1):
        if row := _BODC_ROW.match(line):
            rows[number] = (" ".join(row[1].split()).replace(".", ":"), row[2], row[3])
        elif rows and line.strip():
            raise InputError(
                "this is not a row of a BODC record; correct or remove it", path, number
            )
    header, preamble = ("time (UTC)", "level (m)", "flag"), lines[: min(rows) - 1]
    return Table(path, header, list(rows.values()), list(rows), _plain(options), preamble)


def _uhslc(path: Path, lines: list[str], options: ReadOptions) -> Table:
    """Twelve hourly values a line, in mm. A year's header has its zone in tenths of an hour."""
    rows, numbers, zone, offset_mm = [], [], "+00:00", 0
    for number, line in enumerate(lines, start=1):
        if header := _UHSLC_HEADER.match(line):
            minutes, offset_mm = 6 * int(header[1]), int(header[2])
            zone = f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
        elif row := _UHSLC_ROW.match(line):
            year, month, day, half = map(int, row.groups()[:4])
            for step in range(12):
                value = int(row[5][5 * step : 5 * step + 5].strip() or 9999)
                time = f"{year}-{month:02}-{day:02}T{12 * (half - 1) + step:02}:00:00{zone}"
                rows.append((time, "" if value == 9999 else str(value + offset_mm)))
                numbers.append(number)
        elif rows and line.strip():
            raise InputError(
                "this is not a row of a UHSLC record; correct or remove it", path, number
            )
    return Table(path, ("time", "level (mm)"), rows, numbers, _plain(options))


def _plain(options: ReadOptions) -> ReadOptions:
    return replace(options, date_order=None, decimal="point")
