"""Evidence of which way the transects point: the latest lines, and what the user has accepted."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from storage import facts
from storage.database import Database, to_json
from storage.records import Transect

_FACT = "accepted directions"


def latest_lines(db: Database, most: int) -> list[tuple[int, int, float | None]]:
    """The latest lines' id, Unix time and tide. They are of one source, since sources differ."""
    return _of_main_source(db, "has_line", most)


def levelled_positions(db: Database, most_times: int) -> list[tuple[Any, ...]]:
    """Unix time, transect, position and water level, of one source's latest positions."""
    ids = [line_id for line_id, _, _ in _of_main_source(db, "found", most_times)]
    sql = """SELECT time, transect, position_m, water_level_m FROM current_positions
             WHERE shoreline_id IN (SELECT value FROM json_each(?))
             AND position_m + water_level_m IS NOT NULL AND corrected_m IS NOT position_m"""
    return db.connection.execute(sql, (to_json(ids),)).fetchall()


def accept(db: Database, placed: Sequence[Transect], names: Iterable[str] = ()) -> int:
    """Record that these transects point seaward, which holds for each until it is moved.

    `names` adds those that have no place on the map.
    """
    given = dict.fromkeys(names) | {each.name: _ends(each) for each in placed}
    facts.put(db, _FACT, (facts.get(db, _FACT) or {}) | given)
    return len(given)


def accepted(db: Database, found: Sequence[Transect]) -> np.ndarray:
    known = facts.get(db, _FACT) or {}
    return np.array([known.get(each.name) == _ends(each) for each in found], bool)


def not_accepted(db: Database, names: Iterable[str]) -> list[str]:
    known = facts.get(db, _FACT) or {}
    return [name for name in names if name not in known]


def _ends(transect: Transect) -> list[float]:
    return [float(value) for value in (*transect.start, *transect.end)]


def _of_main_source(db: Database, condition: str, most: int) -> list[Any]:
    sql = f"""SELECT source, id, time, tide_m FROM shorelines WHERE in_force AND {condition}
              ORDER BY time DESC LIMIT ?"""
    rows = db.connection.execute(sql, (3 * most,)).fetchall()
    sources = [row[0] for row in rows]
    main = max(sorted(set(sources)), key=sources.count, default=None)
    return [row[1:] for row in rows if row[0] == main][:most]
