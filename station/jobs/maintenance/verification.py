"""`verify`: the database against the archive, by checksum."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from station.folder import Station
from station.jobs.parallel import run_tasks
from station.jobs.progress import Progress, no_progress
from storage import inventory
from storage.archive import ARCHIVE, DERIVED, REFERENCES, WITHDRAWN
from storage.backups import MARK
from storage.files import PARTIAL_PREFIX, file_checksum
from storage.inventory import KeptFile


@dataclass
class VerifyReport:
    """`unlisted` files are in the archive but not the database, as after a power cut."""

    checked: int = 0
    missing: list[str] = field(default_factory=list)
    damaged: list[str] = field(default_factory=list)
    unlisted: list[str] = field(default_factory=list)
    database: list[str] = field(default_factory=list)

    @property
    def sound(self) -> bool:
        return not (self.missing or self.damaged or self.database)


def open_untouched(folder: Path) -> Station:
    """A station to read from. Nothing is written to a backup, or to a read-only disk."""
    return Station(folder, read_only=(folder / MARK).exists() or not os.access(folder, os.W_OK))


def verify(station: Station, progress: Progress = no_progress) -> VerifyReport:
    root, report = station.root, VerifyReport(database=inventory.database_faults(station.db))
    listed = list(inventory.kept_files(station.db))
    for held, state in zip(listed, run_tasks(lambda h: condition(root, h), listed), strict=True):
        if state != "whole":
            getattr(report, state).append(held.path)
        report.checked += 1
        progress("Verifying", report.checked, len(listed))
    # Retention and capture may have been at work meanwhile.
    known = {held.path for held in inventory.kept_files(station.db)}
    report.missing = [path for path in report.missing if path in known]
    apart = tuple(map(str, (DERIVED, REFERENCES, WITHDRAWN)))
    for path in sorted((root / ARCHIVE).rglob("*")):
        name = path.relative_to(root).as_posix()
        ours = name in known or name.startswith(apart) or PARTIAL_PREFIX in name
        if not ours and path.is_file():
            report.unlisted.append(name)
    return report


def condition(root: Path, held: KeptFile) -> str:
    """`whole`, `missing` or `damaged`."""
    try:
        digest = file_checksum(root / held.path)
    except FileNotFoundError:
        return "missing"
    except OSError:
        return "damaged"
    # A reference image is named by its checksum.
    whole = digest == held.sha256 if held.sha256 else digest[:12] in held.path
    return "whole" if whole else "damaged"
