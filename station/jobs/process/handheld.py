"""The pose of one hand-held photograph, from the archive and what was entered for it."""

import math
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from calibration.aim import centre_pose, ground_disagreement_deg
from calibration.camera import Camera, Pose
from calibration.lens import Lens
from station.config.drift import Boxes
from station.drift import handheld, tracker
from station.drift.handheld import Known, Solution
from station.drift.tracker import Learnt, Track
from station.imaging import quality
from station.jobs.ingest.originals import read_original
from station.jobs.process.chain import NO_IMAGE, UNREADABLE, Chain, modified, read_reference
from storage.errors import InputError
from storage.images import View
from storage.poses import ViewPose
from storage.view_cameras import ViewCamera

_MOST_TRIED = 5
_MOST_ERROR_DEG = 0.15
# A photograph becomes a reference if its pose is this accurate, it is sharp, and it matches the
# existing references poorly.
_REFERENCE_ERROR_DEG = 0.04
_REFERENCE_SCALE = 0.7
_FRESH_SHARE = 0.55
# Picks by hand are good to about 0.1 degrees, so a solution this far from them contradicts them.
_CONTRADICTION_DEG = 0.3
_ENTERED = {
    "picked": "picked: from control points picked on this photograph",
    "toolbox": "toolbox: the geometry that CoastSnap's toolbox saved",
}


def handheld_pose(
    root: Path, chain: Chain, view: View, track: Track, entered: ViewCamera | None
) -> ViewPose:
    """An operator's picks always stand. A saved geometry does unless the landmarks refute it."""
    version, image = chain.calibration, view.main_image
    home = tracker.angles_of(version.camera.pose)
    unsolved = ViewPose(view.id, version.id, *home, "rejected", track=track.to_json())
    if image is None:
        return replace(unsolved, reason=NO_IMAGE)
    time_s = view.exposure.time.timestamp()
    try:
        picture = read_original(root, image.path, (image.width, image.height))
        found, used = _solve(root, chain, picture, track, time_s)
    except InputError as error:
        return replace(unsolved, reason=f"{UNREADABLE}: {error.cause}")
    note = ""
    if entered and isinstance(found, Solution) and entered.origin != "picked":
        apart = ground_disagreement_deg(found.camera, entered.camera)
        if apart > _CONTRADICTION_DEG:
            entered, note = None, f"refuted: the toolbox's geometry is {apart:.1f} degrees out"
    if entered:
        if isinstance(found, str):
            learnt = _learnt(image.path, time_s, entered.camera, entered.angle_error_deg)
            track = tracker.with_reference(track, learnt)
        pose = _with_camera(unsolved, entered.camera, entered.angle_error_deg, home)
        return replace(pose, reason=_ENTERED[entered.origin], track=track.to_json())
    if isinstance(found, str):
        return replace(unsolved, reason=found)
    error_deg = math.hypot(found.error_deg, np.dot(found.shares, [each.error_deg for each in used]))
    if _is_worth_keeping(found, error_deg, version.camera.lens):
        track = tracker.with_reference(track, _learnt(image.path, time_s, found.camera, error_deg))
    total_deg = math.hypot(chain.calibration_error_deg, error_deg)
    return replace(
        _with_camera(unsolved, found.camera, total_deg, home),
        reason=note,
        landmarks=found.landmarks,
        landmarks_tried=found.tried,
        residual_px=round(found.residual_px, 2),
        horizon=found.horizon,
        reference_path=used[int(np.argmax(found.shares))].path,
        track=track.to_json(),
    )


def _solve(
    root: Path, chain: Chain, picture: np.ndarray, track: Track, time_s: float
) -> tuple[Solution | str, list[Learnt]]:
    """The solution or the reason for none, and the references that it was sought among."""
    version, ignore = chain.calibration, chain.config.ignore
    if version.reference_path is None:
        return "unsolved: the calibration has no photograph; calibrate again with --image", []
    if quality.is_night(picture):
        return "night: the photograph is too dark to solve", []
    position, focal_px = (
        version.camera.pose.position,
        handheld.working_focal_px(version.camera.lens),
    )

    def prepare(path: str, camera: Camera) -> Known:
        return _prepared(root, path, modified(root, path), camera, focal_px, ignore)

    used = [_learnt(version.reference_path, 0, version.camera, 0)]
    known = [prepare(version.reference_path, version.camera)]
    for learnt in tracker.likely_references(track, time_s, _MOST_TRIED - 1):
        try:
            known.append(prepare(learnt.path, _camera_of(learnt, position, version.camera.lens)))
        except InputError:
            continue
        used.append(learnt)
    found = handheld.solve(picture, known, position[2] - chain.level_m, ignore)
    if isinstance(found, str):
        return f"unsolved: {found}", used
    if found.error_deg > _MOST_ERROR_DEG:
        return f"imprecise: the landmarks fix it to only {found.error_deg:.2f} degrees", used
    return found, used


def _is_worth_keeping(found: Solution, error_deg: float, calibrated: Lens) -> bool:
    sharp = found.camera.lens.fx >= _REFERENCE_SCALE * handheld.working_focal_px(calibrated)
    return sharp and error_deg <= _REFERENCE_ERROR_DEG and found.freshness < _FRESH_SHARE


def _with_camera(
    pose: ViewPose, camera: Camera, error_deg: float, home: tracker.Angles
) -> ViewPose:
    azimuth, tilt, roll = angles = tracker.angles_of(centre_pose(camera))
    return replace(
        pose,
        azimuth_deg=azimuth,
        tilt_deg=tilt,
        roll_deg=roll,
        status="registered",
        uncertainty_deg=round(error_deg, 4),
        turn_deg=round(tracker.apart_deg(angles, home), 4),
        camera=camera,
    )


def _learnt(path: str, time_s: float, camera: Camera, error_deg: float) -> Learnt:
    lens = camera.lens
    values = (*lens.size, lens.fx, lens.fy, lens.cx, lens.cy, *lens.distortion)
    angles = tracker.angles_of(camera.pose)
    return Learnt(path, time_s, angles, round(error_deg, 4), tuple(round(v, 4) for v in values))


def _camera_of(learnt: Learnt, position: tuple[float, float, float], lens: Lens) -> Camera:
    if learnt.lens:
        width, height, fx, fy, cx, cy, *distortion = learnt.lens
        lens = Lens((int(width), int(height)), fx, fy, cx, cy, tuple(distortion))
    return Camera(lens, Pose(position, *learnt.angles))


@lru_cache(maxsize=24)
def _prepared(
    root: Path, path: str, modified: int, camera: Camera, focal_px: float, ignore: Boxes
) -> Known:
    """A reference, cached at about 3 MB each. `modified` is there to expire the cache."""
    return Known.of(read_reference(root, path, camera.lens.size), camera, focal_px, ignore)
