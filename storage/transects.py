"""The station's transects, and the slope that each is corrected with."""

from collections.abc import Iterable, Mapping, Sequence

from storage.database import Database, to_json
from storage.errors import InputError
from storage.records import Slope, Transect


def save(db: Database, transects: Sequence[Transect]) -> int:
    """Add transects, or move those of the same name. Returns how many changed."""
    return db.execute_many(
        "INSERT INTO transects (name, start_x, start_y, end_x, end_y, slope) "
        "VALUES (?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT (name) DO UPDATE "
        "SET start_x = ?2, start_y = ?3, end_x = ?4, end_y = ?5, slope = ?6 "
        "WHERE (start_x, start_y, end_x, end_y, slope) IS NOT (?2, ?3, ?4, ?5, ?6)",
        [(t.name, *t.start, *t.end, t.slope) for t in transects],
    )


def load(db: Database) -> list[Transect]:
    """The transects that have a place on the map, in the order in which they first came."""
    return [
        Transect(
            row["name"],
            (row["start_x"], row["start_y"]),
            (row["end_x"], row["end_y"]),
            row["slope"],
        )
        for row in db.rows("SELECT * FROM transects WHERE start_x IS NOT NULL ORDER BY id")
    ]


def ids(db: Database) -> dict[str, int]:
    """Every transect's id by name, ascending, with those that only imported positions name."""
    return dict(db.connection.execute("SELECT name, id FROM transects ORDER BY id"))


def add_names(db: Database, names: Iterable[str]) -> None:
    """Transects whose place is not known yet."""
    db.execute_many("INSERT OR IGNORE INTO transects (name) VALUES (?)", [(n,) for n in names])


def remove(db: Database, names: Sequence[str]) -> None:
    """Remove transects and their measured positions. Imported positions are never removed."""
    chosen = "(SELECT id FROM transects WHERE name IN (SELECT value FROM json_each(?)))"
    parameters = (to_json(names),)
    with db.transaction():
        if name := db.value(
            "SELECT t.name FROM shorelines s CROSS JOIN positions ON shoreline_id = s.id "
            "JOIN transects t ON t.id = transect_id "
            f"WHERE origin = 'tabulated' AND transect_id IN {chosen} LIMIT 1",
            parameters,
        ):
            raise InputError(
                f"transect {name!r} holds imported positions, which would be lost; "
                "add the new transects beside it, under other names"
            )
        db.execute(f"DELETE FROM positions WHERE transect_id IN {chosen}", parameters)
        db.execute(f"DELETE FROM transects WHERE id IN {chosen}", parameters)
        db.execute("UPDATE shorelines SET positions_key = NULL")
        db.execute("UPDATE position_summaries SET key = NULL, days = x''")


def slopes(db: Database) -> dict[str, Slope]:
    """What each transect's positions are corrected with now, in the order of `ids`."""
    sql = "SELECT name, slope_used, slope_basis, slope_error FROM transects ORDER BY id"
    return {name: Slope(*rest) for name, *rest in db.rows(sql)}


def set_slopes(db: Database, chosen: Mapping[str, Slope], reference_level_m: float) -> None:
    """Nothing is written, and so nothing locked, if all are as they were."""
    sql = "SELECT name, slope_used, slope_basis, slope_error, reference_level_m FROM transects"
    wanted = {(name, s.value, s.basis, s.error, reference_level_m) for name, s in chosen.items()}
    if changed := wanted - set(db.connection.execute(sql)):
        db.execute_many(
            "UPDATE transects SET slope_used = ?2, slope_basis = ?3, slope_error = ?4, "
            "reference_level_m = ?5 WHERE name = ?1",
            changed,
        )
