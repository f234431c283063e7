"""Registering a run of one preset's views. It uses the archive, never the database."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from calibration.camera import Camera, Pose
from calibration.drift import turn_deg
from station.config.drift import Boxes
from station.drift import checks, tracker
from station.drift.detail import Detail, working_step
from station.drift.evidence import (
    Candidate,
    Impression,
    PoseEvidence,
    gather_evidence,
    impression,
    is_clearer,
)
from station.drift.first_picture import suits_better
from station.drift.registration import Reference, changed_zoom, register
from station.drift.tracker import Track, Verdict
from station.imaging import quality
from station.jobs.ingest.originals import read_original
from station.jobs.process.chain import (
    NO_IMAGE,
    UNREADABLE,
    Chain,
    at_size,
    head_of,
    modified,
    read_reference,
)
from station.jobs.process.handheld import handheld_pose
from storage import archive
from storage.errors import InputError
from storage.files import read_bytes, write_bytes
from storage.images import Image, View
from storage.poses import ViewPose
from storage.view_cameras import ViewCamera

_DISABLED = "fixed: drift.enabled is false"


@dataclass(frozen=True)
class RegistrationTask:
    """Consecutive views, and as JSON the track before the first: empty at the chain's start.

    `entered` holds, by view, the cameras that were given for hand-held photographs.
    """

    root: Path
    chain: Chain
    track: str
    views: tuple[View, ...]
    entered: Mapping[int, ViewCamera | None] = field(default_factory=dict)


def register_views(task: RegistrationTask) -> list[ViewPose]:
    """One pose per view. The result is the same however a chain is cut into tasks."""
    poses, chain, before = [], task.chain, task.track
    for view in task.views:
        track, entered = (
            Track.from_json(before) if before else _start(chain),
            task.entered.get(view.id),
        )
        if chain.handheld:
            pose = handheld_pose(task.root, chain, view, track, entered)
        else:
            pose = _mounted_pose(task.root, chain, view, track)
        poses.append(replace(pose, fingerprint=chain.fingerprint(view, before, entered)))
        before = pose.track
    return poses


def _start(chain: Chain) -> Track:
    track = Track(tracker.angles_of(chain.calibration.camera.pose), head=chain.head)
    return replace(track, wander_deg=0.0) if _is_fixed(chain) else track


def _is_fixed(chain: Chain) -> bool:
    return chain.calibration.reference_path is None or not chain.config.enabled


def _mounted_pose(root: Path, chain: Chain, view: View, track: Track) -> ViewPose:
    version, config, pose = chain.calibration, chain.config, chain.calibration.camera.pose
    home = (pose.azimuth_deg, pose.tilt_deg, pose.roll_deg)
    try:
        verdict, evidence = _observe(root, chain, view, track)
    except InputError as error:
        verdict, evidence = tracker.keep(track, ""), PoseEvidence()
        verdict = replace(verdict, reason=f"{UNREADABLE}: {error.cause}")
    verdict = checks.against_head(verdict, head_of(view.exposure), config)
    if _is_fixed(chain):
        own_reason = verdict.reason if verdict.reason.startswith((UNREADABLE, _DISABLED)) else ""
        verdict = checks.against_fixed_pose(verdict, home, config)
        verdict = replace(verdict, reason=own_reason or verdict.reason)
    confirmed = verdict.status != "rejected" and (verdict.confirmed or not config.enabled)
    if confirmed and verdict.track.anchor:
        verdict = replace(verdict, track=replace(verdict.track, confirmed=True, rival=None))
    found = evidence.found
    return ViewPose(
        view.id,
        version.id,
        *(home if _is_fixed(chain) else verdict.angles),
        verdict.status,
        verdict.reason,
        round(math.hypot(chain.calibration_error_deg, verdict.error_deg), 4),
        round(tracker.apart_deg(verdict.angles, home), 4),
        found.landmarks if found else 0,
        found.tried if found else 0,
        round(found.residual_px, 2) if found else None,
        bool(found and found.horizon),
        evidence.reference_path,
        verdict.warning or tracker.warning(verdict.track, home, config),
        track=verdict.track.to_json(),
        confirmed=confirmed,
    )


def _observe(root: Path, chain: Chain, view: View, track: Track) -> tuple[Verdict, PoseEvidence]:
    version, image = chain.calibration, view.main_image
    if image is None:
        return tracker.keep(track, NO_IMAGE), PoseEvidence()
    size, lens = (image.width, image.height), version.camera.lens
    if reason := version.shape_mismatch(size):
        return tracker.keep(track, f"wrong_size: {reason}"), PoseEvidence()
    if chain.config.enabled:
        may_halve = size == lens.size and _works_halved(size)
        picture = read_original(root, image.path, size, grey=True, may_halve=may_halve)
        picture = picture if may_halve else at_size(picture, lens.size)
        verdict, evidence = _measure(root, chain, view, image, picture, track)
    else:
        verdict, evidence = tracker.keep(track, _DISABLED), PoseEvidence()
    # A fixed pose's first picture has nothing to be checked against, whatever its size.
    if size != lens.size and (version.reference_path or track.anchor or not chain.config.enabled):
        verdict = checks.against_size(verdict, evidence, size)
    return verdict, evidence


def _measure(
    root: Path, chain: Chain, view: View, image: Image, picture: np.ndarray, track: Track
) -> tuple[Verdict, PoseEvidence]:
    config, camera = chain.config, chain.calibration.camera
    time_s, path = view.exposure.time.timestamp(), chain.calibration.reference_path or track.anchor
    if not path:
        return _as_anchor(root, chain, view, image, track)
    try:
        anchor = Candidate(path, _reference(root, path, camera, config.ignore))
    except InputError as error:
        lost = tracker.keep(track, "")
        warning = f"its views cannot be checked until {path} is restored"
        return replace(lost, reason=f"{UNREADABLE}: {error.cause}", warning=warning), PoseEvidence()
    detail = Detail.of(picture, camera.lens, config.ignore)
    guess = Pose(camera.pose.position, *(track.pending or track.angles))
    others = _learnt(root, chain, track, time_s)
    evidence = gather_evidence(detail, anchor, others, guess, config.max_error_deg)
    sure = evidence.freshness > 0 and evidence.error_deg <= config.max_error_deg
    if not sure and (zoom := changed_zoom(anchor.reference, detail)):
        return tracker.judge_zoomed(track, zoom), evidence
    itself = image.sha256.startswith(Path(path).stem)
    if evidence.found and not evidence.found.doubt:
        verdict = tracker.judge_measured(track, evidence, tracker.angles_of(camera.pose), config)
        track = tracker.learn(verdict, evidence, image.path, time_s)
        # A picture that matches itself proves nothing of its landmarks.
        track = replace(track, proven=track.proven or not itself)
        return replace(verdict, track=track, confirmed=True), evidence
    if quality.is_night(picture):
        return tracker.judge_unmeasured(track, evidence, Impression(), config), evidence
    provisional = track.anchor and not track.proven
    if provisional and not track.held and is_clearer(detail, anchor.reference):
        return _as_anchor(root, chain, view, image, track)
    seen = impression(detail, anchor.reference, guess, track.proven)
    seen = replace(seen, same=seen.same or itself)
    if provisional and not (track.confirmed or seen.same):
        if _outvotes_anchor(root, chain, image, detail, seen, track):
            return _as_anchor(root, chain, view, image, track, confirmed=True)
        track = replace(track, rival=image.path)
    return tracker.judge_unmeasured(track, evidence, seen, config), evidence


def _outvotes_anchor(
    root: Path, chain: Chain, image: Image, detail: Detail, seen: Impression, track: Track
) -> bool:
    """Whether this picture and the rival agree, and should replace an anchor that stands alone.

    Two wrong pictures agree too. So if they show another scene than the anchor, it must be the
    one that suits the calibration.
    """
    camera, config = chain.calibration.camera, chain.config
    if track.rival is None:
        return False
    try:
        rival = _reference(root, track.rival, camera, config.ignore)
    except InputError:
        return False
    found = register(rival, detail, camera.pose)
    if found and not found.doubt:
        agrees = turn_deg(found.pose, camera.pose) <= config.moved_deg
    else:
        agrees = impression(detail, rival, camera.pose).same
    if not agrees or (seen.unmoved and not seen.unrecognised):
        return agrees
    ours, first = (read_reference(root, p, camera.lens.size) for p in (image.path, track.anchor))
    return suits_better(ours, first, camera, chain.seaward)


def _as_anchor(
    root: Path, chain: Chain, view: View, image: Image, track: Track, confirmed: bool = False
) -> tuple[Verdict, PoseEvidence]:
    """Take a clear picture as what the view should look like, since the calibration gave none.

    It is copied to the references, so that retention can let the original go.
    """
    size = (image.width, image.height)
    picture = read_original(root, image.path, size)
    if quality.rejection(picture) if chain.quality_gate else quality.is_night(picture):
        return tracker.keep(track, checks.FIXED), PoseEvidence()
    path = archive.reference_path(view.exposure.preset, image.sha256, Path(image.path).suffix)
    write_bytes(root / path, read_bytes(root / image.path))
    track = replace(track, anchor=path, anchor_s=view.exposure.time.timestamp(), size=size)
    verdict = tracker.keep(replace(track, held="", confirmed=False, rival=None), checks.FIXED)
    return replace(verdict, confirmed=confirmed), PoseEvidence(reference_path=path)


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
    return _prepared(root, path, modified(root, path), camera, ignore)


@lru_cache(maxsize=48)
def _prepared(root: Path, path: str, modified: int, camera: Camera, ignore: Boxes) -> Reference:
    """About 3 MB each."""
    picture = read_reference(root, path, camera.lens.size, _works_halved(camera.lens.size))
    return Reference.of(Detail.of(picture, camera.lens, ignore), camera.pose)


def _works_halved(size: tuple[int, int]) -> bool:
    """Whether registration needs no more than half of a picture's pixels each way."""
    return working_step(size) % 2 == 0
