"""Dated calibrations of each preset."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from calibration.camera import Camera
from storage import ledger_rows
from storage.database import Database, to_json
from storage.formats.cameras import camera_json
from storage.times import from_seconds, iso, now, to_seconds


@dataclass(frozen=True)
class Calibration:
    """A preset's camera from `valid_from` on; None means since the beginning."""

    preset: str
    camera: Camera
    origin: str
    valid_from: datetime | None = None
    rms_px: float | None = None
    reference_path: str | None = None
    angle_error_deg: float | None = None
    id: int = 0

    def size_mismatch(self, size: tuple[int, int]) -> str | None:
        """Why a picture of this (width, height) cannot be used with it, or None."""
        width, height = self.camera.lens.size
        if size == (width, height):
            return None
        return (
            f"the picture's size is {size[0]} x {size[1]}, but {self.preset} is calibrated for "
            f"{width} x {height}; calibrate it for this size, or use the full picture"
        )

    def shape_mismatch(self, size: tuple[int, int]) -> str | None:
        """As `size_mismatch`, but a picture of the same shape may be the same view, rescaled."""
        width, height = self.camera.lens.size
        # Encoders round a side to whole blocks, as 1080 to 1088.
        same = abs(size[0] / size[1] * height / width - 1) < 0.01
        return None if same else self.size_mismatch(size)


def add(db: Database, calibration: Calibration) -> int:
    """Store a new version and return its id. Repeating the one in force adds nothing."""
    since = calibration.valid_from
    record = {
        "preset": calibration.preset,
        "valid_from": to_seconds(since) if since else None,
        "camera": to_json(camera_json.camera_to_dict(calibration.camera)),
        "reference_path": calibration.reference_path,
    }
    extra = {key: getattr(calibration, key) for key in ("rms_px", "angle_error_deg", "origin")}
    record |= extra | {"created": to_seconds(now())}
    return ledger_rows.add_version(db, "calibrations", record)


def history(db: Database) -> list[Calibration]:
    """Every version, each outranking those before it from its own date on."""
    return [
        Calibration(
            row["preset"],
            camera_json.camera_from_dict(json.loads(row["camera"])),
            row["origin"],
            None if row["valid_from"] is None else from_seconds(row["valid_from"]),
            row["rms_px"],
            row["reference_path"],
            row["angle_error_deg"],
            row["id"],
        )
        for row in db.rows("SELECT * FROM calibrations ORDER BY valid_from, id")
    ]


def governs(versions: Sequence[Calibration], version: Calibration) -> str:
    """In words, the time for which one of `history`'s versions is in force."""
    own = [each for each in versions if each.preset == version.preset]
    later = own[[each.id for each in own].index(version.id) + 1 :]
    since, until = version.valid_from, later[0].valid_from if later else None
    if later and since == until:
        return f"at no time, as {later[0].id} replaced it"
    if since and until:
        return f"from {iso(since)} until {iso(until)}"
    return f"from {iso(since)} on" if since else f"until {iso(until)}" if until else "at all times"


def in_force(versions: Sequence[Calibration], preset: str, time: datetime) -> Calibration | None:
    """The one of `history`'s versions that applies to a preset at a time."""
    for version in reversed(versions):
        if version.preset == preset and (version.valid_from or time) <= time:
            return version
    return None
