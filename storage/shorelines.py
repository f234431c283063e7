"""Shorelines of every source.

A source may have several versions of its line at one time. The one in force is an operator's
latest decision, else an imported line, else the detected one, else a table of positions.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
import shapely

from storage.database import Database, Row, to_json
from storage.doubts import Doubt, commonest_reason, explained
from storage.records import EVERYTHING, VERTEX, Line, Selection
from storage.times import ALL_TIME, Span, from_seconds, now, to_seconds

DECISIONS = ("accepted", "edited", "rejected")

_WHOLE = "SELECT * FROM shorelines JOIN shoreline_shapes ON shoreline_id = id"
_SELECTED = (
    "in_force AND time BETWEEN :since AND :until "
    "AND (:sources = '[]' OR source IN (SELECT value FROM json_each(:sources)))"
)


@dataclass(frozen=True)
class Shoreline:
    """One source's line at one time. With no line, `reason` becomes each gap's quality.

    `tidal` is false for a line that is not the water's edge at that instant, such as a survey
    with only a date. Otherwise the tide record supplies any water level that the line lacks.
    `objections` is what the station's other lines hold against it.
    """

    time: datetime
    source: str
    line: Line
    method: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    reason: str = ""
    origin: str = "detected"
    round_id: int | None = None
    id: int = 0
    tidal: bool = True
    objections: Doubt = Doubt.NONE


@dataclass(frozen=True)
class Entry:
    """What a list shows of a shoreline. `decided` is when an operator made this version.

    `reason` says why there is no line, or why most of its doubtful vertices are so: a short code,
    then a colon and its meaning. `doubt` is the share of the line that is doubtful or missing.
    """

    id: int
    time: datetime
    source: str
    origin: str
    method: str
    round_id: int | None
    has_line: bool
    reason: str
    doubt: float
    tide_m: float | None
    decided: datetime | None
    note: str
    doubtful: bool = False

    @property
    def reason_code(self) -> str:
        return self.reason.partition(":")[0]

    @property
    def quality(self) -> str:
        if not self.has_line and self.origin != "tabulated":
            return self.reason_code or "no_line"
        return "doubtful" if self.doubtful else "good"


def save(db: Database, shoreline: Shoreline, note: str = "", as_id: int | None = None) -> int:
    """Store a line in place of any of the same source, time and origin, and return its id.

    A decision replaces nothing, so that it can be undone. An id is never used again.
    """
    line, record = shoreline.line, _record(shoreline, note) | {"id": as_id}
    with db.transaction():
        # A round's time moves when an earlier view is ingested, so match by round as well.
        same = db.rows(
            "SELECT id, origin, time, undone FROM shorelines "
            "WHERE source = :source AND time = :time UNION "
            "SELECT id, origin, time, undone FROM shorelines "
            "WHERE +source = :source AND round_id = :round_id",
            record,
        )
        for row in same:
            mark_changed(db, shoreline.source, row["time"])
            if (
                row["origin"] == shoreline.origin
                and row["origin"] not in DECISIONS
                and not row["undone"]
            ):
                db.execute("DELETE FROM shorelines WHERE id = ?", (row["id"],))
            else:
                db.execute(
                    "UPDATE shorelines SET time = ?, round_id = coalesce(?, round_id) WHERE id = ?",
                    (record["time"], shoreline.round_id, row["id"]),
                )
        columns = ", ".join(record)
        marks = ", ".join(f":{name}" for name in record)
        new = db.execute(f"INSERT INTO shorelines ({columns}) VALUES ({marks})", record).lastrowid
        db.execute(
            "INSERT INTO shoreline_shapes VALUES (?, ?, ?, ?)",
            (
                new,
                shapely.MultiLineString(list(line.parts)).wkb if line.parts else None,
                line.vertices.astype(VERTEX).tobytes(),
                None if line.seen is None else line.seen.wkb,
            ),
        )
        settle(db, shoreline.source, to_seconds(shoreline.time))
        return int(new or 0)


def set_verdict(db: Database, shoreline_id: int, line: Line) -> None:
    """Store a line's vertices as they were judged again."""
    db.execute(
        "UPDATE shoreline_shapes SET vertices = ?2 WHERE shoreline_id = ?1 AND vertices != ?2",
        (shoreline_id, line.vertices.tobytes()),
    )
    db.execute(
        "UPDATE shorelines SET doubtful = :doubtful, doubt_reason = :doubt_reason WHERE id = :id",
        _verdict(line) | {"id": shoreline_id},
    )


