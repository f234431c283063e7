"""An inbox: each complete item is handled once, then moved to done/ or, with its
reason, failed/.
"""

import logging
import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from station.folder import Station
from station.jobs import locks
from storage import inbox
from storage.database import DatabaseError
from storage.errors import InputError
from storage.files import checksum, file_checksum, write_text
from storage.times import now

SOURCES = ("images", "tides", "radar", "satellite")

_UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".filepart")
_COMPANIONS = (".pgw", ".jgw", ".tfw", ".j2w", ".wld", ".prj", ".xml", ".ovr")
_PUT_AWAY = ("done", "failed")
_REASON = ".reason.txt"
_MOST_ATTEMPTS = 3
# WaMoS writes a file per rotation; a longer pause or this much time ends a recording.
_ROTATION_GAP_S, _RECORDING_S = 10, 200

log = logging.getLogger("station.inbox")


@dataclass
class InboxReport:
    done: list[str] = field(default_factory=list)
    repeated: list[str] = field(default_factory=list)
    waiting: list[str] = field(default_factory=list)
    failed: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def entries(station: Station, source: str) -> list[Path]:
    """Files and folders. Cameras keep writing to their folders, so of images only the files."""
    return list(_listed(station.root / "inbox" / source, files_only=source == "images"))


def set_aside(station: Station, source: str) -> int:
    """How many items lie in failed/."""
    reasons = (station.root / "inbox" / source / "failed").rglob(f"*{_REASON}")
    return sum(path.with_name(path.name.removesuffix(_REASON)).exists() for path in reasons)


def _listed(folder: Path, files_only: bool, skipped: tuple[str, ...] = _PUT_AWAY) -> Iterator[Path]:
    try:
        found = sorted(folder.iterdir())
    except (FileNotFoundError, NotADirectoryError):
        return
    for path in found:
        if path.name in skipped or path.name[0] == "." or path.suffix.lower() in _UNFINISHED:
            continue
        if not (files_only and path.is_dir()):
            yield path
        elif not path.is_symlink():
            yield from _listed(path, files_only, ())


def empty_inbox(
    station: Station,
    source: str,
    settle_s: float,
    handle: Callable[[list[Path]], object],
    *,
    repeat: bool = False,
) -> InboxReport:
    """`handle` stores an item's results, and must be safe to repeat.

    With `repeat`, an item that was seen before is handled again, as it may have been undone since.
    """
    report = InboxReport()
    with at_work_on(station, source):
        for paths in _items(entries(station, source)):
            name = paths[0].name
            files = [
                f for path in paths for f in (sorted(path.rglob("*")) if path.is_dir() else [path])
            ]
            if not settled([*paths, *files], settle_s):
                report.waiting.append(name)
                continue
            digest = item_digest(name, files)
            item, reason = inbox.begin(station.db, source, digest, name), ""
            if item.status == "done" and not repeat:
                report.repeated.append(name)
            else:
                reason = attempt(handle, paths, item.attempts).replace(f"{station.root}/", "")
                inbox.finish(station.db, source, digest, reason)
                report.failed |= {name: reason} if reason else {}
                report.done += [] if reason else [name]
            put_away(paths, reason)
    return report


@contextmanager
def at_work_on(station: Station, source: str) -> Iterator[None]:
    """Hold an inbox. An attempt that the disk or the database ends counts against no file."""
    with locks.held(station.root, source, f"another process is at work on inbox/{source}"):
        began = now()
        try:
            yield
        except (OSError, DatabaseError):
            with suppress(DatabaseError):
                inbox.excuse(station.db, source, began)
            raise


def attempt(handle: Callable[[list[Path]], object], paths: list[Path], attempts: int) -> str:
    if attempts > _MOST_ATTEMPTS:
        return f"it crashed or ran out of time {_MOST_ATTEMPTS} times; see schedule.job_limit_s"
    try:
        handle(paths)
    except (OSError, DatabaseError):
        # The station's fault, not the file's: it stays for the next time.
        raise
    except InputError as error:
        return str(error)
    except Exception as error:
        log.exception("%s could not be analysed", paths[0].name)
        return f"{type(error).__name__}: {error}"
    return ""


def _items(found: list[Path]) -> Iterator[list[Path]]:
    """A file with its companions, a folder, or the one-rotation files of one recording."""
    companions = [path for path in found if path.suffix.lower() in _COMPANIONS]
    recording: dict[Path, float] = {}
    for path in (path for path in found if path not in companions):
        if (seconds := _rotation_time(path)) is None:
            yield [
                path,
                *(c for c in companions if c.name.startswith(f"{path.stem}.") and c.exists()),
            ]
            continue
        times = list(recording.values())
        if times and (seconds - times[-1] > _ROTATION_GAP_S or seconds - times[0] > _RECORDING_S):
            yield list(recording)
            recording = {}
        recording[path] = seconds
    if recording:
        yield list(recording)


def _rotation_time(path: Path) -> float | None:
    stamp = re.match(r"(?i)(\d{14}).*\.pol\b", path.name)
    try:
        return (
            datetime.strptime(stamp[1], "%Y%m%d%H%M%S").replace(tzinfo=UTC).timestamp()
            if stamp
            else None
        )
    except ValueError:
        return None


def settled(paths: list[Path], settle_s: float) -> bool:
    """Copying keeps a file's own time, but not the time of its last change here."""
    try:
        changed = max(path.stat().st_ctime for path in paths)
    except FileNotFoundError:
        return False
    unfinished = any(path.suffix.lower() in _UNFINISHED for path in paths)
    return not unfinished and abs(time.time() - changed) >= settle_s


def item_digest(name: str, files: list[Path]) -> str:
    """The name counts too, as it may hold the time."""
    parts = [name, *(_digest(file) for file in files if file.is_file())]
    return checksum("".join(parts).encode(errors="replace"))


def _digest(path: Path) -> str:
    try:
        return file_checksum(path)
    except PermissionError:
        return "unreadable"


def put_away(paths: list[Path], reason: str, top: Path | None = None) -> Path:
    """Into done/ or failed/ of the inbox `top`, under the same folders. Returns the new one."""
    top = top or paths[0].parent
    folder = top / ("failed" if reason else "done") / paths[0].parent.relative_to(top)
    places = (folder / (str(n) if n > 1 else "") for n in count(1))
    place = next(each for each in places if not any((each / path.name).exists() for path in paths))
    place.mkdir(parents=True, exist_ok=True)
    if reason:
        write_text(place / f"{paths[0].name}{_REASON}", reason + "\n")
    for path in paths:
        moved = path.rename(place / path.name)
        # Retention counts its age from now.
        if moved.is_file() and moved.stat().st_uid == os.geteuid():
            moved.touch()
    return place
