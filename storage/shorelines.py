"""Shorelines of every source."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
import shapely

from storage.database import Database, Row, to_json
from storage.records import VERTEX, Line
from storage.times import from_seconds, to_seconds


@dataclass(frozen=True)
class Shoreline:
    """One source's line at one time. With no line, `reason` becomes each gap's quality."""

    time: datetime
    source: str
    line: Line
    method: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    reason: str = ""
    origin: str = "detected"
    round_id: int | None = None
    id: int = 0


def save(db: Database, shoreline: Shoreline) -> int:
    """Store a line in place of any of the same source, time and origin, and return its id."""
    line = shoreline.line
    record = {
        "time": to_seconds(shoreline.time),
        "source": shoreline.source,
        "origin": shoreline.origin,
        "round_id": shoreline.round_id,
        "method": shoreline.method,
        "settings": to_json(shoreline.settings),
        "reason": shoreline.reason,
        "geometry": shapely.MultiLineString(list(line.parts)).wkb if line.parts else None,
        "vertices": line.vertices.astype(VERTEX).tobytes(),
        "seen": None if line.seen is None else line.seen.wkb,
    }
    with db.transaction():
        # A round's time moves when an earlier view is ingested, so match by round as well.
        db.execute(
            "DELETE FROM shorelines WHERE source = :source AND origin = :origin "
            "AND id IN (SELECT id FROM shorelines WHERE time = :time OR round_id = :round_id)",
            record,
        )
        return db.insert("shorelines", record)


def by_id(db: Database, shoreline_id: int) -> Shoreline | None:
    return _shoreline(db.row("SELECT * FROM shorelines WHERE id = ?", (shoreline_id,)))


def of_round(db: Database, round_id: int) -> Shoreline | None:
    return _shoreline(db.row("SELECT * FROM shorelines WHERE round_id = ?", (round_id,)))


def _shoreline(row: Row | None) -> Shoreline | None:
    if row is None:
        return None
    parts = shapely.get_parts(shapely.from_wkb(row["geometry"]))
    line = Line(
        tuple(shapely.get_coordinates(part) for part in parts),
        np.frombuffer(row["vertices"] or b"", dtype=VERTEX),
        shapely.from_wkb(row["seen"]),
    )
    return Shoreline(
        from_seconds(row["time"]),
        row["source"],
        line,
        row["method"],
        json.loads(row["settings"]),
        row["reason"],
        row["origin"],
        row["round_id"],
        row["id"],
    )
