"""Finding the tidal cycle that an intertidal map is made from."""

from datetime import datetime

from storage.database import Database, to_json
from storage.times import Span, from_seconds


def last_line_time(db: Database, sources: tuple[str, ...], span: Span) -> datetime | None:
    seconds = db.value(
        "SELECT time FROM shorelines WHERE in_force AND has_line AND time BETWEEN ? AND ? "
        "AND +source IN (SELECT value FROM json_each(?)) ORDER BY time DESC LIMIT 1",
        (*span.seconds, to_json(sources)),
    )
    return None if seconds is None else from_seconds(seconds)
