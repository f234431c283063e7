"""The back of the beach, as lines on the map or as a position on each transect."""

import json
from dataclasses import dataclass, field

from storage import ledger_rows
from storage.database import Database, to_json

TABLE = "back_of_beach"


@dataclass(frozen=True)
class Back:
    lines: list[list[list[float]]] = field(default_factory=list)
    positions_m: dict[str, float] = field(default_factory=dict)


def save(db: Database, back: Back, origin: str) -> None:
    """Store the back of the beach in place of any earlier one."""
    row = {"name": "back", "lines": to_json(back.lines), "positions": to_json(back.positions_m)}
    ledger_rows.put(db, TABLE, [row | {"origin": origin}])


def load(db: Database) -> Back:
    row = db.row(f"SELECT lines, positions FROM {TABLE}")
    return Back(*map(json.loads, row)) if row else Back()


def remove(db: Database) -> None:
    ledger_rows.remove(db, TABLE, "1", ())
