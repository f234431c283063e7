"""How other processes speak to the scheduler: requests, and switches that stay set."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from storage.database import Database, Row, to_json
from storage.times import to_seconds


@dataclass(frozen=True)
class Request:
    id: int
    kind: str
    arguments: dict[str, Any]
    state: str
    result: Any


def ask(db: Database, kind: str, arguments: Mapping[str, Any], expires: datetime) -> int:
    sql = "INSERT INTO requests (kind, arguments, expires) VALUES (?, ?, ?)"
    return db.execute(sql, (kind, to_json(arguments), to_seconds(expires))).lastrowid or 0


def request(db: Database, request_id: int) -> Request | None:
    row = db.row("SELECT * FROM requests WHERE id = ?", (request_id,))
    return _request(row) if row else None


def waiting(db: Database, now: datetime) -> list[Request]:
    sql = "SELECT * FROM requests WHERE state = 'waiting' AND expires >= ? ORDER BY id"
    return list(map(_request, db.rows(sql, (to_seconds(now),))))


def leave_waiting(db: Database, request_id: int, state: str, result: Any = None) -> bool:
    """Move a waiting request to `state`. False if another process has moved it first."""
    sql = "UPDATE requests SET state = ?, result = ? WHERE id = ? AND state = 'waiting'"
    return db.execute(sql, (state, to_json(result), request_id)).rowcount > 0


def answer(db: Database, request_id: int, state: str, result: Any) -> None:
    sql = "UPDATE requests SET state = ?, result = ? WHERE id = ?"
    db.execute(sql, (state, to_json(result), request_id))


def abandon_requests(db: Database) -> None:
    """Mark as failed the requests that a scheduler had begun when it died."""
    sql = "UPDATE requests SET state = 'failed', result = ? WHERE state = 'running'"
    db.execute(sql, (to_json("the scheduler stopped before it was done"),))


def forget_requests(db: Database, before: datetime) -> None:
    db.execute("DELETE FROM requests WHERE expires < ?", (to_seconds(before),))


def switch(db: Database, name: str) -> Any:
    return json.loads(db.value("SELECT value FROM switches WHERE name = ?", (name,)) or "null")


def set_switch(db: Database, name: str, value: Any) -> None:
    db.execute("INSERT OR REPLACE INTO switches VALUES (?, ?)", (name, to_json(value)))


def _request(row: Row) -> Request:
    arguments, result = json.loads(row["arguments"]), json.loads(row["result"] or "null")
    return Request(row["id"], row["kind"], arguments, row["state"], result)
