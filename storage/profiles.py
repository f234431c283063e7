"""Surveyed beach profiles, kept whole."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from storage import ledger_rows
from storage.database import Database, to_json
from storage.times import ALL_TIME, Span, from_seconds, to_seconds


@dataclass(frozen=True, eq=False)
class Profile:
    """Elevations above the datum, at ascending distances seaward of the transect's start."""

    transect: str
    time: datetime
    source: str
    distance_m: np.ndarray
    elevation_m: np.ndarray


def add(db: Database, profiles: Iterable[Profile], origin: str) -> int:
    """Store profiles, and count those that were new or changed."""
    records = (
        {"time": to_seconds(each.time), "source": each.source, "transect": each.transect}
        | {"distance_m": each.distance_m.astype("<f8").tobytes(), "origin": origin}
        | {"elevation_m": each.elevation_m.astype("<f8").tobytes()}
        for each in profiles
    )
    return ledger_rows.put(db, "profiles", records)


def of_transect(db: Database, transect: str, span: Span = ALL_TIME) -> list[Profile]:
    """A transect's profiles, oldest first."""
    sql = "SELECT * FROM profiles WHERE transect = ? AND time BETWEEN ? AND ? ORDER BY time, source"
    return [_profile(row) for row in db.rows(sql, (transect, *span.seconds))]


def transect_names(db: Database) -> list[str]:
    """The transects that have any profile."""
    return [name for (name,) in db.rows("SELECT DISTINCT transect FROM profiles")]


def withdraw(db: Database, span: Span, sources: Sequence[str]) -> int:
    """Take out the profiles of these sources, or of all, and count them."""
    chosen = "time BETWEEN ?1 AND ?2 AND (?3 = '[]' OR source IN (SELECT value FROM json_each(?3)))"
    return ledger_rows.remove(db, "profiles", chosen, (*span.seconds, to_json(sources)))


def _profile(row: Any) -> Profile:
    arrays = (np.frombuffer(row[name], "<f8") for name in ("distance_m", "elevation_m"))
    return Profile(row["transect"], from_seconds(row["time"]), row["source"], *arrays)
