"""Cameras that were entered for single hand-held photographs."""

import json
from dataclasses import dataclass
from datetime import datetime

from calibration.camera import Camera
from storage import ledger_rows
from storage.database import Database, to_json
from storage.formats.cameras import camera_json
from storage.times import to_seconds


@dataclass(frozen=True)
class ViewCamera:
    """`origin` is `picked` for an operator's picks, and `toolbox` for what CoastSnap saved."""

    camera: Camera
    angle_error_deg: float
    origin: str


def save(db: Database, preset: str, time: datetime, entered: ViewCamera) -> None:
    row = {
        "time": to_seconds(time),
        "preset": preset,
        "camera": to_json(camera_json.camera_to_dict(entered.camera)),
        "angle_error_deg": entered.angle_error_deg,
        "origin": entered.origin,
    }
    ledger_rows.put(db, "view_cameras", [row])


def of_view(db: Database, preset: str, time: datetime) -> ViewCamera | None:
    sql = "SELECT * FROM view_cameras WHERE time = ? AND preset = ?"
    if (row := db.row(sql, (to_seconds(time), preset))) is None:
        return None
    camera = camera_json.camera_from_dict(json.loads(row["camera"]))
    return ViewCamera(camera, row["angle_error_deg"], row["origin"])
