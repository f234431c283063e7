"""Which preset, time and kind an existing picture belongs to."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from station.folder import Station
from storage.errors import InputError
from storage.files import read_bytes, safe_name
from storage.formats import argus
from storage.formats.pictures import inspect_picture
from storage.images import KINDS
from storage.times import parse_zone

_KIND_ALIASES = {"min": "dark", "max": "bright", "mean": "timex"}


@dataclass(frozen=True)
class Hints:
    """What the user says of the pictures. Each outranks the file's name and EXIF."""

    preset: str | None = None
    time: datetime | None = None
    kind: str | None = None
    timezone: str | None = None
    trust_times: bool = False


@dataclass(frozen=True)
class Candidate:
    path: Path
    preset: str
    time: datetime
    kind: str


def identify(station: Station, path: Path, hints: Hints) -> Candidate:
    name = argus.parse_name(path.name)
    kind = hints.kind or (name.kind if name else path.stem.lower())
    kind = _KIND_ALIASES.get(kind, kind)
    if kind not in KINDS:
        if name:
            raise InputError(f"its kind {kind!r} is none of {', '.join(KINDS)}; see --kind", path)
        kind = "snap"
    preset = hints.preset or _preset(station, path, name.camera if name else None)
    time = hints.time or (name.time if name else _exif_time(path, hints.timezone))
    return Candidate(path, station.preset(preset).name, time.astimezone(UTC), kind)


def _preset(station: Station, path: Path, camera: str | None) -> str:
    numbers = station.config.preset_numbers
    if camera == "cx":
        raise InputError("it is a product of several cameras; ingest their own images", path)
    # An archive's folder outranks the number, which changes if the presets are reordered.
    folders = [part.casefold() for part in path.resolve().parts[-3:-1]]
    by_folder = [name for name in numbers if safe_name(name).casefold() in folders]
    if by_folder and not (camera and re.fullmatch(r"(?i)c\d+", by_folder[-1])):
        return by_folder[-1]
    if camera:
        for name, number in numbers.items():
            if number == int(camera[1:]):
                return name
        raise InputError(f"no preset is camera {camera}; add one, or use --preset", path)
    if len(numbers) == 1:
        return next(iter(numbers))
    raise InputError("its name does not tell the preset; give it with --preset", path)


def _exif_time(path: Path, timezone: str | None) -> datetime:
    taken = inspect_picture(read_bytes(path), path).taken
    if taken is None:
        raise InputError("neither its name nor its EXIF tells the time; give --time", path)
    if taken.tzinfo:
        return taken
    if timezone is None:
        raise InputError("its EXIF time has no time zone; give one with --timezone", path)
    return taken.replace(tzinfo=parse_zone(timezone))
