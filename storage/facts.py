"""What a station knows of itself, apart from its config."""

import json
from typing import Any

from storage.database import Database, to_json

# The site's own fit of what the waves add to a line's level.
RUNUP_LIFT = "runup_lift"

_COORDINATES = (
    "transects WHERE start_x IS NOT NULL",
    "shorelines WHERE has_line AND NOT undone",
    "back_of_beach WHERE lines != '[]'",
    *("calibrations", "control_points", "bed_surveys", "depth_maps", "wave_runs"),
)


def get(db: Database, name: str) -> Any:
    return json.loads(db.value("SELECT value FROM facts WHERE name = ?", (name,)) or "null")


def put(db: Database, name: str, value: Any) -> None:
    db.put("facts", {"name": name, "value": to_json(value)})


def holds_coordinates(db: Database) -> bool:
    return any(db.value(f"SELECT 1 FROM {rows} LIMIT 1") for rows in _COORDINATES)


def capture_times(db: Database, after_id: int = 0) -> list[int]:
    """The Unix times of the station's own rounds, as its clock then gave them, oldest first."""
    sql = "SELECT time FROM rounds WHERE origin = 'capture' AND id > ? ORDER BY time"
    return [second for (second,) in db.connection.execute(sql, (after_id,))]


def work_times(db: Database) -> list[int]:
    """When the station was made and when anything was entered into it, oldest first."""
    sql = "SELECT time FROM ledger UNION SELECT created FROM calibrations"
    return sorted([get(db, "created"), *(second for (second,) in db.connection.execute(sql))])


def last_id(db: Database, table: str) -> int:
    return int(db.value(f"SELECT max(id) FROM {table}") or 0)
