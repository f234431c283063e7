"""Named events, such as a typhoon or a nourishment."""

from dataclasses import dataclass
from datetime import datetime

from storage.database import Database
from storage.times import from_seconds, to_seconds


@dataclass(frozen=True)
class Event:
    name: str
    start: datetime
    end: datetime
    note: str = ""


def save(db: Database, event: Event) -> None:
    """Add an event, or change the one of that name in any letter case."""
    db.execute(
        "INSERT OR REPLACE INTO events VALUES (?, ?, ?, ?)",
        (event.name, to_seconds(event.start), to_seconds(event.end), event.note),
    )


def load(db: Database) -> list[Event]:
    """All events, oldest first."""
    return [
        Event(name, from_seconds(start), from_seconds(end), note)
        for name, start, end, note in db.rows("SELECT * FROM events ORDER BY start_time, name")
    ]


def remove(db: Database, name: str) -> None:
    db.execute("DELETE FROM events WHERE name = ?", (name,))
