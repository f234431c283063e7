"""Reading a backup's database without writing to it, and comparing it with its station's."""

import shutil
import sqlite3
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

from storage import facts, ledger
from storage.database import MIGRATIONS, Database
from storage.errors import StrandlineError
from storage.times import ALL_TIME

MARK = ".strandline-backup"
RESTORING = ".restoring"

_IMAGES = "SELECT sha256 FROM images UNION SELECT sha256 FROM withdrawn_files"
# The records that no command deletes from a station.
_PERMANENT = {
    "imports": "SELECT token FROM ledger",
    "decisions on lines": "SELECT decided FROM shorelines WHERE decided AND method != 'file'",
    "depth maps": "SELECT path FROM depth_maps",
}
# What format 1 holds that was entered by an operator.
_ENTERED = {
    "water levels": "SELECT time FROM water_levels",
    "wave heights": "SELECT time FROM waves",
    "calibrations": "SELECT camera FROM calibrations",
    "control points": "SELECT name FROM control_points",
    "surveys": "SELECT name FROM bed_surveys",
    "sets of transects": "SELECT 1 FROM transects LIMIT 1",
    "imported lines and positions": (
        "SELECT time FROM shorelines WHERE method = 'file' AND source != 'camera'"
    ),
}
_SUBJECTS = {
    "water levels": "water_levels",
    "wave heights": "waves",
    "imported lines and positions": "positions",
}


class ReadOnlyDatabase(Database):
    """A database opened without writing to its folder. An older format is migrated in a copy."""

    def __init__(self, path: Path) -> None:
        self._stack = ExitStack()
        uri = f"{path.resolve().as_uri()}?immutable=1"
        self.path, self.connection = path, sqlite3.connect(uri, uri=True, isolation_level=None)
        journal = path.with_name(f"{path.name}-wal")
        try:
            current = self.version == len(list(MIGRATIONS.glob("[0-9]" * 4)))
        except sqlite3.DatabaseError as error:
            self.close()
            raise StrandlineError(f"{path}: {error}") from error
        if journal.exists() or not current:
            self.connection.close()
            folder = Path(self._stack.enter_context(tempfile.TemporaryDirectory()))
            for file in filter(Path.exists, (path, journal)):
                shutil.copyfile(file, folder / file.name)
            super().__init__(folder / path.name)

    def close(self) -> None:
        super().close()
        self._stack.close()


def require_restored(root: Path) -> None:
    if (root / RESTORING).exists():
        raise StrandlineError(
            f"{root} is only half restored; run `strandline restore` on it again, which goes on "
            "from where it stopped"
        )


def is_damage(error: BaseException) -> bool:
    """Whether SQLite found a file corrupt, as against one that it could not get at."""
    name = getattr(error.__cause__ or error, "sqlite_errorname", "")
    return name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB"))


def copy_database(db: Database, target: Path) -> None:
    """A consistent copy, while others go on writing."""
    with closing(sqlite3.connect(target)) as copy:
        db.connection.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")


def only_in(saved: Database, db: Database) -> dict[str, int]:
    """Counts of what a backup holds and the station has lost. What it withdrew is not lost."""
    # Once anything has been undone or withdrawn, entered rows may be missing on purpose. A backup
    # of this same station is then compared only on the records that no command deletes.
    revised = db.value("SELECT 1 FROM ledger WHERE action LIKE 'withdraw%' OR target IS NOT NULL")
    by_ledger = revised and facts.get(saved, "identity") == facts.get(db, "identity")
    counts = {}
    for name, sql in (_PERMANENT if by_ledger else _PERMANENT | _ENTERED).items():
        lost = {row[0] for row in saved.execute(sql)} - {row[0] for row in db.execute(sql)}
        counts[name] = len(lost and lost - _withdrawn(db, name))
    known = {sha256 for (sha256,) in db.execute(_IMAGES)}
    if unknown := {sha256 for (sha256,) in saved.execute("SELECT sha256 FROM images")} - known:
        # An image whose file had gone when it was withdrawn is left only in the ledger.
        for claim in ledger.claims(db, "images", *ALL_TIME.seconds):
            unknown -= {each["image"]["sha256"] for each in (claim.before, claim.offered) if each}
    counts = {"original images": len(unknown)} | counts
    return {name: count for name, count in counts.items() if count}


def _withdrawn(db: Database, name: str) -> set[object]:
    """Those of the values that `_ENTERED` lists under this name that the station took out."""
    if name == "calibrations":
        offers = (claim.offered for claim in ledger.claims(db, name))
        return {offer["remove"]["camera"] for offer in offers if "remove" in offer}
    claims = ledger.claims(db, _SUBJECTS.get(name, ""), *ALL_TIME.seconds)
    return {claim.key[0] for claim in claims if claim.offered is None}
