"""How each preset has turned since its calibration."""

from dataclasses import dataclass
from datetime import datetime
from math import remainder

from station.folder import Station
from storage import calibrations, poses
from storage.times import ALL_TIME, Span


@dataclass(frozen=True)
class DriftPoint:
    """One view's pose, as its turn from the calibration that was in force."""

    time: datetime
    azimuth_change_deg: float
    tilt_change_deg: float
    roll_change_deg: float
    uncertainty_deg: float
    status: str
    reason: str
    landmarks: int
    calibration_id: int


def drift_history(station: Station, preset: str, span: Span = ALL_TIME) -> list[DriftPoint]:
    """How a preset has turned over time, oldest first."""
    homes = {version.id: version.camera.pose for version in calibrations.history(station.db)}
    return [
        DriftPoint(
            time,
            remainder(pose.azimuth_deg - homes[pose.calibration_id].azimuth_deg, 360),
            pose.tilt_deg - homes[pose.calibration_id].tilt_deg,
            remainder(pose.roll_deg - homes[pose.calibration_id].roll_deg, 360),
            pose.uncertainty_deg,
            pose.status,
            pose.reason,
            pose.landmarks,
            pose.calibration_id,
        )
        for time, pose in poses.history(station.db, station.preset(preset).name, span)
    ]
