"""The station's transects."""

from collections.abc import Sequence

from storage.database import Database
from storage.records import Transect


def save(db: Database, transects: Sequence[Transect]) -> int:
    """Add transects, or move those of the same name. Returns how many changed."""
    return db.execute_many(
        "INSERT INTO transects (name, start_x, start_y, end_x, end_y) VALUES (?1, ?2, ?3, ?4, ?5) "
        "ON CONFLICT (name) DO UPDATE SET start_x = ?2, start_y = ?3, end_x = ?4, end_y = ?5 "
        "WHERE (start_x, start_y, end_x, end_y) != (?2, ?3, ?4, ?5)",
        [(transect.name, *transect.start, *transect.end) for transect in transects],
    )


def load(db: Database) -> list[Transect]:
    """All transects, in the order in which they were first imported."""
    return [
        Transect(row["name"], (row["start_x"], row["start_y"]), (row["end_x"], row["end_y"]))
        for row in db.rows("SELECT * FROM transects ORDER BY id")
    ]
