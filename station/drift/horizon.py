"""The sea horizon, which fixes tilt and roll where the land is too little or all on one side."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from calibration.camera import Camera, Pose
from calibration.drift import Levelling
from station.drift.detail import Detail
from station.peaks import vertex

# The places along the horizon at which it is sought, and how many must lie on one line.
_COLUMNS = 48
_SAMPLES_PER_COLUMN = 6
_LEAST_COLUMNS = 14
# The least step in the log of the light, and how far from the line a point may lie.
_LEAST_CONTRAST = 0.004
_STRAIGHT_PX = 0.8
# How far haze and refraction raise, and tilt, a horizon that is still sharp.
_HAZE_DEG = 0.02
_SLOPE_DEG = 0.008


@dataclass(frozen=True)
class Horizon:
    """Points on a horizon: their azimuths and elevations in radians, and its contrast.

    The contrast is positive where the sky is the brighter.
    """

    azimuths: np.ndarray
    elevations: np.ndarray
    contrast: float


def find_horizon(detail: Detail, pose: Pose) -> Horizon | None:
    """The straight edge near where a calibrated picture should show the sea horizon."""
    lens = detail.lens
    if not 20 < pose.tilt_deg < 160:
        return None
    half_view = math.atan(lens.size[0] / 2 / lens.fx)
    azimuths = math.radians(pose.azimuth_deg) + np.linspace(-1, 1, _COLUMNS) * half_view
    dip = -math.sqrt(2 * max(pose.position[2], 0) / 7.4e6)
    slopes, heights = _strip(detail, pose.rotation, azimuths, np.full(_COLUMNS, dip), 0.6)
    offsets, contrasts = _edges(slopes, np.abs(slopes).argmax(axis=0), heights)
    on_line = _straight(azimuths, offsets, lens.fy)
    if on_line.sum() < _LEAST_COLUMNS:
        return None
    return Horizon(azimuths[on_line], dip + offsets[on_line], float(np.median(contrasts[on_line])))


def match_horizon(horizon: Horizon, detail: Detail, rotation: np.ndarray) -> Levelling | None:
    """The same horizon in another picture, if it is close to where `rotation` would show it."""
    azimuths, elevations, focal_px = horizon.azimuths, horizon.elevations, detail.lens.fy
    slopes, heights = _strip(detail, rotation, azimuths, elevations, 0.25)
    offsets, _ = _edges(slopes, np.abs(slopes).argmax(axis=0), heights)
    on_line = _straight(azimuths, offsets, focal_px)
    if on_line.sum() < _LEAST_COLUMNS:
        return None
    azimuths, elevations, offsets = azimuths[on_line], elevations[on_line], offsets[on_line]
    seen = _directions(azimuths, elevations + offsets) @ rotation.T
    across = azimuths - azimuths.mean()
    scatter = np.std(offsets - np.polyval(np.polyfit(across, offsets, 1), across))
    scatter = max(float(scatter), 0.05 / focal_px)
    return Levelling(
        seen,
        np.sin(elevations),
        math.hypot(math.radians(_HAZE_DEG), scatter),
        math.hypot(math.radians(_SLOPE_DEG), scatter / (2 * across.std())),
    )


def horizon_shift_deg(horizon: Horizon, detail: Detail, rotation: np.ndarray) -> float | None:
    """How far a horizon as clear as the reference's has moved, looking several degrees about."""
    azimuths = horizon.azimuths
    slopes, heights = _strip(detail, rotation, azimuths, horizon.elevations, 10)
    slopes *= np.sign(horizon.contrast)
    clear = (slopes > abs(horizon.contrast) / 2) & (slopes >= np.roll(slopes, -1, axis=0))
    # Lower down, a line of breakers can be as straight.
    offsets, _ = _edges(slopes, clear.argmax(axis=0), heights)
    on_line = _straight(azimuths, offsets, detail.lens.fy / 2)
    if on_line.sum() < max(_LEAST_COLUMNS, 0.6 * len(azimuths)):
        return None
    across = azimuths[on_line] - azimuths[on_line].mean()
    return math.degrees(math.hypot(*np.polyfit(across, offsets[on_line], 1)))


def _directions(azimuths: np.ndarray, elevations: np.ndarray) -> np.ndarray:
    level = np.cos(elevations)
    return np.stack([level * np.sin(azimuths), level * np.cos(azimuths), np.sin(elevations)], -1)


def _strip(
    detail: Detail,
    rotation: np.ndarray,
    azimuths: np.ndarray,
    elevations: np.ndarray,
    reach_deg: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The upward brightening (heights, azimuths) about a line, and its heights from the top."""
    lens = detail.lens
    reach = max(round(math.radians(reach_deg) * lens.fy), 5) + 3
    heights = np.arange(reach, -reach - 1, -1) / lens.fy
    spacing = lens.size[0] / lens.fx / _COLUMNS / _SAMPLES_PER_COLUMN
    aside = (np.arange(_SAMPLES_PER_COLUMN) - (_SAMPLES_PER_COLUMN - 1) / 2) * spacing
    directions = _directions(
        (azimuths[:, None] + aside).ravel(),
        elevations.repeat(_SAMPLES_PER_COLUMN) + heights[:, None],
    )
    pixels = Camera(lens, Pose.from_rotation((0, 0, 0), rotation)).project(directions)
    pixels = np.nan_to_num(pixels, nan=-9).clip(-9, 30_000).astype(np.float32)
    shape = (len(heights), len(azimuths), _SAMPLES_PER_COLUMN)
    tones = cv2.remap(detail.tones, pixels, None, cv2.INTER_LINEAR).reshape(shape).mean(axis=2)
    usable = cv2.remap(detail.usable, pixels, None, cv2.INTER_LINEAR).reshape(shape).min(axis=2)
    slopes = cv2.filter2D(tones, -1, np.array([1, 2, 0, -2, -1], np.float32)[:, None] / 8)
    return slopes * (cv2.erode(usable, np.ones((5, 1), np.uint8)) == 255), heights


def _edges(
    slopes: np.ndarray, rows: np.ndarray, heights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each column's edge at `rows` to a fraction of a pixel, or NaN, and its contrast."""
    inner, columns = rows.clip(3, len(slopes) - 4), np.arange(len(rows))
    before, peak, after = (np.abs(slopes[inner + step, columns]) for step in (-1, 0, 1))
    fraction = vertex(before, peak, after, 1e-9)
    offsets = heights[inner] + fraction * (heights[1] - heights[0])
    sound = (inner == rows) & (peak > _LEAST_CONTRAST) & (np.minimum(before, after) > 0)
    return np.where(sound, offsets, np.nan), slopes[inner, columns]


def _straight(azimuths: np.ndarray, offsets: np.ndarray, focal_px: float) -> np.ndarray:
    """Which points lie on the line that most of them do."""
    first, second = np.triu_indices(len(azimuths), len(azimuths) // 4)
    slopes = (offsets[second] - offsets[first]) / (azimuths[second] - azimuths[first])
    lines = offsets[first, None] + slopes[:, None] * (azimuths - azimuths[first, None])
    near = np.abs(lines - offsets) < _STRAIGHT_PX / focal_px
    return near[near.sum(axis=1).argmax()]
