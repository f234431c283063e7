"""Shoreline positions on transects."""

from collections.abc import Iterator, Sequence

from storage.database import Database
from storage.records import Position
from storage.times import ALL_TIME, Span

EXPORT_COLUMNS = (
    "time",
    "transect",
    "source",
    "position_m",
    "water_level_m",
    "corrected_m",
    "uncertainty_m",
    "quality",
)


def stale_shorelines(db: Database, key: str, span: Span = ALL_TIME) -> list[int]:
    """Ids of the shorelines whose positions were not made under `key`."""
    sql = "SELECT id FROM shorelines WHERE positions_key IS NOT ? AND time BETWEEN ? AND ?"
    return [row["id"] for row in db.rows(sql, (key, *span.seconds))]


def replace(db: Database, shoreline_id: int, positions: Sequence[Position], key: str) -> None:
    with db.transaction():
        db.execute("DELETE FROM positions WHERE shoreline_id = ?", (shoreline_id,))
        db.execute_many(
            "INSERT INTO positions SELECT :shoreline_id, id, :position_m, :water_level_m, "
            ":corrected_m, :uncertainty_m, :quality, :view_id FROM transects "
            "WHERE name = :transect",
            [{**vars(position), "shoreline_id": shoreline_id} for position in positions],
        )
        db.execute("UPDATE shorelines SET positions_key = ? WHERE id = ?", (key, shoreline_id))


def export_rows(
    db: Database, span: Span = ALL_TIME, transect: str | None = None
) -> Iterator[tuple[object, ...]]:
    """Rows of `EXPORT_COLUMNS`, streamed in order of time."""
    return db.connection.execute(
        "SELECT strftime('%Y-%m-%dT%H:%M:%SZ', s.time, 'unixepoch'), t.name, s.source, "
        "p.position_m, p.water_level_m, p.corrected_m, p.uncertainty_m, p.quality "
        "FROM shorelines s CROSS JOIN positions p ON p.shoreline_id = s.id "
        "JOIN transects t ON t.id = p.transect_id "
        "WHERE s.time BETWEEN ?1 AND ?2 AND (?3 IS NULL OR t.name = ?3) "
        "ORDER BY s.time, s.id, p.transect_id",
        (*span.seconds, transect),
    )
