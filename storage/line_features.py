"""How the camera's lines were made: by which method, and along which feature of the picture."""

from collections.abc import Sequence
from typing import Any

from storage.database import Database, to_json
from storage.doubts import Doubt
from storage.times import Span

_DETECTED = "source = 'camera' AND origin = 'detected' AND has_line"


def rounds_made_otherwise(db: Database, method: str, version: int, span: Span) -> set[int]:
    """The ids of the rounds whose detected line is not from this version of this method."""
    sql = (
        "SELECT round_id FROM shorelines WHERE origin = 'detected' AND round_id IS NOT NULL AND "
        "time BETWEEN ? AND ? AND (method, json_extract(settings, '$.version')) IS NOT (?, ?)"
    )
    return {row[0] for row in db.rows(sql, (*span.seconds, method, version))}


def count_by_settings(db: Database) -> dict[str, int]:
    """How many of the camera's lines were detected with each settings, which are JSON."""
    sql = f"SELECT settings, count(*) FROM shorelines WHERE {_DETECTED} AND NOT undone GROUP BY 1"
    return dict(map(tuple, db.rows(sql)))


def object_to_settings(db: Database, doubt: Doubt, settings: Sequence[str]) -> dict[str, int]:
    """Raise an objection against the lines with these settings, and drop it from all others.

    Returns how many lines in force it stands against, by their settings.
    """
    chosen = "settings IN (SELECT value FROM json_each(:chosen))"
    _set_objection(db, doubt, chosen, {"chosen": to_json(settings)})
    sql = "SELECT settings, count(*) FROM shorelines WHERE objections & ? AND in_force GROUP BY 1"
    return dict(map(tuple, db.rows(sql, (int(doubt),))))


def _set_objection(db: Database, doubt: Doubt, chosen: str, values: dict[str, Any]) -> None:
    """A line whose objections change is judged and measured again."""
    values = values | {"bit": int(doubt)}
    changed = f"{_DETECTED} AND (objections & :bit != 0) != ({chosen})"
    if db.value(f"SELECT 1 FROM shorelines WHERE {changed} LIMIT 1", values):
        with db.transaction():
            db.execute(
                "UPDATE shorelines SET positions_key = NULL, "
                f"objections = (objections | :bit) - (objections & :bit) WHERE {changed}",
                values,
            )
