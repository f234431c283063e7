"""What came of processing each round."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from calibration.grid import Grid
from storage.database import Database, Row, to_json
from storage.times import from_seconds, to_seconds

_SELECT = "SELECT m.*, r.time FROM mosaics m JOIN rounds r ON r.id = m.round_id"


@dataclass(frozen=True)
class Mosaic:
    """A round's plan view. With no `path`, `reason` says why there is none."""

    round_id: int
    time: datetime
    fingerprint: str
    grid: Grid
    path: str | None
    coverage: float
    reason: str = ""


@dataclass(frozen=True)
class MosaicView:
    """How one view entered its mosaic. A `reason` means that it was left out."""

    view_id: int
    calibration_id: int | None
    water_level_m: float | None
    water_level_basis: str
    reason: str = ""


def save(db: Database, mosaic: Mosaic, views: Sequence[MosaicView]) -> None:
    record = {**asdict(mosaic), "grid": to_json(asdict(mosaic.grid))}
    del record["time"]
    with db.transaction():
        db.put("mosaics", record)
        for view in views:
            db.put("mosaic_views", asdict(view))


def note_remapped(db: Database, round_id: int, views: Sequence[MosaicView]) -> None:
    """The round's line was moved without its pictures, so it is made again if they come back."""
    db.execute("UPDATE mosaics SET fingerprint = 'remapped' WHERE round_id = ?", (round_id,))
    for view in views:
        db.put("mosaic_views", asdict(view))


def of_round(db: Database, round_id: int) -> Mosaic | None:
    return _mosaic(db.row(f"{_SELECT} WHERE m.round_id = ?", (round_id,)))


def latest(db: Database) -> Mosaic | None:
    """The newest round that has a picture."""
    return _mosaic(db.row(f"{_SELECT} WHERE m.path IS NOT NULL ORDER BY r.time DESC LIMIT 1"))


def views_of_round(db: Database, round_id: int) -> list[MosaicView]:
    sql = "SELECT m.* FROM mosaic_views m JOIN views v ON v.id = m.view_id WHERE v.round_id = ?"
    return [MosaicView(**dict(row)) for row in db.rows(sql, (round_id,))]


def _mosaic(row: Row | None) -> Mosaic | None:
    if row is None:
        return None
    grid: dict[str, Any] = {
        key: tuple(value) if isinstance(value, list) else value
        for key, value in json.loads(row["grid"]).items()
    }
    return Mosaic(**{**dict(row), "time": from_seconds(row["time"]), "grid": Grid(**grid)})


def mapped_views(db: Database, preset: str, until: datetime | None) -> tuple[int, datetime, float]:
    """Of a preset's views that are in a mosaic: their number, last time and mean water level."""
    sql = """SELECT count(*), ifnull(max(v.time), 0), ifnull(avg(m.water_level_m), 0)
             FROM views v JOIN mosaic_views m ON m.view_id = v.id
             WHERE v.preset = ?1 AND m.reason = '' AND (?2 IS NULL OR v.time < ?2)"""
    ((count, last, level_m),) = db.rows(sql, (preset, until and to_seconds(until)))
    return count, from_seconds(last), level_m
