"""The rounds whose inputs may have changed, which are all that `process` looks at.

An entry is struck off only up to a `mark` taken before the work began, so a change that arrives
meanwhile is not missed.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from storage.database import Database, to_json
from storage.images import Round
from storage.inventory import FROZEN
from storage.times import ALL_TIME, Span, from_seconds

_LISTED = "round_id IN (SELECT value FROM json_each(?))"


@dataclass(frozen=True)
class RecordChange:
    """A stretch of the tide or wave record, in Unix seconds. `automatic`: from a feed or inbox."""

    id: int
    first: int
    last: int
    automatic: bool


@dataclass(frozen=True)
class MappedLevel:
    """The water level that a view was processed with, and the Unix time that it is for."""

    round_id: int
    second: float
    level_m: float | None
    basis: str


def mark(db: Database) -> int:
    return int(db.value("SELECT max(id) FROM unchecked_rounds") or 0)


def add(db: Database, round_ids: Iterable[int], posed: bool = False) -> None:
    if rows := [(round_id, posed) for round_id in round_ids]:
        db.execute_many("INSERT INTO unchecked_rounds (round_id, posed) VALUES (?, ?)", rows)


def add_span(db: Database, span: Span) -> None:
    sql = "SELECT id FROM rounds WHERE time BETWEEN ? AND ?"
    db.execute(f"INSERT INTO unchecked_rounds (round_id) {sql}", span.seconds)


def rounds(db: Database, span: Span = ALL_TIME, unposed: bool = False) -> list[Round]:
    """The unchecked rounds that begin in the span, oldest first.

    With `unposed`, they are only those whose pose may be stale.
    """
    sql = """SELECT id, time FROM rounds WHERE +time BETWEEN ? AND ?
             AND id IN (SELECT round_id FROM unchecked_rounds WHERE posed <= ?)
             ORDER BY +time, id"""
    rows = db.rows(sql, (*span.seconds, not unposed))
    return [Round(round_id, from_seconds(second)) for round_id, second in rows]


def note_posed(db: Database, round_ids: Iterable[int], up_to: int) -> None:
    sql = f"UPDATE unchecked_rounds SET posed = 1 WHERE +id <= ? AND NOT posed AND {_LISTED}"
    db.execute(sql, (up_to, to_json(list(round_ids))))


def strike_off(db: Database, round_ids: Iterable[int], up_to: int) -> None:
    sql = f"DELETE FROM unchecked_rounds WHERE +id <= ? AND posed AND {_LISTED}"
    if listed := list(round_ids):
        db.execute(sql, (up_to, to_json(listed)))


def with_unreadable_files(db: Database) -> set[int]:
    """Rounds to try again each time, since a file may have been restored."""
    unreadable = "SELECT view_id FROM {} WHERE reason LIKE 'unreadable%'"
    views = " UNION ALL ".join(map(unreadable.format, ("poses", "mosaic_views")))
    sql = f"SELECT round_id FROM views r WHERE id IN ({views}) AND NOT {FROZEN}"
    return {round_id for (round_id,) in db.rows(sql)}


def record_changes(db: Database) -> list[RecordChange]:
    return [RecordChange(*row) for row in db.rows("SELECT * FROM changed_records ORDER BY id")]


def forget_record_changes(db: Database, up_to: int) -> None:
    db.execute("DELETE FROM changed_records WHERE id <= ?", (up_to,))


def levels_between(db: Database, first: float, last: float) -> list[MappedLevel]:
    return _levels(db, "views v CROSS JOIN mosaic_views m", "v.time BETWEEN ? AND ?", (first, last))


def ungauged_levels(db: Database) -> list[MappedLevel]:
    """The levels that are predicted or missing, and so depend on the whole record."""
    ungauged = "water_level_basis NOT LIKE 'interpolated%'"
    return _levels(db, "mosaic_views m CROSS JOIN views v", ungauged, ())


def _levels(
    db: Database, tables: str, condition: str, values: tuple[float, ...]
) -> list[MappedLevel]:
    sql = f"""SELECT v.round_id, v.time + v.duration_s / 2, m.water_level_m, m.water_level_basis
              FROM {tables} ON m.view_id = v.id WHERE {condition}"""
    return [MappedLevel(*row) for row in db.connection.execute(sql, values)]
