"""The aim and focal length of a hand-held picture, from references taken at the same place.

Keypoints place the picture roughly. Landmarks, sought near where that shows them, then fix it.
The two share no features, so a pose stands only where each method bears the other out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from calibration.aim import AimFit, aim_consensus, fit_aim
from calibration.camera import Camera
from calibration.lens import Lens
from station.drift.detail import Box, Detail
from station.drift.horizon import Horizon, find_horizon, match_horizon
from station.drift.keypoints import Keypoints, resized
from station.drift.landmarks import Landmarks, choose_landmarks, match_landmarks

_WORKING_SIDE_PX = 1100
# By this share of the picture's longer side a keypoint may miss the rough camera.
_ROUGH_TOLERANCE = 0.008
# A picture of another beach matches 3 to 5 keypoints by chance.
_LEAST_KEYPOINTS = 10
# Only distant landmarks are free of the parallax between one phone and the next.
_LEAST_DISTANT = 15
# The least share of the picture's width that the landmarks must span. With less and no horizon,
# only the foreground would fix the roll.
_LEAST_BREADTH = 0.2
# The least share of landmarks that must agree. Photographs of the right place reach a third, even
# at night.
_LEAST_SHARE = 0.2
# Parallax and lens differences look like a vertical stretch of about 1%. A larger one, up to the
# second figure, is solved for.
_USUAL_STRETCH, _MOST_STRETCH = 0.015, 0.1
# In working pixels: a landmark's standard error, and how far it is sought.
_SIGMA_PX = 0.6
_REACH_PX = 9
# The references that take part in one fit.
_MOST_USED = 3


@dataclass(frozen=True)
class Known:
    """A picture whose camera is known, prepared as a reference. `world` follows its keypoints."""

    keypoints: Keypoints
    world: np.ndarray
    landmarks: Landmarks
    horizon: Horizon | None

    @classmethod
    def of(
        cls, picture: np.ndarray, camera: Camera, focal_px: float, ignore: Sequence[Box] = ()
    ) -> "Known":
        """`focal_px` is the site's `working_focal_px`."""
        grey = to_grey(picture)
        keypoints, detail = Keypoints.of(grey), working_detail(grey, camera.lens, focal_px, ignore)
        landmarks = choose_landmarks(detail, camera.pose, distant_first=True)
        horizon = find_horizon(detail, camera.pose)
        return cls(keypoints, camera.rays(keypoints.pixels), landmarks, horizon)


@dataclass(frozen=True)
class Solution:
    """A picture's camera and its evidence. `shares` is each reference's part in the fit.

    `freshness` is the share of its landmarks that agree, for the reference that fits best.
    """

    camera: Camera
    error_deg: float
    landmarks: int
    tried: int
    residual_px: float
    horizon: bool
    shares: tuple[float, ...]
    freshness: float


def working_focal_px(lens: Lens) -> float:
    """The scale at which all of a site's pictures are compared, from its calibrated lens."""
    return lens.fx * min(_WORKING_SIDE_PX / max(lens.size), 1.5)


def to_grey(picture: np.ndarray) -> np.ndarray:
    return cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY) if picture.ndim == 3 else picture


def solve(
    picture: np.ndarray,
    references: Sequence[Known],
    height_m: float,
    ignore: Sequence[Box] = (),
    keypoints: Keypoints | None = None,
) -> Solution | str:
    """The picture's camera, or why it has none. `height_m` is the camera's above the beach.

    The first reference always takes part, so that errors do not pile up along the others.
    """
    grey = to_grey(picture)
    rough = place_roughly(keypoints or Keypoints.of(grey), grey.shape, references, height_m)
    if isinstance(rough, str):
        return rough
    camera, votes = rough
    used = [0, *(1 + np.argsort(-votes[1:], kind="stable")[: _MOST_USED - 1]).tolist()]
    detail = working_detail(grey, camera.lens, references[0].landmarks.camera.lens.fx, ignore)
    fit, owners, tried = _refine(detail, camera, [references[k] for k in used], height_m)
    count = int(fit.distant.sum()) if fit else 0
    if fit is None or count < _LEAST_DISTANT:
        return f"only {count} distant landmarks agree with the keypoints"
    if fit.breadth < _LEAST_BREADTH and not fit.horizon:
        return "the distant landmarks all lie in one part of the picture, and no horizon is seen"
    agreeing = np.bincount(owners[fit.inliers], minlength=len(used)) / np.maximum(tried, 1)
    if agreeing.max() < _LEAST_SHARE:
        return f"only {agreeing.max():.0%} of the landmarks agree; it may have been stretched"
    if _stretch(fit.camera.lens) > _MOST_STRETCH:
        return f"it has been stretched by {_stretch(fit.camera.lens):.0%}"
    shares = np.bincount(np.take(used, owners[fit.distant]), minlength=len(references)) / count
    return Solution(
        Camera(fit.camera.lens.resized(camera.lens.size), fit.camera.pose),
        fit.error_deg,
        int(fit.inliers.sum()),
        sum(tried),
        fit.residual_px * camera.lens.fx / detail.lens.fx,
        bool(fit.horizon),
        tuple(shares.tolist()),
        float(agreeing.max()),
    )


