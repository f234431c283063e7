"""The time, camera and kind in a picture's name and folders, by the usual schemes or a pattern."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path

from storage.errors import InputError
from storage.formats.imagery import argus
from storage.formats.tables import titles
from storage.times import from_seconds, parse_zone

_KINDS = {
    "timex": r"timex|tmx|time ?exposure|mean|avg|averaged?",
    "snap": r"snap|snapshot|still|instant",
    "var": r"var|variance|std|stde?v|stddev|standard deviation|sigma",
    "bright": r"bright|brightest|brt|max|maximum",
    "dark": r"dark|darkest|drk|min|minimum",
}
_LETTERS = {"s": "snap", "t": "timex", "v": "var", "b": "bright", "d": "dark"}
_SIRENA = re.compile(r"(?i)[a-z]{3}_([stv])_(\d\d)_\d{4}(?:-\d\d){4}")
_CAMERA = re.compile(r"(?i)(?<![a-z\d])(?:c|cam[_-]?|camera[_-]?)(\d\d?)(?![a-z\d])")
_DAY = r"(?<!\d)(?P<Y>(?:19|20)\d\d)(?P<a>[-_./]?)(?P<m>[01]\d)(?P=a)(?P<d>[0-3]\d)"
# Only after an ISO time is a minus sign that of an offset, and not a separator.
_ZONE = (
    r"(?P<z>[_ -]?(?:Z|UTC|GMT)(?:[+-]\d\d?(?::?[034][05]|\.5|\.75)?(?!\d))?(?![a-z])"
    r"|\+\d\d:?\d\d|(?:(?<=T\d{6})|(?<=T\d\d.\d\d.\d\d))-[01]\d:?[034][05](?!\d))?"
)
_HALF = r"[-_ ]?(?P<p>[ap]m)(?![a-z\d])"
_CLOCK = (
    r"(?P<H>[0-2]\d)(?P<b>[-_.:h]?)(?P<M>[0-5]\d)(?:(?:(?P=b)|m)(?P<S>[0-5]\d)(?:[._]?\d{3})?s?)?"
    rf"(?!\d)(?:{_HALF})?{_ZONE}"
)
_STAMP = re.compile(rf"(?i){_DAY}(?:[-_. T]{{0,3}}| at ){_CLOCK}")
_TWELVE = re.compile(
    rf"(?i){_DAY}(?:[-_. ]| at )(?P<H>\d)[-_.:](?P<M>\d\d)(?:[-_.:](?P<S>\d\d))?{_HALF}"
)
_EPOCH = re.compile(r"(?<![\da-zA-Z])(?P<s>1\d{9}|[89]\d{8})(?:\d{3}|\.\d+)?(?![\da-zA-Z])")
_DATED_FOLDER = re.compile(r"[\d_. -]+|\d{3}_[A-Za-z]{3}\.\d\d")
_CODES = {
    **{"Y": r"\d{4}", "y": r"\d\d", "m": r"\d\d?", "d": r"\d\d?", "j": r"\d{3}", "b": "[a-z]{3}"},
    **{"H": r"\d\d?", "I": r"\d\d?", "p": "[ap]m", "M": r"\d\d", "S": r"\d\d", "f": r"\d+"},
    **{"s": r"\d{9,10}", "z": r"Z|UTC|[+-]\d\d:?\d\d"},
}
_FIELDS = {"preset": "[^/]+?", "kind": "[a-z]+", "camera": r"\d+"}


@dataclass(frozen=True)
class PictureName:
    """What a name tells. `time` is naive unless it has a zone, and `kind` is as it was written
    if it is none of ours. A `certain` time is from a scheme that outranks EXIF."""

    time: datetime | None = None
    camera: str | None = None
    kind: str | None = None
    preset: str | None = None
    certain: bool = False


def read_name(path: Path, pattern: str | None = None) -> PictureName:
    if pattern:
        return _by_pattern(path, pattern)
    if name := argus.parse_name(path.name):
        return PictureName(name.time, name.camera, kind_named(name.kind) or name.kind, None, True)
    number = _CAMERA.search(path.stem)
    camera, kind = number and f"c{int(number[1])}", _kind_in(path)
    if sirena := _SIRENA.match(path.stem):
        camera, kind = f"c{int(sirena[2])}", _LETTERS[sirena[1].lower()]
    return PictureName(_time_in(path), camera or None, kind)


def kind_named(word: str) -> str | None:
    """Our name for a kind of picture that goes by another, as a timex by "mean"."""
    found = (kind for kind, words in _KINDS.items() if re.fullmatch(f"(?:{words})s?", word.lower()))
    return next(found, None)


def named_folders(path: Path) -> list[str]:
    """The two nearest folders that hold a picture and are not dates, the nearest first."""
    folders = path.resolve().parts[-2:0:-1]
    dated = [bool(_DATED_FOLDER.fullmatch(name)) for name in folders]
    return [name for at, name in enumerate(folders) if not dated[at] and at - sum(dated[:at]) < 2]


@lru_cache(maxsize=8)
def compile_pattern(pattern: str) -> re.Pattern[str]:
    """The value of --pattern, which is matched against the end of a path."""
    parts, seen = [], set()
    for token in re.findall(r"%.?|\{\w*\}|\*+|.", pattern.replace("\\", "/")):
        name = token.strip("%{}")
        form = {"%": _CODES, "{": _FIELDS}.get(token[0], {}).get(name)
        if form:
            parts.append(f"(?:{form})" if name in seen else f"(?P<{name}>{form})")
            seen.add(name)
        elif token != "%%" and (token[0] == "%" or (token[0] == "{" and len(token) > 1)):
            known = " ".join([*(f"%{code}" for code in _CODES), *(f"{{{f}}}" for f in _FIELDS)])
            raise InputError(f"--pattern has no part {token}; use {known} and *")
        else:
            parts.append({"*": "[^/]*", "?": "[^/]", "%": "%"}.get(token[0], re.escape(token)))
    needs = ({"Y", "y"}, {"m", "b", "j"}, {"d", "j"}, {"H", "I"})
    if "s" not in seen and seen & set(_CODES) and not all(seen & need for need in needs):
        raise InputError("--pattern needs a year, a day and an hour, as in %Y%m%d_%H%M, or else %s")
    if ("I" in seen) != ("p" in seen):
        raise InputError("--pattern needs %p, for AM or PM, with %I; or use %H")
    return re.compile(rf"(?i)(?:^|/){''.join(parts)}(?:\.[a-z]+)?$")


def _by_pattern(path: Path, pattern: str) -> PictureName:
    found = compile_pattern(pattern).search(path.absolute().as_posix())
    if found is None:
        raise InputError(f"its name does not fit --pattern {pattern}", path)
    parts = found.groupdict()
    try:
        time = _time_of(parts) if parts.keys() & set(_CODES) else None
    except (ValueError, InputError):
        raise InputError(f"--pattern {pattern} finds no real time in its name", path) from None
    word = parts.get("kind", "").lower()
    kind = (_LETTERS.get(word) or kind_named(word) or word) if word else _kind_in(path)
    camera = f"c{int(parts['camera'])}" if "camera" in parts else None
    return PictureName(time, camera, kind, parts.get("preset"), True)


def _time_of(parts: dict[str, str]) -> datetime:
    if "s" in parts:
        return from_seconds(int(parts["s"]))
    given = {code: parts[code] for code in "YymbdjHIpMS" if parts.get(code)}
    if "p" in given and int(given.get("H", 0)) in range(1, 13):
        given["I"] = given.pop("H")
    codes = " ".join(f"%{code}" for code in given)
    time = datetime.strptime(" ".join(given.values()), codes)  # noqa: DTZ007 - zoned if it says
    zone = (parts.get("z") or "").lstrip("_ ")
    return time.replace(tzinfo=parse_zone(re.sub(r"^-(?=\D)", "", zone))) if zone else time


def _time_in(path: Path) -> datetime | None:
    """A date and clock time, a Unix time, or a clock time in a folder of its date."""
    stem = titles.plain(path.stem)
    stamp = _STAMP.search(stem)
    if stamp and stamp["H"] == "00" and not stamp["S"] and _counts_from_one(path, stamp):
        stamp = None
    for found in (_TWELVE.search(stem), stamp, _EPOCH.search(stem), _in_folders(path)):
        with suppress(ValueError, InputError):
            if found:
                return _time_of({k: v for k, v in found.groupdict().items() if k not in "ab"})
    return None


def _in_folders(path: Path) -> re.Match[str] | None:
    folders = "/".join(path.absolute().parts[-6:-1])
    # Argus keeps a day as 2021/c1/134_May.14.
    if day := re.search(r"(?<!\d)(\d{4})/(?:[^/]+/)?(\d{3})_[A-Za-z]{3}\.\d\d$", folders):
        with suppress(ValueError):
            folders = f"{_time_of({'Y': day[1], 'j': day[2]}):%Y%m%d}"
    # A camera's or an hour's own folder may come after the day's.
    found = re.search(
        rf"(?i){_DAY}(?:/[^/]+)?\|(?:.*[^\d|])??(?<!\d){_CLOCK}\D*$", f"{folders}|{path.stem}"
    )
    return None if found is None or _is_counter(path, found) else found


def _is_counter(path: Path, clock: re.Match[str]) -> bool:
    """IMG_1200 and 0001 beside 0002 are numbers, not times of day."""
    if clock["b"]:
        return False
    digits = clock["H"] + clock["M"] + (clock["S"] or "")
    before = path.name.rpartition(digits)[0]
    if re.search(r"(?i)(?:img|dscf?n?|dji|gopr|pict|frame|p)[_-]?$", before):
        return True
    # In 12/0030 the folder may be the hour, and beach_2021 and photo_0012 are no times either.
    hourly = re.fullmatch(r"\d\d/[01]\d/[0-3]\d/([0-2]\d)", "/".join(path.parts[-5:-1])[2:])
    if len(digits) == 4 and hourly and hourly[1] != clock["H"]:
        return True
    if digits == clock["Y"] or (digits < "01" and re.search(r"(?i)(?:image|photo)[_-]?$", before)):
        return True
    return any(_is_beside(path, digits, int(digits) + step) for step in (-1, 1))


def _counts_from_one(path: Path, clock: re.Match[str]) -> bool:
    """20210514_0001 and _0002 are a day's first pictures, unless there is one of midnight."""
    digits = clock["H"] + clock["M"]
    return not clock["b"] and [_is_beside(path, digits, n) for n in range(3)] == [False, True, True]


def _is_beside(path: Path, digits: str, number: int) -> bool:
    before, _, after = path.name.rpartition(digits)
    return path.with_name(f"{before}{number:0{len(digits)}}{after}").exists()


def _kind_in(path: Path) -> str | None:
    """From the name's words, or else from a folder of one kind. Max and Var may be proper names."""
    stem = re.sub(r"\d ?min|\b(?:Max|Min|Var|Mean|Still)\b(?=[ _-]?[A-Za-z])", " ", path.stem)
    words = re.sub(r"\d+", " ", titles.words(stem))
    kinds = [kind for kind, names in _KINDS.items() if re.search(rf"\b(?:{names})\b", words)]
    if len(kinds) > 1:
        kinds = [kind for kind in ("timex", "snap") if kind in kinds and kind in words.split()]
        return kinds[0] if len(kinds) == 1 else None
    system = path.resolve().as_posix().startswith(("/var/", "/private/var/"))
    folders = [name for name in named_folders(path) if not (system and name == "var")]
    folders = [name for name in folders if name.lower() not in ("max", "min", "sigma", "std")]
    return kinds[0] if kinds else next(filter(None, map(kind_named, folders)), None)
