"""What one picture says about where its camera points, given the preset's reference images."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import hypot

import cv2
import numpy as np

from calibration.camera import Pose
from station.drift.detail import Detail
from station.drift.horizon import horizon_shift_deg, match_horizon
from station.drift.landmarks import find_corners
from station.drift.registration import LEAST_LANDMARKS, Reference, Registration, register


@dataclass(frozen=True)
class Candidate:
    """A reference image, and the standard error of its pose against the calibration's."""

    path: str
    reference: Reference
    error_deg: float = 0.0


@dataclass(frozen=True)
class PoseEvidence:
    """The best registration, if any, with the error of its reference included in `error_deg`.

    `freshness` is that of the best fitting reference. `corners` is counted if the first fits ill.
    """

    found: Registration | None = None
    reference_path: str | None = None
    error_deg: float = 0.0
    freshness: float = 0.0
    corners: int = 0


@dataclass(frozen=True)
class Impression:
    """What can be said of a picture that no landmarks place.

    It is `unmoved` if nothing speaks of a turn, and the `same` view only if its outline shows it.
    """

    horizon_shift_deg: float | None = None
    unrecognised: bool = False
    unmoved: bool = False
    same: bool = False


def gather_evidence(
    detail: Detail,
    anchor: Candidate,
    others: Iterable[Candidate],
    guess: Pose,
    max_error_deg: float,
) -> PoseEvidence:
    """Register to the calibration's own image, and to `others` only if that fits poorly.

    The pose with the least error in all wins, so errors pile up only when nothing older fits.
    """
    first = _against(detail, anchor, guess)
    if first.freshness >= 1 and first.error_deg <= max_error_deg:
        return first
    # Landmarks that match are corners, and enough of them spare the search for more.
    matched = first.found.landmarks if first.found and not first.found.doubt else 0
    corners = matched if matched >= 3 * LEAST_LANDMARKS else len(find_corners(detail))
    tried = [first]
    for candidate in others if corners >= LEAST_LANDMARKS else ():
        found = min(tried, key=_rank).found
        latest = _against(detail, candidate, found.pose if found and not found.doubt else guess)
        tried.append(latest)
        if latest.freshness >= 1 and latest.error_deg <= max_error_deg / 2:
            break
    best, freshness = min(tried, key=_rank), max(each.freshness for each in tried)
    return PoseEvidence(best.found, best.reference_path, best.error_deg, freshness, corners)


def impression(
    detail: Detail, reference: Reference, pose: Pose, proven: bool = False
) -> Impression:
    """Whether a picture whose landmarks disagree looks as if it was taken at `pose`.

    Fog and night say neither. A clear picture has moved if the landmarks are known to last:
    because they are `proven` by other pictures, or look like land with no horizon to gainsay it.
    """
    horizon = reference.horizon
    in_place = bool(horizon and match_horizon(horizon, detail, pose.rotation))
    shift = horizon_shift_deg(horizon, detail, pose.rotation) if horizon and not in_place else None
    ours, theirs = _outline(detail.coarse), _outline(reference.coarse)
    likeness = _correlation(ours, theirs)
    flipped = max(_correlation(np.flip(ours, axis), theirs) for axis in (0, 1, (0, 1)))
    is_flipped = flipped > max(0.9, likeness + 0.1)
    alike = likeness > 0.4 and not is_flipped
    clear = _is_as_clear(detail.coarse, reference.coarse)
    horizon_gone = horizon is not None and not in_place
    lasting = proven or (reference.firm >= 3 * LEAST_LANDMARKS and not in_place)
    unrecognised = is_flipped or (clear and (lasting or horizon_gone or not alike))
    unmoved = alike and (in_place if horizon else clear)
    same = unmoved and not unrecognised and _is_same_outline(ours, theirs)
    return Impression(shift, unrecognised, unmoved, same)


def is_clearer(detail: Detail, reference: Reference) -> bool:
    """Whether a picture is much brighter than a reference, or shows much more, as after dawn."""
    ours, theirs = detail.coarse, reference.coarse
    brighter = np.median(ours.tones) > np.median(theirs.tones) + 0.5
    bolder = np.percentile(np.abs(ours.band), 95) > 2 * np.percentile(np.abs(theirs.band), 95)
    return bool(brighter or bolder) and len(find_corners(detail)) >= 3 * LEAST_LANDMARKS


def _against(detail: Detail, candidate: Candidate, guess: Pose) -> PoseEvidence:
    found = register(candidate.reference, detail, guess)
    if found is None:
        return PoseEvidence()
    error_deg = hypot(found.error_deg, candidate.error_deg)
    return PoseEvidence(found, candidate.path, error_deg, 0 if found.doubt else found.freshness)


def _rank(evidence: PoseEvidence) -> tuple[int, float]:
    if evidence.found is None:
        return 2, 0
    return (1, -evidence.found.landmarks) if evidence.found.doubt else (0, evidence.error_deg)


def _outline(picture: Detail) -> np.ndarray:
    """A picture's broad shapes, about their mean tone."""
    tones = cv2.resize(picture.tones, (16, 12), interpolation=cv2.INTER_AREA)
    return tones - tones.mean()


def _correlation(first: np.ndarray, second: np.ndarray) -> float:
    return float((first * second).sum() / (np.linalg.norm(first) * np.linalg.norm(second) + 1e-6))


def _is_same_outline(first: np.ndarray, second: np.ndarray) -> bool:
    """Sky over sea over sand makes any two views alike, so left and right must match too."""
    across = [each - each.mean(axis=1, keepdims=True) for each in (first, second)]
    only_bands = max(map(np.linalg.norm, across)) < 0.15 * np.linalg.norm(second)
    return _correlation(first, second) > 0.8 and bool(only_bands or _correlation(*across) > 0.7)


def _is_as_clear(picture: Detail, reference: Detail) -> bool:
    """Whether a picture is about as bright as the reference, with about as much to see."""
    bright = np.median(picture.tones) > np.median(reference.tones) - 0.5
    ours, theirs = (np.percentile(np.abs(d.band), 95) for d in (picture, reference))
    return bool(bright and ours > 0.6 * theirs and len(find_corners(picture)) >= LEAST_LANDMARKS)
