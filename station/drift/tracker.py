"""Following one preset's pose from view to view: what is believed, and what each picture changes.

A track depends only on the views before it, in order of time, so it can be resumed anywhere.
"""

import json
import math
from dataclasses import asdict, dataclass, replace
from itertools import combinations
from typing import Any

from calibration.camera import Pose
from calibration.drift import turn_deg
from station.config.drift import DriftConfig
from station.drift.evidence import Impression, PoseEvidence
from station.drift.registration import LEAST_LANDMARKS

# Raise when results change, so that stations register again.
VERSION = 5

Angles = tuple[float, float, float]

ADVICE = "Check the mount, and calibrate the preset again with --valid-from"

_MOST_REFERENCES = 16
_DAY_S = 86_400
_YEAR_S = 365.25 * _DAY_S
# A kept pose that is known to be this far out would draw a wrong line.
_TOO_FAR_DEG = 0.2


@dataclass(frozen=True)
class Learnt:
    """A registered picture that serves as a reference for its light and season.

    A hand-held one has its own `lens`: width, height, fx, fy, cx, cy and the distortion.
    """

    path: str
    time_s: float
    angles: Angles
    error_deg: float
    lens: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Track:
    """The last good pose, and the RMS step between views as `wander_deg`.

    While `held` gives a reason the preset is not used. `pending` is then where it seems to point,
    as the last `agreeing` registered views found.

    `anchor` is the picture, taken at `anchor_s`, that stands in for a calibration's missing image.
    It is `confirmed` once another view agrees with it. Until then `rival` is the latest picture
    that did not. `proven` says that landmarks have been found again in another picture. `head` is
    the head's reading for the last good pose, and `size` another resolution that has been checked.
    """

    angles: Angles
    error_deg: float = 0.0
    wander_deg: float = 0.05
    references: tuple[Learnt, ...] = ()
    held: str = ""
    pending: Angles | None = None
    agreeing: int = 0
    anchor: str = ""
    proven: bool = False
    head: Angles | None = None
    size: tuple[int, int] | None = None
    anchor_s: float = 0.0
    confirmed: bool = False
    rival: str | None = None

    def to_json(self) -> str:
        return json.dumps(asdict(self), separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "Track":
        values = json.loads(text, object_hook=_with_tuples)
        references = tuple(Learnt(**each) for each in values["references"])
        return cls(**{**values, "references": references})


@dataclass(frozen=True)
class Verdict:
    """A view's status and angles, the error that drift adds to them, and the track after it.

    `warning` is for the operator, where the track alone does not tell what is wrong. The view is
    `confirmed` if it agrees with another: by its landmarks, its outline or the head's reading.
    """

    status: str
    reason: str
    angles: Angles
    error_deg: float
    track: Track
    warning: str = ""
    confirmed: bool = False


def has_rival(track_json: str) -> bool:
    return '"rival":"' in track_json


def angles_of(pose: Pose) -> Angles:
    return round(pose.azimuth_deg, 5), round(pose.tilt_deg, 5), round(pose.roll_deg, 5)


def apart_deg(first: Angles, second: Angles) -> float:
    return turn_deg(Pose((0, 0, 0), *first), Pose((0, 0, 0), *second))


def likely_references(track: Track, time_s: float, nearest: int = 2) -> list[Learnt]:
    """The few worth trying: nearest in hour and season, and the newest."""
    ranked = sorted(
        track.references, key=lambda each: _unlike(each.time_s, time_s) + each.error_deg / 0.01
    )
    return list(dict.fromkeys([*ranked[:nearest], *track.references[-1:]]))


def keep(track: Track, reason: str) -> Verdict:
    """The last good pose, which is of no use while the preset is held."""
    error_deg = math.hypot(track.error_deg, track.wander_deg)
    if track.held:
        return Verdict("rejected", track.held, track.pending or track.angles, error_deg, track)
    return Verdict("kept", reason, track.angles, error_deg, track)


def judge_measured(
    track: Track, evidence: PoseEvidence, home: Angles, config: DriftConfig
) -> Verdict:
    """The verdict on a view whose landmarks agree on one pose. `home` is the calibration's."""
    assert evidence.found is not None
    angles, error_deg = angles_of(evidence.found.pose), evidence.error_deg
    step, turn = apart_deg(angles, track.angles), apart_deg(angles, home)
    precise, margin = error_deg <= config.max_error_deg, config.slip_deg / 3
    if turn > config.slip_deg and step > max(margin, 3 * error_deg):
        agrees = track.pending is not None and apart_deg(angles, track.pending) <= margin
        agreeing = track.agreeing * agrees + precise
        if agreeing < config.confirm_views:
            held = "slipped: the view has turned suddenly, and its new pose is not yet confirmed"
            track = replace(track, held=held, pending=angles, agreeing=agreeing)
            return Verdict("rejected", held, angles, error_deg, track)
        step = track.wander_deg
    # A few landmarks in their old place may be only dirt on the window.
    if precise or evidence.found.share > 0.3:
        track = replace(track, held="", pending=None, agreeing=0)
    if precise:
        wander_deg = round(math.sqrt(0.8 * track.wander_deg**2 + 0.2 * step**2), 4)
        track = replace(track, angles=angles, error_deg=round(error_deg, 4), wander_deg=wander_deg)
        return Verdict("registered", "", angles, error_deg, track)
    reason = "imprecise: the landmarks are too few or too close together to fix the pose"
    if step > max(_TOO_FAR_DEG, 3 * error_deg):
        return Verdict("rejected", f"{reason}, and the view has turned", angles, error_deg, track)
    kept = keep(track, reason)
    return replace(kept, error_deg=max(kept.error_deg, step))


def judge_unmeasured(
    track: Track, evidence: PoseEvidence, seen: Impression, config: DriftConfig
) -> Verdict:
    """The verdict on a view whose landmarks agree on no pose, or on more than one."""
    found, shift = evidence.found, seen.horizon_shift_deg or 0.0
    recognised = found is not None and found.beyond_chance
    if track.pending is None:
        if shift > config.slip_deg:
            track = replace(track, held="slipped: the horizon has moved by degrees")
        elif seen.unrecognised and not recognised:
            track = replace(track, held="lost: the picture is clear, but unlike its references")
        elif seen.unmoved and not (track.proven and track.held.startswith("lost")):
            track = replace(track, held="")
    doubt = found.doubt if found else "no landmark of the reference images was found"
    kept = keep(track, f"little_evidence: {doubt}")
    step = apart_deg(angles_of(found.pose), track.angles) if found and recognised else 0.0
    if step > _TOO_FAR_DEG and not track.held:
        kept = replace(
            kept, status="rejected", reason=f"doubtful: the view may have turned; {doubt}"
        )
    elif shift > _TOO_FAR_DEG and not track.held:
        kept = replace(kept, status="rejected", reason="moved: the horizon is not in its place")
    return replace(kept, error_deg=max(kept.error_deg, shift, step), confirmed=seen.same)


def judge_zoomed(track: Track, zoom: float) -> Verdict:
    """The calibration's lens no longer serves, until landmarks fit it again."""
    held = f"lost: the view is {zoom:.2f} times as magnified as when it was calibrated"
    return keep(replace(track, held=held, pending=None, agreeing=0, proven=True), held)


def learn(verdict: Verdict, evidence: PoseEvidence, path: str, time_s: float) -> Track:
    """The track, with a well registered picture as a further reference if the others fit poorly."""
    track = verdict.track
    covered = any(_unlike(each.time_s, time_s) < 1 for each in track.references)
    if (
        verdict.status != "registered"
        or evidence.freshness >= (0.6 if covered else 1)
        or evidence.corners < 3 * LEAST_LANDMARKS
    ):
        return track
    return with_reference(track, Learnt(path, time_s, track.angles, track.error_deg))


def with_reference(track: Track, learnt: Learnt) -> Track:
    """When they are too many, the less sure of the two most alike makes way."""
    references = list(track.references)
    if len(references) >= _MOST_REFERENCES:
        pair = min(combinations(references, 2), key=lambda two: _unlike(*(r.time_s for r in two)))
        references.remove(max(pair, key=lambda each: each.error_deg))
    return replace(track, references=(*references, learnt))


def warning(track: Track, home: Angles, config: DriftConfig) -> str:
    """What an operator should know of the mount, or nothing."""
    turn = apart_deg(track.pending or track.angles, home)
    turned = f"it has turned {turn:.1f} degrees since its calibration"
    if track.held:
        cause = turned if track.pending else track.held.partition(": ")[2]
        return f"{cause}; its lines are held back until the pose is sure. {ADVICE}"
    if turn > config.slip_deg:
        return f"{turned}; the new pose is in use, but the camera may have shifted too. {ADVICE}"
    return ""


def _with_tuples(values: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(each) if isinstance(each, list) else each for key, each in values.items()}


def _unlike(first_s: float, second_s: float) -> float:
    """How different the light may be: 1 for an hour and a half of the day, or for two weeks."""
    gap = first_s - second_s
    hours, days = math.remainder(gap, _DAY_S) / 3600, math.remainder(gap, _YEAR_S) / _DAY_S
    return math.hypot(hours / 1.5, days / 14)
