"""Fitted models of the transects, kept only to save time."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import NamedTuple

from storage.database import Database, DatabaseError, to_json

_PATIENCE_S = 0.2


class Fit(NamedTuple):
    """A transect's fitted `parameters` and `tails`, each with a digest of its inputs as its key."""

    parameters_key: str
    parameters: str
    tails_key: str
    tails: bytes


def load(db: Database, scope: str) -> dict[str, Fit]:
    sql = f"SELECT transect, {', '.join(Fit._fields)} FROM fits WHERE scope = ?"
    return {name: Fit(*rest) for name, *rest in db.rows(sql, (scope,))}


def save(db: Database, scope: str, changed: Mapping[str, Fit], names: Collection[str]) -> None:
    """Store these fits, and drop those of any transect not in `names`.

    They are only a cache, so nothing is stored if the database is busy or full.
    """
    usual_ms = db.value("PRAGMA busy_timeout")
    db.set_patience(_PATIENCE_S)
    with suppress(DatabaseError), db.transaction():
        db.execute(
            "DELETE FROM fits WHERE scope = ? AND transect NOT IN (SELECT value FROM json_each(?))",
            (scope, to_json(list(names))),
        )
        rows = [(scope, name, *fit) for name, fit in changed.items()]
        db.execute_many("REPLACE INTO fits VALUES (?, ?, ?, ?, ?, ?)", rows)
    db.set_patience(usual_ms / 1000)
