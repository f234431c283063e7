"""Units of length, in a title, a cell or the notes above a table."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from storage.errors import InputError
from storage.formats.tables import titles

METRES_PER = {
    **{"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "ftUS": 1200 / 3937, "in": 0.0254},
    **{"dm": 0.1, "km": 1000.0, "fathom": 1.8288},
}
UNIT_NAMES = {
    **{"m": "metres", "cm": "centimetres", "mm": "millimetres", "ft": "feet", "in": "inches"},
    **{"ftUS": "US survey feet", "dm": "decimetres", "km": "kilometres", "fathom": "fathoms"},
}
CHOICES = "m, cm, mm, ft, ftUS or in"

_METRE = r"met(?:er|re|ro)s?"
_DATUM = r"(?:ahd|nap|od|odn|cd|acd|msl|asl|navd|ngvd|mllw|taw|nhn|h2o|/(?:zh|cd|ngf))?"
_SPELLINGS = {
    "ftUS": r"(?:u\.?s\.?[ _-]?)?(?:survey[ _-]?|s)(?:ft|feet|foot)|u\.?s\.?[ _-]?(?:ft|feet|foot)"
    r"|(?:ft|feet|foot)[ _(-]*us\)?",
    "ft": rf"(?:international |i)?(?:ft{_DATUM}|feet|foot)|pies|pieds|英尺",
    "mm": rf"mm|milli?{_METRE}|公釐|毫米",
    "cm": rf"cm{_DATUM}|[cz]enti{_METRE}|公分|厘米",
    "dm": rf"dm|deci{_METRE}",
    "km": rf"km|kilo{_METRE}|公里",
    "fathom": r"fathoms?",
    "in": r"inch(?:es)?|(?<=[(\[])in\.?(?=[)\]])|(?<=[_ ])in$|^in$",
    "m": rf"m{_DATUM}|{_METRE}|公尺|米",
}
# A unit may be run into a title, as in LevelFt and WLcm.
_JOINED = r"(?-i:(?<=[a-z])(?=F(?:t|eet)|[CM]m|Met)|(?<=[A-Z]{2})(?=ft|cm|mm))"
_UNIT = re.compile(
    f"(?i)(?:(?<![a-z])|{_JOINED})(?:"
    + "|".join(f"(?P<{unit}_>{spelling})" for unit, spelling in _SPELLINGS.items())
    + r")(?![a-z/^]|[23]\b| s-1)"
)
_ENDING = re.compile(rf"(?i)(?:[\s_,]+(?:in[\s_]+)?|{_JOINED})(?:{_UNIT.pattern[4:]})\s*$")
_NOT_LENGTH = re.compile(
    r"(?i)[(\[,]\s*(?:v|volts?|mv|[hk]?pa|[dm]?bars?|psi|°\s*[cf]|deg\w*[ _]?[cf]|%|m/s|m3/s|s)"
    r"\s*(?:[)\](]|$)"
)
_FRACTION = re.compile(
    r"(?i)(?:[(\[]|\bunits?\W+|\bin )((?:0[.,]0*1|1/10+|(?:ten|hundred)ths of(?: an?)?) ?"
    rf"(?:{_UNIT.pattern[4:]})|yd|yards?)\s*(?:[)\],;.]|$)"
)
_QUANTITIES = (titles.LEVEL, titles.WAVE, titles.PLAN, titles.HEIGHT, titles.DISTANCE)
_OF_THE_GAUGE = re.compile(
    r"\b(?:(?:sensor|antenna|station|instrument) (?:height|elevation|depth)s?|benchmark|offset)\b"
)
_DATUM_YEAR = re.compile(r"(?i)(?:n[ag]vd|igld|cgvd|egm|wgs|nad|rh|nn)[ -](?:19|20)?\d\d[ -]?$")
_UNITS_KEY = re.compile(r"(?i)\b(?:units?|unites?|unidad(?:es)?|eenheid|einheit)\b|單位|单位")


def unit_given(text: str) -> str:
    """The value of --units."""
    found = _UNIT.fullmatch(text.strip())
    if found is None:
        raise InputError(f"--units cannot be {text!r}; use {CHOICES}")
    return _name(found)


def unit_in(title: str) -> str | None:
    """The first unit that a title names, but not that of a measure such as "2 m"."""
    return next((_name(found) for found in _mentions(titles.plain(title))), None)


def split_measure(cell: str) -> tuple[str, str | None]:
    """A cell like "1.2 ft" as its number and its unit."""
    parts = re.fullmatch(r"(.*\d)\s*(\D+)", cell)
    found = _UNIT.fullmatch(parts[2]) if parts else None
    return (parts[1], _name(found)) if parts and found else (cell, None)


def without_unit(title: str) -> str:
    return _ENDING.sub("", re.sub(r"\s*[(\[].*[)\]]\s*$", "", title)) or title


def is_other_unit(title: str) -> bool:
    return _NOT_LENGTH.search(title) is not None


def odd_unit(texts: Iterable[str]) -> str | None:
    """A unit such as "0.1 ft", which is none of ours. One of accuracy or weather is passed over."""
    for text in texts:
        others = (pattern.search(titles.words(text)) for pattern in (titles.SPREAD, titles.WEATHER))
        if (found := _FRACTION.search(text)) and not any(others):
            return found[1]
    return None


def units_in_notes(
    notes: Iterable[str], title: str, quantity: Iterable[re.Pattern], loosely: bool = True
) -> set[str]:
    """The units that notes give for a column: by its name or quantity, or `loosely` for all."""
    own = [*quantity]
    if name := titles.bare_words(without_unit(title)):
        own.append(re.compile(rf"(?<![a-z]){re.escape(name)}(?![a-z])"))
    named, general = set[str](), set[str]()
    for line in map(titles.plain, notes):
        if system := re.search(r"(?i)\bunits?\W+(english|imperial|metric)\W*$", line):
            general.add("m" if system[1].lower() == "metric" else "ft")
        for subject, unit in _statements(line):
            # In "wave height" and "tide elevation" the first word names the quantity.
            if titles.WAVE.search(subject) or titles.LEVEL.search(subject):
                subject = re.sub(r"(?<=wave |tide )(?:height|elevation)s?", "", subject)
            if titles.SPREAD.search(subject) or _OF_THE_GAUGE.search(subject):
                continue
            if any(pattern.search(subject) for pattern in own):
                named.add(unit)
            elif not any(pattern.search(subject) for pattern in (*_QUANTITIES, titles.WEATHER)):
                general.add(unit)
    return named or (general if loosely else set())


def _statements(line: str) -> Iterator[tuple[str, str]]:
    """Each unit that a line declares, with the words that say what it is the unit of."""
    if re.search(r"[A-Z]{4,}\[|\+proj=", line):
        return
    keyed, subject = _UNITS_KEY.search(line) is not None, ""
    for clause in re.split(r"[,;|]|\.\s+(?=[A-Z]\w+ \w)", line):
        listing = keyed or "respectively" in clause
        found = [each for each in _mentions(clause) if _declares(clause, each, listing)]
        for each, words in zip(found, _subjects(clause, found), strict=True):
            yield titles.words(f"{subject} {words}"), _name(each)
            subject = ""
        if not found:
            subject += f" {clause}"


def _subjects(clause: str, found: list[re.Match[str]]) -> list[str]:
    """The words before each unit, or after it as in "mm for rain and cm for levels"."""
    if len(found) < 2 or "respectively" in clause:
        return [clause] * len(found)
    cuts = [0, *(each.end() for each in found)]
    if re.match(r"\s+for\b", clause[found[0].end() :]):
        cuts = [*cuts[1:], len(clause)]
    return [clause[start:end] for start, end in pairwise(cuts)]


def _declares(clause: str, found: re.Match[str], keyed: bool) -> bool:
    """Ft Myers, M. Smith, yyyy mm dd and "Elevation (ft): 12" declare nothing."""
    before, after = clause[: found.start()], clause[found.end() :]
    if re.match(r"(?:Ft|Foot|M)\.? ?[A-Z][a-z]", clause[found.start() :]):
        return False
    if re.search(r"(?i)(?:yy|dd|hh)\W?$", before) or re.match(r"(?i)\W?(?:dd|yy|ss)", after):
        return False
    if re.match(r"[)\]]?\s*[:=]\s*[+-]?\d", after):
        return False
    return bool(
        keyed
        or re.search(r"(?i)(?:^|\b(?:in|en|are)\s|[(\[:=])\s*$", before)
        or re.match(r"(?i)\s+(?:above|below|relative)", after)
        or (not after.strip() and any(p.fullmatch(titles.words(before)) for p in _QUANTITIES))
    )


def _mentions(text: str) -> Iterator[re.Match[str]]:
    for found in _UNIT.finditer(text):
        before = _DATUM_YEAR.sub("", text[: found.start()])
        if not re.search(r"(?:^|[^\w.]|-)\d+(?:[.,]\d+)?[ -]?$", before):
            yield found


def _name(found: re.Match[str]) -> str:
    return str(found.lastgroup)[:-1]
