"""The views of one calibration, and the pictures that they are compared with."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np

from calibration.camera import Camera, Pose
from calibration.plausibility import refutation
from station.config.drift import DriftConfig
from station.config.model import StationConfig
from station.drift import tracker
from station.drift.tracker import Angles
from station.jobs.fingerprint import fingerprint
from station.jobs.ingest.originals import halved
from storage.calibrations import Calibration
from storage.errors import InputError
from storage.formats.imagery.pictures import read_reduced
from storage.images import Exposure, Image, View
from storage.poses import ViewPose
from storage.view_cameras import ViewCamera

# Raise it when the same inputs would give another result.
VERSION = 2

UNREADABLE = "unreadable"
NO_IMAGE = "no_image: the view has no mean or snapshot"


@dataclass(frozen=True)
class Chain:
    """Each view starts from the track that the last one left.

    `head` is the head's reading for the calibration's own image, if that is known, and
    `level_m` the usual height of the water. `seaward`, a direction on the map, is used only to
    choose between a first picture and its rival.
    """

    calibration: Calibration
    config: DriftConfig
    handheld: bool = False
    head: Angles | None = None
    level_m: float = 0.0
    quality_gate: bool = True
    seaward: tuple[float, float] | None = None

    def fingerprint(self, view: View, track: str, entered: ViewCamera | None = None) -> str:
        return fingerprint(
            "hand-held pose" if self.handheld else "pose",
            {"pose": VERSION, "tracker": tracker.VERSION},
            calibration=replace(self.calibration, id=0, origin="", valid_from=None),
            settings=self.config,
            image=view.main_image and view.main_image.sha256,
            track=track,
            heads=(self.head, head_of(view.exposure)),
            entered=entered,
            level_m=self.level_m if self.handheld else 0,
            gate=self.quality_gate or bool(self.calibration.reference_path),
            seaward=self.seaward if tracker.has_rival(track) else None,
        )

    def made(
        self, pose: ViewPose | None, view: View, track: str, entered: ViewCamera | None
    ) -> bool:
        """Whether a stored pose is what this chain would give the view now."""
        if pose is None or pose.calibration_id != self.calibration.id:
            return False
        return pose.fingerprint == self.fingerprint(view, track, entered)

    @property
    def calibration_error_deg(self) -> float:
        """The stated standard error of the pointing, else the angle of the RMS residual."""
        version = self.calibration
        lens = version.camera.lens
        if version.angle_error_deg is None or refutation(version.rms_px, lens.size, self.handheld):
            return math.degrees((version.rms_px or 0) / lens.fx)
        return version.angle_error_deg


def is_handheld(config: StationConfig, preset: str) -> bool:
    return any(each.handheld and each.name == preset for each in config.presets)


def posed_camera(
    version: Calibration, pose: ViewPose | None, image: Image, handheld: bool
) -> Camera | str:
    """The camera to map an image with, or the reason that it has none."""
    size, camera = (image.width, image.height), version.camera
    # An older station may hold one. A fit within the widest limit only has its error raised.
    if not handheld and (why := refutation(version.rms_px, camera.lens.size, handheld=True)):
        return f"uncalibrated: its calibration is wrong, as {why}; calibrate the preset again"
    if not handheld and (reason := version.shape_mismatch(size)):
        return f"wrong_size: {reason}"
    if pose and pose.status == "rejected":
        return f"pose_rejected: {pose.reason}"
    if pose is None and not handheld and size == camera.lens.size:
        return camera
    if pose is None or handheld != bool(pose.camera):
        return "unposed: its pose has not been solved yet; run `strandline process`"
    lens = camera.lens if size == camera.lens.size else camera.lens.resized(size)
    angles = (pose.azimuth_deg, pose.tilt_deg, pose.roll_deg)
    return pose.camera or Camera(lens, Pose(camera.pose.position, *angles))


def head_of(exposure: Exposure) -> Angles | None:
    """The pan, tilt and zoom that the head reported."""
    if exposure.pan_deg is None or exposure.tilt_deg is None:
        return None
    return exposure.pan_deg, exposure.tilt_deg, exposure.zoom or 1.0


def read_reference(
    root: Path, path: str, size: tuple[int, int], may_halve: bool = False
) -> np.ndarray:
    """The picture at a path under `root`, brought to a size or, if that is quicker, to half."""
    try:
        picture = read_reduced(root / path, False, size if may_halve else None)
        as_asked = may_halve and picture.shape[1::-1] == halved(size)
        return picture if as_asked else at_size(picture, size)
    except InputError as error:
        raise InputError(f"{path}: {error.cause}") from None


def at_size(picture: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    if picture.shape[1::-1] == size:
        return picture
    method = cv2.INTER_AREA if size[0] < picture.shape[1] else cv2.INTER_CUBIC
    return cv2.resize(picture, size, interpolation=method)


def modified(root: Path, path: str) -> int:
    """For the key of a cache, so that a lost or restored file is noticed."""
    file = root / path
    return file.stat().st_mtime_ns if file.exists() else 0
