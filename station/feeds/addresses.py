"""A table's address with {since} and {until} in it, and the spans that it can be asked for."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from urllib.parse import quote

from storage.times import iso

Stretch = tuple[datetime, datetime]

PLACEHOLDER = re.compile(r"(?<!\$)\{(since|until)(?::([^{}]+))?\}")

_SECOND = timedelta(seconds=1)
# From the finest: each unit's strftime codes, and a step that surely reaches the next one.
_UNITS = {
    "minute": ("MSsTRXc", timedelta(minutes=1)),
    "hour": ("HI", timedelta(hours=1)),
    "day": ("dejFDx", timedelta(days=1)),
    "month": ("mbBh", timedelta(days=31)),
    "year": ("Yy", timedelta(days=366)),
}
_FIRST = {"microsecond": 0, "second": 0, "minute": 0, "hour": 0, "day": 1, "month": 1}
_FROM = re.compile(r"(?i)[?&][^=&]*(?:from|since|start|begin|after|min|>|%3E)[^=&]*=\{since")


def filled(address: str, since: datetime, until: datetime) -> str:
    """Bare placeholders give ISO 8601, and those like {since:%Y%m%d} their format."""

    def text(match: re.Match[str]) -> str:
        time = since if match[1] == "since" else until
        return quote(time.strftime(match[2]) if match[2] else iso(time), safe=":/")

    return PLACEHOLDER.sub(text, address)


def file_unit(address: str) -> str | None:
    """The year, month, day or hour that each file holds, if the address is that of such files."""
    named = PLACEHOLDER.findall(address)
    codes = set(re.findall(r"%-?(\w)", "".join(form for _, form in named)))
    unit = next((name for name, (own, _) in _UNITS.items() if codes & set(own)), "minute")
    ranged = len({end for end, _ in named}) > 1 or _FROM.search(address)
    return None if unit == "minute" or (ranged and unit in ("hour", "day")) else unit


def by_calendar(since: datetime, until: datetime, unit: str) -> Iterator[Stretch]:
    """The span, cut where a year, month, day or hour ends, oldest first."""
    fields = [*_FIRST, "year"]
    start_of = {field: _FIRST[field] for field in fields[: fields.index(unit)]}
    while since <= until:
        following = (since.replace(**start_of) + _UNITS[unit][1]).replace(**start_of)  # type: ignore[arg-type]
        yield since, min(following - _SECOND, until)
        since = following
