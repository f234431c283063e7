"""Registering a run of one preset's views. It reads the archive, never the database."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from calibration.camera import Camera, Pose
from station.config.drift import Boxes, DriftConfig
from station.drift import tracker
from station.drift.detail import Detail
from station.drift.evidence import Candidate, Impression, PoseEvidence, gather_evidence, impression
from station.drift.registration import Reference
from station.drift.tracker import Track, Verdict
from station.imaging import quality
from station.jobs.fingerprint import fingerprint
from station.jobs.ingest.originals import read_original
from storage.calibrations import Calibration
from storage.errors import InputError
from storage.images import View
from storage.poses import ViewPose

# Raise it when the same inputs would give another result.
VERSION = 1

UNREADABLE = "unreadable"


@dataclass(frozen=True)
class Chain:
    """The views of one calibration, each of which starts from the track that the last one left."""

    calibration: Calibration
    config: DriftConfig

    @property
    def fixed_because(self) -> str | None:
        if self.calibration.reference_path is None:
            return "fixed: the calibration has no reference image"
        return None if self.config.enabled else "fixed: drift.enabled is false"

    def fingerprint(self, view: View, track: str) -> str:
        if self.fixed_because:
            return fingerprint(
                "fixed pose",
                {"pose": VERSION},
                calibration=self.calibration.id,
                because=self.fixed_because,
            )
        image = view.main_image and view.main_image.sha256
        return fingerprint(
            "pose",
            {"pose": VERSION, "tracker": tracker.VERSION},
            calibration=self.calibration.id,
            settings=self.config,
            image=image,
            track=track,
        )

    @property
    def calibration_error_deg(self) -> float:
        """The stated standard error of the pointing, else the angle of the RMS residual."""
        version = self.calibration
        if version.angle_error_deg is not None:
            return version.angle_error_deg
        return math.degrees((version.rms_px or 0) / version.camera.lens.fx)


@dataclass(frozen=True)
class RegistrationTask:
    """Consecutive views, and as JSON the track before the first: empty at the chain's start."""

    root: Path
    chain: Chain
    track: str
    views: tuple[View, ...]


def register_views(task: RegistrationTask) -> list[ViewPose]:
    """One pose per view. The result is the same however a chain is cut into tasks."""
    poses, track = [], task.track
    for view in task.views:
        poses.append(_pose_of(task.root, task.chain, view, track))
        track = poses[-1].track
    return poses


def _pose_of(root: Path, chain: Chain, view: View, before: str) -> ViewPose:
    version, home = chain.calibration, chain.calibration.camera.pose
    angles = (home.azimuth_deg, home.tilt_deg, home.roll_deg)
    pose = ViewPose(
        view.id, version.id, *angles, "kept", fingerprint=chain.fingerprint(view, before)
    )
    if reason := chain.fixed_because:
        return replace(pose, reason=reason, uncertainty_deg=round(chain.calibration_error_deg, 4))
    track = Track.from_json(before) if before else Track(angles)
    try:
        verdict, evidence = _observe(root, chain, view, track)
    except InputError as error:
        verdict, evidence = tracker.keep(track, ""), PoseEvidence()
        verdict = replace(verdict, reason=f"{UNREADABLE}: {error.cause}")
    if found := evidence.found:
        pose = replace(
            pose,
            landmarks=found.landmarks,
            landmarks_tried=found.tried,
            residual_px=round(found.residual_px, 2),
            horizon=bool(found.horizon),
            reference_path=evidence.reference_path,
        )
    return replace(
        pose,
        azimuth_deg=verdict.angles[0],
        tilt_deg=verdict.angles[1],
        roll_deg=verdict.angles[2],
        status=verdict.status,
        reason=verdict.reason,
        uncertainty_deg=round(math.hypot(chain.calibration_error_deg, verdict.error_deg), 4),
        turn_deg=round(tracker.apart_deg(verdict.angles, angles), 4),
        warning=tracker.warning(verdict.track, angles, chain.config),
        track=verdict.track.to_json(),
    )


def _observe(root: Path, chain: Chain, view: View, track: Track) -> tuple[Verdict, PoseEvidence]:
    version, config, image = chain.calibration, chain.config, view.main_image
    camera, time_s = version.camera, view.exposure.time.timestamp()
    if image is None:
        return tracker.keep(track, "no_image: the view has no mean or snapshot"), PoseEvidence()
    if reason := version.size_mismatch((image.width, image.height)):
        return tracker.keep(track, f"wrong_size: {reason}"), PoseEvidence()
    path = str(version.reference_path)
    anchor = Candidate(path, _reference(root, path, camera, config.ignore))
    picture = read_original(root, image.path, camera.lens.size)
    detail = Detail.of(picture, camera.lens, config.ignore)
    guess = Pose(camera.pose.position, *(track.pending or track.angles))
    others = _learnt(root, chain, track, time_s)
    evidence = gather_evidence(detail, anchor, others, guess, config.max_error_deg)
    if evidence.found and not evidence.found.doubt:
        verdict = tracker.judge_measured(track, evidence, tracker.angles_of(camera.pose), config)
        track = tracker.learn(verdict, evidence, image.path, time_s, config)
        return replace(verdict, track=track), evidence
    seen = (
        Impression() if quality.is_night(picture) else impression(detail, anchor.reference, guess)
    )
    return tracker.judge_unmeasured(track, evidence, seen, config), evidence


def _learnt(root: Path, chain: Chain, track: Track, time_s: float) -> Iterator[Candidate]:
    """The further references to try, each read only when its turn comes."""
    camera = chain.calibration.camera
    for learnt in tracker.likely_references(track, time_s):
        posed = Camera(camera.lens, Pose(camera.pose.position, *learnt.angles))
        try:
            reference = _reference(root, learnt.path, posed, chain.config.ignore)
        except InputError:
            continue
        yield Candidate(learnt.path, reference, learnt.error_deg)


def _reference(root: Path, path: str, camera: Camera, ignore: Boxes) -> Reference:
    file = root / path
    return _prepared(root, path, file.stat().st_mtime_ns if file.exists() else 0, camera, ignore)


@lru_cache(maxsize=48)
def _prepared(root: Path, path: str, modified: int, camera: Camera, ignore: Boxes) -> Reference:
    """About 2 MB each. `modified` is in the key so that a lost or restored file is noticed."""
    return Reference.of(
        Detail.of(read_original(root, path, camera.lens.size), camera.lens, ignore), camera.pose
    )
