"""The first stage of processing: a pose for every calibrated view."""

from pathlib import Path

from station.folder import Station
from station.jobs.progress import Progress
from storage import calibrations, images, poses
from storage.formats.table_export import write_table
from storage.times import ALL_TIME, Span

_FIXED = "the pose is fixed to the calibration"


def update_poses(station: Station, span: Span, force: bool, progress: Progress) -> None:
    versions = calibrations.history(station.db)
    rounds = images.rounds(station.db, span)
    for done, round_ in enumerate(rounds, start=1):
        for view in images.views_of_round(station.db, round_.id):
            version = calibrations.in_force(versions, view.exposure.preset, view.exposure.time)
            known = poses.of_view(station.db, view.id)
            if version and (force or not known or known.calibration_id != version.id):
                pose = version.camera.pose
                angles = (pose.azimuth_deg, pose.tilt_deg, pose.roll_deg)
                poses.save(station.db, poses.ViewPose(view.id, version.id, *angles, "kept", _FIXED))
        progress("Poses", done, len(rounds))


def export_poses(station: Station, path: Path, span: Span = ALL_TIME) -> int:
    return write_table(path, poses.EXPORT_COLUMNS, poses.export_rows(station.db, span))
