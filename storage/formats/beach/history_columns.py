"""The columns that tables of transects, lines and positions have in common."""

import re
from datetime import date, timedelta

import numpy as np

from storage.formats.exports.table_export import from_text
from storage.formats.maps import points
from storage.formats.tables import measures, table_times, titles
from storage.formats.tables.table import Table
from storage.formats.tables.table_times import Stamps
from storage.times import now

# DSAS keeps a shoreline's date as its id, whose title a Shapefile cuts to ten letters.
_SHORELINE_ID = ("shoreline_id", "shorelinei")
TIME = (
    *("time", "time_utc", "datetime", "timestamp", "dates", "date", "dsas_date", "時間", "日期"),
    *_SHORELINE_ID,
)
LEVEL = ("water_level_m", "level_m", "tide_m", "tide_level", "tide_height", "潮位", "水位")
UNCERTAINTY = (
    *("uncertainty_m", "uncy", "dsas_uncy", "uncertaint", "unc", "不確定度", "uncert"),
    *(f"{of}_uncertainty" for of in ("position", "shoreline", "horizontal", "total")),
)
TRANSECT = ("transect", "transect_id", "transect_name", "profile", "斷面", "測線")

_YEAR = ("year", "decimal_year", "dec_year", "yr", "年")
_MIDNIGHT = re.compile(r"(?i)[ T](0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM)$")
_CLOCK = re.compile(r"\d:\d\d|\dT\d{4}|^\d{9,}|\d時")


def find_stamps(table: Table) -> Stamps | None:
    """The times, which may be only years."""
    usable = [name for name in TIME if name not in _SHORELINE_ID or _holds_dates(table, name)]
    stamps = table_times.find_stamps(table, *usable)
    if stamps is None and (column := table.choose("year", *_YEAR)) is not None:
        stamps = Stamps(table.column(column), (column,))
    if stamps is None or not all(re.fullmatch(r"\d{4}(?:[.,]\d+)?", t) for t in stamps.texts):
        return stamps
    years = {text: float(text.replace(",", ".")) for text in stamps.texts}
    whole = all(year.is_integer() for year in years.values())
    if whole:
        table.reading.note("Dates", "1 July of each year", "assumed, as the file gives only years")
    days = {text: _day(year, whole) for text, year in years.items()}
    return Stamps([days[text] for text in stamps.texts], stamps.columns)


def times(table: Table, stamps: Stamps, any_zone: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Unix seconds, and whether each has a time of day. Bare dates need no time zone."""
    if len(stamps.columns) == 2:
        # Some rows may have a date alone.
        stamps = Stamps([text.removesuffix(" ?") for text in stamps.texts], stamps.columns)
    timed = np.array([_CLOCK.search(text) is not None for text in stamps.texts])
    # Spreadsheets and databases write a bare date as its midnight.
    clocks = (text for text, has in zip(stamps.texts, timed, strict=True) if has)
    timed &= not all(map(_MIDNIGHT.search, clocks))
    usual = "assumed, as the zone makes no difference to a rate" if any_zone else ""
    if table.find("satname") is not None:
        usual = "as in all of CoastSat's files"
    elif not timed.any():
        usual = "assumed, for dates with no time of day"
    seconds = table_times.seconds(table, stamps, usual)
    table.reading.note_times(seconds)
    if ahead := int((seconds > now().timestamp() + 2 * 86_400).sum()):
        table.reading.warn(f"{ahead:,} of its dates are in the future; check their years")
    return seconds, timed


def metres(table: Table, column: int | None, label: str = "Unit") -> np.ndarray:
    """Distances across the shore. NaN where empty or null, or with no column."""
    if column is None:
        return np.full(len(table.rows), np.nan)
    factor, _ = measures.metres_per_unit(table, column, label, titles.DISTANCE)
    return measures.measured(table, column) * factor


def levels(table: Table) -> np.ndarray:
    column = measures.find_length(table, "level", *LEVEL)
    if column is None:
        return np.full(len(table.rows), np.nan)
    factor, _ = measures.metres_per_unit(
        table, column, "Unit of levels", titles.LEVEL, optional=False
    )
    values = measures.measured(table, column)
    values[measures.is_code(values) & (abs(values * factor) > 30)] = np.nan
    return values * factor


def uncertainties(table: Table, position: int | None = None) -> np.ndarray:
    """With no unit of their own, they have that of the column `position`."""
    column = measures.find_length(table, "uncertainty", *UNCERTAINTY)
    if column is None:
        return np.full(len(table.rows), np.nan)
    # A unit in its own title outranks --units, which is that of the positions.
    optional = measures.stated_unit(table, column) is None
    label = "Unit of uncertainty"
    factor, known = measures.metres_per_unit(table, column, label, optional=optional)
    if not known and position is not None:
        factor, _ = measures.metres_per_unit(table, position, label, titles.DISTANCE)
    values = measures.measured(table, column)
    values[measures.is_code(values) & (values < 0)] = np.nan
    if (values < 0).any():
        raise table.error(int((values < 0).argmax()), "the uncertainty is negative; correct it")
    return values * factor


def labels(table: Table, role: str, *names: str) -> list[str]:
    """A column of names as their author meant them; empty strings with no such column."""
    column = table.choose(role, role, *names)
    return [""] * len(table.rows) if column is None else list(map(from_text, table.column(column)))


def coordinates(table: Table, x: int, y: int, system: str | None) -> np.ndarray:
    found = points.plan(table, x, y, system)
    missing = ~np.isfinite(found).all(axis=1)
    if missing.any():
        cause = "a coordinate is missing, or is a null code; fill it in"
        raise table.error(int(missing.argmax()), cause)
    return found


def _holds_dates(table: Table, name: str) -> bool:
    column = table.find(name)
    return column is not None and all(
        re.search(r"\d[-/]\d+[-/]\d", t) for t in table.sample(column)
    )


def _day(year: float, whole: bool) -> str:
    if not 1700 <= year <= 2200:
        return f"{year:g}"
    start = date(int(year), 1, 1)
    length = (date(int(year) + 1, 1, 1) - start).days
    return str(date(int(year), 7, 1) if whole else start + timedelta(days=year % 1 * length))
