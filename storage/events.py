"""Named events, such as a typhoon or a nourishment. The ledger can take back each change."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from storage import ledger
from storage.database import Database
from storage.errors import InputError
from storage.ledger import Key
from storage.times import from_seconds, iso, to_seconds

SUBJECT = "events"


@dataclass(frozen=True)
class Event:
    """Something that may have moved the beach.

    Args:
        name: What it is called, in any letter case.
        start: The aware time at which it began.
        end: The aware time at which it ended.
        note: Any remark.
    """

    name: str
    start: datetime
    end: datetime
    note: str = ""


def save(db: Database, event: Event, replace: bool = False) -> None:
    """Add an event. A different one of that name, in any letter case, goes only with `replace`."""
    row = [event.name, to_seconds(event.start), to_seconds(event.end), event.note]
    with db.transaction(), ledger.recording(db, "add event", event.name):
        known = _stored(db, event.name)
        if known and known != row and not replace:
            start, end = (iso(from_seconds(second)) for second in known[1:3])
            raise InputError(
                f"there is an event {known[0]!r} already, from {start} to {end}; choose another "
                "name, or change that one with --replace"
            )
        _enter(db, event.name, row)


def load(db: Database) -> list[Event]:
    """All events, oldest first."""
    return [
        Event(name, from_seconds(start), from_seconds(end), note)
        for name, start, end, note in db.rows("SELECT * FROM events ORDER BY start_time, name")
    ]


def remove(db: Database, name: str) -> None:
    with db.transaction(), ledger.recording(db, "remove event", name):
        _enter(db, name, None)


def replay(db: Database, keys: set[Key]) -> None:
    """Make these events what the claims in force make them."""
    rows: dict[Key, list[Any] | None] = {}
    for claim in ledger.claims_on(db, SUBJECT, keys):
        rows.setdefault(claim.key, claim.before)
        if claim.in_force:
            rows[claim.key] = claim.offered
    for (_, name), row in rows.items():
        _write(db, name, row)


def _enter(db: Database, name: str, row: list[Any] | None) -> None:
    before = _stored(db, name)
    item = ((0, name.casefold()), before, row)
    ledger.claim(db, SUBJECT, [item], {ledger.outcome(before, row): 1})
    _write(db, name, row)


def _stored(db: Database, name: str) -> list[Any] | None:
    """SQLite ignores the case of ASCII letters only, so the names are compared here."""
    rows = db.rows("SELECT * FROM events ORDER BY name != ?", (name,))
    return next((list(row) for row in rows if row["name"].casefold() == name.casefold()), None)


def _write(db: Database, name: str, row: list[Any] | None) -> None:
    if known := _stored(db, name):
        db.execute("DELETE FROM events WHERE name = ?", known[:1])
    if row:
        db.execute("INSERT INTO events VALUES (?, ?, ?, ?)", row)
