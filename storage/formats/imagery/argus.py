"""Argus and CoastSnap file names."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime

from storage.times import from_seconds, to_seconds

# Spelt out because strftime follows the locale.
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_NAME = re.compile(
    r"(\d{1,10})\.[a-z]{3}\.[a-z]{3}\.\d\d?_\d\d_\d\d_\d\d\.[^.]+\.\d{4}\.([^.]+)\.(.+)\.[^.]+",
    re.IGNORECASE,
)
_CREDITED = re.compile(
    r"(_\d\d\.[^./]+\.\d{4}\.[^./]+\.(?:snap|timex|plan|shoreline))\.[^/\n]*?"
    r"(\.(?:jpe?g|png|tiff?|bmp|webp|heic|mat|csv|jpw)\b)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class ImageName:
    """What a name tells. CoastSnap names have no camera."""

    time: datetime
    site: str
    camera: str | None
    kind: str


def parse_name(name: str) -> ImageName | None:
    """Read either scheme, or return None. The epoch outranks the readable date."""
    match = _NAME.fullmatch(name)
    if match is None:
        return None
    time, site, rest = from_seconds(int(match[1])), match[2], match[3].lower().split(".")
    if len(rest) > 1 and re.fullmatch(r"c(\d+|x)", rest[0]):
        return ImageName(time, site, rest[0], rest[1])
    return ImageName(time, site, None, rest[0])


def anonymous(text: str) -> str:
    """The text without the photographer's name in any CoastSnap file name that it holds."""
    return _CREDITED.sub(r"\1.user\2", text)


def format_name(time: datetime, site: str, camera: str, kind: str, suffix: str) -> str:
    time = time.astimezone(UTC)
    date = f"{_DAYS[time.weekday()]}.{_MONTHS[time.month - 1]}.{time:%d_%H_%M_%S}.GMT.{time.year}"
    return f"{to_seconds(time)}.{date}.{site}.{camera}.{kind}{suffix}"


def day_folder(time: datetime) -> str:
    """Like 281_Oct.08."""
    time = time.astimezone(UTC)
    return f"{time:%j}_{_MONTHS[time.month - 1]}.{time:%d}"
