"""Column titles: their words, and the unit and datum in a bracket or a suffix."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from storage.errors import InputError

_METRE = r"met(?:er|re|ro)s?"
_FOOT = r"(?:ft|feet|foot)"
# Each unit's name, its length in metres, and its spellings as `words` gives them.
_UNITS = {
    "ftUS": ("US survey feet", 1200 / 3937, rf"(?:u ?s ?|(?:u ?s )?survey |s){_FOOT}|{_FOOT} ?us"),
    "ft": ("feet", 0.3048, rf"(?:international |i)?{_FOOT}|pies|pieds|英尺"),
    "mm": ("millimetres", 0.001, rf"mm|milli?{_METRE}|公釐|毫米"),
    "cm": ("centimetres", 0.01, rf"cm|[cz]enti{_METRE}|公分|厘米"),
    "dm": ("decimetres", 0.1, rf"dm|deci{_METRE}"),
    "km": ("kilometres", 1000.0, rf"km|kilo{_METRE}|公里"),
    "fathom": ("fathoms", 1.8288, r"fathoms?"),
    "in": ("inches", 0.0254, r"in|inch(?:es)?"),
    "m": ("metres", 1.0, rf"m|{_METRE}|公尺|米"),
}
UNIT_NAMES = {unit: name for unit, (name, _, _) in _UNITS.items()}
METRES_PER = {unit: metres for unit, (_, metres, _) in _UNITS.items()}
UNIT_CHOICES = "m, cm, mm, ft, ftUS or in"
OTHER_UNIT = "not a length"

# LAT counts only in a bracket or after a unit or "level", as it also ends the titles of latitudes.
DATUMS = (
    r"(?:n[ag]vd|igld|cgvd|twvd|nzvd)(?: ?\d+)?|mllw|mlw|mhhw|mhw|mtl|a?msl|ahd|nap|nhn|taw|ngf"
    r"|a?odn?|a?cd|stnd|^lat|(?<=\bm )lat|(?<=level )lat|mean sea level"
    r"|(?:chart|station|ordnance) datum"
)
_DATUM_NAMES = {"OD": "ODN", "AOD": "ODN", "ACD": "CD", "AMSL": "MSL", "CHARTDATUM": "CD"}
_DATUM_NAMES |= {"MEANSEALEVEL": "MSL", "SEALEVEL": "MSL", "REFERENCEDATUM": "", "DATUM": ""}
_DATUM_END = re.compile(
    r"(?:^| )(?:above|below|relative to) (?!.*(?:qc|qartod|flag|quality))(.+)"
    rf"|(?:^| |(?<=\bm)|(?<=\bft))({DATUMS})$"
)
_UNIT_END = re.compile(
    r"(?:^| |(?<=[一-鿿]))(?:(?:in|en) )?(?:"
    + "|".join(f"(?P<{unit}_>{spelling})" for unit, (_, _, spelling) in _UNITS.items())
    + ")$"
)
_NOT_LENGTH = re.compile(
    r"(?i)(?:^|[(\[,])\s*(?:v|volts?|mv|[hk]?pa|[dm]?bars?|psi|°\s*[cf]|deg\w*[ _]?[cf]|%|m3?/s|s)"
    r"\s*(?:[)\](]|$)"
)
_BRACKETS = re.compile(r"\((.*?)\)|\[(.*?)\]")


@dataclass(frozen=True)
class Title:
    """`name` is the words without brackets, unit or datum. `unit` may be `OTHER_UNIT`."""

    name: str
    unit: str | None = None
    datum: str = ""


@lru_cache(maxsize=4096)
def parse(title: str) -> Title:
    bare = words(_BRACKETS.sub(" ", plain(title)))
    ends = [_endings(words(text)) for text in brackets(title)]
    ends.append(own if (own := _endings(bare)).name else Title(bare))
    unit = next((end.unit for end in ends if end.unit), None)
    datum = next((end.datum for end in ends if end.datum), "")
    other = len(title) > 1 and _NOT_LENGTH.search(title)
    return Title(ends[-1].name, unit or (OTHER_UNIT if other else None), datum)


def _endings(text: str) -> Title:
    unit, datum = None, ""
    for _ in range(2):
        if found := _DATUM_END.search(text):
            text, datum = text[: found.start()], datum or datum_name(found[1] or found[2])
        # After a number, as in "0.01 m" or "at 10 m", a length is not the column's unit.
        found = None if unit else _UNIT_END.search(text)
        if found and not re.search(
            r"(?:^|at |^0 )\d+$|ths(?: of(?: an?)?)?$", text[: found.start()]
        ):
            text, unit = text[: found.start()], str(found.lastgroup)[:-1]
    return Title(text, unit, datum)


def datum_name(text: str) -> str:
    """A usual datum's short name, or else the text as it is."""
    short = re.sub(r"[\W_]", "", text).upper()
    if short in ("UNSPECIFIED", "UNKNOWN", "NVT"):
        return ""
    return _DATUM_NAMES.get(short, short if re.fullmatch(DATUMS, words(text)) else text)


def unit_named(text: str) -> str | None:
    """The unit of a text that is only a unit of length, perhaps with its datum."""
    end = _endings(words(text))
    return None if end.name else end.unit


def unit_given(text: str) -> str:
    """The value of --units."""
    if (unit := unit_named(text)) is None:
        raise InputError(f"--units cannot be {text!r}; use {UNIT_CHOICES}")
    return unit


def split_measure(cell: str) -> tuple[str, str | None]:
    """A cell like "1.2 ft" as its number and its unit."""
    parts = re.fullmatch(r"([+\-\d.,]*\d)\s*(\w+)", cell)
    return (parts[1], unit) if parts and (unit := unit_named(parts[2])) else (cell, None)


def brackets(title: str) -> list[str]:
    return [one or other for one, other in _BRACKETS.findall(plain(title))]


def key(title: str) -> str:
    """A title without its case, marks, brackets, unit and datum."""
    return parse(title).name.replace(" ", "")


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Lower-case words between single spaces, also those of camelCase and of brackets."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=(?:ft|cm|mm)\b)", " ", plain(text))
    return " ".join(re.findall(r"[^\W_]+", spaced)).casefold()


def plain(text: str) -> str:
    """Without accents and full-width forms."""
    if text.isascii():
        return text
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return unicodedata.normalize("NFC", bare).replace("\u2212", "-")
