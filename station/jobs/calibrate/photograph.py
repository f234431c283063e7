"""Hand-held photographs that are placed by picking control points on them."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

from calibration.pose import PoseFit
from calibration.pose_problem import Unknowns
from station.folder import Station
from station.jobs.ingest.originals import without_personal_data
from storage import calibrations, images, ledger, poses, view_cameras
from storage.errors import InputError
from storage.files import checksum, read_bytes
from storage.images import View
from storage.view_cameras import ViewCamera


def unsolved_views(station: Station, preset: str) -> dict[int, tuple[datetime, str]]:
    """The time and the reason of each photograph that has no pose, by view, newest first."""
    found = [
        (pose.view_id, (time, pose.reason))
        for time, pose in poses.history(station.db, preset)
        if pose.status == "rejected" and not view_cameras.of_view(station.db, preset, time)
    ]
    return dict(reversed(found))


def view_of_file(station: Station, preset: str, picture: Path) -> View:
    """The hand-held view that a file was ingested as."""
    config = station.preset(preset)
    if not config.handheld:
        raise InputError(f"{config.name} is not hand-held, so one pose serves all its pictures")
    data = read_bytes(picture)
    for content in (without_personal_data(station, preset, data, picture), data):
        if view := images.view_with_checksum(station.db, config.name, checksum(content)):
            return view
    raise InputError(f"it is not among the photographs of {config.name}; ingest it", picture)


def at_calibrated_place(station: Station, view: View, asked: Unknowns | None = None) -> Unknowns:
    """Hold the position that the preset's other photographs are mapped from."""
    exposure, asked = view.exposure, asked or Unknowns()
    versions = calibrations.history(station.db)
    version = calibrations.in_force(versions, exposure.preset, exposure.time)
    if version is None:
        raise InputError(f"{exposure.preset} has no calibration yet; make this its first one")
    place = zip("xyz", version.camera.pose.position, strict=True)
    held = {name: value for name, value in place if name not in asked.free}
    return replace(asked, held=held | dict(asked.held))


def store_photograph(station: Station, view: View, fit: PoseFit) -> None:
    """Map this photograph with the camera from now on. The preset's calibration stays."""
    image, exposure = view.main_image, view.exposure
    if image is None or (image.width, image.height) != fit.camera.lens.size:
        raise InputError("the camera was solved for another size than the photograph's")
    entered = ViewCamera(fit.camera, fit.angle_error_deg, "picked")
    with ledger.recording(station.db, "calibrate pose", image.path, {"preset": exposure.preset}):
        view_cameras.save(station.db, exposure.preset, exposure.time, entered)
