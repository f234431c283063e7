"""A lens from a board's corners: in many photographs (Zhang 2000), or in one (Holland 1997)."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from scipy.optimize import least_squares

from calibration.boards import Corners
from calibration.dlt import apply_projective, fit_projective
from calibration.errors import CalibrationError
from calibration.lens import Lens

LEAST_PHOTOS = 3
# A photograph is left out if its error is over this many times the median, and over this floor.
_OUTLIER_FACTOR, _OUTLIER_FLOOR_PX = 3.0, 0.5
# The board must be tilted by at least this between some two photographs.
_LEAST_TURN_DEG = 5
_SIMPLER_MODELS = (0, cv2.CALIB_FIX_K3, cv2.CALIB_FIX_K3 | cv2.CALIB_FIX_K2)


@dataclass(frozen=True)
class LensFit:
    """`photo_rms_px` has every photograph; `left_out` indexes those that were not fitted.

    `radial` is (k1, k2) of dr = k1 r^3 + k2 r in pixels, from the one-photograph method.
    """

    lens: Lens
    rms_px: float
    photo_rms_px: tuple[float, ...]
    left_out: tuple[int, ...] = ()
    focal_error_px: float | None = None
    radial: tuple[float, float] | None = None


def fit_lens(photos: Sequence[Corners], size: tuple[int, int]) -> LensFit:
    """Fit all of a lens, leaving out photographs that fit far worse than the rest."""
    if len(photos) < LEAST_PHOTOS:
        raise CalibrationError(
            f"the board was found in {len(photos)} of the photographs, and a lens needs "
            f"{LEAST_PHOTOS} or more; take more, or use one with --method radial"
        )
    used, errors = list(range(len(photos))), np.zeros(len(photos))
    while True:
        lens, rms, errors[used], focal_error = _calibrate([photos[i] for i in used], size)
        worst = max(used, key=lambda index: errors[index])
        limit = max(_OUTLIER_FLOOR_PX, _OUTLIER_FACTOR * float(np.median(errors[used])))
        if errors[worst] <= limit or len(used) == LEAST_PHOTOS:
            left_out = tuple(sorted(set(range(len(photos))) - set(used)))
            return LensFit(lens, rms, tuple(errors.tolist()), left_out, focal_error)
        used.remove(worst)


def fit_radial(photo: Corners, size: tuple[int, int], focal_px: float) -> LensFit:
    """Fit dr = k1 r^3 + k2 r about the picture's centre, against a plane DLT of the corners.

    A DLT of bent corners takes up part of the bend, so the two are then refined together.
    One square-on photograph cannot tell the focal length, which must be given.
    """
    pinhole = Lens.pinhole(size, focal_px)
    seen = (photo.pixels - (pinhole.cx, pinhole.cy)) / focal_px
    board = photo.board - photo.board.mean(axis=0)
    plane = fit_projective(board, seen)
    ideal = apply_projective(plane, board)
    radius = np.linalg.norm(ideal, axis=1)
    shift = np.linalg.norm(seen, axis=1) - radius
    k1, k2 = np.linalg.lstsq(np.column_stack([radius**3, radius]), shift)[0]

    def misfit(values: np.ndarray) -> np.ndarray:
        ideal = apply_projective(np.append(values[1:], 1).reshape(3, 3), board)
        return (ideal * (1 + k2 + values[0] * (ideal**2).sum(axis=1)[:, None]) - seen).ravel()

    solved = least_squares(misfit, [k1, *(plane / plane[2, 2]).ravel()[:8]], method="lm")
    radial = (float(solved.x[0] / focal_px**2), float(k2))
    rms = float(np.sqrt(2 * np.mean(solved.fun**2)) * focal_px)
    lens = lens_from_radial(size, focal_px / (1 + radial[1]), *radial)
    return LensFit(lens, rms, (rms,), radial=radial)


def lens_from_radial(size: tuple[int, int], focal_px: float, k1: float, k2: float) -> Lens:
    """The lens that equals a centred pinhole of `focal_px` followed by dr = k1 r^3 + k2 r.

    The linear term is a change of focal length.
    """
    centre = np.subtract(size, 1) / 2
    focal, bend = focal_px * (1 + k2), k1 * focal_px**2 / (1 + k2)
    return Lens(size, focal, focal, float(centre[0]), float(centre[1]), (bend, 0.0, 0.0, 0.0, 0.0))


def _calibrate(
    photos: Sequence[Corners], size: tuple[int, int]
) -> tuple[Lens, float, np.ndarray, float]:
    boards = [np.pad(photo.board, ((0, 0), (0, 1))).astype(np.float32) for photo in photos]
    pixels = [photo.pixels.astype(np.float32) for photo in photos]
    flat = "the photographs cannot tell the focal length; tilt the board a different way in each"
    # High terms can fold back before the corners, where the board seldom reaches.
    for flags in _SIMPLER_MODELS:
        try:
            rms, matrix, terms, turns, _, deviations, _, errors = cv2.calibrateCameraExtended(
                boards, pixels, size, None, None, flags=flags
            )
        except cv2.error:
            raise CalibrationError(flat) from None
        (fx, _, cx), (_, fy, cy), _ = matrix.tolist()
        lens = Lens(size, fx, fy, cx, cy, tuple(terms.ravel().tolist()))
        if lens.covers_picture or flags == _SIMPLER_MODELS[0]:
            fitted = (lens, float(rms), errors.ravel(), float(deviations.ravel()[0]))
        if lens.covers_picture:
            break
    normals = np.array([cv2.Rodrigues(turn)[0][:, 2] for turn in turns])
    if np.abs(normals @ normals.T).min() > np.cos(np.radians(_LEAST_TURN_DEG)):
        raise CalibrationError(flat)
    return fitted