def measure_again(db: Database, round_id: int) -> None:
    db.execute("UPDATE shorelines SET positions_key = NULL WHERE round_id = ?", (round_id,))


def undo(db: Database, source: str, time: datetime) -> bool:
    """Take back the latest decision on a line, if there is one. Its record is kept."""
    with db.transaction():
        undone = db.execute(
            "UPDATE shorelines SET undone = 1 "
            "WHERE source = ? AND time = ? AND in_force AND decided IS NOT NULL",
            (source, to_seconds(time)),
        ).rowcount
        if undone:
            settle(db, source, to_seconds(time))
        return bool(undone)


def by_id(db: Database, shoreline_id: int) -> Shoreline | None:
    return _first(db, "id = ?", shoreline_id)


def of_round(db: Database, round_id: int) -> Shoreline | None:
    """The round's line in force."""
    return _first(db, "round_id = ? AND in_force", round_id)


def versions(db: Database, source: str, time: datetime) -> list[Shoreline]:
    """Every version that was not undone, the one in force first and then the newest."""
    sql = f"{_WHOLE} WHERE source = ? AND time = ? AND NOT undone ORDER BY in_force DESC, id DESC"
    return [_shoreline(row) for row in db.rows(sql, (source, to_seconds(time)))]


def trusted(db: Database) -> list[Shoreline]:
    """The camera's lines that an operator accepted or corrected, oldest first."""
    sql = (
        f"{_WHOLE} WHERE source = 'camera' AND in_force AND origin IN ('accepted', 'edited') "
        "AND has_line AND round_id IS NOT NULL ORDER BY time"
    )
    return [_shoreline(row) for row in db.rows(sql)]


def nearest(db: Database, time: datetime, sources: tuple[str, ...] = ()) -> Shoreline | None:
    """The line in force that is closest in time. Times with no line are passed over."""
    sql = f"SELECT id FROM shorelines WHERE {_SELECTED} AND has_line ORDER BY abs(time - :at), id"
    chosen = {**_parameters(Selection(sources=sources)), "at": to_seconds(time)}
    found = db.value(f"{sql} LIMIT 1", chosen)
    return None if found is None else by_id(db, found)


def entries(db: Database, selection: Selection = EVERYTHING) -> list[Entry]:
    """The versions in force of the selected times and sources, oldest first."""
    sql = f"SELECT * FROM shorelines WHERE {_SELECTED} ORDER BY time, source"
    return [_entry(row) for row in db.execute(sql, _parameters(selection))]


def undecided(db: Database, selection: Selection, limit: int) -> list[Entry]:
    """Detected lines that nobody has judged: the most doubtful first, then the newest."""
    sql = (
        f"SELECT * FROM shorelines WHERE {_SELECTED} AND origin = 'detected' "
        "AND (has_line OR reason = '') "
        "ORDER BY max(doubt, doubtful) DESC, time DESC LIMIT :limit"
    )
    return [_entry(row) for row in db.rows(sql, {**_parameters(selection), "limit": limit})]


def decisions(db: Database, limit: int) -> list[Entry]:
    """The decisions in force, the latest first."""
    sql = "SELECT * FROM shorelines WHERE in_force AND decided IS NOT NULL ORDER BY id DESC LIMIT ?"
    return [_entry(row) for row in db.rows(sql, (limit,))]


def sources(db: Database) -> list[str]:
    return [row[0] for row in db.rows("SELECT DISTINCT source FROM shorelines ORDER BY source")]


def extent(db: Database) -> Span:
    """From the first time with a position to the last."""
    first, last = db.rows("SELECT min(time), max(time) FROM shorelines WHERE in_force AND found")[0]
    return ALL_TIME if first is None else Span(from_seconds(first), from_seconds(last))


def following_tide(db: Database, everyone: bool) -> list[tuple[int, int, float | None]]:
    """The id, Unix time and present level of the lines that take their level from the record.

    Unless `everyone` is true, they are only the lines whose level may have changed.
    """
    sql = "SELECT id, time, tide_m FROM shorelines WHERE follows_tide AND tide_checked <= ?"
    return db.connection.execute(sql, (everyone,)).fetchall()


def note_tides_checked(db: Database, ids: Iterable[int]) -> None:
    db.execute_many("UPDATE shorelines SET tide_checked = 1 WHERE id = ?", ((i,) for i in ids))


