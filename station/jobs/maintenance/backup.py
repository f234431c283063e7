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
from storage.backups import MARK, RESTORING, ReadOnlyDatabase, copy_database, is_damage, only_in
from storage.database import DatabaseError
from storage.errors import InputError, StrandlineError
from storage.files import PARTIAL_PREFIX, atomic_path, file_checksum, write_text
from storage.inventory import KeptFile
from storage.times import compact, now

_BESIDE = (CONFIG_NAME, "site-model*.json", "dashboard.password")
# Files that came through an inbox, and of which the archive has no copy.
_ONLY_COPIES = (
    *(f"inbox/{source}/done/**/*" for source in ("radar", "satellite", "tides")),
    "inbox/*/failed/**/*",
)


@dataclass
class BackupReport:
    """`unsound` originals are missing or damaged in the station; any earlier copy was kept.

    `mended` are the copies that had been damaged in the backup, and were made again.
    """

    folder: Path
    copied: int = 0
    unchanged: int = 0
    unsound: list[str] = field(default_factory=list)
    mended: list[str] = field(default_factory=list)


def backup(
    station: Station, target: Path, progress: Progress = no_progress, quick: bool = False
) -> BackupReport:
    """While the station runs. A second backup to one folder copies only what is new or damaged.

    A `quick` one takes the earlier copies on trust, and does not read them.
    """
    target = target.resolve()
    if target.is_relative_to(station.root) or station.root.is_relative_to(target):
        raise InputError("a backup must lie outside the station's folder; name another", target)
    earlier = _earlier_backup(station, target)
    mended = [] if earlier is not None else [DATABASE_NAME]
    earlier = earlier or {}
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
        report = _copy_files(station.root, target, listed, earlier, progress, quick)
        report.mended += mended
        _forget_journal(target)
    apart = {held.sha256 for path, held in listed.items() if path.startswith(str(WITHDRAWN))}
    for path in earlier.keys() - listed.keys() if not report.unsound else ():
        if earlier[path].sha256 in apart:
            (target / path).unlink(missing_ok=True)
    return report


def _earlier_backup(station: Station, target: Path) -> dict[str, KeptFile] | None:
    """The files that the folder's backup lists. One that must not be replaced is refused.

    None if its database has rotted. That is put aside, since what it held cannot be told.
    """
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
        with closing(ReadOnlyDatabase(target / DATABASE_NAME)) as saved:
            lost, files = only_in(saved, station.db), list(inventory.kept_files(saved))
            # What a rotten database seems to hold proves nothing.
            fault = next(iter(inventory.database_faults(saved) if lost else ()), None)
    except (StrandlineError, DatabaseError) as error:
        if not is_damage(error) or mark == station.config.site.name:
            raise InputError(f"this backup cannot be read ({error}); name another folder") from None
        fault = str(error)
    if fault and mark != station.config.site.name:
        (target / DATABASE_NAME).rename(target / f"{DATABASE_NAME}.damaged-{compact(now())}")
        return None
    if lost:
        raise InputError(
            f"this backup holds what the station lacks ({_listed(lost)}). {restore_it}", target
        )
    return {held.path: held for held in files}


def _copy_files(
    root: Path,
    target: Path,
    listed: dict[str, KeptFile],
    earlier: dict[str, KeptFile],
    progress: Progress,
    quick: bool,
) -> BackupReport:
    report = BackupReport(target)
    # A withdrawn original is safe in its new place before another takes its old one.
    names = sorted({*_files(root), *listed}, key=lambda p: (not p.startswith(str(WITHDRAWN)), p))
    for done, path in enumerate(names, start=1):
        held = listed.get(path)
        alike = _same(root / path, target / path) and earlier.get(path, held) in (held, None)
        if alike and (quick or _is_whole(root, target, path, held or earlier.get(path))):
            report.unchanged += 1
        elif held and condition(root, held) != "whole":
            report.unsound.append(path)
        elif held is None and path in earlier and condition(target, earlier[path]) == "whole":
            report.unchanged += 1
        elif _copy(root / path, target / path):
            report.copied += 1
            report.mended += [path] * alike
            if held and condition(target, held) != "whole":
                (target / path).unlink()
                raise StrandlineError(f"{target / path} did not arrive whole; check that disk")
        progress("Copying", done, len(names))
    return report


def _is_whole(root: Path, target: Path, path: str, held: KeptFile | None) -> bool:
    """A copy with no checksum on record is compared with the station's file."""
    if held:
        return condition(target, held) == "whole"
    try:
        return file_checksum(root / path) == file_checksum(target / path)
    except OSError:
        return not (root / path).exists()


def restore(source: Path, target: Path, progress: Progress = no_progress) -> VerifyReport:
    """Copy a backup into a new or empty folder, and verify it. It resumes if it was stopped."""
    if not (source / DATABASE_NAME).is_file() or not (source / CONFIG_NAME).is_file():
        raise InputError(
            "this is not a finished backup; give the folder that `backup` wrote", source
        )
    begun = target / RESTORING
    if not _is_empty(target) and not begun.exists():
        raise InputError("restore needs a new or empty folder; name one with -C", target)
    with open_untouched(source) as saved:
        _begin_restoring(saved, target)
        listed = {held.path: held for held in inventory.kept_files(saved.db)}
        names = list(_files(source))
        for done, path in enumerate(names, start=1):
            there = _same(source / path, target / path)
            if not (there and _is_whole(source, target, path, listed.get(path))):
                _copy(source / path, target / path)
            progress("Copying", done, len(names))
        with atomic_path(target / DATABASE_NAME) as partial:
            copy_database(saved.db, partial)
            _forget_journal(target)
    begun.unlink()
    with Station(target) as station:
        return verify(station, progress)


def _begin_restoring(saved: Station, target: Path) -> None:
    """Mark the folder as unfinished. One that was begun is taken up only if nothing is lost."""
    begun, identity = target / RESTORING, _identity(saved.root)
    if begun.exists() and begun.read_text() not in ("", identity):
        raise InputError(
            "a restore of another station was begun here; finish that, or name a new folder", target
        )
    if (target / DATABASE_NAME).exists():
        with closing(ReadOnlyDatabase(target / DATABASE_NAME)) as held:
            if new := only_in(held, saved.db):
                raise InputError(
                    f"this folder holds what the backup lacks ({_listed(new)}); restore into a new "
                    "folder, and enter that again",
                    target,
                )
    write_text(begun, identity)


def _identity(backup: Path) -> str:
    return (backup / MARK).read_text("utf-8", "replace") if (backup / MARK).exists() else ""


def _listed(counts: dict[str, int]) -> str:
    return ", ".join(f"{what}: {count:,}" for what, count in counts.items())


def _files(root: Path) -> Iterator[str]:
    for pattern in (*_BESIDE, f"{ARCHIVE}/**/*", *_ONLY_COPIES):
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
    if not folder.is_dir():
        return not folder.exists()
    return all(path.name.startswith(("lost+found", PARTIAL_PREFIX)) for path in folder.iterdir())
