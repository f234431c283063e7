"""A picture's pose, as a turn of the camera from that of a reference image."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from calibration.aim import zoom_consensus
from calibration.camera import Camera, Pose
from calibration.drift import (
    Levelling,
    RotationFit,
    consensus,
    fit_rotation,
    horizon_misfit,
    nearness,
    turn_deg,
)
from station.drift.detail import Detail
from station.drift.horizon import Horizon, find_horizon, match_horizon
from station.drift.keypoints import Keypoints
from station.drift.landmarks import (
    Landmarks,
    Matches,
    choose_landmarks,
    count_firm,
    find_corners,
    match_landmarks,
    search,
)

LEAST_LANDMARKS = 8
# In working pixels: how far a landmark is sought, and by how much it may miss a fitted pose.
_REACH_PX = 10
_TOLERANCE_PX = 1.2
# A mast sways and a lens swings about its head's axes, which moves what is near by parallax.
_SWAY_M = 0.15
# The least change of magnification that counts as a zoom. Sway alone can magnify a roof below the
# camera by this much.
_LEAST_ZOOM = 0.015
# Two poses closer than this are the same one.
_DISTINCT_DEG = 0.08
# By this many standard errors a horizon contradicts the landmarks.
_HORIZON_SIGMAS = 4
# With this share of the landmarks in agreement, neither shading nor haze can have misled them.
_SOUND_SHARE = 0.3
# The rolls that a search of the whole picture tries first, and then if those fail.
_NEAR_ROLLS_DEG = (0, -0.7, 0.7, -1.4, 1.4)
_FAR_ROLLS_DEG = tuple(sign * roll for roll in np.arange(2.2, 8, 0.8) for sign in (-1, 1))


@dataclass(frozen=True)
class Reference:
    """What is fixed in a picture whose pose is known, and the picture in coarse outline.

    `firm` counts the landmarks that look like land, and so should be found again.
    """

    landmarks: Landmarks
    horizon: Horizon | None
    coarse: Detail
    grey: np.ndarray
    firm: int

    @classmethod
    def of(cls, detail: Detail, pose: Pose) -> "Reference":
        landmarks, horizon = choose_landmarks(detail, pose), find_horizon(detail, pose)
        return cls(landmarks, horizon, detail.coarse, detail.grey, count_firm(landmarks, detail))

    @cached_property
    def keypoints(self) -> Keypoints:
        return Keypoints.of(self.grey)


@dataclass(frozen=True)
class Registration:
    """A pose and its evidence: of the landmarks `tried`, `landmarks` agree and `rivals` on another.

    `horizon` is None where none was seen, and False where it contradicts the landmarks.
    """

    pose: Pose
    error_deg: float
    landmarks: int
    tried: int
    residual_px: float
    horizon: bool | None
    correlation: float
    rivals: int = 0

    @property
    def share(self) -> float:
        return self.landmarks / max(self.tried, 1)

    @property
    def freshness(self) -> float:
        """Under 1 if the scene has changed since the reference: too few match, or only weakly."""
        return min(self.landmarks / min(0.45 * self.tried, 60), self.correlation / 0.6)

    @property
    def beyond_chance(self) -> bool:
        return self.landmarks >= LEAST_LANDMARKS + 0.035 * self.tried

    @property
    def least_rivals(self) -> float:
        """How many landmarks must agree on another pose to put this one in doubt."""
        return max(LEAST_LANDMARKS, 0.4 * self.landmarks)

    @property
    def doubt(self) -> str | None:
        """Why the pose may be wrong altogether, whatever its standard error."""
        if not self.beyond_chance:
            return f"only {self.landmarks} of {self.tried} landmarks agree"
        if self.rivals >= self.least_rivals:
            return f"{self.landmarks} landmarks agree on one pose and {self.rivals} on another"
        if self.horizon is False and self.share < _SOUND_SHARE:
            return "the horizon contradicts the few landmarks that agree"
        return None


def register(reference: Reference, detail: Detail, guess: Pose) -> Registration | None:
    """Find a picture's pose, starting at `guess`. None if no landmarks agree on any."""
    landmarks = reference.landmarks
    if len(landmarks) < LEAST_LANDMARKS:
        return None
    best = _register_near(reference, detail, guess.rotation)
    # Dirt on the window stays put when the camera turns, so a minority must not end the search.
    if best and best.share > 0.5:
        return best
    for rolls in (_NEAR_ROLLS_DEG, _FAR_ROLLS_DEG):
        start = search(landmarks, detail, guess.rotation, rolls)
        if not (best and best.beyond_chance and _is_near(landmarks, start, best.pose.rotation)):
            best = _better(best, _register_near(reference, detail, start))
        if best and best.beyond_chance and best.share > 0.15:
            return best
    if (
        not (best and best.beyond_chance)
        and (rough := _by_keypoints(reference, detail)) is not None
    ):
        best = _better(best, _register_near(reference, detail, rough))
    return best


def changed_zoom(reference: Reference, detail: Detail) -> float | None:
    """The picture's magnification over the reference's, if keypoints show that it has changed.

    No rotation fits a zoomed view, but its horizon and outline may look as they did.
    """
    if pairs := _keypoint_pairs(reference, detail):
        zoom, gained = zoom_consensus(*pairs, 2 * _TOLERANCE_PX / detail.lens.fx)
        if gained >= LEAST_LANDMARKS and abs(zoom - 1) > _LEAST_ZOOM:
            return zoom
    return None


