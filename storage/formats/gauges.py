"""What tide and wave records share: their times, units, null codes and flags."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from storage.errors import InputError
from storage.formats.table import Table

METRES_PER = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}

_UNITS = {
    "mm": r"mm|millimet(?:er|re)s?|公釐|毫米",
    "cm": r"cm|centimet(?:er|re)s?|公分|厘米",
    "ft": r"ft|feet|foot",
    "m": r"m|met(?:er|re)s?|公尺|米",
}
_NULL_CODES = (
    99,
    99.9,
    99.99,
    99.999,
    999,
    999.9,
    999.99,
    9999,
    9999.9,
    99999,
    999999,
    32767,
    32768,
)
_TIMES = (
    *("time", "datetime", "date_time", "timestamp", "dates", "date", "obs_date", "obs_time"),
    *("time_utc", "time_gmt", "datetime_utc", "date_utc", "utc", "t", "fecha", "datum", "zeit"),
    *("觀測時間", "日期時間", "時間", "資料時間", "日期", "觀測日期", "时间"),
)
_TIME_PARTS = (
    ("year", "yyyy", "yy", "yr", "年"),
    ("month", "mon", "mo", "mm", "月"),
    ("day", "dd", "dy", "日"),
    ("hour", "hh", "hr", "時"),
)
_FLAGS = ("flag", "qc", "qc_flag", "quality", "quality_flag", "品管", "品質")
_BAD_FLAGS = {
    "bad",
    "fail",
    "failed",
    "missing",
    "invalid",
    "null",
    "suspect",
    "m",
    "n",
    "3",
    "4",
    "9",
}


def record_times(table: Table) -> np.ndarray:
    """Unix seconds, from one column of times or from columns of year, month, day and hour."""
    parts = [table.find(*names) for names in _TIME_PARTS]
    if None in parts:
        column = table.find(*_TIMES)
        return table.times(0 if column is None else column)
    columns = [table.texts(part) for part in parts if part is not None]
    after = (parts[3] or 0) + 1
    minutes = after < len(table.header) and re.match(r"(?i)m[imn]|分", table.header[after])
    columns.append(table.texts(after) if minutes else ["0"] * len(table.rows))
    rows = [
        (f"{y}-{m:0>2}-{d:0>2} {h:0>2}:{n:0>2}",) for y, m, d, h, n in zip(*columns, strict=True)
    ]
    title = f"time {table.header[parts[3] or 0]}"
    return Table(table.path, [title], rows, table.lines, table.options, table.preamble).times(0)


def unit_in(text: str) -> str | None:
    plain = unicodedata.normalize("NFKC", text).casefold()
    found = (
        u for u, words in _UNITS.items() if re.search(rf"(?<![a-z])(?:{words})(?![a-z/])", plain)
    )
    return next(found, None)


def titled(table: Table, names: Sequence[str]) -> int | None:
    """As `Table.find`, and also with the unit as a last word, as in level_cm."""
    return table.find(*(f"{name}{unit}" for name in names for unit in ("", *METRES_PER)))


def lengths_m(table: Table, column: int, units: str | None, most_m: float) -> np.ndarray:
    """A column in metres, NaN for null codes and flagged rows. `units` outranks the file's."""
    if units and units not in METRES_PER:
        raise InputError(f"--units cannot be {units!r}; use m, cm, mm or ft")
    notes = (line for line in table.preamble if re.search(r"(?i)\bunits?\b|單位", line))
    title = table.header[column] if table.header else ""
    unit = units or next(filter(None, map(unit_in, (title, *notes))), None)
    values, factor = table.numbers(column), METRES_PER[unit or "m"]
    # 99 cm is a real level, so a code counts only where no sea could reach it.
    values[np.isin(abs(values), _NULL_CODES) & (abs(values) * factor > 9.9)] = np.nan
    if (flag := table.find(*_FLAGS)) is not None:
        values[[text.casefold() in _BAD_FLAGS for text in table.texts(flag)]] = np.nan
    if len(wild := np.flatnonzero(abs(values) * factor > most_m)):
        read_as = f"in {unit}" if unit else "in metres, as the file names no unit"
        raise table.error(
            int(wild[0]),
            f"{values[wild[0]]:g} cannot be right {read_as}; give --units (m, cm, mm or ft), "
            "or empty the cell if it is a null code",
        )
    return values * factor
