"""The station's transects, and the slope that each is corrected with."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from storage import ledger, summaries
from storage.database import Database, to_json
from storage.errors import InputError
from storage.records import Slope, Transect

SUBJECT = "transects"
_UNPLACED = [None] * 5
_NAMED = "(SELECT id FROM transects WHERE name IN (SELECT value FROM json_each(?)))"


def save(db: Database, transects: Sequence[Transect]) -> int:
    """Add transects, or move those of the same name. Returns how many changed."""
    return _offer(db, {t.name: [*t.start, *t.end, t.slope] for t in transects})


def save_slopes(db: Database, slopes: Mapping[str, float | None]) -> int:
    """Give slopes to known transects, with or without a place. Returns how many changed."""
    with db.transaction():
        known = _rows(db)
        return _offer(db, {name: [*known[name][:4], slope] for name, slope in slopes.items()})


def given_slopes(db: Database) -> dict[str, float]:
    return {name: row[4] for name, row in _rows(db).items() if row[4]}


def _offer(db: Database, rows: Mapping[str, list[Any]]) -> int:
    with db.transaction():
        known = _rows(db)
        outcomes = Counter(ledger.outcome(known.get(name), row) for name, row in rows.items())
        _claim(db, "save", list(rows.items()), outcomes)
        return _save(db, rows)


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
    """Add transects by name alone, with no place on the map yet."""
    names = list(names)
    with db.transaction():
        _claim(db, "name", names, {"added": len(set(names) - ids(db).keys())})
        ensure_names(db, names)


def ensure_names(db: Database, names: Sequence[str]) -> None:
    """Add any of these transects that are missing, without a claim in the ledger."""
    db.execute(
        "INSERT INTO transects (name) SELECT value FROM json_each(?) "
        "WHERE value NOT IN (SELECT name FROM transects) GROUP BY value ORDER BY min(key)",
        (to_json(names),),
    )


def keep_only(db: Database, names: Collection[str]) -> None:
    """Remove the other placed transects and their measured positions, never imported ones."""
    with db.transaction():
        others = [transect.name for transect in load(db) if transect.name not in names]
        if held := with_imported_positions(db, others):
            raise InputError(
                f"transect {held[0]!r} holds imported positions, which would be lost; "
                "add the new transects beside it, under other names"
            )
        _claim(db, "keep", sorted(names), {"removed": len(others)})
        _delete(db, others)


def replay(db: Database) -> None:
    """Make the transects, and their order, what the claims in force make them."""
    claims = list(ledger.claims(db, SUBJECT))
    if not claims:
        return
    wanted, before = dict(claims[0].before), load(db)
    held = with_imported_positions(db, list(ids(db)))
    for verb, given in (claim.offered for claim in claims if claim.in_force):
        if verb == "save":
            wanted |= dict(given)
        elif verb == "name":
            wanted |= {name: _UNPLACED for name in given if name not in wanted}
        else:
            kept = {*given, *held}
            wanted = {name: row for name, row in wanted.items() if name in kept or row[0] is None}
    wanted |= {name: _UNPLACED for name in held if name not in wanted}
    _delete(db, [name for name in ids(db) if name not in wanted])
    _save(db, wanted)
    _reorder(db, list(wanted))
    if load(db) != before:
        db.execute("UPDATE shorelines SET positions_key = NULL")


def slopes(db: Database) -> dict[str, Slope]:
    """What each transect's positions are corrected with now, in the order of `ids`."""
    sql = "SELECT name, slope_used, slope_basis, slope_error FROM transects ORDER BY id"
    return {name: Slope(*rest) for name, *rest in db.rows(sql)}


def set_slopes(db: Database, chosen: Mapping[str, Slope], reference_level_m: float) -> None:
    """Store the transects' slopes. If none has changed, no write lock is taken."""
    sql = "SELECT name, slope_used, slope_basis, slope_error, reference_level_m FROM transects"
    wanted = {(name, s.value, s.basis, s.error, reference_level_m) for name, s in chosen.items()}
    if changed := wanted - set(db.connection.execute(sql)):
        db.execute_many(
            "UPDATE transects SET slope_used = ?2, slope_basis = ?3, slope_error = ?4, "
            "reference_level_m = ?5 WHERE name = ?1",
            changed,
        )


def _rows(db: Database) -> dict[str, list[Any]]:
    sql = "SELECT name, start_x, start_y, end_x, end_y, slope FROM transects ORDER BY id"
    return {name: rest for name, *rest in db.rows(sql)}


def _claim(db: Database, verb: str, given: list[Any], outcomes: Mapping[str, int]) -> None:
    before = None if ledger.has_claims(db, SUBJECT) else list(_rows(db).items())
    ledger.claim(db, SUBJECT, [((0,), before, (verb, given))], outcomes)


def _save(db: Database, rows: Mapping[str, list[Any]]) -> int:
    return db.execute_many(
        "INSERT INTO transects (name, start_x, start_y, end_x, end_y, slope) "
        "VALUES (?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT (name) DO UPDATE "
        "SET start_x = ?2, start_y = ?3, end_x = ?4, end_y = ?5, slope = ?6 "
        "WHERE (start_x, start_y, end_x, end_y, slope) IS NOT (?2, ?3, ?4, ?5, ?6)",
        [(name, *row) for name, row in rows.items()],
    )


def with_imported_positions(db: Database, names: Sequence[str]) -> list[str]:
    sql = (
        "SELECT DISTINCT t.name FROM shorelines s CROSS JOIN positions ON shoreline_id = s.id "
        "JOIN transects t ON t.id = transect_id "
        f"WHERE origin = 'tabulated' AND transect_id IN {_NAMED}"
    )
    return [name for (name,) in db.rows(sql, (to_json(names),))] if names else []


def _delete(db: Database, names: Sequence[str]) -> None:
    if names:
        db.execute(f"DELETE FROM positions WHERE transect_id IN {_NAMED}", (to_json(names),))
        db.execute(f"DELETE FROM transects WHERE id IN {_NAMED}", (to_json(names),))
        db.execute("UPDATE shorelines SET positions_key = NULL")
        summaries.empty(db)


def _reorder(db: Database, names: list[str]) -> None:
    """Give the transects new ids, above all earlier ones, unless they are in this order."""
    known = ids(db)
    if list(known) == names:
        return
    last = db.value("SELECT seq FROM sqlite_sequence WHERE name = 'transects'")
    db.execute("CREATE TEMP TABLE new_ids (old INTEGER PRIMARY KEY, new INTEGER)")
    pairs = [(known[name], last + place) for place, name in enumerate(names, start=1)]
    db.execute_many("INSERT INTO new_ids VALUES (?, ?)", pairs)
    for table, column in (("transects", "id"), ("positions", "transect_id")):
        db.execute(f"UPDATE {table} SET {column} = (SELECT new FROM new_ids WHERE old = {column})")
    db.execute("DROP TABLE new_ids")
    db.execute("UPDATE sqlite_sequence SET seq = ? WHERE name = 'transects'", (pairs[-1][1],))
    summaries.empty(db)
