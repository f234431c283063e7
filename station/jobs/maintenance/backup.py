"""`backup` and `restore`. A backup is itself a station folder, so it can be opened and verified."""

import json
import shutil
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from station.folder import CONFIG_NAME, DATABASE_NAME, Station
from station.jobs.maintenance.verification import VerifyReport, condition, open_untouched, verify
from station.jobs.progress import Progress, no_progress
from storage import facts, inventory
from storage.archive import ARCHIVE, WITHDRAWN
from storage.backups import MARK, ReadOnlyDatabase, copy_database, only_in
from storage.errors import InputError, StrandlineError
from storage.files import PARTIAL_PREFIX, atomic_path, write_text
from storage.inventory import KeptFile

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
    target = target.resolve()
    if target.is_relative_to(station.root) or station.root.is_relative_to(target):
        raise InputError("a backup must lie outside the station's folder; name another", target)
    earlier = _earlier_backup(station, target)
    write_text(target / MARK, json.dumps({"identity": facts.get(station.db, "identity")}))
    # The database is copied first and named last, so every file that it lists is there.
    with atomic_path(target / DATABASE_NAME) as partial:
        copy_database(station.db, partial)
        with closing(ReadOnlyDatabase(partial)) as copy:
            if faults := inventory.database_faults(copy):
                raise StrandlineError(
                    f"the copy of station.db is damaged ({faults[0]}), so the earlier backup "
                    "stands; run `strandline verify`, and check both disks"
                )
            listed = {held.path: held for held in inventory.kept_files(copy)}
        report = _copy_files(station.root, target, listed, earlier, progress)
        _forget_journal(target)
    apart = {held.sha256 for path, held in listed.items() if path.startswith(str(WITHDRAWN))}
    for path in earlier.keys() - listed.keys() if not report.unsound else ():
        if earlier[path].sha256 in apart:
            (target / path).unlink(missing_ok=True)
    return report


def _earlier_backup(station: Station, target: Path) -> dict[str, KeptFile]:
    """The files that the folder's backup lists. One that must not be replaced is refused."""
    if _is_empty(target):
        return {}
    if not (target / MARK).is_file():
        raise InputError("this is neither empty nor a backup of this station; name another", target)
    restore_it = (
        "If this station's data is lost, `strandline restore` the backup into a new folder; "
        "otherwise name another folder"
    )
    mark = (target / MARK).read_text("utf-8", "replace")
    # Format 1 marked a backup with its station's name alone, so its contents must tell.
    if mark != station.config.site.name and facts.get(station.db, "identity") not in mark:
        raise InputError(f"this is the backup of another station. {restore_it}", target)
    if not (target / DATABASE_NAME).exists():
        return {}
    try:
        saved = ReadOnlyDatabase(target / DATABASE_NAME)
    except StrandlineError as error:
        raise InputError(f"this backup cannot be read ({error}); name another folder") from None
    with closing(saved):
        if lost := only_in(saved, station.db):
            counts = ", ".join(f"{what}: {count:,}" for what, count in lost.items())
            raise InputError(
                f"this backup holds what the station lacks ({counts}). {restore_it}", target
            )
        return {held.path: held for held in inventory.kept_files(saved)}


def _copy_files(
    root: Path,
    target: Path,
    listed: dict[str, KeptFile],
    earlier: dict[str, KeptFile],
    progress: Progress,
) -> BackupReport:
    report = BackupReport(target)
    # A withdrawn original is safe in its new place before another takes its old one.
    names = sorted({*_files(root), *listed}, key=lambda p: (not p.startswith(str(WITHDRAWN)), p))
    for done, path in enumerate(names, start=1):
        held = listed.get(path)
        if _same(root / path, target / path) and earlier.get(path, held) in (held, None):
            report.unchanged += 1
        elif held and condition(root, held) != "whole":
            report.unsound.append(path)
        elif held is None and path in earlier and (target / path).exists():
            report.unchanged += 1
        elif _copy(root / path, target / path):
            report.copied += 1
            if held and condition(target, held) != "whole":
                (target / path).unlink()
                raise StrandlineError(f"{target / path} did not arrive whole; check that disk")
        progress("Copying", done, len(names))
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
    with open_untouched(source) as saved, atomic_path(target / DATABASE_NAME) as partial:
        copy_database(saved.db, partial)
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
            # A backup may have been made read-only, and the restored station must not be.
            with suppress(OSError):
                partial.chmod(partial.stat().st_mode | 0o200)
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
