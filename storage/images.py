"""Rounds, their views, and the views' images."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from datetime import datetime, timedelta
from typing import Any

from storage.database import Database, Row, to_json
from storage.formats.imagery.argus import anonymous
from storage.times import ALL_TIME, Span, from_seconds, now, to_seconds

KINDS = ("snap", "timex", "var", "bright", "dark")


@dataclass(frozen=True)
class Image:
    """One archived file."""

    kind: str
    path: str
    sha256: str
    bytes: int
    width: int
    height: int


@dataclass(frozen=True)
class Exposure:
    """How a view was taken. Of an ingested one, only the preset and the time are known."""

    preset: str
    time: datetime
    duration_s: float = 0.0
    frames_expected: int | None = None
    frames_used: int | None = None
    pan_deg: float | None = None
    tilt_deg: float | None = None
    zoom: float | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def middle(self) -> datetime:
        """The moment that a mean image stands for."""
        return self.time + timedelta(seconds=self.duration_s / 2)


@dataclass(frozen=True)
class View:
    """A stored exposure, with its images by kind."""

    id: int
    round_id: int
    exposure: Exposure
    images: Mapping[str, Image]

    @property
    def main_image(self) -> Image | None:
        """The picture to measure on: the mean, else the snapshot."""
        return self.images.get("timex") or self.images.get("snap")


@dataclass(frozen=True)
class Round:
    id: int
    time: datetime


def add_round(db: Database, time: datetime, origin: str) -> int:
    with db.transaction():
        return db.insert("rounds", {"time": free_second(db, to_seconds(time)), "origin": origin})


def add_view(db: Database, round_id: int, exposure: Exposure) -> int:
    seconds = to_seconds(exposure.time)
    record = {**asdict(exposure), "time": seconds, "settings": to_json(exposure.settings)}
    with db.transaction():
        if seconds < db.value("SELECT time FROM rounds WHERE id = ?", (round_id,)):
            move_round(db, round_id, free_second(db, seconds, round_id))
        return db.insert("views", {**record, "round_id": round_id})


def free_second(db: Database, second: int, round_id: int = 0) -> int:
    """The first Unix second from this one on at which no other round begins.

    Two rounds may not share a second, since a line is identified by its round's time.
    """
    while db.value("SELECT 1 FROM rounds WHERE time = ? AND id != ?", (second, round_id)):
        second += 1
    return second


def move_round(db: Database, round_id: int, second: int) -> None:
    """Give a round another time. Every version of its line goes with it."""
    db.execute("UPDATE rounds SET time = ? WHERE id = ?", (second, round_id))
    moved = "round_id = ?1 AND time != ?2"
    if left := db.rows(f"SELECT source, time FROM shorelines WHERE {moved}", (round_id, second)):
        # Imported here, since `status` reads this module and should not wait for Shapely.
        from storage.shorelines import settle

        sql = f"UPDATE shorelines SET time = ?2, positions_key = NULL WHERE {moved}"
        db.execute(sql, (round_id, second))
        for source, before in left:
            settle(db, source, before)
            settle(db, source, second)


def add_image(db: Database, view_id: int, image: Image) -> int:
    """Add a picture to a view, whose round is then out of date."""
    with db.transaction():
        outdate_round(db, view_id)
        return db.insert("images", {**asdict(image), "view_id": view_id})


def outdate_round(db: Database, view_id: int) -> None:
    sql = "SELECT round_id FROM views WHERE id = ?"
    db.execute(f"UPDATE mosaics SET fingerprint = '' WHERE round_id = ({sql})", (view_id,))


def delete_image(db: Database, view_id: int, kind: str) -> None:
    """Delete the row alone."""
    chosen = "(SELECT id FROM images WHERE view_id = ? AND kind = ?)"
    db.execute(f"DELETE FROM dropped_images WHERE image_id IN {chosen}", (view_id, kind))
    db.execute(f"DELETE FROM images WHERE id IN {chosen}", (view_id, kind))


def round_origin(db: Database, round_id: int) -> str:
    return str(db.value("SELECT origin FROM rounds WHERE id = ?", (round_id,)))


def extent_of_rounds(db: Database, first: int, last: int) -> list[int]:
    """The first and last Unix time of the rounds with a view between these; empty if none has."""
    sql = """SELECT min(time), max(time) FROM views
             WHERE round_id IN (SELECT round_id FROM views WHERE time BETWEEN ? AND ?)"""
    return [second for second in db.rows(sql, (first, last))[0] if second is not None]


def rounds(db: Database, span: Span = ALL_TIME) -> list[Round]:
    """Rounds that begin in the span, oldest first."""
    sql = "SELECT id, time FROM rounds WHERE time BETWEEN ? AND ? ORDER BY time, id"
    return [Round(row["id"], from_seconds(row["time"])) for row in db.rows(sql, span.seconds)]


def count_rounds(db: Database, span: Span, most: int = -1) -> int:
    """How many begin in the span, counting no further than `most`."""
    sql = "SELECT count(*) FROM (SELECT 1 FROM rounds WHERE time BETWEEN ? AND ? LIMIT ?)"
    return int(db.value(sql, (*span.seconds, most)))


def round_seconds(db: Database) -> list[int]:
    return [second for (second,) in db.connection.execute("SELECT time FROM rounds")]


def views_of_round(db: Database, round_id: int) -> list[View]:
    return list(_views(db, "round_id = ?", (round_id,)))


def views_between(db: Database, span: Span, preset: str | None = None) -> Iterator[View]:
    """Views that begin in the span, oldest first."""
    if preset is None:
        return _views(db, "time BETWEEN ? AND ?", span.seconds)
    return _views(db, "preset = ? AND time BETWEEN ? AND ?", (preset, *span.seconds))


def view_by_id(db: Database, view_id: int) -> View | None:
    return next(_views(db, "id = ?", (view_id,)), None)


def at_path(db: Database, path: str) -> Image | None:
    sql = "SELECT kind, path, sha256, bytes, width, height FROM images WHERE path = ?"
    return Image(*row) if (row := db.row(sql, (path,))) else None


def set_aside(db: Database, name: str, reason: str) -> None:
    record = {"name": anonymous(name), "time": to_seconds(now()), "reason": anonymous(reason)}
    db.insert("set_aside", record, replace=True)


def clear_set_aside(db: Database, name: str) -> None:
    db.execute("DELETE FROM set_aside WHERE name IN (?, ?)", (name, anonymous(name)))


def _views(db: Database, where: str, parameters: tuple[Any, ...]) -> Iterator[View]:
    for row in db.rows(f"SELECT * FROM views WHERE {where} ORDER BY time, preset", parameters):
        images = db.rows(
            "SELECT kind, path, sha256, bytes, width, height FROM images WHERE view_id = ?",
            (row["id"],),
        )
        by_kind = {image["kind"]: Image(*image) for image in images}
        yield View(row["id"], row["round_id"], _exposure(row), by_kind)


def _exposure(row: Row) -> Exposure:
    values = {name: row[name] for name in Exposure.__dataclass_fields__}
    values.update(time=from_seconds(row["time"]), settings=json.loads(row["settings"]))
    return Exposure(**values)


def nearest_view(db: Database, preset: str, time: datetime | None = None) -> View | None:
    """The preset's view closest in time; with no time, its latest."""
    second = to_seconds(time) if time else 2**40
    sql = """SELECT id FROM (
                 SELECT * FROM (SELECT id, time FROM views WHERE preset = :p AND time <= :t
                                ORDER BY time DESC LIMIT 1)
                 UNION ALL SELECT * FROM (SELECT id, time FROM views WHERE preset = :p AND time > :t
                                          ORDER BY time LIMIT 1))
             ORDER BY abs(time - :t) LIMIT 1"""
    return view_by_id(db, db.value(sql, {"p": preset, "t": second}) or 0)


def view_with_checksum(db: Database, preset: str, beginning: str) -> View | None:
    """The preset's view with an image whose SHA-256 begins so."""
    sql = """SELECT v.id FROM images i CROSS JOIN views v ON v.id = i.view_id
             WHERE v.preset = ?1 AND i.sha256 BETWEEN ?2 AND ?2 || 'g' ORDER BY +v.time LIMIT 1"""
    return view_by_id(db, db.value(sql, (preset, beginning)) or 0)
