"""Depth maps of every source, and the surveys that they are compared with."""

from dataclasses import asdict, dataclass
from datetime import datetime

import numpy as np

from storage import ledger_rows
from storage.database import Database
from storage.times import ALL_TIME, Span, from_seconds, to_seconds


@dataclass(frozen=True)
class DepthMap:
    time: datetime
    source: str
    name: str
    path: str
    sha256: str
    resolved_cells: int


def save(db: Database, depth_map: DepthMap) -> None:
    db.insert("depth_maps", {**asdict(depth_map), "time": to_seconds(depth_map.time)}, replace=True)


def between(db: Database, span: Span = ALL_TIME, source: str | None = None) -> list[DepthMap]:
    """Oldest first."""
    rows = db.rows(
        "SELECT time, source, name, path, sha256, resolved_cells FROM depth_maps "
        "WHERE time BETWEEN ?1 AND ?2 AND (?3 IS NULL OR source = ?3) ORDER BY time, name",
        (*span.seconds, source),
    )
    return [DepthMap(from_seconds(time), *rest) for time, *rest in rows]


def trusted(db: Database, span: Span = ALL_TIME, source: str | None = None) -> list[DepthMap]:
    """Those that hold a depth, but for the ones whose analysis is not `good`. Oldest first."""
    sql = (
        "SELECT time, source, name FROM wave_runs WHERE quality != 'good' AND time BETWEEN ? AND ?"
    )
    doubted = {tuple(row) for row in db.rows(sql, span.seconds)}
    return [
        each
        for each in between(db, span, source)
        if each.resolved_cells and (to_seconds(each.time), each.source, each.name) not in doubted
    ]


def save_survey(db: Database, name: str, points: np.ndarray) -> None:
    ledger_rows.put(db, "bed_surveys", [{"name": name, "points": points.astype("<f8").tobytes()}])


def survey_names(db: Database) -> list[str]:
    """In the order of import."""
    return [row["name"] for row in db.rows("SELECT name FROM bed_surveys ORDER BY id")]


def survey(db: Database, name: str) -> np.ndarray | None:
    """Rows of x, y and elevation."""
    points = db.value("SELECT points FROM bed_surveys WHERE name = ?", (name,))
    return None if points is None else np.frombuffer(points, "<f8").reshape(-1, 3)