def _by_keypoints(reference: Reference, detail: Detail) -> np.ndarray | None:
    """A rough rotation for a turn so large that perspective has changed the picture's outline."""
    if not (pairs := _keypoint_pairs(reference, detail)):
        return None
    rotation, agree = consensus(*pairs, _REACH_PX / 3 / detail.lens.fx)
    return rotation if agree.sum() >= LEAST_LANDMARKS else None


def _keypoint_pairs(reference: Reference, detail: Detail) -> tuple[np.ndarray, np.ndarray] | None:
    """Matching directions on the map's axes and in the camera's frame, if there are enough."""
    if reference.firm < LEAST_LANDMARKS or len(find_corners(detail)) < LEAST_LANDMARKS:
        return None
    own, theirs = detail.keypoints.match(reference.keypoints)
    world = reference.landmarks.camera.rays(reference.keypoints.pixels[theirs])
    level = Camera(detail.lens, Pose.from_rotation((0, 0, 0), np.eye(3)))
    seen = level.rays(detail.keypoints.pixels[own])
    known = np.isfinite(world[:, 0] + seen[:, 0])
    return (world[known], seen[known]) if known.sum() >= LEAST_LANDMARKS else None


def _register_near(reference: Reference, detail: Detail, start: np.ndarray) -> Registration | None:
    """Match about `start`, and again about the result until the landmarks are all within reach."""
    landmarks = reference.landmarks
    for _ in range(4):
        matches = match_landmarks(landmarks, detail, start, _REACH_PX)
        fit = _fit(landmarks, matches)
        if fit is None:
            return None
        if _is_near(landmarks, start, fit.rotation):
            return _weigh(reference, detail, matches, fit)
        start = fit.rotation
    return None


def _weigh(
    reference: Reference, detail: Detail, matches: Matches, fit: RotationFit
) -> Registration:
    """Add the horizon, and let it judge between the fit and any that the other matches make."""
    landmarks, horizon = reference.landmarks, reference.horizon
    levelling = match_horizon(horizon, detail, fit.rotation) if horizon else None

    def conclude(matches: Matches, fit: RotationFit) -> Registration:
        level = horizon_misfit(levelling, fit) < _HORIZON_SIGMAS if levelling else None
        if level:
            fit = _fit(landmarks, matches, fit, levelling) or fit
        pose = Pose.from_rotation(landmarks.camera.pose.position, fit.rotation)
        residual_px = fit.residual * detail.lens.fx * detail.step
        count = int(fit.inliers.sum())
        # When the light leaves few landmarks, shading has probably moved those too.
        error_deg = fit.error_deg * max(1, math.sqrt(_SOUND_SHARE * matches.tried / max(count, 1)))
        alike = float(matches.correlation @ fit.inliers) / max(count, 1)
        return Registration(pose, error_deg, count, matches.tried, residual_px, level, alike)

    found = conclude(matches, fit)
    misses = matches.seen - landmarks.directions[matches.index] @ fit.rotation.T
    allowed_px = 2 * _TOLERANCE_PX * _slack(landmarks)[matches.index]
    aside = np.linalg.norm(misses, axis=1) * detail.lens.fx > allowed_px
    others = matches.only(aside)
    second = _fit(landmarks, others) if aside.sum() >= found.least_rivals else None
    return _better(found, conclude(others, second) if second else None) or found


def _fit(
    landmarks: Landmarks,
    matches: Matches,
    earlier: RotationFit | None = None,
    levelling: Levelling | None = None,
) -> RotationFit | None:
    if len(matches.index) < 4:
        return None
    lens, world = landmarks.camera.lens, landmarks.directions[matches.index]
    tolerance, slack = _TOLERANCE_PX / lens.fx, _slack(landmarks)[matches.index]
    if earlier:
        start, agree = earlier.rotation, earlier.inliers
    else:
        start, agree = consensus(world, matches.seen, tolerance, slack)
    if agree.sum() < 4:
        return None
    regions = set(map(tuple, (landmarks.pixels[matches.index[agree]] * 6 // lens.size).tolist()))
    independent = min(len(regions), 12)
    loose = fit_rotation(world, matches.seen, start, tolerance, independent, levelling, slack)
    tight = fit_rotation(world, matches.seen, loose.rotation, tolerance, independent, levelling)
    # Where the near landmarks show no parallax, they are as good as any.
    return tight if tight.inliers.sum() >= 0.9 * loose.inliers.sum() else loose


def _slack(landmarks: Landmarks) -> np.ndarray:
    """Each landmark's tolerance as a multiple of the distant ones', since sway moves near ones."""
    camera = landmarks.camera
    parallax_px = _SWAY_M * nearness(landmarks.directions, camera.pose.position[2]) * camera.lens.fx
    allowed_px = np.hypot(_TOLERANCE_PX, parallax_px)
    return allowed_px / np.sort(allowed_px)[len(allowed_px) // 10]


def _better(first: Registration | None, second: Registration | None) -> Registration | None:
    """The better supported of two, with the other as its rival if they differ."""
    if first is None or second is None:
        return first or second
    best, other = sorted((first, second), key=lambda found: -found.landmarks)
    if turn_deg(best.pose, other.pose) < _DISTINCT_DEG or (best.horizon and other.horizon is False):
        return best
    if other.horizon and best.horizon is False and other.landmarks >= best.landmarks / 2:
        return other
    return replace(best, rivals=max(best.rivals, other.landmarks))


def _is_near(landmarks: Landmarks, first: np.ndarray, second: np.ndarray) -> bool:
    """Whether matching about one rotation would find every landmark of the other."""
    squares = np.square(landmarks.directions @ (first - second).T).sum(axis=1)
    return math.sqrt(squares.max()) * landmarks.camera.lens.fx < 0.7 * _REACH_PX
