"""Dates and times as people write them, read a whole column at once."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, datetime, timedelta, tzinfo

import numpy as np

from storage.errors import InputError
from storage.formats.tables.numerals import CellError
from storage.formats.tables.zones import zone_named
from storage.times import now, parse_zone

DATE_ORDERS = ("dmy", "mdy", "ymd")
DAY_S = 86400

_EPOCH = datetime(1970, 1, 1)  # noqa: DTZ001 - wall time, before its zone is known
_ROC_YEAR_ZERO = 1911
_SPREADSHEET_EPOCH_DAYS = 25569
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\bat\b")
_CLOCK_START = re.compile(
    r"[上下]午|(?<![\d:])\d\d?(?::\d\d|[時时點]|h\d\d)|(?<=\d[Tt_])\d\d|(?<=\d )\d\d?\.\d\d\.\d\d$"
)
_CLOCK = re.compile(
    r"([上下]午)?\s*(\d\d?)[:.h時时點]?\s*(?:(\d\d?)[:.分]?(?:(\d\d?)(?:[.,]\d+)?秒?)?)?"
    r"\s*(?:([ap])\.?m\.?)?\s*(z|utc|gmt|(?:utc|gmt)?\s*[+-]\d\d?(?::?\d\d|\.\d\d?)?)?"
)
_CLOCK_TEXT = (
    r"(?:[上下]午 ?)?\d\d?[:時h.]\d\d(?:[:分.]\d\d(?:[.,]\d+)?)?[分秒]? ?(?:[ap]m)?"
    r" ?(?:z|utc|gmt)?(?:[+-]\d\d:?(?:\d\d)?)?(?: [a-z]{2,3}t)?"
)
_MONTH_TEXT = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_TIME_TEXT = re.compile(
    r"(?i)(?:民國|[a-z]{3,9}, )?(?:\d{1,4}[-/.年]\d\d?[-/.月]\d{1,4}日?"
    r"|(?:19|20)\d\d[01]\d[0-3]\d(?:T\d+Z?)?"
    rf"|\d\d?[- ]?{_MONTH_TEXT}[- ]?\d{{2,4}}|{_MONTH_TEXT} \d\d?,? \d{{4}})"
    rf"(?:[T ,_]*{_CLOCK_TEXT})?|(?!\d+\.\d+$){_CLOCK_TEXT}|\d{{4}}(?: \d\d){{2,5}}"
    rf"|\d\d?/[12]\d{{3}}|[12]\d{{3}}-[01]\d|{_MONTH_TEXT}[- ]\d\d(?:\d\d)?"
)
_HOW = "write it like 2015-10-08T14:30:00Z"

# Each row's index into some distinct texts, and those texts.
Coded = tuple[np.ndarray, list[str]]


@dataclass(frozen=True)
class WallTimes:
    """Seconds since 1970 as the clock showed them, and each one's offset from UTC or NaN.

    `timed` is false for a bare date. `coarse` says that some dates are only a year or a month.
    """

    wall: np.ndarray
    offsets: np.ndarray
    timed: np.ndarray
    short_years: bool
    coarse: bool


def is_time(cell: str) -> bool:
    """Whether a cell is a date, a clock time or both."""
    return len(cell) < 60 and _TIME_TEXT.fullmatch(cell) is not None


def is_clock(cell: str) -> bool:
    return re.fullmatch(r"(?i)(?:[上下]午\s*)?\d\d?:\d\d[\d:.+\-z apmutc]*", cell) is not None


def wall_times(dates: Coded, times: Coded, order: str | None, ahead_years: int = 0) -> WallTimes:
    """Two-digit years are the latest that are past, unless none is over `ahead_years` ahead."""
    (day_of, days), (at, clocks) = dates, times
    try:
        midnights, short_years = _midnights(days, order, ahead_years)
    except CellError as error:
        raise CellError((day_of == error.index).argmax(), error.cause) from None
    parsed = np.empty((len(clocks), 2))
    for number, clock in enumerate(clocks):
        try:
            parsed[number] = _clock(clock)
        except (ValueError, InputError):
            raise CellError((at == number).argmax(), f"is not a time; {_HOW}") from None
    # Spreadsheets and databases write a bare date as its midnight.
    timed = np.array(list(map(bool, clocks))) & (parsed[:, 0].any() or np.isfinite(parsed).all())
    coarse = any(len(_parts(day)) == 2 or len(day) == 4 for day in days)
    wall = midnights[day_of]
    wall += parsed[:, 0].astype(np.int32)[at]
    return WallTimes(wall, parsed[:, 1].astype(np.float32)[at], timed[at], short_years, coarse)


def split(text: str) -> tuple[str, str]:
    """A time's date and its clock, which may be empty."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
    if spaced := re.fullmatch(r"(\d{4}) +(\d\d?) +(\d\d?)((?: +\d\d?){1,3})", text):
        return "-".join(spaced.groups()[:3]), ":".join(f"{n:0>2}" for n in spaced[4].split())
    if found := _CLOCK_START.search(text):
        day, clock = text[: found.start()].rstrip("Tt_ ,-"), text[found.start() :]
        if late_year := re.fullmatch(r"(.*[\dA-Z]) (\d{4})", clock):
            return f"{day} {late_year[2]}", late_year[1]
        return day, clock
    if re.fullmatch(r"(?:19|20)\d\d[01]\d[0-3]\d ?(?:[0-2]\d(?:[0-5]\d){0,2}Z?)?", text):
        return text[:8], text[8:].strip()
    if re.fullmatch(r"\d{9,10}(?:\.\d+)?", text):
        return _from_epoch(float(text), "z")
    if re.fullmatch(r"[12]\d{3}[.,]\d+", text):
        year, start = float(text.replace(",", ".")), date(int(text[:4]), 1, 1)
        return str(start + (start.replace(year=int(year) + 1) - start) * (year % 1)), ""
    if re.fullmatch(r"1\d{12}", text):
        return _from_epoch(int(text) / 1000, "z")
    if re.fullmatch(r"[2-6]\d{4}(?:[.,]\d+)?", text):
        serial = float(text.replace(",", "."))
        return _from_epoch(round((serial - _SPREADSHEET_EPOCH_DAYS) * DAY_S), "")
    return text, ""


