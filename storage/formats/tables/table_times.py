"""A table's times: the columns that hold them, and the zone that they are in."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from typing import TYPE_CHECKING

import numpy as np

from storage.formats.tables import dates, titles, zones
from storage.formats.tables.cells import packed
from storage.formats.tables.layout import is_time
from storage.formats.tables.numerals import CellError
from storage.formats.tables.reading import FILE, listed
from storage.times import from_seconds, now, parse_zone

if TYPE_CHECKING:
    from storage.formats.tables.table import Table

ROLES = ("time", "date", "year", "month", "day", "hour", "minute", "zone")

_CLOCK = re.compile(r"(?i)(?:[上下]午\s*)?\d\d?:\d\d[\d:.+\-z apmutc]*")
_DATES = ("date", "dates", "day", "obs_date", "日期", "觀測日期")
_CLOCKS = (
    *("time", "time_utc", "time_gmt", "hour", "clock", "時間", "時刻", "觀測時間", "local_time"),
    *("time_local", "uhrzeit", "zeit", "tijd", "hora", "heure", "ora"),
)
_PARTS = {
    "year": ("year", "yyyy", "yy", "yr", "ano", "annee", "jaar", "jahr", "年"),
    "month": ("month", "mon", "mo", "mm", "mes", "mois", "maand", "monat", "月"),
    "day": ("day", "dd", "dy", "dia", "jour", "dag", "tag", "日"),
    "hour": ("hour", "hh", "hr", "hour_utc", "hour_gmt", "hhmm", "hora", "heure", "uur", "時"),
}
_MINUTES = ("minute", "minutes", "min", "mins", "mn", "mi", "mm", "minuto", "minuut", "分")
_ZONES = re.compile(
    r"(?:timezone|tz|zone|(?:utc|gmt|tz)offset|tijdzone|時區)(?:cd|code|name|h|hours)?"
)
_USGS = {"AST": "-4", "EST": "-5", "CDT": "-5", "CST": "-6", "MDT": "-6", "MST": "-7", "PST": "-8"}
_TIMELY = re.compile(r"time|date|epoch|fecha|datum|tijd|zeit|utc|gmt|時間|日期")
_ABOUT_THE_ROW = re.compile(r"creat|updat|modif|download|process|start|end|last|edit|digiti|pub")


@dataclass(frozen=True)
class Stamps:
    """Each row's time as one text, from `columns`. `order` is that of its date, if known."""

    texts: Sequence[str]
    columns: tuple[int, ...]
    order: str | None = None


def find_stamps(table: "Table", *names: str) -> Stamps | None:
    """From --column, from columns of year to minute, from one of `names`, or from any of times."""
    given = {role: table.choose(role) for role in ("date", "time") if table.options.named(role)}
    chosen = [column for column in given.values() if column is not None]
    if chosen:
        return _joined(table, *chosen) if len(chosen) == 2 else from_column(table, chosen[0])
    column = table.find(*names)
    parts = _from_parts(table)
    if parts and (len(parts.columns) > 3 or column is None):
        return parts
    timely = [
        at
        for at, title in enumerate(table.header[:200])
        if _TIMELY.search(title.casefold()) and not _ABOUT_THE_ROW.search(title.casefold())
        if is_time(first := _first(table, at)) or re.fullmatch(r"1\d{9}(?:\d{3}|\.\d+)?", first)
    ]
    if column is None:
        if not timely:
            return None
        stamps = from_column(table, timely[0])
        others = [at for at in timely if at not in stamps.columns]
        if others := [at for at in others if _first(table, at)[:7] != stamps.texts[0][:7]]:
            table.reading.warn(
                f"the times are taken from {table.title(timely[0])}, not from "
                f"{listed(map(table.title, others))}; choose with --column time=NAME"
            )
        return stamps
    # Of a local and a UTC column, the one that says its zone needs no answer.
    if not table.options.timezone and not zones.zone_named(table.header[column]):
        whole = [at for at in timely if zones.zone_named(table.header[at]) and _is_whole(table, at)]
        column = (
            whole[0] if whole and not re.search(r"Z$|:\d\d[+-]", _first(table, column)) else column
        )
    return from_column(table, column)


