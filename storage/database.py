"""Opening station.db, and bringing it to the current format version."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from storage.errors import InputError, StrandlineError

if TYPE_CHECKING:
    import sqlite_utils

MIGRATIONS = Path(__file__).parent / "migrations"
BUSY_TIMEOUT_S = 30

DatabaseError = sqlite3.DatabaseError
Row = sqlite3.Row
Parameters = Sequence[Any] | Mapping[str, Any]


class Database:
    """One connection to a station's database, for one thread. It is created on first use.

    SQLite needs a little disk space to share a database between connections. On a full disk this
    one is `cramped`: it still opens, so that room can be made, but other connections wait until it
    is closed.
    """

    cramped = False

    def __init__(self, path: Path, migrations: Path = MIGRATIONS) -> None:
        self.path = path
        try:
            self._connect(migrations)
        except sqlite3.OperationalError as error:
            if not lacks_room(error):
                raise
            self.cramped = True
        # Retry outside the `except` block, whose traceback keeps the first connection's lock alive.
        if self.cramped:
            self.__dict__.pop("utils", None)
            self._connect(migrations)

    def _connect(self, migrations: Path) -> None:
        self.connection = sqlite3.connect(self.path, timeout=BUSY_TIMEOUT_S, isolation_level=None)
        try:
            if self.cramped:
                self.execute("PRAGMA locking_mode = EXCLUSIVE")
            self._prepare(sorted(migrations.glob("[0-9]" * 4)))
        except BaseException:
            self.connection.close()
            raise

    @cached_property
    def utils(self) -> "sqlite_utils.Database":
        """The same connection under sqlite-utils.

        It is loaded on demand because it imports pandas, which a quick read need not wait for.
        """
        import sqlite_utils

        return sqlite_utils.Database(self.connection, execute_plugins=False)

    @property
    def version(self) -> int:
        return int(self.value("PRAGMA user_version"))

    def set_patience(self, seconds: float) -> None:
        """How long a write waits for another process's lock."""
        self.execute(f"PRAGMA busy_timeout = {round(1000 * seconds)}")

    def close(self) -> None:
        self.connection.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All of the block's writes or none. It may be nested."""
        if self.connection.in_transaction:
            self.connection.execute("SAVEPOINT nested")
            try:
                yield
            except BaseException:
                # A full disk ends the whole transaction, and its savepoints with it.
                if self.connection.in_transaction:
                    self.connection.execute("ROLLBACK TO nested")
                raise
            finally:
                if self.connection.in_transaction:
                    self.connection.execute("RELEASE nested")
            return
        # Locking at once lets a busy writer be waited for; upgrading a read lock would fail.
        self.connection.execute("BEGIN IMMEDIATE")
        with self.connection:
            yield

    def execute(self, sql: str, parameters: Parameters = ()) -> sqlite3.Cursor:
        """Run one statement. Its rows can be read by column name."""
        cursor = self.connection.cursor()
        cursor.row_factory = sqlite3.Row  # type: ignore[assignment]
        return cursor.execute(sql, parameters)

    def execute_many(self, sql: str, rows: Iterable[Parameters]) -> int:
        """Run one statement per row in one transaction, and count the rows changed."""
        with self.transaction():
            return self.connection.executemany(sql, rows).rowcount

    def rows(self, sql: str, parameters: Parameters = ()) -> list[Row]:
        return self.execute(sql, parameters).fetchall()

    def row(self, sql: str, parameters: Parameters = ()) -> Row | None:
        return next(iter(self.rows(sql, parameters)), None)

    def value(self, sql: str, parameters: Parameters = ()) -> Any:
        """The first column of the first row, or None."""
        row = self.row(sql, parameters)
        return None if row is None else row[0]

    def insert(self, table: str, record: Mapping[str, Any], *, replace: bool = False) -> int:
        """Add a row and return its rowid. Dicts and lists are stored as JSON."""
        inserted = self.utils.table(table).insert(dict(record), replace=replace)
        return int(inserted.last_rowid or 0)

    def put(self, table: str, record: Mapping[str, Any]) -> None:
        """Add or replace a row of plain values. Unlike `insert` it does not read the schema."""
        marks = ", ".join(f":{name}" for name in record)
        self.execute(f"REPLACE INTO {table} ({', '.join(record)}) VALUES ({marks})", record)

    def update(self, table: str, key: int, changes: Mapping[str, Any]) -> None:
        self.utils.table(table).update(key, dict(changes))

    def _prepare(self, steps: list[Path]) -> None:
        try:
            version = self.version
        except sqlite3.OperationalError:
            raise
        except sqlite3.DatabaseError as error:
            raise StrandlineError(f"{self.path}: {error}; restore it from a backup") from error
        # Checked before any write, so that a newer file is left exactly as it was.
        if version > len(steps):
            raise InputError(
                f"format version {version} is newer than this Strandline reads (up to "
                f"{len(steps)}); upgrade Strandline",
                self.path,
            )
        self.execute("PRAGMA journal_mode = WAL")
        self.execute("PRAGMA synchronous = FULL")
        if version < len(steps):
            self._migrate(steps)
        self.execute("PRAGMA foreign_keys = ON")

    def _migrate(self, steps: list[Path]) -> None:
        """Run each numbered folder's SQL files in name order, all in one transaction."""
        with self.transaction():
            # Read again under the lock: another process may have migrated meanwhile.
            for step in steps[self.version :]:
                for script in sorted(step.glob("*.sql")):
                    self.utils.executescript(script.read_text(encoding="utf-8"))
                self.execute(f"PRAGMA user_version = {int(step.name)}")


def lacks_room(error: BaseException) -> bool:
    """Whether SQLite failed to make a file longer, as on a full disk or over a quota."""
    name = getattr(error, "sqlite_errorname", "")
    return name in (
        "SQLITE_FULL",
        "SQLITE_IOERR_SHMSIZE",
        "SQLITE_IOERR_SHMOPEN",
        "SQLITE_IOERR_WRITE",
    )


def to_json(value: Any) -> str:
    """JSON in one fixed spelling, so that equal values compare equal in SQL."""
    return json.dumps(value, sort_keys=True, ensure_ascii=False, separators=(",", ":"))
