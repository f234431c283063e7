"""Alerts, each raised once and cleared once."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from storage.database import Database, Row
from storage.times import from_seconds, to_seconds


@dataclass(frozen=True)
class Alert:
    """`told` is 1 once the webhook has had the alert, and 2 once it has had the recovery."""

    id: int
    kind: str
    message: str
    raised: datetime
    cleared: datetime | None
    told: int


def reconcile(db: Database, troubles: Mapping[str, str], now: datetime) -> None:
    """Raise an alert for each new kind of trouble, reword those that go on, and clear the rest."""
    known = {alert.kind: alert.message for alert in active(db)}
    if troubles == known:
        return
    with db.transaction():
        for kind in known.keys() - troubles.keys():
            sql = "UPDATE alerts SET cleared = ? WHERE kind = ? AND cleared IS NULL"
            db.execute(sql, (to_seconds(now), kind))
        for kind, message in troubles.items():
            sql = """INSERT INTO alerts (kind, message, raised) VALUES (?, ?, ?)
                     ON CONFLICT (kind) WHERE cleared IS NULL DO UPDATE SET message = ?2"""
            db.execute(sql, (kind, message, to_seconds(now)))


def active(db: Database) -> list[Alert]:
    return list(map(_alert, db.rows("SELECT * FROM alerts WHERE cleared IS NULL ORDER BY id")))


def recent(db: Database, limit: int) -> list[Alert]:
    return list(map(_alert, db.rows("SELECT * FROM alerts ORDER BY id DESC LIMIT ?", (limit,))))


def untold(db: Database) -> Alert | None:
    """The oldest alert whose raising or recovery the webhook has not been told of."""
    row = db.row("SELECT * FROM alerts WHERE told < 1 + (cleared IS NOT NULL) ORDER BY id LIMIT 1")
    return _alert(row) if row else None


def mark_told(db: Database, alert: Alert) -> None:
    db.execute("UPDATE alerts SET told = ? WHERE id = ?", (alert.told + 1, alert.id))


def _alert(row: Row) -> Alert:
    cleared = None if row["cleared"] is None else from_seconds(row["cleared"])
    raised = from_seconds(row["raised"])
    return Alert(row["id"], row["kind"], row["message"], raised, cleared, row["told"])
