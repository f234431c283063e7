"""The bars and rip channels of each round."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from datetime import datetime

import numpy as np

from storage.database import Database
from storage.times import ALL_TIME, Span, from_seconds

# Both are part of the stored format. A point's quality is an index into QUALITIES: only append.
QUALITIES = (
    *("good", "doubtful", "no_breaking", "no_trough"),
    *("glare", "obstructed", "out_of_view", "no_shoreline"),
)
BAR_POINT = np.dtype(
    [
        ("bar", "u1"),  # counted from the shore, from 1
        ("quality", "u1"),
        ("alongshore_m", "<f4"),
        ("cross_shore_m", "<f4"),  # this and all below are NaN in a gap
        ("offshore_m", "<f4"),
        ("uncertainty_m", "<f4"),
        ("x", "<f8"),
        ("y", "<f8"),
    ]
)

_ROUNDS = "FROM rounds r CROSS JOIN surf s ON s.round_id = r.id"
_WITHIN = "WHERE r.time BETWEEN ? AND ?"


@dataclass(frozen=True)
class SurfSummary:
    """One round in brief. The schema describes the fields."""

    quality: str
    water_level_m: float | None = None
    bars: int = 0
    offshore_m: float | None = None
    uncertainty_m: float | None = None
    coverage: float = 0.0
    rips: int | None = None
    rip_coast_m: float = 0.0
    used_variance: bool = False


@dataclass(frozen=True)
class Rip:
    alongshore_m: float
    x: float
    y: float
    offshore_m: float
    width_m: float
    foam_drop: float
    uncertainty_m: float
    quality: str


@dataclass(frozen=True)
class Surf:
    """All of one round. `points` holds `BAR_POINT` records, by bar and then alongshore."""

    summary: SurfSummary
    points: np.ndarray
    rips: tuple[Rip, ...] = ()

    @classmethod
    def gap(cls, reason: str) -> "Surf":
        return cls(SurfSummary(reason), np.zeros(0, BAR_POINT))


SUMMARY_COLUMNS = tuple(SurfSummary.__dataclass_fields__)
RIP_COLUMNS = tuple(Rip.__dataclass_fields__)


def save(db: Database, round_id: int, surf: Surf | None) -> None:
    """Store a round's result in place of any earlier one. None only removes that."""
    with db.transaction():
        db.execute("DELETE FROM surf WHERE round_id = ?", (round_id,))
        if surf is None:
            return
        db.execute(_insert("surf", SUMMARY_COLUMNS), (round_id, *astuple(surf.summary)))
        points = surf.points.astype(BAR_POINT).tobytes()
        db.execute("INSERT INTO bar_crests VALUES (?, ?)", (round_id, points))
        for rip in surf.rips:
            db.execute(_insert("rips", RIP_COLUMNS), (round_id, *astuple(rip)))


def of_round(db: Database, round_id: int) -> Surf | None:
    row = db.row(f"SELECT {', '.join(SUMMARY_COLUMNS)} FROM surf WHERE round_id = ?", (round_id,))
    if row is None:
        return None
    summary = SurfSummary(**{**dict(row), "used_variance": bool(row["used_variance"])})
    sql = f"SELECT {', '.join(RIP_COLUMNS)} FROM rips WHERE round_id = ? ORDER BY alongshore_m"
    rips = tuple(Rip(*rip) for rip in db.rows(sql, (round_id,)))
    return Surf(summary, points_of(db, round_id), rips)


def points_of(db: Database, round_id: int) -> np.ndarray:
    points = db.value("SELECT points FROM bar_crests WHERE round_id = ?", (round_id,))
    return np.frombuffer(points or b"", BAR_POINT)


def summaries(db: Database, span: Span = ALL_TIME) -> list[tuple]:
    """Unix time, round and then `SUMMARY_COLUMNS`, oldest first."""
    columns = ", s.".join(("r.time, r.id", *SUMMARY_COLUMNS))
    sql = f"SELECT {columns} {_ROUNDS} {_WITHIN} ORDER BY r.time"
    return db.connection.execute(sql, span.seconds).fetchall()


def coverages(db: Database, span: Span = ALL_TIME) -> list[tuple[int, int, float]]:
    """Unix time, round and the share of the coast on which it shows a bar, oldest first."""
    sql = f"SELECT r.time, r.id, s.coverage {_ROUNDS} {_WITHIN} ORDER BY r.time"
    return db.connection.execute(sql, span.seconds).fetchall()


def rips(db: Database, span: Span = ALL_TIME) -> list[tuple]:
    """Unix time, round and then `RIP_COLUMNS`, oldest first."""
    columns = ", p.".join(("r.time, r.id", *RIP_COLUMNS))
    sql = f"SELECT {columns} FROM rounds r CROSS JOIN rips p ON p.round_id = r.id {_WITHIN}"
    return db.connection.execute(f"{sql} ORDER BY r.time", span.seconds).fetchall()


def each(db: Database, span: Span = ALL_TIME) -> Iterator[tuple[datetime, Surf]]:
    """Every round's whole result, oldest first, one at a time."""
    for seconds, round_id, *_ in summaries(db, span):
        if surf := of_round(db, round_id):
            yield from_seconds(seconds), surf


def _insert(table: str, columns: tuple[str, ...]) -> str:
    return f"INSERT INTO {table} (round_id, {', '.join(columns)}) VALUES (?{', ?' * len(columns)})"
