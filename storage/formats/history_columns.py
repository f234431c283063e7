"""The columns that tables of transects, lines and positions have in common."""

import re
from dataclasses import replace

import numpy as np

from storage.formats.table import Table
from storage.formats.table_export import from_text

TIME = ("time", "time_utc", "datetime", "timestamp", "dates", "date", "dsas_date", "時間", "日期")
LEVEL = ("water_level_m", "water_level", "level_m", "tide_m", "tide", "潮位", "水位")
UNCERTAINTY = ("uncertainty_m", "uncertainty", "uncy", "dsas_uncy", "uncertaint", "不確定度")
TRANSECT = ("transect", "transect_id", "transect_name", "profile", "斷面", "測線")

_METRES_PER = {"ft": 0.3048, "feet": 0.3048, "cm": 0.01, "mm": 0.001, "km": 1000.0, "公分": 0.01}
_UNIT = re.compile(rf"[(\[_ ]\s*({'|'.join(_METRES_PER)})\s*[)\]]?\s*$", re.IGNORECASE)
_MIDNIGHT = re.compile(r"[ T]0?0:00(:00(\.0+)?)?$")
_CLOCK = re.compile(r"\d:\d\d|\dT\d{4}|^\d{9,}|\d時")


def time_columns(table: Table) -> list[int]:
    """The column of times, or those of dates and clock times where they are apart."""
    column = table.require(*TIME)
    date = table.find("date", "dates", "日期")
    if date is not None and date != column:
        clocks = table.texts(column)
        if all(re.match(r"$|([上下]午\s*)?\d\d?:\d\d", text) for text in clocks):
            return [date, column]
    return [column]


def times(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Unix seconds, and whether each has a time of day. Bare dates need no time zone."""
    cells = zip(*(table.texts(column) for column in time_columns(table)), strict=True)
    texts = [" ".join(parts).strip() for parts in cells]
    timed = np.array([_CLOCK.search(text) is not None for text in texts])
    # Spreadsheets and databases write a bare date as its midnight.
    timed &= not all(_MIDNIGHT.search(text) for text, has in zip(texts, timed, strict=True) if has)
    # CoastSat, known by its satellite column, writes UTC without saying so.
    if table.options.timezone is None and (table.find("satname") is not None or not timed.any()):
        table = replace(table, options=replace(table.options, timezone="UTC"))
    return table.times(time_columns(table)[0]), timed


def find_length(table: Table, *names: str) -> int | None:
    """Like `Table.find`, whatever unit of length ends the title."""
    return replace(table, header=[_UNIT.sub("", title) for title in table.header]).find(*names)


def metres(table: Table, column: int | None) -> np.ndarray:
    """A column of lengths in the unit of its title. NaN where empty, or with no column."""
    if column is None:
        return np.full(len(table.rows), np.nan)
    values = table.numbers(column)
    if np.isinf(values).any():
        raise table.error(int(np.isinf(values).argmax()), "a number is infinite; clear it")
    unit = _UNIT.search(table.header[column])
    return values * _METRES_PER[unit[1].lower()] if unit else values


def uncertainties(table: Table) -> np.ndarray:
    values = metres(table, find_length(table, *UNCERTAINTY))
    if (values < 0).any():
        raise table.error(int((values < 0).argmax()), "the uncertainty is negative; correct it")
    return values


def labels(table: Table, *names: str) -> list[str]:
    """A column of names as their author meant them; empty strings with no such column."""
    column = table.find(*names)
    return [""] * len(table.rows) if column is None else list(map(from_text, table.texts(column)))


def coordinates(table: Table, x: int, y: int) -> np.ndarray:
    points = np.column_stack([table.numbers(x), table.numbers(y)])
    missing = ~np.isfinite(points).all(axis=1)
    if missing.any():
        raise table.error(int(missing.argmax()), "a coordinate is missing; fill it in")
    return points


def declared_crs(table: Table, x: int) -> str | None:
    """From a `crs` column, or WGS84 if the column `x` is headed as a longitude."""
    if named := next(filter(None, labels(table, "crs")), None):
        return named
    return "EPSG:4326" if re.search(r"(?i)lon|經度", table.header[x]) else None
