"""Time zones, as a cell or a title names them."""

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo

from storage.errors import InputError
from storage.formats.tables import titles
from storage.times import parse_zone

# Only those with one meaning: CST, EST, PST, BST and IST have several.
_ABBREVIATIONS = {
    **{"WET": 0, "WEST": 1, "CEST": 2, "MESZ": 2, "MEZ": 1, "EEST": 3, "SAST": 2, "AWST": 8},
    **{"JST": 9, "KST": 9, "HKT": 8, "SGT": 8, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11},
    **{"NZST": 12, "NZDT": 13, "HST": -10, "AKST": -9, "AKDT": -8, "PDT": -7, "EDT": -4},
    **{"Z": 0, "ZULU": 0, "台灣時間": 8, "臺灣時間": 8},
}
_SUFFIX = re.compile(r"(?:^|[ _,]|(?<=[a-z]))((?i:utc|gmt)(?: ?[+-][\d:.h]+)?|[A-Z]{2,3}T)$")


def zone_named(text: str, given: tzinfo | None = None) -> tzinfo | None:
    """The zone of a text that is only a zone. `given` tells what one like EST stands for."""
    text = titles.plain(text).strip()
    for month in (1, 7) if given else ():
        if (time := datetime(2020, month, 15, tzinfo=given)).tzname() == text.upper():
            return timezone(time.utcoffset() or timedelta())
    if text.upper() in _ABBREVIATIONS:
        return timezone(timedelta(hours=_ABBREVIATIONS[text.upper()]))
    # An offset of over 1400 can only be in seconds.
    if re.fullmatch(r"[+-]?\d{4,5}", text) and 1400 < abs(int(text)) <= 50_400:
        return timezone(timedelta(seconds=int(text)))
    text = re.sub(r"(?<=\d)h(?:ours?|rs?)?", ":", text.replace(" ", "")).rstrip(":")
    with suppress(InputError):
        if re.fullmatch(r"(?i)(?:utc|gmt)?[+\-\d:.]*|[\w-]+/[\w/+-]+", text):
            return parse_zone(f"+{text}" if text[:1].isdigit() else text)
    return None


def zone_of_title(title: str) -> tzinfo | None:
    """From a bracket or a suffix, as in "Time (UTC+9.5)" and time_utc, or from UTC_time."""
    if re.search(r"(?i)daylight|\bdst\b|summer|bst", title):
        return None
    bare = re.sub(r"\s*[(\[].*", "", title)
    parts = [part for text in titles.brackets(title) for part in text.split(",")]
    parts += _SUFFIX.findall(bare) + re.findall(r"(?i)^(?:utc|gmt)(?=[ _]?(?:time|date))", bare)
    zone = next(filter(None, (zone_named(p) for p in parts if not p.strip().isdigit())), None)
    # "Local time (from UTC)" is not in UTC.
    return None if zone and "local" in title.lower() and not zone.utcoffset(None) else zone
