"""An inbox: each complete item is handled once, then moved to done/ or, with its
reason, failed/.
"""

import logging
import os
import re
import time
from collections.abc import Callable, Iterator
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

SOURCES = ("radar", "satellite")

_UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".filepart")
_COMPANIONS = (".pgw", ".jgw", ".tfw", ".j2w", ".wld", ".prj", ".xml", ".ovr")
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


def entries(station: Station, source: str) -> list[Path]:
    folder = station.root / "inbox" / source
    found = sorted(folder.iterdir()) if folder.is_dir() else []
    return [
        path
        for path in found
        if path.name not in ("done", "failed")
        and path.name[0] != "."
        and path.suffix.lower() not in _UNFINISHED
    ]


def empty_inbox(
    station: Station, source: str, settle_s: float, handle: Callable[[list[Path]], object]
) -> InboxReport:
    """`handle` stores an item's results, and must be safe to repeat."""
    report = InboxReport()
    with locks.held(station.root, source, f"another process is at work on inbox/{source}"):
        for paths in _items(entries(station, source)):
            name = paths[0].name
            files = [
                f for path in paths for f in (sorted(path.rglob("*")) if path.is_dir() else [path])
            ]
            if not _settled([*paths, *files], settle_s):
                report.waiting.append(name)
                continue
            # The name counts too, as it may hold the time.
            digest = checksum("".join([name, *(_digest(f) for f in files if f.is_file())]).encode())
            item, reason = inbox.begin(station.db, source, digest, name), ""
            if item.status == "done":
                report.repeated.append(name)
            else:
                reason = _attempt(handle, paths, item.attempts).replace(f"{station.root}/", "")
                inbox.finish(station.db, source, digest, reason)
                report.failed |= {name: reason} if reason else {}
                report.done += [] if reason else [name]
            _put_away(paths, reason)
    return report


def _attempt(handle: Callable[[list[Path]], object], paths: list[Path], attempts: int) -> str:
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


def _settled(paths: list[Path], settle_s: float) -> bool:
    """Copying keeps a file's own time, but not the time of its last change here."""
    try:
        changed = max(path.stat().st_ctime for path in paths)
    except FileNotFoundError:
        return False
    unfinished = any(path.suffix.lower() in _UNFINISHED for path in paths)
    return not unfinished and abs(time.time() - changed) >= settle_s


def _digest(path: Path) -> str:
    try:
        return file_checksum(path)
    except PermissionError:
        return "unreadable"


def _put_away(paths: list[Path], reason: str) -> None:
    folder = paths[0].parent / ("failed" if reason else "done")
    places = (folder / (str(n) if n > 1 else "") for n in count(1))
    place = next(each for each in places if not any((each / path.name).exists() for path in paths))
    place.mkdir(parents=True, exist_ok=True)
    if reason:
        write_text(place / f"{paths[0].name}.reason.txt", reason + "\n")
    for path in paths:
        moved = path.rename(place / path.name)
        # Retention counts its age from now.
        if moved.is_file() and moved.stat().st_uid == os.geteuid():
            moved.touch()
