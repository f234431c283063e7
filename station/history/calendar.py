"""Days and months in the site's time zone, each numbered from the start of 1970."""

from collections.abc import Iterable
from datetime import datetime, timedelta, tzinfo
from typing import Any

import numpy as np

from storage.times import from_seconds

DAY_S = 86_400
YEAR_DAYS = 365.25
YEAR_S = YEAR_DAYS * DAY_S
INSTRUMENTS = ("camera", "radar", "satellite")


def local_days(seconds: Iterable[float], zone: tzinfo) -> np.ndarray:
    dates = [from_seconds(second).astimezone(zone).toordinal() for second in seconds]
    return np.array(dates, np.int64) - from_seconds(0).toordinal()


def is_bare_date(seconds: Any, source: str | None) -> Any:
    """An import stores a date with no time of day as midnight UTC, which belongs to no zone."""
    return (source not in (None, *INSTRUMENTS)) & (seconds % DAY_S == 0)


def calendar_times(seconds: np.ndarray, source: str, zone: tzinfo) -> np.ndarray:
    """A source's Unix times, with each bare date moved to noon of that date in the zone."""
    noon = (noons(seconds // DAY_S, zone) * DAY_S).round().astype(np.int64)
    return np.where(is_bare_date(seconds, source), noon, seconds)


def noons(days: np.ndarray, zone: tzinfo) -> np.ndarray:
    """The middle of each local day, to within an hour, in days since 1970 in UTC."""
    return (
        days + 0.5 - (datetime(2020, 1, 1, tzinfo=zone).utcoffset() or timedelta()) / timedelta(1)
    )


def season_phase(days: np.ndarray) -> np.ndarray:
    """In radians, and in single precision, whose sines are several times as quick."""
    years = days / YEAR_DAYS
    return (2 * np.pi * (years - np.floor(years))).astype("f4")


def month_start(month: int, zone: tzinfo) -> int:
    """In Unix time."""
    return int(datetime(1970 + month // 12, month % 12 + 1, 1, tzinfo=zone).timestamp())


def months_of(days: np.ndarray) -> np.ndarray:
    if not len(days):
        return np.empty(0, np.int64)
    # Converting each distinct day once is many times quicker on a long record.
    first = days.min()
    months = np.arange(first, days.max() + 1).astype("datetime64[D]").astype("datetime64[M]")
    return months.astype(np.int64)[days - first]