def place_roughly(
    keypoints: Keypoints, shape: tuple[int, ...], references: Sequence[Known], height_m: float
) -> tuple[Camera, np.ndarray] | str:
    """The camera by keypoints alone, and how many of each reference's agree with it."""
    pairs = [keypoints.match(known.keypoints) for known in references]
    own = np.concatenate([ours for ours, _ in pairs])
    world = np.vstack([k.world[theirs] for k, (_, theirs) in zip(references, pairs, strict=True)])
    owners = np.repeat(np.arange(len(pairs)), [len(ours) for ours, _ in pairs])
    seen = np.isfinite(world[:, 0])
    own, world, owners = own[seen], world[seen], owners[seen]
    side = max(shape)
    like = replace(references[0].landmarks.camera, lens=Lens.pinhole((shape[1], shape[0]), side))
    found = aim_consensus(world, keypoints.pixels[own], like, _ROUGH_TOLERANCE)
    count = len(set(own[found[1]].tolist())) if found else 0
    if found is None or count < _LEAST_KEYPOINTS:
        return (
            f"only {count} keypoints agree with the reference pictures; it may be too dark, "
            "on its side, or of another place"
        )
    reach_px = 2 * _ROUGH_TOLERANCE * side
    fit = fit_aim(
        world, keypoints.pixels[own], found[0], height_m, side / 700, reach_px, None, True
    )
    return fit.camera, np.bincount(owners[fit.inliers], minlength=len(pairs))


def _refine(
    detail: Detail, rough: Camera, references: Sequence[Known], height_m: float
) -> tuple[AimFit | None, np.ndarray, list[int]]:
    """The fit at the working size, each match's reference, and how many of each were tried."""
    rotation = rough.pose.rotation
    found = [match_landmarks(k.landmarks, detail, rotation, _REACH_PX) for k in references]
    owners = np.repeat(np.arange(len(found)), [len(matches.index) for matches in found])
    tried = [matches.tried for matches in found]
    if len(owners) < _LEAST_DISTANT:
        return None, owners, tried
    world = np.vstack(
        [k.landmarks.directions[m.index] for k, m in zip(references, found, strict=True)]
    )
    seen = np.vstack([matches.seen for matches in found])
    pixels = detail.lens.distort(seen[:, :2] / seen[:, 2:])
    horizon = references[0].horizon
    levelling = match_horizon(horizon, detail, rotation) if horizon else None
    stretched = _stretch(rough.lens) > _USUAL_STRETCH
    start = Camera(detail.lens if stretched else _squared(detail.lens, rough.lens), rough.pose)
    return (
        fit_aim(world, pixels, start, height_m, _SIGMA_PX, 5, levelling, stretched),
        owners,
        tried,
    )


def _stretch(lens: Lens) -> float:
    return abs(lens.fy / lens.fx - 1)


def _squared(working: Lens, whole: Lens) -> Lens:
    """The working lens, had the whole picture's pixels been square."""
    return replace(working, fy=working.fy * whole.fx / whole.fy)


def working_detail(grey: np.ndarray, lens: Lens, focal_px: float, ignore: Sequence[Box]) -> Detail:
    small = resized(grey, min(focal_px / lens.fx, 3 * _WORKING_SIDE_PX / max(lens.size)))
    return Detail.of(small, lens.resized((small.shape[1], small.shape[0])), ignore, step=1)
