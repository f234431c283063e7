"""The simulated camera's geometry: a pan-tilt head on a slightly crooked mount."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

WIDTH, HEIGHT = 640, 480
CENTRE_PX = (322.4, 237.1)
WIDE_FOCAL_PX = 742.0
WIDE_K1 = -0.17
POSITION_M = (0.0, 0.0, 35.0)

_MOUNT_LEAN_DEG = (0.5, -0.3)


@dataclass(frozen=True)
class Optics:
    """Pan is to the right of straight offshore and tilt is up, both in degrees."""

    pan_deg: float
    tilt_deg: float
    zoom: float = 1.0

    @property
    def focal_px(self) -> float:
        return WIDE_FOCAL_PX * self.zoom

    @property
    def body_to_local(self) -> np.ndarray:
        """The body's axes are forward, left and up."""
        mount = _turn(0, _MOUNT_LEAN_DEG[0]) @ _turn(1, _MOUNT_LEAN_DEG[1])
        return mount @ _turn(2, -self.pan_deg) @ _turn(1, -self.tilt_deg)

    def rays(self) -> np.ndarray:
        """Local directions (3, HEIGHT, WIDTH) of every pixel, not of unit length."""
        rays = self.body_to_local.astype(np.float32) @ _body_rays(round(self.focal_px, 3))
        return rays.reshape(3, HEIGHT, WIDTH)

    def pixels(self, points: np.ndarray) -> np.ndarray:
        """Where local points (n, 3) appear; NaN if well outside the picture."""
        forward, left, up = ((points - POSITION_M) @ self.body_to_local).T
        offset = -(left + 1j * up) / np.maximum(forward, 1e-9)
        radius = np.where(abs(offset) < 0.9, abs(offset), np.nan)
        offset = offset * (1 + WIDE_K1 * radius**2) * self.focal_px
        return np.column_stack([offset.real, offset.imag]) + CENTRE_PX


def _turn(axis: int, degrees: float) -> np.ndarray:
    first, second = (axis + 1) % 3, (axis + 2) % 3
    matrix = np.eye(3)
    matrix[first, first] = matrix[second, second] = np.cos(np.radians(degrees))
    matrix[second, first] = np.sin(np.radians(degrees))
    matrix[first, second] = -matrix[second, first]
    return matrix


@lru_cache(maxsize=4)
def _body_rays(focal_px: float) -> np.ndarray:
    rows, columns = np.indices((HEIGHT, WIDTH)).reshape(2, -1)
    right, down = (columns - CENTRE_PX[0]) / focal_px, (rows - CENTRE_PX[1]) / focal_px
    true_radius = np.linspace(0, 0.9, 2000)
    gain = 1 + WIDE_K1 * true_radius**2
    stretch = np.interp(np.hypot(right, down), true_radius * gain, 1 / gain)
    return np.array([np.ones_like(right), -right * stretch, -down * stretch], np.float32)