def _from_epoch(seconds: float, suffix: str) -> tuple[str, str]:
    time = _EPOCH + timedelta(seconds=seconds)
    return f"{time:%Y-%m-%d}", f"{time:%H:%M:%S}{suffix}"


def _clock(text: str) -> tuple[int, float]:
    """Seconds since midnight, and the offset from UTC or NaN."""
    if (named := re.fullmatch(r"(.+) ([A-Z]{3,4})", text)) and (zone := zone_named(named[2])):
        return _clock(named[1])[0], (zone.utcoffset(None) or timedelta()).total_seconds()
    found = _CLOCK.fullmatch(text.strip().lower() or "0")
    if found is None:
        raise ValueError(text)
    hour, minute, second = (int(part or 0) for part in found.group(2, 3, 4))
    if half := found[1] or found[5]:
        if hour > 12:
            raise ValueError(text)
        hour = hour % 12 + 12 * (half in ("p", "下午"))
    total = hour * 3600 + minute * 60 + second
    if minute > 59 or second > 60 or total > DAY_S:
        raise ValueError(text)
    offset = parse_zone(found[6]).utcoffset(None) if found[6] else None
    return total, np.nan if offset is None else offset.total_seconds()


def _midnights(texts: list[str], order: str | None, ahead_years: int) -> tuple[np.ndarray, bool]:
    """One order of day, month and year must fit the whole column, and only one."""
    readings, failures = list[tuple[np.ndarray, bool]](), list[int]()
    # In a date like 08-Oct-15 the day comes first, unless it cannot.
    named = all(re.search("[A-Za-z]", text) for text in texts)
    for candidate in [order] if order else DATE_ORDERS:
        if named and readings:
            break
        found = []
        try:
            for text in texts:
                found.append(_date(text, candidate))
            readings.append(_in_their_century(found, ahead_years))
        except (ValueError, OverflowError):
            failures.append(min(len(found), len(texts) - 1))
    if not readings:
        raise CellError(
            max(failures),
            f"is not a time, or not in the order of the others (--date-order); {_HOW}",
        )
    for other, _ in readings[1:]:
        if (differs := other != readings[0][0]).any():
            cause = "can be read with day and month either way; give --date-order dmy, mdy or ymd"
            raise CellError(int(differs.argmax()), cause)
    return readings[0]