def from_column(table: "Table", column: int) -> Stamps:
    """With the column of dates, clock times or hours that goes with it."""
    if _is_clock(table, column):
        date = table.find(*_DATES)
        date = column - 1 if date is None else date
        if 0 <= date != column:
            return _joined(table, date, column)
    elif ":" not in _first(table, column):
        # A clock time may be only digits, as 6, 0630 and 063000 are.
        date, digits = table.find(*_DATES), re.fullmatch(r"\d{1,6}", _first(table, column))
        if digits and date is not None and date != column and ":" not in _first(table, date):
            return _joined(table, date, column)
        for clock in (table.find(*_CLOCKS), column + 1):
            if clock is not None and clock != column and _is_clock(table, clock):
                return _joined(table, column, clock)
        if hours := _clock_parts(table, {column}):
            return _joined(table, column, *hours)
    return Stamps(table.column(column), (column,))


def from_parts(table: "Table", columns: Sequence[int]) -> Stamps:
    """From columns of year, month and day, and any of hour, minute and second."""
    days = zip(*map(table.column, columns[:3]), strict=True)
    texts = (f"{_whole(y)}-{_whole(m):0>2}-{_whole(d):0>2}" for y, m, d in days)
    return Stamps(_with_clock(table, texts, columns[3:]), tuple(columns), "ymd")


def seconds(table: "Table", stamps: Stamps, usual: str = "", ahead_years: int = 0) -> np.ndarray:
    """Unix seconds. `usual` is why times with no zone are UTC, where their format says so.

    Two-digit years may run `ahead_years` into the future, as predictions do.
    """
    reading = table.reading
    for role in ("date", "year", "month", "day", "hour", "minute"):
        reading.columns.pop(role, None)
    reading.columns["time"] = " + ".join(map(table.title, stamps.columns))
    order = stamps.order or (table.options.date_order or "").lower() or None
    try:
        clock = dates.wall_times(stamps.texts, order, ahead_years)
        if (naive := np.isnan(clock.offsets)).any():
            for zone, rows in _zones(table, stamps, naive, usual):
                clock.offsets[rows] = dates.offsets_in(zone, clock.wall, rows, stamps.texts)
        else:
            reading.note("Zone", "as each time gives it", FILE)
    except CellError as error:
        raise table.error(error.index, error.cause) from None
    if clock.short_years:
        first, last = (from_seconds(end).year for end in (clock.wall.min(), clock.wall.max()))
        years = f"{first} to {last}" if first != last else str(first)
        reading.note("Two-digit years", years, "assumed")
        if first < 1969 or clock.wall.max() > now().timestamp() + dates.DAY_S:
            reading.warn(
                f"its two-digit years are read as {years}; write them in full if that is wrong"
            )
    return clock.wall - clock.offsets.astype(np.int64)


def _zones(
    table: "Table", stamps: Stamps, naive: np.ndarray, usual: str
) -> list[tuple[tzinfo, np.ndarray]]:
    """Each zone with its rows: those of a column of zones, and then that of the whole table."""
    given = parse_zone(table.options.timezone) if table.options.timezone else None
    found, left = [], naive.copy()
    # Beside times that are headed UTC, a column of zones can only be that of the place.
    headed = zones.zone_named(_heading(table, stamps)) and not table.options.named("zone")
    if not headed and (column := _zone_column(table)) is not None:
        labels = np.array(table.texts(column), object)
        for label in filter(None, dict.fromkeys(labels[naive])):
            rows = naive & (labels == label)
            known = _USGS.get(label, label) if table.title(column) == "tz_cd" else label
            if zone := zones.zone_of_label(known, given):
                found.append((zone, np.flatnonzero(rows)))
                left &= ~rows
            elif given:
                table.reading.warn(f"the zone {label!r} is taken to be --timezone {given}")
            else:
                cause = f"the zone {label!r} has several meanings, or none; give --timezone"
                raise CellError(int(rows.argmax()), cause)
        names = listed(zone for zone, _ in found)
        table.reading.note("Zone", names, f"{FILE}, under {table.title(column)}")
    if left.any():
        zone, origin = _zone(table, stamps, given, usual)
        if zone is None:
            index = int(left.argmax())
            cause = f"{stamps.texts[index]!r} has no time zone; give one with --timezone"
            raise CellError(index, cause)
        table.reading.note("Zone", listed([*(each for each, _ in found), zone]), origin)
        found.append((zone, np.flatnonzero(left)))
    return found


def _zone(
    table: "Table", stamps: Stamps, given: tzinfo | None, usual: str
) -> tuple[tzinfo | None, str]:
    """A title outranks the option, which is for times that name no zone and outranks a note."""
    heading = _heading(table, stamps)
    noted = zones.zone_abbreviated(heading) or zones.zone_in_notes(table.preamble)
    if noted == UTC and zones.is_local(heading):
        noted = None
    if titled := zones.zone_named(heading):
        if given and _differ(given, titled):
            table.reading.warn(f"--timezone is not used, as the file's times are headed {titled}")
        return titled, f"{FILE}'s header"
    if given:
        if noted and _differ(given, noted):
            table.reading.warn(f"--timezone {given} outranks the file, which says {noted}")
        return given, "from --timezone"
    return (UTC, usual) if usual else (noted, FILE)