def set_tides(db: Database, levels_m: Mapping[int, float | None]) -> None:
    with db.transaction():
        db.execute_many("UPDATE shorelines SET tide_m = ?2 WHERE id = ?1", levels_m.items())
        db.execute_many(
            "INSERT OR IGNORE INTO changed_positions "
            "SELECT source, time FROM shorelines WHERE id = ?",
            [(shoreline_id,) for shoreline_id in levels_m],
        )


def mark_changed(db: Database, source: str, seconds: int) -> None:
    """Note that the summaries around this time are out of date."""
    db.execute("INSERT OR IGNORE INTO changed_positions VALUES (?, ?)", (source, seconds))


def settle(db: Database, source: str, seconds: int) -> None:
    """Put the highest-ranking version in force."""
    db.execute(
        "UPDATE shorelines SET in_force = id IS ("
        "  SELECT id FROM shorelines WHERE source = ?1 AND time = ?2 AND NOT undone"
        "  ORDER BY CASE origin WHEN 'tabulated' THEN 0 WHEN 'detected' THEN 1"
        "  WHEN 'imported' THEN 2 ELSE 3 END DESC, id DESC LIMIT 1"
        ") WHERE source = ?1 AND time = ?2",
        (source, seconds),
    )
    mark_changed(db, source, seconds)


def own_doubt(line: Line) -> float:
    """The doubtful share of its vertices, which stands for a line that crosses no transect."""
    return float(np.mean(line.doubtful)) if line.parts else 1.0


def _record(shoreline: Shoreline, note: str) -> dict[str, Any]:
    vertices, decided = shoreline.line.vertices, shoreline.origin in DECISIONS
    lacks_levels = shoreline.origin == "tabulated" or np.isnan(vertices["water_level_m"]).any()
    # A round's own line is mapped again once its tide is known.
    remade = shoreline.origin == "detected" and shoreline.round_id is not None
    return {
        "time": to_seconds(shoreline.time),
        "source": shoreline.source,
        "origin": shoreline.origin,
        "round_id": shoreline.round_id,
        "method": shoreline.method,
        "settings": to_json(shoreline.settings),
        "reason": shoreline.reason,
        "has_line": bool(shoreline.line.parts),
        "decided": to_seconds(now()) if decided else None,
        "note": note,
        "follows_tide": bool(shoreline.tidal and lacks_levels and not remade),
        "doubt": 0.0 if decided else own_doubt(shoreline.line),
        **_verdict(shoreline.line),
    }


def _verdict(line: Line) -> dict[str, Any]:
    """What lists show of the vertices' verdicts."""
    whole = bool(line.parts) and bool(line.doubtful.all())
    return {"doubtful": whole, "doubt_reason": commonest_reason(line.doubts)}


def _parameters(selection: Selection) -> dict[str, Any]:
    since, until = selection.span.seconds
    return {"since": since, "until": until, "sources": to_json(selection.sources)}


def _first(db: Database, condition: str, key: int) -> Shoreline | None:
    row = db.row(f"{_WHOLE} WHERE {condition}", (key,))
    return None if row is None else _shoreline(row)


def _shoreline(row: Row) -> Shoreline:
    parts = shapely.get_parts(shapely.from_wkb(row["geometry"]))
    line = Line(
        tuple(shapely.get_coordinates(part) for part in parts),
        np.frombuffer(row["vertices"] or b"", dtype=VERTEX),
        shapely.from_wkb(row["seen"]),
    )
    lacks_levels = np.isnan(line.vertices["water_level_m"]).any()
    return Shoreline(
        from_seconds(row["time"]),
        row["source"],
        line,
        row["method"],
        json.loads(row["settings"]),
        row["reason"],
        row["origin"],
        row["round_id"],
        row["id"],
        tidal=bool(row["follows_tide"] or row["round_id"] or not lacks_levels),
        objections=Doubt(row["objections"]),
    )


def _entry(row: Row) -> Entry:
    described = row["has_line"] or row["origin"] == "tabulated"
    return Entry(
        row["id"],
        from_seconds(row["time"]),
        row["source"],
        row["origin"],
        row["method"],
        row["round_id"],
        bool(row["has_line"]),
        row["reason"] or explained(row["doubt_reason"] if described else "no_line"),
        row["doubt"],
        row["tide_m"],
        None if row["decided"] is None else from_seconds(row["decided"]),
        row["note"],
        bool(row["doubtful"]),
    )
