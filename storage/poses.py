"""The pose that each view is mapped with, and the evidence for it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from calibration.camera import Camera
from storage.database import Database, Row, to_json
from storage.formats.cameras import camera_json
from storage.times import ALL_TIME, Span, from_seconds, iso, to_seconds

EXPORT_COLUMNS = (
    *("time", "preset", "azimuth_deg", "tilt_deg", "roll_deg", "status", "reason"),
    *("uncertainty_deg", "turn_deg", "landmarks", "landmarks_tried", "residual_px", "horizon"),
    *("reference_path", "calibration_id", "focal_px"),
)

_JOINED = "FROM poses p JOIN views v ON v.id = p.view_id"


@dataclass(frozen=True)
class ViewPose:
    """A view's angles; its position and lens are its calibration's, unless it has a `camera`.

    A reason is a short code, a colon and an explanation. The schema describes the other fields.
    """

    view_id: int
    calibration_id: int
    azimuth_deg: float
    tilt_deg: float
    roll_deg: float
    status: str
    reason: str = ""
    uncertainty_deg: float = 0.0
    turn_deg: float = 0.0
    landmarks: int = 0
    landmarks_tried: int = 0
    residual_px: float | None = None
    horizon: bool = False
    reference_path: str | None = None
    warning: str = ""
    fingerprint: str = ""
    track: str = ""
    camera: Camera | None = None
    confirmed: bool = True


def save(db: Database, pose: ViewPose) -> None:
    camera = pose.camera and to_json(camera_json.camera_to_dict(pose.camera))
    focal_px = pose.camera and round(pose.camera.lens.fx, 1)
    db.put("poses", {**vars(pose), "camera": camera, "focal_px": focal_px})


def of_view(db: Database, view_id: int) -> ViewPose | None:
    row = db.row("SELECT * FROM poses WHERE view_id = ?", (view_id,))
    return None if row is None else _pose(row)


def last_before(db: Database, preset: str, time: datetime) -> ViewPose | None:
    """The pose of the preset's latest earlier view that has one."""
    sql = f"SELECT p.* {_JOINED} WHERE v.preset = ? AND v.time < ? ORDER BY v.time DESC LIMIT 1"
    row = db.row(sql, (preset, to_seconds(time)))
    return None if row is None else _pose(row)


def last_track(db: Database, preset: str, span: Span) -> str:
    """The drift tracker's saved state after the preset's latest posed view in the span, or ""."""
    sql = (
        f"SELECT p.track {_JOINED} WHERE v.preset = ? AND v.time BETWEEN ? AND ? "
        "ORDER BY v.time DESC LIMIT 1"
    )
    return db.value(sql, (preset, *span.seconds)) or ""


def view_ids(db: Database, preset: str, span: Span) -> list[int]:
    """A preset's views that begin in the span, with or without a pose, oldest first."""
    sql = "SELECT id FROM views WHERE preset = ? AND time BETWEEN ? AND ? ORDER BY time"
    return [view_id for (view_id,) in db.execute(sql, (preset, *span.seconds))]


def last_view_time(db: Database, span: Span) -> datetime:
    """The span's end, or later if a round that begins in it runs past that."""
    sql = (
        "SELECT max(v.time) FROM rounds r JOIN views v ON v.round_id = r.id "
        "WHERE r.time BETWEEN ? AND ?"
    )
    end = span.seconds[1]
    return from_seconds(max(db.value(sql, span.seconds) or end, end))


def history(
    db: Database, preset: str, span: Span = ALL_TIME
) -> Iterator[tuple[datetime, ViewPose]]:
    """A preset's poses with their times, oldest first."""
    sql = f"SELECT v.time, p.* {_JOINED} WHERE v.preset = ? AND v.time BETWEEN ? AND ? ORDER BY 1"
    for row in db.execute(sql, (preset, *span.seconds)):
        yield from_seconds(row["time"]), _pose(row)


def moved_presets(db: Database) -> dict[str, str]:
    """An explanation for each preset whose mount has moved; empty when all is well.

    It goes by the preset's newest pose, and ends as soon as a newer calibration is filed.
    """
    newest = (
        "SELECT v.id FROM views v CROSS JOIN poses p ON p.view_id = v.id "
        "WHERE v.preset = names.preset ORDER BY v.time DESC LIMIT 1"
    )
    successor = (
        "SELECT 1 FROM calibrations c WHERE c.preset = own.preset AND "
        "(ifnull(c.valid_from, -9e18), c.id) > (ifnull(own.valid_from, -9e18), own.id)"
    )
    sql = (
        "SELECT names.preset, p.warning FROM (SELECT DISTINCT preset FROM calibrations) names "
        f"CROSS JOIN poses p ON p.view_id = ({newest}) "
        "JOIN calibrations own ON own.id = p.calibration_id "
        f"WHERE p.warning != '' AND NOT EXISTS ({successor}) ORDER BY 1"
    )
    return dict(map(tuple, db.rows(sql)))


def export_rows(db: Database, span: Span = ALL_TIME) -> Iterator[tuple[object, ...]]:
    sql = (
        f"SELECT {', '.join(EXPORT_COLUMNS[:2])}, p.{', p.'.join(EXPORT_COLUMNS[2:])} {_JOINED} "
        "WHERE v.time BETWEEN ? AND ? ORDER BY v.time, v.preset"
    )
    for time, *rest in db.execute(sql, span.seconds):
        yield (iso(from_seconds(time)), *rest)


def _pose(row: Row) -> ViewPose:
    values = {name: row[name] for name in ViewPose.__dataclass_fields__}
    camera = row["camera"] and camera_json.camera_from_dict(json.loads(row["camera"]))
    flags = {name: bool(row[name]) for name in ("horizon", "confirmed")}
    return ViewPose(**{**values, **flags, "camera": camera})
