"""A table's times: the columns that hold them, and the zone that they are in."""

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from typing import TYPE_CHECKING

import numpy as np

from storage.errors import InputError
from storage.formats.tables import dates, zones
from storage.formats.tables.cells import Table, coded, recoded
from storage.formats.tables.numerals import NUMBER, CellError
from storage.formats.tables.reading import FILE, listed
from storage.times import from_seconds, now, parse_zone

if TYPE_CHECKING:
    import pandas as pd

_BLOCK_ROWS = 30_000


@dataclass(frozen=True)
class Stamps:
    """The time of each of `rows` as one text, from `columns`. `order` is that of its date."""

    texts: "pd.Series"
    columns: list[int]
    order: str | None = None
    rows: "np.ndarray | slice" = field(default_factory=lambda: slice(None))


def find_stamps(table: Table, dates_suffice: bool = False) -> Stamps | None:
    """A date or its parts, with any clock. With `dates_suffice`, rows may lack the finer parts."""
    roles = {role: columns[0] for role, columns in table.roles.items()}
    either = [roles[role] for role in ("time", "date") if role in roles]
    parts = [roles[role] for role in _present(roles, "year", "month", "day")]
    # A clock time may be only digits, as 6, 0630 and 063000 are.
    digits = r"\d{1,6}" if len(either) > 1 or len(parts) == 3 else "(?!)"
    days = [at for at in either if not _is_clock(table, at)]
    days = [at for at in days if not re.fullmatch(digits, table.first(at))][:1] or days[-1:]
    asked = table.options.named("time") or table.options.named("date")
    if days and (asked or len(parts) < 3 or "hour" not in roles):
        _require_one_date(table, days[0])
        texts, order = table.column(days[0]), None
    elif len(parts) == 3 or (parts and dates_suffice):
        days, order = parts, "ymd"
        texts = _joined(table, parts, "-") if parts[1:] else table.column(parts[0])
    else:
        return None
    if (zero := table.fact("day_zero")) and re.fullmatch(r"\d{7}\.?\d*", table.first(days[0])):
        seconds = np.rint((table.numbers(days[0]) - float(zero)) * dates.DAY_S).astype("M8[s]")
        return Stamps(type(texts)(np.datetime_as_string(seconds), texts.index, texts.dtype), days)
    clock = [] if ":" in table.first(days[0]) else _clock_columns(table, days, either, roles)
    if clock:
        gap = "" if dates_suffice else "?"
        texts = (texts + " " + _clock_texts(table, clock).replace("", gap)).str.strip()
    return Stamps(texts, days + clock, order)


def _present(roles: dict[str, int], *ordered: str) -> list[str]:
    """The roles up to the first that no column plays."""
    return list(ordered[: next((n for n, role in enumerate(ordered) if role not in roles), None)])


def _require_one_date(table: Table, day: int) -> None:
    """Columns that fit equally must be of one year, or they are of different events."""
    rivals = [at for at in table.roles.get("time", ()) if not _is_clock(table, at)]
    years = {year for at in rivals for year in re.findall(r"\b\d{4}\b", table.first(at))[:1]}
    if day in rivals and len(years) > 1:
        raise table.several("time", rivals)


def _clock_columns(
    table: Table, days: list[int], either: list[int], roles: dict[str, int]
) -> list[int]:
    parts = [roles[role] for role in _present(roles, "hour", "minute", "second")]
    others = [at for at in (*either, *parts[:1], days[-1] + 1) if at not in days]
    clocks = [at for at in dict.fromkeys(others) if _is_clock(table, at)]
    # Of a local and a UTC clock, only one goes with the date.
    zoned = {zones.zone_of_title(table.title(at)) for at in clocks}
    if len(zoned) > 1 and not table.options.named("time"):
        clocks = [at for at in clocks if at == days[-1] + 1]
    digits = [at for at in either if at not in days and re.fullmatch(r"\d{1,6}", table.first(at))]
    return clocks[:1] or parts or digits[:1]


def _clock_texts(table: Table, columns: list[int]) -> "pd.Series":
    texts = table.column(columns[0])
    if len(columns) > 1:
        texts = _joined(table, columns, ":")
    elif not _is_clock(table, columns[0]):
        # Whole hours, or their minutes and seconds run in as in 0930.
        texts = recoded(texts, lambda text: text.removesuffix(".0"))
        width = (texts.str.len().max() + 1) // 2 * 2
        texts = recoded(texts, lambda t: t and ":".join(re.findall("..", f"{t:0>{width}}00")[:3]))
    if (after := columns[-1] + 1) < table.width and table.first(after).upper() in ("AM", "PM"):
        table.reading.use(None, table.title(after))
        texts = texts + " " + table.column(after)
    return texts


def _joined(table: Table, columns: list[int], mark: str) -> "pd.Series":
    def whole(text: str) -> str:
        is_plain = NUMBER.fullmatch(text) and re.fullmatch(r"[\d.]+(?:[eE][+-]?0?\d)?", text)
        return f"{int(float(text)):02}" if is_plain and text.count(".") < 2 else text or "?"

    first, *others = (recoded(table.frame[at], whole) for at in columns)
    return sum((mark + other for other in others), first)


