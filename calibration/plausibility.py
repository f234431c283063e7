"""Plain explanations of control points that cannot give a sensible camera."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from calibration.adjustment import Adjusted, Sightings
from calibration.camera import Camera
from calibration.errors import CalibrationError, OutsidePictureError
from calibration.lens import Lens

# RMS misses, as shares of the picture's longer side.
POOR_FIT = 0.003
# Beyond this the points fit no camera at all.
_NO_FIT = 0.03
# A phone's lens is taken to have no distortion, which leaves larger residuals.
_POOR_HANDHELD_FIT = 0.01
# Careful clicks on a small picture miss by a pixel or two, whatever its size.
_CLICKS_PX = 4.0

ADVICE = "Check the picks, their survey, the lens and any held values"


def most_miss_px(size: tuple[int, int], handheld: bool = False) -> float:
    """The RMS residual beyond which a camera cannot be the one that took the picture."""
    return max((_POOR_HANDHELD_FIT if handheld else POOR_FIT) * max(size), _CLICKS_PX)


def refutation(rms_px: float | None, size: tuple[int, int], handheld: bool = False) -> str | None:
    """Why a fit must not be used, or None."""
    limit_px = most_miss_px(size, handheld)
    if rms_px is None or rms_px <= limit_px:
        return None
    return (
        f"its own picks miss it by {rms_px:.1f} px RMS, where a sound camera for {size[0]} x "
        f"{size[1]} pictures misses by under {limit_px:.1f} px"
    )


def is_upright(camera: Camera, seen: Sightings) -> bool:
    """Whether it stands above the lowest point with the sky up, or else looks steeply down."""
    right, down, forward = camera.pose.rotation
    level = -down[2] > abs(right[2]) or forward[2] < -0.9
    return bool(level and camera.pose.position[2] > seen.world[:, 2].min())


def require_geometry(seen: Sightings, lens: Lens, free: Sequence[str], known_lens: bool) -> None:
    """Refuse points that are too few, in a line, or beyond what the lens sees."""
    if not all(np.isfinite(a).all() for a in (seen.world, seen.pixels, seen.horizon)):
        raise CalibrationError("a control point holds a value that is not a finite number")
    count, placed = len(np.unique(seen.world, axis=0)), not {"x", "y", "z"} & set(free)
    spare = seen.equations - 2 * len(seen.world)
    needed = max(2 if placed else 3, math.ceil((len(free) + 1 - spare) / 2))
    if count < needed:
        raise CalibrationError(
            f"{len(free)} unknowns need at least {needed} distinct control points, not {count}; "
            "pick more, or hold what is known, such as the camera's position"
        )
    if known_lens and np.isnan(lens.undistort(seen.pixels)).any():
        raise CalibrationError("a control point lies outside what the lens sees; check the lens")
    spread = np.linalg.svd(seen.world - seen.world.mean(axis=0), compute_uv=False)
    if not placed and spread[1] < 4e-3 * spread[0]:
        raise CalibrationError(
            "the control points are collinear: they lie on one line, about which the camera could "
            "swing freely; add some to either side of it"
        )
    if np.ptp(seen.pixels, axis=0).max() < 2:
        raise CalibrationError("the picks all lie at one pixel; give them as pixels, not as shares")


def require_in_picture(pixels: np.ndarray, size: tuple[int, int]) -> None:
    def outside(candidates: np.ndarray) -> np.ndarray:
        return np.asarray(((candidates < -2) | (candidates > np.add(size, 1))).any(axis=1))

    if (beyond := outside(pixels)).any():
        column, row = pixels[beyond][0]
        fix = "check that the lens or size is that of the picture that was picked"
        if not outside(pixels[:, ::-1]).any():
            fix = f"column and row may be swapped; otherwise {fix}"
        raise OutsidePictureError(
            f"pixel ({column:g}, {row:g}) lies outside the {size[0]} x {size[1]} picture; {fix}",
            tuple(np.flatnonzero(beyond).tolist()),
        )


def require_sense(
    seen: Sightings, fit: Adjusted | None, solve: Callable[[Sightings], Adjusted | None]
) -> None:
    """Refuse a camera that is mirrored, under the sea or far from fitting, naming the cause."""
    miss, upright = _miss(fit, seen), fit is not None and is_upright(fit.camera, seen)
    if upright and miss < POOR_FIT:
        return
    height = fit.camera.pose.position[2] if fit else math.inf
    sunk = height < min(seen.sea_level_m, np.median(seen.world[:, 2]))
    symptom = f"the points put the camera under the sea, at z = {height:.1f} m"
    if not sunk:
        symptom = "no upright camera above the ground fits the points"
    cures = []
    for cause, mended in _mendings(seen, fit.camera.lens.size[1] if fit else None):
        other = solve(mended)
        if other and is_upright(other.camera, mended):
            cures.append((_miss(other, mended), cause))
    if cures and min(cures)[0] < min(_NO_FIT, miss / 4 if upright else 2 * miss + POOR_FIT / 3):
        raise CalibrationError(f"{symptom}: {min(cures)[1]}")
    if sunk:
        raise CalibrationError(
            f"{symptom}; check for swapped axes, heights given as depths, and held values"
        )
    if miss > _NO_FIT:
        raise CalibrationError(
            "no camera fits the control points; check that each pixel belongs to its point, that "
            "x, y and z are all metres, and that the lens and any held values are this camera's"
        )


def _miss(fit: Adjusted | None, seen: Sightings) -> float:
    if fit is None:
        return math.inf
    return math.sqrt(fit.squares / len(seen.world)) / max(fit.camera.lens.size)


def _mendings(seen: Sightings, height: int | None) -> list[tuple[str, Sightings]]:
    mendings = [
        (
            "x and y seem to be swapped; x is the easting and y the northing",
            replace(seen, world=seen.world[:, [1, 0, 2]]),
        ),
        (
            "the pixels' column and row seem to be swapped; u runs right and v down",
            replace(seen, pixels=seen.pixels[:, ::-1], horizon=seen.horizon[:, ::-1]),
        ),
        (
            "the heights seem to be depths; z must grow upward",
            replace(seen, world=seen.world * (1, 1, -1)),
        ),
    ]
    if height:
        pixels, horizon = (a * (1, -1) + (0, height - 1) for a in (seen.pixels, seen.horizon))
        cause = "the rows seem to count up from the bottom; count them down from the top"
        mendings.append((cause, replace(seen, pixels=pixels, horizon=horizon)))
    return mendings
