"""The record of what has come through the inboxes."""

from dataclasses import dataclass
from datetime import datetime

from storage.database import Database
from storage.times import from_seconds, now, to_seconds


@dataclass(frozen=True)
class Item:
    name: str
    time: datetime
    attempts: int
    status: str
    reason: str


def begin(db: Database, source: str, sha256: str, name: str) -> Item:
    """Count an attempt before it is made, so that one which kills its process is counted too."""
    sql = """INSERT INTO inbox_items VALUES (?, ?, ?, ?, 1, 'begun', '')
             ON CONFLICT DO UPDATE SET time = excluded.time, name = excluded.name, status = 'begun',
             attempts = iif(status = 'failed', 1, attempts + 1) WHERE status != 'done'"""
    db.execute(sql, (source, sha256, name, to_seconds(now())))
    return _items(db, "source = ? AND sha256 = ?", (source, sha256, 1))[0]


def excuse(db: Database, source: str, since: datetime) -> None:
    """Take back the count of the unfinished attempts that were begun since that time."""
    sql = """UPDATE inbox_items SET attempts = max(attempts - 1, 0)
             WHERE source = ? AND status = 'begun' AND time >= ?"""
    db.execute(sql, (source, to_seconds(since)))


def was_interrupted(db: Database, source: str, sha256: str) -> bool:
    return bool(_items(db, "source = ? AND sha256 = ? AND status = 'begun'", (source, sha256, 1)))


def finish(db: Database, source: str, sha256: str, reason: str = "") -> None:
    sql = "UPDATE inbox_items SET status = ?, reason = ? WHERE source = ? AND sha256 = ?"
    db.execute(sql, ("failed" if reason else "done", reason, source, sha256))


def failures(db: Database, source: str, limit: int) -> list[Item]:
    return _items(db, "source = ? AND status = 'failed'", (source, limit))


def _items(db: Database, where: str, values: tuple[object, ...]) -> list[Item]:
    sql = f"SELECT name, time, attempts, status, reason FROM inbox_items WHERE {where}"
    rows = db.rows(f"{sql} ORDER BY time DESC LIMIT ?", values)
    return [Item(name, from_seconds(time), *rest) for name, time, *rest in rows]
