"""Timestacks, which are originals, and the run-up that is derived from them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from storage.archive import ARCHIVE
from storage.database import Database, Row, to_json
from storage.files import checksum, safe_name
from storage.sequences import Sequence
from storage.times import ALL_TIME, Span, compact, from_seconds, to_seconds

STACKS = ARCHIVE / "stacks"
EDGE = np.dtype([("pixel", "<f4"), ("error_px", "<f2"), ("confidence", "<f2")])
# The oldest that a shoreline may be, to go into a stack's profile.
LINES_FOR = timedelta(days=3)
# How long after a stack its slope and dune still serve to predict the run-up by night.
STANDS_FOR = timedelta(days=7)

_STACKS = "SELECT s.*, r.time FROM runup r JOIN stacks s ON s.id = r.stack_id"


@dataclass(frozen=True)
class StackFile:
    transect: str
    path: str
    bytes: int
    sha256: str


@dataclass(frozen=True)
class Stack:
    id: int
    view_id: int
    transect: str
    path: str
    time: datetime


def stack_path(preset: str, transect: str, time: datetime) -> str:
    """Names that differ only in case or in marks are told apart by a digest."""
    digest = checksum(f"{preset}/{transect}".encode())[:4]
    name = f"{compact(time)}.{safe_name(preset)}.{safe_name(transect)}-{digest}.jpg"
    return str(STACKS / f"{time:%Y/%m/%d}" / name)


def add(db: Database, view_id: int, file: StackFile) -> None:
    db.put("stacks", {"view_id": view_id, **asdict(file)})


def transects_of_view(db: Database, view_id: int) -> set[str]:
    return {row[0] for row in db.rows("SELECT transect FROM stacks WHERE view_id = ?", (view_id,))}


def transects(db: Database) -> list[str]:
    """The transects that have stacks, found by skipping along the index."""
    sql = """WITH RECURSIVE names (name) AS (SELECT min(transect) FROM runup UNION ALL SELECT
             (SELECT min(transect) FROM runup WHERE transect > name) FROM names WHERE name NOT NULL)
             SELECT name FROM names WHERE name NOT NULL"""
    return [name for (name,) in db.rows(sql)]


def stale(db: Database, transect: str, key: str, span: Span = ALL_TIME) -> list[Stack]:
    """The stacks whose run-up was not made with `key`."""
    half = f"{_STACKS} WHERE r.transect = ?1 AND +r.time BETWEEN ?3 AND ?4 AND r.key"
    rows = db.rows(f"{half} < ?2 UNION ALL {half} > ?2", (transect, key, *span.seconds))
    return list(map(_stack, rows))


def forget(db: Database, span: Span) -> None:
    """Have the span's stacks traced and measured again."""
    within = "time BETWEEN ? AND ?"
    db.execute(f"UPDATE runup SET key = '' WHERE {within}", span.seconds)
    ids = f"SELECT stack_id FROM runup WHERE {within}"
    db.execute(f"UPDATE swash_edges SET key = '' WHERE stack_id IN ({ids})", span.seconds)


def save_edge(db: Database, stack_id: int, key: str, reason: str, edge: np.ndarray | None) -> None:
    blob = None if edge is None else edge.astype(EDGE).tobytes()
    db.put("swash_edges", {"stack_id": stack_id, "key": key, "reason": reason, "edge": blob})


def edge(db: Database, stack_id: int) -> tuple[str, str, np.ndarray | None]:
    """A stack's swash edge: its key, the reason for any failure, and its `EDGE` records.

    The key is empty if the stack was never traced.
    """
    row = db.row("SELECT key, reason, edge FROM swash_edges WHERE stack_id = ?", (stack_id,))
    key, reason, blob = row or ("", "", None)
    return key, reason, None if blob is None else np.frombuffer(blob, EDGE)


def save_runup(db: Database, stack: Stack, key: str, values: Mapping[str, Any]) -> None:
    own = {"stack_id": stack.id, "transect": stack.transect, "time": to_seconds(stack.time)}
    db.put("runup", {**own, "key": key, **values})


def runup(db: Database, span: Span = ALL_TIME, transect: str | None = None) -> list[dict[str, Any]]:
    """The table's rows with each stack's `path`, oldest first."""
    sql = """SELECT r.*, s.path FROM runup r JOIN stacks s ON s.id = r.stack_id
             WHERE r.time BETWEEN ?1 AND ?2 AND (?3 IS NULL OR r.transect = ?3) ORDER BY r.time"""
    return list(map(dict, db.rows(sql, (*span.seconds, transect))))


def measured(db: Database, most: int) -> list[Row]:
    """Time, slope, mean, R2% and whether on a survey, of good stacks spread through the record."""
    last = db.value("SELECT ifnull(max(id), 0) FROM stacks")
    ids = np.unique(np.linspace(1, last, most).round()).astype(int).tolist()
    sql = """SELECT time, slope, mean_m, r2_m, profile = 'survey' FROM runup
             WHERE stack_id IN (SELECT value FROM json_each(?)) AND reason = '' """
    return db.rows(sql, (to_json(ids),))


def extent(db: Database) -> Span | None:
    """From the first stack to the last."""
    first, last = (db.value(f"SELECT {end}(time) FROM runup") for end in ("min", "max"))
    return None if first is None else Span(from_seconds(first), from_seconds(last))


def uncut_sequences(db: Database, key: str, span: Span) -> list[Sequence]:
    sql = """SELECT s.* FROM sequences s CROSS JOIN views v ON v.id = s.view_id
             LEFT JOIN cut_sequences c ON c.sequence_id = s.id
             WHERE c.key IS NOT ? AND v.time BETWEEN ? AND ? ORDER BY v.time"""
    return [Sequence(*row) for row in db.rows(sql, (key, *span.seconds))]


def note_cut(db: Database, sequence_id: int, key: str) -> None:
    db.put("cut_sequences", {"sequence_id": sequence_id, "key": key})


def waterlines(db: Database, transect: str, span: Span, most: int) -> np.ndarray:
    """Position and water level of the camera's latest good lines on a transect."""
    sql = """SELECT p.position_m, ifnull(p.water_level_m, s.tide_m) AS level FROM shorelines s
             CROSS JOIN positions p ON p.shoreline_id = s.id
                 AND p.transect_id = (SELECT id FROM transects WHERE name = ?)
             WHERE s.source = 'camera' AND s.in_force AND s.time BETWEEN ? AND ?
                 AND p.quality = 'good' AND level NOT NULL ORDER BY s.time DESC LIMIT ?"""
    rows = db.rows(sql, (transect, *span.seconds, most))
    return np.array(list(map(tuple, rows)), float).reshape(-1, 2)


def _stack(row: Row) -> Stack:
    return Stack(row["id"], row["view_id"], row["transect"], row["path"], from_seconds(row["time"]))
