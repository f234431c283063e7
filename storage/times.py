"""Time is an aware UTC datetime in Python, Unix seconds in SQLite and ISO 8601 in files."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from storage.errors import InputError

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# In an offset like +5.30 or +5.45 the decimals are minutes, since no zone is 0.3 or 0.45 hours off
# the hour.
_OFFSET = re.compile(
    r"(?i)(?:UTC|GMT)?\s*([+-])([01]?\d)(?::?([0-5]\d)|[.,](30|45)|[.,](00?|25|50?|75))?"
)


@dataclass(frozen=True)
class Span:
    """A stretch of time with both ends included.

    Args:
        since: An aware time, or None for no beginning.
        until: An aware time, or None for no end.
    """

    since: datetime | None = None
    until: datetime | None = None

    @property
    def seconds(self) -> tuple[int, int]:
        """The ends as SQL parameters for BETWEEN."""
        return (
            to_seconds(self.since) if self.since else -(2**62),
            to_seconds(self.until) if self.until else 2**62,
        )


ALL_TIME = Span()


def now() -> datetime:
    return datetime.now(UTC)


def to_seconds(time: datetime) -> int:
    return (time - _EPOCH) // timedelta(seconds=1)


def from_seconds(seconds: float) -> datetime:
    return _EPOCH + timedelta(seconds=float(seconds))


def iso(time: datetime) -> str:
    """Like 2015-10-08T14:30:01Z."""
    return time.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def compact(time: datetime) -> str:
    """Like 20151008T143001Z, for file names."""
    return time.astimezone(UTC).strftime("%Y%m%dT%H%M%SZ")


def parse_zone(name: str) -> tzinfo:
    """A zone from an IANA name, UTC, or an offset such as +08:00, UTC-5 or +9.5."""
    name = name.strip()
    if name.upper() in ("UTC", "GMT", "Z"):
        return UTC
    if offset := _OFFSET.fullmatch(name):
        minutes = int(offset[3] or offset[4] or 0) + 60 * float(f"0.{offset[5] or 0}")
        shift = timedelta(hours=int(offset[2]), minutes=minutes)
        return timezone(-shift if offset[1] == "-" else shift)
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"{name!r} is not a time zone; use a name such as Asia/Taipei, UTC, or +08:00"
        ) from None


def dated(seconds: float) -> datetime | None:
    """The whole second of a Unix time; None for one that only counts from a recording's start."""
    return from_seconds(int(seconds)) if 1e8 < seconds < 1e10 else None
