"""A lens at a pose: world to pixel, and pixel to ground."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from calibration.errors import CalibrationError
from calibration.lens import Lens


@dataclass(frozen=True)
class Pose:
    """Where a camera stands and looks, in CIRN's angles.

    Args:
        position: Easting, northing and elevation in metres.
        azimuth_deg: Clockwise from grid north.
        tilt_deg: 0 is straight down, and 90 is level.
        roll_deg: Positive counter-clockwise, seen from behind the camera.

    Raises:
        CalibrationError: A value is not finite.
    """

    position: tuple[float, float, float]
    azimuth_deg: float
    tilt_deg: float
    roll_deg: float

    def __post_init__(self) -> None:
        values = (*self.position, self.azimuth_deg, self.tilt_deg, self.roll_deg)
        if len(values) != 6 or not all(map(math.isfinite, values)):
            raise CalibrationError("a pose needs a finite position (x, y, z) and three angles")

    @classmethod
    def from_rotation(cls, position: ArrayLike, rotation: np.ndarray) -> "Pose":
        """The pose whose `rotation` is the given matrix, with azimuth in [0, 360)."""
        right, down, forward = rotation
        level = math.hypot(forward[0], forward[1])
        if level > 1e-9:
            azimuth, roll = math.atan2(forward[0], forward[1]), math.atan2(right[2], -down[2])
        else:  # Looking along the vertical, azimuth and roll are one turn.
            azimuth, roll = math.atan2(-right[1], right[0]), 0.0
        x, y, z = np.asarray(position, dtype=float).tolist()
        tilt = math.atan2(level, -forward[2])
        return cls((x, y, z), math.degrees(azimuth) % 360, math.degrees(tilt), math.degrees(roll))

    @cached_property
    def rotation(self) -> np.ndarray:
        """World to camera: the rows are the picture's right, down and forward directions."""
        azimuth, tilt, roll = np.radians([self.azimuth_deg, self.tilt_deg, self.roll_deg])
        forward = np.array(
            [np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), -np.cos(tilt)]
        )
        right = np.array([np.cos(azimuth), -np.sin(azimuth), 0.0])
        down = np.array([forward[2] * -right[1], forward[2] * right[0], -np.sin(tilt)])
        cos, sin = np.cos(roll), np.sin(roll)
        return np.array([right * cos - down * sin, right * sin + down * cos, forward])


@dataclass(frozen=True)
class Camera:
    """A lens at a pose: from world points in metres to (column, row) pixels, and back.

    Args:
        lens: Its optics.
        pose: Where it stands and looks.

    Example:
        >>> camera = Camera(Lens.pinhole((641, 481), 800), Pose((0, 0, 20), 0, 45, 0))
        >>> camera.project([0, 20, 0]).round(3).tolist()
        [320.0, 240.0]
        >>> camera.to_ground([360, 240], z_m=0)[:2].round(2).tolist()
        [1.41, 20.0]
    """

    lens: Lens
    pose: Pose

    def to_camera_frame(self, world: ArrayLike) -> np.ndarray:
        """World points (..., 3) as metres right, down and forward of the camera."""
        # Subtracting first keeps the precision of seven-digit survey coordinates.
        return (np.asarray(world, dtype=float) - self.pose.position) @ self.pose.rotation.T

    def project(self, world: ArrayLike) -> np.ndarray:
        """Pixels of world points (..., 3); NaN behind the camera or past the lens's fold.

        A pixel may lie outside the picture: `Lens.contains` tells.
        """
        local = self.to_camera_frame(world)
        ideal = local[..., :2] / np.where(local[..., 2:] > 1e-9, local[..., 2:], np.nan)
        folded = np.linalg.norm(ideal, axis=-1, keepdims=True) > self.lens.max_radius
        return self.lens.distort(np.where(folded, np.nan, ideal))

    def rays(self, pixels: ArrayLike) -> np.ndarray:
        """Unit world directions (..., 3) in which pixels (..., 2) look."""
        ideal = self.lens.undistort(pixels)
        local = np.concatenate([ideal, np.ones_like(ideal[..., :1])], axis=-1)
        return local / np.linalg.norm(local, axis=-1, keepdims=True) @ self.pose.rotation

    def to_ground(self, pixels: ArrayLike, z_m: ArrayLike) -> np.ndarray:
        """World points (..., 3) where pixels meet the level `z_m`; NaN if they never do."""
        rays = self.rays(pixels)
        with np.errstate(divide="ignore", invalid="ignore"):
            reach = (np.asarray(z_m, dtype=float) - self.pose.position[2]) / rays[..., 2]
        reach = np.where(np.isfinite(reach) & (reach > 0), reach, np.nan)
        return self.pose.position + rays * reach[..., None]

    def ground_steps(self, pixels: ArrayLike, z_m: float) -> np.ndarray:
        """Ground metres per pixel (..., 2, 2): rows are x and y, columns are column and row."""
        pixels = np.asarray(pixels, dtype=float)
        halves = np.array([(0.5, 0), (0, 0.5), (-0.5, 0), (0, -0.5)])
        ground = self.to_ground(pixels[..., None, :] + halves, z_m)[..., :2]
        return (ground[..., :2, :] - ground[..., 2:, :]).swapaxes(-1, -2)