def _heading(table: "Table", stamps: Stamps) -> str:
    return " ".join(table.header[at] for at in stamps.columns if at < len(table.header))


def _differ(one: tzinfo, other: tzinfo) -> bool:
    year = now().year
    ours, theirs = (
        {datetime(year, month, 15, tzinfo=zone).utcoffset() for month in (1, 7)}
        for zone in (one, other)
    )
    return ours != theirs


def _zone_column(table: "Table") -> int | None:
    """Tz is also a wave period, and a zone may be one of UTM or of a beach."""
    titled, untitled = list[int](), list[int]()
    for column in range(min(table.width, 200)):
        name = titles.key(table.title(column))
        if _ZONES.fullmatch(name) and (first := _first(table, column)):
            named = re.search(r"^[A-Z]{1,4}T$|(?i:utc|gmt)|[a-z]/[A-Z]|^[+-]\d\d:?\d\d$|^Z$", first)
            titled += [column] * bool(named or not re.fullmatch(r"tz|zone.*", name))
        elif re.fullmatch(r"(?:UTC|GMT)(?:[+-][\d:.]+)?", table.column(column)[0]):
            untitled.append(column)
    return table.choose("zone", found=next(iter(titled + untitled), None))


def _from_parts(table: "Table") -> Stamps | None:
    day = [table.choose(role, *_PARTS[role]) for role in ("year", "month", "day")]
    columns = [column for column in day if column is not None]
    for role in ("year", "month", "day"):
        table.reading.columns.pop(role, None)
    if len(columns) < 3:
        return None
    clock = table.find(*_CLOCKS)
    if clock is not None and _is_clock(table, clock):
        return from_parts(table, [*columns, clock])
    return from_parts(table, [*columns, *_clock_parts(table, set(columns))])


def _clock_parts(table: "Table", taken: set[int]) -> list[int]:
    """The columns of hour, minute and second, wherever they stand."""
    if (hour := table.choose("hour", *_PARTS["hour"])) is None:
        return []
    parts = [hour]
    for role, names in (("minute", _MINUTES), ("second", ("second", "seconds", "sec", "ss"))):
        fitting = (
            at
            for at, title in enumerate(table.header)
            if titles.key(title) in names and at not in {*taken, *parts}
            if all(re.fullmatch(r"[0-5]?\d(?:\.0+)?", text) for text in table.sample(at))
            if at == parts[-1] + 1 or titles.key(title) != "min" or table.find("max") is None
        )
        if (column := table.choose(role, found=next(fitting, None))) is None:
            break
        parts.append(column)
    table.reading.columns.pop("second", None)
    return parts


def _joined(table: "Table", date: int, *clock: int) -> Stamps:
    return Stamps(_with_clock(table, table.column(date), clock), (date, *clock))


def _with_clock(table: "Table", days: Iterable[str], columns: Sequence[int]) -> Sequence[str]:
    if not columns:
        return packed(days)
    clocks: Iterable[str] = table.column(columns[0])
    if len(columns) > 1:
        parts = zip(*map(table.column, columns), strict=True)
        clocks = (":".join(f"{_whole(part) or '?':0>2}" for part in row) for row in parts)
    elif not _is_clock(table, columns[0]):
        # Whole hours, or their minutes and seconds run in as in 0930.
        digits = max(len(_whole(text)) + 1 for text in clocks) // 2 * 2
        padded = (f"{_whole(text) or '?':0>{digits}}" for text in clocks)
        clocks = (f"{text[:2]}:{text[2:4] or '00'}:{text[4:] or '00'}" for text in padded)
    if table.column(columns[-1] + 1)[0].upper() in ("AM", "PM"):
        clocks = map(" ".join, zip(clocks, table.column(columns[-1] + 1), strict=True))
    return packed(f"{day} {clock or '?'}" for day, clock in zip(days, clocks, strict=True))


def _whole(text: str) -> str:
    return text.removesuffix(".0")


def _first(table: "Table", column: int) -> str:
    return next(iter(table.sample(column, 1)), "")


def _is_clock(table: "Table", column: int) -> bool:
    return column < table.width and _CLOCK.fullmatch(_first(table, column)) is not None


def _is_whole(table: "Table", column: int) -> bool:
    return ":" in _first(table, column) and not _is_clock(table, column)
