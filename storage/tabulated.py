"""Positions that were imported as a table, with no line."""

from collections.abc import Sequence
from dataclasses import astuple, replace
from datetime import datetime
from typing import Any

from storage import ledger, positions, profiles, shorelines, transects
from storage.database import Database, to_json
from storage.ledger import Key
from storage.records import Line, Position
from storage.shorelines import Shoreline
from storage.times import Span, from_seconds, to_seconds

SUBJECT = "positions"
_HOLDER = "FROM shorelines WHERE time = ? AND source = ? AND origin = 'tabulated'"


def add(
    db: Database, source: str, time: datetime, found: Sequence[Position], tidal: bool, file: str
) -> int | None:
    """Add to a source's positions at one time, and count those that were new or changed.

    None if a line outranks them. They are kept beneath it, in case it is withdrawn.
    """
    key = (to_seconds(time), source)
    offered = {"tidal": tidal, "file": file, "rows": [astuple(each) for each in found]}
    with db.transaction():
        before = _state(db, key)
        changed = _store(db, key, offered)
        known = {row[0] for row in before["rows"]} if before else set()
        added = sum(each.transect not in known for each in found)
        counts = {"added": added, "replaced": changed - added, "unchanged": len(found) - changed}
        ledger.claim(db, SUBJECT, [(key, before, offered)], counts)
        return changed if db.value(f"SELECT in_force {_HOLDER}", key) else None


def stored(db: Database, source: str, time: datetime) -> dict[str, Position]:
    """A source's tabulated positions at one time, by transect."""
    state = _state(db, (to_seconds(time), source))
    return {row[0]: Position(*row) for row in state["rows"]} if state else {}


def revise(db: Database, source: str, time: datetime, position: Position) -> None:
    """Put a position that is worked out anew in the place of a stored one."""
    positions.merge(db, db.value(f"SELECT id {_HOLDER}", (to_seconds(time), source)), [position])


def withdraw(db: Database, span: Span, sources: Sequence[str]) -> int:
    """Take out the tabulated positions of these sources, or of all, and count them."""
    sql = (
        "SELECT time, source FROM shorelines WHERE origin = 'tabulated' AND time BETWEEN ?1 AND ?2 "
        "AND (?3 = '[]' OR source IN (SELECT value FROM json_each(?3)))"
    )
    count = 0
    with db.transaction():
        profiles.withdraw(db, span, sources)
        for key in map(tuple, db.rows(sql, (*span.seconds, to_json(sources)))):
            before = _state(db, key) or {}
            ledger.claim(db, SUBJECT, [(key, before, None)], {"removed": len(before["rows"])})
            _store(db, key, None)
            count += len(before["rows"])
    return count


def replay(db: Database, keys: set[Key]) -> None:
    """Make the positions at these times and sources what the claims in force make them."""
    begun = set()
    for claim in ledger.claims_on(db, SUBJECT, keys):
        if claim.key not in begun:
            begun.add(claim.key)
            _store(db, claim.key, None)
            _store(db, claim.key, claim.before)
        if claim.in_force:
            _store(db, claim.key, claim.offered)


def _state(db: Database, key: Key) -> dict[str, Any] | None:
    holder = db.row(f"SELECT id, follows_tide, json_extract(settings, '$.file') {_HOLDER}", key)
    if holder is None:
        return None
    sql = (
        "SELECT name, quality, position_m, water_level_m, corrected_m, uncertainty_m "
        "FROM positions JOIN transects t ON t.id = transect_id WHERE shoreline_id = ?"
    )
    rows = [tuple(row) for row in db.rows(sql, (holder[0],))]
    return {"tidal": bool(holder[1]), "file": holder[2], "rows": rows}


def _store(db: Database, key: Key, state: dict[str, Any] | None) -> int:
    (second, source), holder = key, db.value(f"SELECT id {_HOLDER}", key)
    if state is None:
        db.execute(f"DELETE {_HOLDER}", key)
        shorelines.settle(db, source, second)
        return 0
    if holder is None:
        empty = Shoreline(from_seconds(second), source, Line.from_parts([]), "file")
        settings, tidal = {"file": state["file"]}, state["tidal"]
        holder = shorelines.save(
            db, replace(empty, settings=settings, origin="tabulated", tidal=tidal)
        )
    transects.ensure_names(db, [row[0] for row in state["rows"]])
    return positions.merge(db, holder, [Position(*row) for row in state["rows"]])
