"""How the camera's lines were made, and what the station's other lines hold against them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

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


def sampled_positions(
    db: Database, first: int, last: int, transect_ids: Sequence[int]
) -> np.ndarray:
    """Rows of Unix time, transect id, position and level, from the camera's lines."""
    sql = (
        "SELECT time, transect_id, position_m, water_level_m FROM shorelines "
        "CROSS JOIN positions ON shoreline_id = id WHERE source = 'camera' AND in_force "
        "AND time BETWEEN ? AND ? AND transect_id IN (SELECT value FROM json_each(?))"
    )
    rows = db.connection.execute(sql, (first, last, to_json(transect_ids))).fetchall()
    return np.array(rows, float).reshape(-1, 4)


def object_to_times(
    db: Database, doubt: Doubt, first: int, last: int, times: Sequence[int]
) -> bool:
    """Object to the lines at these Unix times, and to no others from `first` to `last`."""
    chosen = "time IN (SELECT value FROM json_each(:chosen))"
    values = {"chosen": to_json(times), "first": first, "last": last}
    return _set_objection(db, doubt, chosen, values, "time BETWEEN :first AND :last")


def _set_objection(
    db: Database, doubt: Doubt, chosen: str, values: dict[str, Any], among: str = "1"
) -> bool:
    """Whether any line's objections changed. Such a line is judged and measured again."""
    values = values | {"bit": int(doubt)}
    changed = f"{_DETECTED} AND {among} AND (objections & :bit != 0) != ({chosen})"
    if not db.value(f"SELECT 1 FROM shorelines WHERE {changed} LIMIT 1", values):
        return False
    with db.transaction():
        db.execute(
            "UPDATE shorelines SET positions_key = NULL, "
            f"objections = (objections | :bit) - (objections & :bit) WHERE {changed}",
            values,
        )
    return True
