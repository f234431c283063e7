"""What each line's water level and waves add to the error of its corrected positions."""

from collections.abc import Iterable
from typing import NamedTuple

from storage.database import Database


class Pending(NamedTuple):
    """A line whose errors are not worked out.

    It is `gauged` if its level is from the tide record, and `averaged` if of time exposures.
    """

    id: int
    time: int
    source: str
    gauged: bool
    averaged: bool


def pending(db: Database) -> list[Pending]:
    sql = (
        "SELECT id, time, source, tide_m IS NOT NULL OR round_id IS NOT NULL, EXISTS ("
        "  SELECT 1 FROM views v JOIN images i ON i.view_id = v.id"
        "  WHERE v.round_id = s.round_id AND i.kind = 'timex'"
        ") FROM shorelines s INDEXED BY shorelines_without_errors "
        "WHERE level_error_m IS NULL AND in_force ORDER BY time"
    )
    return [Pending(*row) for row in db.rows(sql)]


def save(db: Database, errors: Iterable[tuple[int, float, float, bool]]) -> None:
    """Rows of a line's id, level error, wave scale and whether it is a snapshot."""
    with db.transaction():
        for row in errors:
            db.execute(
                "UPDATE shorelines SET level_error_m = ?2, wave_scale_m = ?3, snapshot = ?4 "
                "WHERE id = ?1",
                row,
            )
            db.execute(
                "INSERT OR IGNORE INTO changed_positions "
                "SELECT source, time FROM shorelines WHERE id = ?",
                row[:1],
            )