def _is_clock(table: Table, column: int) -> bool:
    return column < table.width and dates.is_clock(table.first(column))


def read_times(
    table: Table, stamps: Stamps, ahead_years: int = 0, bare: str = ""
) -> dates.WallTimes:
    """The times in UTC. Two-digit years may run `ahead_years` on, as predictions do.

    Times that name no zone need one, unless `bare` is "dates" and all are dates, or it is "all".
    """
    reading, texts = table.reading, stamps.texts
    reading.use("time", *map(table.title, stamps.columns))
    order = stamps.order or (table.options.date_order or table.fact("date_order")).lower()
    try:
        days, clocks = _days_and_clocks(texts)
        found = dates.wall_times(days, clocks, order, ahead_years)
        if (naive := np.isnan(found.offsets)).any():
            free = bare == "all" or (bare == "dates" and not found.timed.any())
            _fill_offsets(table, stamps, found, naive, free)
        else:
            reading.note("Zone", "as each time gives it", FILE)
    except CellError as error:
        cause = f"{texts.iloc[error.index]!r} {error.cause}"
        raise InputError(cause, table.path, int(texts.index[error.index])) from None
    if found.coarse:
        reading.note("Dates", "a month is its 15th, and a year 1 July", "assumed")
    if found.short_years:
        first, last = (from_seconds(end).year for end in (found.wall.min(), found.wall.max()))
        years = f"{first} to {last}" if first != last else str(first)
        reading.note("Two-digit years", years, "assumed")
        if first < 1969 or found.wall.max() > now().timestamp() + dates.DAY_S:
            reading.warn(f"its two-digit years are read as {years}; if wrongly, write them in full")
    found.wall[:] -= found.offsets.astype(np.int32)
    return found


def _days_and_clocks(texts: "pd.Series") -> list[dates.Coded]:
    """A long record has few distinct dates and clock times, so each is parsed only once."""
    codes, known = np.empty((2, len(texts)), np.int32), (dict[str, int](), dict[str, int]())
    for start in range(0, len(texts), _BLOCK_ROWS):
        block = texts.iloc[start : start + _BLOCK_ROWS]
        if block.str.match(r"\d{4}[-/]\d\d[-/]\d\d(?:$|[T ]\d\d:)").all():
            parts = [coded(block.str.slice(*ends)) for ends in ((0, 10), (11, None))]
        else:
            at, distinct = coded(block)
            parts = [(at, list(part)) for part in zip(*map(dates.split, distinct), strict=True)]
        for row, seen, (at, distinct) in zip(codes, known, parts, strict=True):
            numbers = np.array([seen.setdefault(text, len(seen)) for text in distinct])
            row[start : start + _BLOCK_ROWS] = numbers[at]
    return [(row, list(seen)) for row, seen in zip(codes, known, strict=True)]


def _fill_offsets(
    table: Table, stamps: Stamps, found: dates.WallTimes, left: np.ndarray, free: bool
) -> None:
    """The zone is from a title, else a column, --timezone, or what the file declares."""
    given = parse_zone(table.options.timezone) if table.options.timezone else None
    titled = next(
        filter(None, (zones.zone_of_title(table.title(at)) for at in stamps.columns)), None
    )
    groups: list[tuple[tzinfo | None, np.ndarray, str]] = []
    # Beside times that are headed UTC, a column of zones can only be that of the place.
    role = "zone" if "zone" in table.roles else "utc"
    if (not titled or table.options.named("zone")) and (column := table.role(role)) is not None:
        codes, labels = table.frame[column].iloc[stamps.rows].factorize()
        for code, label in enumerate(labels.tolist()):
            zone = zones.zone_named(label, given) or given
            if label and (rows := left & (codes == code)).any():
                groups.append((zone, rows, f"{FILE}, under {table.title(column)}"))
                left = left & ~rows
    stated = zones.zone_named(table.fact("zone"))
    if titled:
        groups.append((titled, left, f"{FILE}'s header"))
    elif given:
        groups.append((given, left, "from --timezone"))
        if stated and left.any() and _differ(given, stated):
            table.reading.warn(f"--timezone {given} outranks the file, which says {stated}")
    elif stated:
        groups.append((stated, left, table.facts["zone"].origin))
    else:
        groups.append((UTC if free else None, left, "assumed, as it makes no difference here"))
    groups = [group for group in groups if group[1].any()]
    for zone, rows, _ in groups:
        if zone is None:
            cause = "has no time zone, or one with several meanings; give it with --timezone"
            raise CellError(int(rows.argmax()), cause)
        try:
            fixed = zone.utcoffset(None)
            found.offsets[rows] = (
                dates.offsets_in(zone, found.wall[rows]) if fixed is None else fixed.total_seconds()
            )
        except CellError as error:
            raise CellError(int(np.flatnonzero(rows)[error.index]), error.cause) from None
    table.reading.note("Zone", listed(zone for zone, _, _ in groups), groups[0][2])


def _differ(one: tzinfo, other: tzinfo) -> bool:
    seasons = [datetime(now().year, month, 15, tzinfo=one) for month in (1, 7)]
    return any(time.utcoffset() != time.replace(tzinfo=other).utcoffset() for time in seasons)
