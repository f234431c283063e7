"""Finding one's way among the rounds, however many there are."""

from datetime import datetime

from storage.database import Database, Row
from storage.images import Round
from storage.times import ALL_TIME, Span, from_seconds, to_seconds


def extent(db: Database) -> Span:
    """From the first round to the last."""
    ends = [db.value(f"SELECT {end}(time) FROM rounds") for end in ("min", "max")]
    return ALL_TIME if ends[0] is None else Span(*map(from_seconds, ends))


def round_by_id(db: Database, round_id: int) -> Round | None:
    return _round(db.row("SELECT id, time FROM rounds WHERE id = ?", (round_id,)))


def neighbour(db: Database, round_: Round, later: bool) -> Round | None:
    sign, order = (">", "ASC") if later else ("<", "DESC")
    sql = f"SELECT id, time FROM rounds WHERE (time, id) {sign} (?, ?) "
    sql += f"ORDER BY time {order}, id {order} LIMIT 1"
    return _round(db.row(sql, (to_seconds(round_.time), round_.id)))


def nearest_round(db: Database, time: datetime) -> Round | None:
    around = (neighbour(db, Round(0, time), later) for later in (False, True))
    return min(filter(None, around), key=lambda round_: abs(round_.time - time), default=None)


def presets(db: Database) -> list[str]:
    """Those that have images, found by skipping along the index."""
    sql = """WITH RECURSIVE names (name) AS (
                 SELECT min(preset) FROM views UNION ALL
                 SELECT (SELECT min(preset) FROM views WHERE preset > name)
                 FROM names WHERE name NOTNULL)
             SELECT name FROM names WHERE name NOTNULL"""
    return [name for (name,) in db.rows(sql)]


def picture_paths(db: Database, span: Span, preset: str, kind: str) -> list[tuple[int, str]]:
    """The Unix time and path of a preset's images of one kind, oldest first."""
    sql = """SELECT v.time, i.path FROM views v JOIN images i ON i.view_id = v.id AND i.kind = ?
        WHERE v.preset = ? AND v.time BETWEEN ? AND ? ORDER BY v.time"""
    return [(row[0], row[1]) for row in db.execute(sql, (kind, preset, *span.seconds))]


def mosaic_paths(db: Database, span: Span) -> list[tuple[int, str]]:
    """The Unix time and path of the mosaics, oldest first."""
    sql = """SELECT r.time, m.path FROM rounds r JOIN mosaics m ON m.round_id = r.id
        WHERE m.path IS NOT NULL AND r.time BETWEEN ? AND ? ORDER BY r.time"""
    return [(row[0], row[1]) for row in db.execute(sql, span.seconds)]


def line_time_beside(db: Database, source: str, time: datetime, later: bool) -> datetime | None:
    """The time of a source's next line, or of the one before."""
    end, sign = ("min", ">") if later else ("max", "<")
    sql = f"SELECT {end}(time) FROM shorelines WHERE source = ? AND time {sign} ? AND in_force"
    second = db.value(sql, (source, to_seconds(time)))
    return None if second is None else from_seconds(second)


def _round(row: Row | None) -> Round | None:
    return Round(row["id"], from_seconds(row["time"])) if row else None
