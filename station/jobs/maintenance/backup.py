"""`backup` and `restore`. A backup is itself a station folder, so it can be opened and verified."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from station.folder import CONFIG_NAME, DATABASE_NAME, Station
from station.jobs.maintenance.verification import VerifyReport, condition, verify
from station.jobs.progress import Progress, no_progress
from storage import inventory
from storage.archive import ARCHIVE
from storage.database import Database
from storage.errors import InputError
from storage.files import PARTIAL_PREFIX, atomic_path, write_text

_MARK = ".strandline-backup"
_BESIDE = (CONFIG_NAME, "site-model*.json", "dashboard.password")


@dataclass
class BackupReport:
    """`unsound` originals are missing or damaged in the station; any earlier copy was kept."""

    folder: Path
    copied: int = 0
    unchanged: int = 0
    unsound: list[str] = field(default_factory=list)


def backup(station: Station, target: Path, progress: Progress = no_progress) -> BackupReport:
    """While the station runs. A second backup to one folder copies only what is new."""
    target, name = target.resolve(), station.config.site.name
    if target.is_relative_to(station.root) or station.root.is_relative_to(target):
        raise InputError("a backup must lie outside the station's folder; name another", target)
    if not _is_empty(target) and not _marked(target, name):
        raise InputError("this is neither empty nor a backup of this station; name another", target)
    write_text(target / _MARK, name)
    report = BackupReport(target)
    # The database is copied first and named last, so every file that it lists is there.
    with atomic_path(target / DATABASE_NAME) as partial:
        inventory.copy_database(station.db, partial)
        listed = {held.path: held for held in inventory.kept_files(station.db)}
        names = sorted({*_files(station.root), *listed})
        for done, path in enumerate(names, start=1):
            if _same(station.root / path, target / path):
                report.unchanged += 1
            elif path in listed and condition(station.root, listed[path]) != "whole":
                report.unsound.append(path)
            else:
                report.copied += _copy(station.root / path, target / path)
            progress("Copying", done, len(names))
        _forget_journal(target)
    return report


def restore(source: Path, target: Path, progress: Progress = no_progress) -> VerifyReport:
    """Copy a backup into a new or empty folder, and verify it. It resumes if it was stopped."""
    if not (source / DATABASE_NAME).is_file() or not (source / CONFIG_NAME).is_file():
        raise InputError(
            "this is not a finished backup; give the folder that `backup` wrote", source
        )
    begun = target / ".restoring"
    if not _is_empty(target) and not begun.exists():
        raise InputError("restore needs a new or empty folder; name one with -C", target)
    write_text(begun, "")
    names = list(_files(source))
    for done, path in enumerate(names, start=1):
        if not _same(source / path, target / path):
            _copy(source / path, target / path)
        progress("Copying", done, len(names))
    saved = Database(source / DATABASE_NAME)
    try:
        with atomic_path(target / DATABASE_NAME) as partial:
            inventory.copy_database(saved, partial)
    finally:
        saved.close()
    begun.unlink()
    with Station(target) as station:
        return verify(station, progress)


def _files(root: Path) -> Iterator[str]:
    for pattern in (*_BESIDE, f"{ARCHIVE}/**/*"):
        for path in root.glob(pattern):
            if path.is_file() and not path.name.startswith(PARTIAL_PREFIX):
                yield path.relative_to(root).as_posix()


def _same(first: Path, second: Path) -> bool:
    try:
        a, b = first.stat(), second.stat()
    except FileNotFoundError:
        return False
    # FAT keeps times to two seconds, so the small files that can be edited are compared whole.
    small = first.suffix in (".toml", ".json", ".password")
    alike = a.st_size == b.st_size and abs(a.st_mtime - b.st_mtime) < 2
    return alike and (not small or first.read_bytes() == second.read_bytes())


def _copy(source: Path, target: Path) -> bool:
    try:
        with atomic_path(target) as partial:
            shutil.copy2(source, partial)
    except FileNotFoundError:
        if source.exists():
            raise
        return False
    return True


def _forget_journal(folder: Path) -> None:
    """A journal left by opening the earlier backup would corrupt the new database."""
    for suffix in ("-wal", "-shm"):
        (folder / f"{DATABASE_NAME}{suffix}").unlink(missing_ok=True)


def _is_empty(folder: Path) -> bool:
    return not folder.exists() or (
        folder.is_dir() and {p.name for p in folder.iterdir()} <= {"lost+found"}
    )


def _marked(folder: Path, name: str) -> bool:
    return (folder / _MARK).is_file() and (folder / _MARK).read_text("utf-8") == name
