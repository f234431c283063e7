"""What came of following the wave crests in each storm sequence. It outlives the sequence."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime

from storage.archive import ARCHIVE
from storage.database import Database, Row
from storage.files import safe_name
from storage.times import ALL_TIME, Span, compact, from_seconds, iso

SPEED_COLUMNS = ("distance_m", "x", "y", "speed_ms", "uncertainty_ms", "quality")
EXPORT_COLUMNS = ("time", "preset", *SPEED_COLUMNS, "period_s", "direction_deg", "water_level_m")

_RUNS = "SELECT c.*, v.time, v.preset FROM crest_runs c JOIN views v ON v.id = c.view_id"


@dataclass(frozen=True)
class CrestRun:
    """`reason` is a code, a colon and why there are no speeds. `folder` is in the station's."""

    view_id: int
    time: datetime
    preset: str
    fingerprint: str
    reason: str = ""
    folder: str | None = None
    water_level_m: float | None = None
    period_s: float | None = None
    direction_deg: float | None = None
    crests: int = 0


def folder_path(preset: str, number: int, time: datetime) -> str:
    """Not among the derived files: once the sequence is deleted, these cannot be made again."""
    name = f"{compact(time)}.c{number}.{safe_name(preset)}"
    return str(ARCHIVE / "crests" / f"{time:%Y/%m}" / name)


def save(db: Database, run: CrestRun, speeds: Iterable[Sequence[object]] = ()) -> None:
    """Store a result in place of the view's earlier one. `speeds` follow `SPEED_COLUMNS`."""
    record = {key: value for key, value in asdict(run).items() if key not in ("time", "preset")}
    marks = ", ".join(f":{name}" for name in record)
    with db.transaction():
        db.execute("DELETE FROM crest_runs WHERE view_id = ?", (run.view_id,))
        db.execute(f"INSERT INTO crest_runs ({', '.join(record)}) VALUES ({marks})", record)
        for row in speeds:
            db.execute("INSERT INTO crest_speeds VALUES (?, ?, ?, ?, ?, ?, ?)", (run.view_id, *row))


def of_view(db: Database, view_id: int) -> CrestRun | None:
    row = db.row(f"{_RUNS} WHERE c.view_id = ?", (view_id,))
    return None if row is None else _run(row)


def between(db: Database, span: Span = ALL_TIME) -> list[CrestRun]:
    """Oldest first."""
    sql = f"{_RUNS} WHERE v.time BETWEEN ? AND ? ORDER BY v.time, v.preset"
    return [_run(row) for row in db.rows(sql, span.seconds)]


def speeds(db: Database, view_id: int) -> list[tuple]:
    """Rows of `SPEED_COLUMNS`, in the direction of the waves."""
    sql = f"SELECT {', '.join(SPEED_COLUMNS)} FROM crest_speeds WHERE view_id = ? ORDER BY 1"
    return db.connection.execute(sql, (view_id,)).fetchall()


def export_rows(db: Database, span: Span = ALL_TIME) -> Iterator[tuple]:
    """A sequence with no speeds has one row, with the reason as its quality."""
    for run in between(db, span):
        gap = (*[None] * (len(SPEED_COLUMNS) - 1), run.reason.partition(":")[0])
        waves = (run.period_s, run.direction_deg, run.water_level_m)
        for row in speeds(db, run.view_id) or [gap]:
            yield (iso(run.time), run.preset, *row, *waves)


def _run(row: Row) -> CrestRun:
    return CrestRun(**{**dict(row), "time": from_seconds(row["time"])})