def _in_their_century(found: list[tuple[date, bool]], ahead_years: int) -> tuple[np.ndarray, bool]:
    """The midnights, and whether any year had two digits."""
    last = now().date() + timedelta(days=1)
    short = [day for day, is_short in found if is_short]
    if short and ahead_years and max(short).year <= last.year + ahead_years:
        last = max(short)
    days = (d.replace(year=d.year - 100) if is_short and d > last else d for d, is_short in found)
    return np.array([(day - _EPOCH.date()).days for day in days], np.int64) * DAY_S, bool(short)


def _parts(text: str) -> list[str]:
    text = _WEEKDAY.sub(" ", text.lower().replace("民國", ""))
    compact = re.fullmatch(r"(\d{4}|1[01]\d)(\d\d)(\d\d)", text)
    return list(compact.groups()) if compact else re.findall(r"\d+|[^\W\d_年月日]+", text)


def _date(text: str, order: str) -> tuple[date, bool]:
    """The date, and whether its year has two digits. A month is its 15th, and a year 1 July."""
    roc, parts = "民國" in text, _parts(text)
    if len(parts) == 1 and len(text) == 4:
        parts += ["7", "1"]
    elif len(parts) == 2 and len(parts[0]) == 4 and parts[0].isdigit():
        parts += ["15"]
    elif len(parts) == 2 and (len(parts[1]) == 4 or not parts[0].isdigit()):
        parts, order = ["15", *parts], "dmy"
    if len(parts) != 3:
        raise ValueError(text)
    named = [index for index, part in enumerate(parts) if not part.isdigit()]
    if roc or "年" in text or (len(parts[0]) > 2 and parts[0].isdigit()):
        order = "ymd"
    elif named:
        order = "mdy" if named == [0] else "ymd" if order == "ymd" else "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    number = int(year)
    if roc or (len(year) == 3 and order == "ymd"):
        number += _ROC_YEAR_ZERO
    elif len(year) == 2:
        number += 1900 if number >= 69 else 2000
    if not 1700 <= number <= 2200:
        raise ValueError(text)
    found = date(number, _MONTHS.index(month[:3]) + 1 if named else int(month), int(day))
    return found, len(year) == 2 and not roc


def offsets_in(zone: tzinfo, wall: np.ndarray) -> np.ndarray:
    """The offset from UTC at each wall time, through changes of daylight saving."""
    import pandas as pd

    fix = "add its offset, or give a fixed one such as --timezone=-05:00"
    times = pd.DatetimeIndex(wall.astype("M8[s]"))
    lost = times.tz_localize(zone, np.ones(len(wall), bool), "NaT").isna()
    if lost.any():
        raise CellError(
            lost.argmax(), f"does not exist in {zone}, where clocks went forward; {fix}"
        )
    twice, step = times.tz_localize(zone, "NaT").isna(), 1 if wall[-1] >= wall[0] else -1
    try:
        # Where rows share times anyway, as transects do, a repeat does not show the second pass.
        order = "raise" if twice.all() or times[~twice].has_duplicates else "infer"
        return wall - times[::step].tz_localize(zone, order)[::step].asi8
    except Exception:  # pandas raises a ValueError, or before version 3 an error of pytz.
        cause = f"happened twice in {zone}, where clocks went back; {fix}"
        raise CellError(twice.argmax(), cause) from None
