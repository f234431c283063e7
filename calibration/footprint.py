"""How much ground a pixel covers, and how far a pointing error moves it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from calibration.camera import Camera

_STEP_M = 0.01


@dataclass(frozen=True)
class Footprint:
    """A pixel's size across and along the line of sight, and in the x and y of a grid."""

    across_m: np.ndarray
    along_m: np.ndarray
    x_m: np.ndarray
    y_m: np.ndarray


def footprint(camera: Camera, points: ArrayLike, z_m: float, axes: np.ndarray) -> Footprint:
    """A pixel's size at map points (..., 2) on the level `z_m`. `axes` are as `Grid.axes`."""
    steps = _metres_per_pixel(camera, points, z_m)
    along, _ = _line_of_sight(camera, points)
    across = along[..., ::-1] * (1, -1)
    return Footprint(*(_extent(steps, direction) for direction in (across, along, *axes)))


def pixel_size_m(camera: Camera, points: ArrayLike, z_m: float, towards: ArrayLike) -> np.ndarray:
    """A pixel's size at map points (..., 2) in the unit directions `towards` (..., 2)."""
    return _extent(_metres_per_pixel(camera, points, z_m), np.asarray(towards, dtype=float))


def pointing_error_m(
    camera: Camera, points: ArrayLike, z_m: float, towards: ArrayLike, error_deg: float
) -> np.ndarray:
    """The error on the ground, along `towards`, from an error of `error_deg` in pan and in tilt."""
    along, range_m = _line_of_sight(camera, points)
    height_m = camera.pose.position[2] - z_m
    share = np.square((along * towards).sum(axis=-1)).clip(0, 1)
    slant_squared = range_m**2 + height_m**2
    variance = share * (slant_squared / height_m) ** 2 + (1 - share) * slant_squared
    return np.radians(error_deg) * np.sqrt(variance)


def _metres_per_pixel(camera: Camera, points: ArrayLike, z_m: float) -> np.ndarray:
    """As `Camera.ground_steps`, from the ground's side, which needs no inverse of the lens."""
    world = np.insert(np.asarray(points, dtype=float), 2, z_m, axis=-1)
    pixels = camera.project(world)
    east, north = (
        (camera.project(world + step) - pixels) / _STEP_M for step in _STEP_M * np.eye(3)[:2]
    )
    adjugate = np.stack([north[..., ::-1] * (1, -1), east[..., ::-1] * (-1, 1)], axis=-2)
    determinant = east[..., 0] * north[..., 1] - east[..., 1] * north[..., 0]
    return adjugate / determinant[..., None, None]


def _extent(steps: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """A step of one column and one of one row in that direction, added in quadrature."""
    both = direction[..., :1] * steps[..., 0, :] + direction[..., 1:] * steps[..., 1, :]
    return np.hypot(both[..., 0], both[..., 1])


def _line_of_sight(camera: Camera, points: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Level unit directions away from the camera, north directly below it, and the ranges."""
    away = np.asarray(points, dtype=float) - camera.pose.position[:2]
    range_m = np.hypot(away[..., :1], away[..., 1:])
    return np.where(range_m > 0, away / np.maximum(range_m, 1e-12), (0, 1)), range_m[..., 0]
