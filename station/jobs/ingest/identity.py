"""Which preset, time and kind an existing picture belongs to."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from station.folder import Station
from station.jobs.ingest.placement import SAME_MOMENT
from storage.errors import InputError
from storage.files import file_checksum, read_bytes, safe_name
from storage.formats.imagery.picture_names import PictureName, named_folders, read_name
from storage.formats.imagery.pictures import time_taken
from storage.formats.tables import titles
from storage.formats.tables.reading import Reading, listed
from storage.images import KINDS
from storage.times import iso, parse_zone

ASSUMED = "assumed"
_SAME_TIME = timedelta(minutes=20)


@dataclass(frozen=True)
class Hints:
    """What the user says of the pictures. Each outranks the file's name and EXIF.

    Args:
        preset: The preset that they were taken at.
        time: The aware time of a single exposure.
        kind: `snap`, `timex`, `var`, `bright` or `dark`.
        timezone: The zone of times that name none, such as "Asia/Taipei" or "+08:00".
        trust_times: Take pictures whose times look wrong, too.
        pattern: How to read the names, such as "{preset}/%Y-%m-%d/%H%M_{kind}".
        time_from: `name` or `exif`, where the two give different times.
    """

    preset: str | None = None
    time: datetime | None = None
    kind: str | None = None
    timezone: str | None = None
    trust_times: bool = False
    pattern: str | None = None
    time_from: str | None = None


@dataclass(frozen=True)
class Candidate:
    """`camera` is a number in its name that no preset has."""

    path: Path
    preset: str
    time: datetime
    kind: str
    time_origin: str = ""
    kind_origin: str = ""
    camera: str | None = None


def identify(station: Station, path: Path, hints: Hints) -> Candidate:
    name = read_name(path, hints.pattern)
    kind = hints.kind or name.kind or "snap"
    if kind not in KINDS:
        raise InputError(f"its kind {kind!r} is none of {', '.join(KINDS)}; see --kind", path)
    kind_origin = "from --kind" if hints.kind else "from the names" if name.kind else ASSUMED
    preset, camera = (hints.preset, None) if hints.preset else _preset(station, path, name)
    time, origin = _time(path, name, hints)
    preset = station.preset(preset).name
    return Candidate(path, preset, time.astimezone(UTC), kind, origin, kind_origin, camera)


def unclear(station: Station, found: Sequence[Candidate]) -> dict[Path, str]:
    """The pictures that cannot be filed beside the others, and why."""
    reasons, by_preset = {}, defaultdict(list)
    for each in sorted(found, key=lambda each: each.time):
        by_preset[each.preset].append(each)
    for preset, own in by_preset.items():
        if len(cameras := {each.camera for each in own}) > 1 and any(cameras):
            for each in own:
                if each.camera:
                    reasons[each.path] = (
                        f"no preset is camera {each.camera}; add one, or use --preset"
                    )
        snaps = [each for each in own if each.kind == "snap" and each.path not in reasons]
        for at, each in enumerate(() if station.preset(preset).handheld else snaps):
            rivals = (o for o in snaps[max(at - 8, 0) : at + 9] if _collides(each, o))
            if each.kind_origin == ASSUMED and (rival := next(rivals, None)):
                reasons[each.path] = (
                    f"its name does not tell its kind, and {rival.path.name} is of the same view "
                    f"at {iso(each.time)}; give --kind or --pattern, or check the time"
                )
    return reasons


def note_candidates(found: Sequence[Candidate], reading: Reading) -> None:
    def counts(names: list[str]) -> str:
        return listed(f"{count:,} {name}" for name, count in Counter(names).most_common())

    if not found:
        return
    times = [each.time for each in found]
    reading.note("Presets", counts([each.preset for each in found]))
    reading.note("Kinds", counts([e.kind for e in found]), counts([e.kind_origin for e in found]))
    origins = counts([each.time_origin for each in found])
    reading.note("Times", f"{iso(min(times))} to {iso(max(times))}", origins)


def _collides(one: Candidate, other: Candidate) -> bool:
    """Products of a view are seconds apart under different words. A burst differs in numbers."""
    words = [re.sub(r"[\W\d_]+", "", each.path.stem).casefold() for each in (one, other)]
    reach = timedelta(seconds=1) if words[0] == words[1] else SAME_MOMENT
    if one is other or abs(one.time - other.time) >= reach:
        return False
    try:
        return file_checksum(one.path) != file_checksum(other.path)
    except OSError:
        return False  # Reading it will say why.


def _preset(station: Station, path: Path, name: PictureName) -> tuple[str, str | None]:
    """With the camera in its name, if it was filed under the only preset in spite of that."""
    numbers, camera = station.config.preset_numbers, name.camera
    by_name = {safe_name(preset).casefold(): preset for preset in numbers}
    if name.preset:
        return by_name.get(safe_name(name.preset).casefold(), name.preset), None
    if camera == "cx":
        raise InputError("it is a product of several cameras; ingest their own images", path)
    # An archive's folder outranks the number, which changes if the presets are reordered.
    folders = [*path.resolve().parts[-2:-4:-1], *named_folders(path)]
    folder = next((by_name[f.casefold()] for f in folders if f.casefold() in by_name), None)
    if folder and not (camera and re.fullmatch(r"(?i)c\d+", folder)):
        return folder, None
    words = f" {titles.words(path.stem)} "
    worded = [preset for preset in numbers if f" {titles.words(preset)} " in words]
    worded = [p for p in worded if not p.isdecimal() and not any(p != o and p in o for o in worded)]
    if len(worded) == 1 and not name.certain:
        return worded[0], None
    if camera:
        for preset, number in numbers.items():
            if number == int(camera[1:]):
                return preset, None
        if name.certain or len(numbers) != 1:
            raise InputError(f"no preset is camera {camera}; add one, or use --preset", path)
    if len(numbers) == 1:
        return next(iter(numbers)), camera
    raise InputError("its name does not tell the preset; give it with --preset", path)


def _time(path: Path, name: PictureName, hints: Hints) -> tuple[datetime, str]:
    """The time, and where it came from.

    One with a zone comes before one without. Two alike must agree, and then EXIF comes first.
    """
    if hints.time:
        return hints.time, "from --time"
    by_name = name.time and (hints.time_from or "name" * name.certain) == "name"
    exif = None if by_name else time_taken(read_bytes(path), path)
    named = None if exif and hints.time_from == "exif" else name.time
    if (
        exif
        and named
        and bool(exif.tzinfo) == bool(named.tzinfo)
        and abs(exif - named) > _SAME_TIME
    ):
        raise InputError(
            f"its name says {named.isoformat(' ')} and its EXIF {exif.isoformat(' ')}; say which "
            "is right, name or exif, with --time-from",
            path,
        )
    known = [(time, of) for time, of in ((exif, "EXIF"), (named, "name")) if time]
    if not known:
        cause = "neither its name nor its EXIF tells the time; give --time, or --pattern"
        raise InputError(cause, path)
    time, source = min(known, key=lambda pair: pair[0].tzinfo is None)
    origin = "from EXIF" if source == "EXIF" else "from the names"
    if time.tzinfo:
        return time, origin
    if hints.timezone is None:
        raise InputError(
            f"the time in its {source} has no time zone; give one with --timezone", path
        )
    return _zoned(time, hints.timezone, path), f"{origin} and --timezone"


def _zoned(time: datetime, timezone: str, path: Path) -> datetime:
    time = time.replace(tzinfo=parse_zone(timezone))
    if time.utcoffset() != time.replace(fold=1).utcoffset():
        cause = f"clocks changed in {timezone} at its time, {time:%Y-%m-%d %H:%M}"
        raise InputError(f"{cause}; give --timezone as an offset, such as +01:00", path)
    return time
