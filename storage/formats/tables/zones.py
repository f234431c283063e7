"""What a file says about the zone of its own times."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo

from storage.errors import InputError
from storage.formats.tables.titles import plain
from storage.times import parse_zone

# Only those with one meaning: CST, EST, PST, BST and IST have several.
_ABBREVIATIONS = {
    **{"WET": 0, "WEST": 1, "CEST": 2, "MESZ": 2, "MEZ": 1, "EEST": 3, "SAST": 2, "AWST": 8},
    **{"JST": 9, "KST": 9, "HKT": 8, "SGT": 8, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11},
    **{"NZST": 12, "NZDT": 13, "HST": -10, "AKST": -9, "AKDT": -8, "PDT": -7, "EDT": -4},
}
_OFFSET = r"[+-]\s*\d\d?(?:[:.,h]?\d\d?)?(?:h(?:rs?|ours?)?)?"
_ZONE = re.compile(
    rf"(?i)(?<![a-z])(?:utc|gmt|zulu)(?:\s*{_OFFSET})?(?![a-z\d])|(?<=\()[+-]\d\d:?\d\d"
    r"|(?:africa|america|asia|atlantic|australia|europe|indian|pacific|us)/[a-z_/-]+"
    r"|etc/gmt[+-]\d\d?"
)
# As in UTC-5/-4, UTC+5 1/2 and time_utc_plus_10, where what follows changes the offset.
_UNFINISHED = re.compile(
    rf"(?i)(?:utc|gmt)(?:\s*{_OFFSET}(?:\s*/\s*[+-]?\d| \d/\d)|_(?:plus|minus|\d))"
)
_APART = re.compile(
    r"(?i)(\d\d?(?:[:.]\d\d?)?) ?(?:h|hrs?|hours?) (?:(ahead|east) of|behind|west of) (?:utc|gmt)"
)
_HOURS = re.compile(
    r"(?i)(?:time[ _]?zone(?:[ _]hours)?|(?:utc|gmt)[ _]offset(?:[ _]hours)?)[\s:=,;]+"
    r"([+-]?\s*\d\d?(?:[:.]\d\d?|\d\d)?)\s*(?:h|hours?)?$"
)
_ABOUT_TIMES = re.compile(
    r"(?i)zone|(?<![a-z])(?:times?|timestamps?|dates?|hora|heures?|tijd|zeit)(?![a-z])|fuseau"
    r"|horaria|utc[ _]offset|\btz\b|時區|時間|时区"
)
_ABOUT_THE_FILE = re.compile(
    r"(?i)download|generat|creat|retriev|export|print|issu|access|updat|modif|request|extract"
    r"|produc|下載|\d\d?:\d\d(?::\d\d)?\s*(?:[ap]m\s*)?\(?(?:utc|gmt|z\b)"
)
_MOMENT = re.compile(
    r"\d[-/.]\d\d?[-/.]\d|\d[ -][A-Za-z]{3,9},?[ -]\d\d|[a-z] \d\d?, \d{4}"
    r"|(?<![\d+-])(?<![+-] )\d\d?:\d\d"
)
_ABOUT_THE_ROWS = re.compile(
    r"(?i)zone|fuseau|horaria|offset|\btz\b|[時时]|\b(?:times|timestamps|dates|start|end|from"
    r"|period|time\W+(?:is |in )*(?:utc|gmt))\b"
)
_INDIRECT = re.compile(
    r"(?i)\b(?:not|ahead|behind|add|subtract|plus|minus|offset|relative|than|convert\w* from)\b"
    r"|to (?:convert|get|obtain)|\d ?(?:h|hrs?|hours?)\b.*(?:utc|gmt)"
)
_LOCAL = re.compile(r"(?i)\b(?:local\w*|lst|ldt|lst_ldt|legal|civil)\b")
# Windows labels a zone by its winter offset, as in "(UTC-05:00) Eastern Time".
_SEASONAL = re.compile(
    r"(?i)(?<!no )(?<!without )\b(?:daylight|dst|summer)"
    r"|\b(?:atlantic|eastern|central|mountain|pacific|alaska|european) time\b"
)


def zone_named(text: str) -> tzinfo | None:
    """The one zone that a title or a clause gives outright, as "Time (UTC+9.5)" does."""
    text = plain(text)
    if re.search("[臺台][灣北]時間", text):
        return parse_zone("Asia/Taipei")
    found: list[str] = _ZONE.findall(text)
    if apart := _APART.search(text):
        found = [f"{'+' if apart[2] else '-'}{apart[1]}"]
    elif hours := _HOURS.search(text.strip()):
        found = [hours[1] if hours[1][0] in "+-" else f"+{hours[1]}"]
    elif _INDIRECT.search(text) or _UNFINISHED.search(text):
        return None
    zones = set()
    for name in [name for name in found if "/" in name] or found:
        with suppress(InputError):
            name = re.sub(r"(?i)(?<=\d)h[a-z]*(\d*)", r":\1", name.replace(" ", "")).rstrip(":")
            zones.add(parse_zone(re.sub(r"(?i)zulu", "UTC", name)))
    if len(zones) != 1:
        return None
    zone = zones.pop()
    fixed = zone.utcoffset(None) is not None
    # "Local time (UTC-5, with daylight saving)" and "local time, from UTC" fix no offset.
    local = is_local(text) or "BST" in text
    if fixed and (_SEASONAL.search(text) or (local and not zone.utcoffset(None))):
        return None
    return zone


def zone_abbreviated(text: str) -> tzinfo | None:
    """The zone of an abbreviation like AEST, if the text has just one and no other qualifier."""
    found = re.findall(r"(?<![A-Za-z])(?:[A-Z]{1,3}[SD]?T|MES?Z)(?![A-Za-z])", text)
    if len(found) != 1 or found[0] not in _ABBREVIATIONS or _SEASONAL.search(text):
        return None
    return None if _INDIRECT.search(text) else timezone(timedelta(hours=_ABBREVIATIONS[found[0]]))


def zone_of_label(label: str, given: tzinfo | None) -> tzinfo | None:
    """A cell of a column of zones. `given` tells what an abbreviation like EST stands for."""
    for month in (1, 7) if given else ():
        time = datetime(2020, month, 15, tzinfo=given)
        if time.tzname() == label.upper():
            return timezone(time.utcoffset() or timedelta())
    if re.fullmatch(r"\d\d?(?:\.\d+)?", label):
        label = f"+{label}"
    if re.fullmatch(_OFFSET, label):
        label = f"UTC{label}"
    return UTC if label.upper() == "Z" else zone_named(label) or zone_abbreviated(label)


def zone_in_notes(notes: Iterable[str]) -> tzinfo | None:
    """The zone that the text above a table gives for its times, if all that it says agrees."""
    zones, local = set(), False
    for line in notes:
        for clause in re.split(r";\s(?=\w+ \w)|\.\s+(?=[A-Z])", line):
            if not _ABOUT_TIMES.search(clause) or _ABOUT_THE_FILE.search(clause):
                continue
            # The date of a report or of a calibration has a zone of its own.
            if _MOMENT.search(clause) and not _ABOUT_THE_ROWS.search(clause):
                continue
            zone = zone_named(clause) or zone_abbreviated(clause)
            # How far local time is from UTC does not say which of them the table uses.
            if re.match(r"(?i)\W*(?:note\W+)?(?:the )?local (?:standard )?time\s*(?:is|=)", clause):
                continue
            local |= zone is None and is_local(clause)
            zones |= {zone} if zone else set()
    if len(zones) != 1 or (local and UTC in zones):
        return None
    return zones.pop()


def is_local(text: str) -> bool:
    return _LOCAL.search(text.replace("_", " ")) is not None
