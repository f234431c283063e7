"""The lens: a pinhole with OpenCV's radial and tangential distortion.

Ideal coordinates are (right / forward, down / forward) in the camera's frame.
Pixel (0, 0) is the centre of the top-left pixel.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from calibration.errors import CalibrationError

# 87 degrees off the axis: far beyond any lens that this model can describe.
_WIDEST_RADIUS = 20.0


@dataclass(frozen=True)
class Lens:
    """A pinhole with OpenCV's distortion. Pixel (0, 0) is the centre of the top-left one.

    Args:
        size: The picture's width and height in pixels.
        fx: The focal length in pixel widths.
        fy: The focal length in pixel heights.
        cx: The principal point's column.
        cy: The principal point's row.
        distortion: k1, k2, p1, p2 and k3.

    Raises:
        CalibrationError: A value is not finite, or a size or focal length not positive.
    """

    size: tuple[int, int]
    fx: float
    fy: float
    cx: float
    cy: float
    distortion: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0, 0.0)

    def __post_init__(self) -> None:
        if len(self.distortion) != 5:
            raise CalibrationError(
                f"the lens has {len(self.distortion)} distortion terms; give k1, k2, p1, p2, k3"
            )
        if not all(map(math.isfinite, (self.fx, self.fy, self.cx, self.cy, *self.distortion))):
            raise CalibrationError("the lens holds a value that is not a finite number")
        if min(self.size) < 2 or min(self.fx, self.fy) <= 0:
            raise CalibrationError(
                f"picture size {self.size} and focal lengths ({self.fx:g}, {self.fy:g}) "
                "must be positive, in pixels"
            )

    @classmethod
    def pinhole(cls, size: tuple[int, int], focal_px: float) -> "Lens":
        """A centred lens with square pixels and no distortion."""
        return cls(size, focal_px, focal_px, (size[0] - 1) / 2, (size[1] - 1) / 2)

    @property
    def matrix(self) -> np.ndarray:
        """OpenCV's 3 x 3 camera matrix."""
        return np.array([[self.fx, 0, self.cx], [0, self.fy, self.cy], [0, 0, 1.0]])

    @cached_property
    def max_radius(self) -> float:
        """The ideal radius beyond which the polynomial may fold back into the picture."""
        k1, k2, p1, p2, k3 = self.distortion
        # Slope of distorted against ideal radius, in the worst tangential direction.
        slope = [7 * k3, 0, 5 * k2, 0, 3 * k1, -6 * math.hypot(p1, p2), 1]
        roots = np.roots([term if abs(term) > 1e-15 else 0 for term in slope])
        turning = roots.real[(np.abs(roots.imag) < 1e-9) & (roots.real > 0)]
        return float(turning.min(initial=_WIDEST_RADIUS))

    @property
    def covers_picture(self) -> bool:
        """Whether a ray reaches each corner, which a distortion fitted to the middle may not do."""
        corners = np.array([(0, 0), (1, 0), (0, 1), (1, 1)]) * np.subtract(self.size, 1)
        return bool(np.isfinite(self.undistort(corners)).all())

    def refocused(self, focal_px: float) -> "Lens":
        """The lens with another focal length and the same distortion, as measured in pixels."""
        gain = focal_px / self.fx
        terms = (k * gain**power for k, power in zip(self.distortion, (2, 4, 1, 1, 6), strict=True))
        return Lens(self.size, focal_px, self.fy * gain, self.cx, self.cy, tuple(terms))

    def resized(self, size: tuple[int, int]) -> "Lens":
        """The same field of view in a picture of another (width, height)."""
        across, down = size[0] / self.size[0], size[1] / self.size[1]
        cx, cy = (self.cx + 0.5) * across - 0.5, (self.cy + 0.5) * down - 0.5
        return Lens(size, self.fx * across, self.fy * down, cx, cy, self.distortion)

    def distort(self, ideal: ArrayLike) -> np.ndarray:
        """Pixels of ideal coordinates (..., 2), with no check that the lens can see them."""
        ideal = np.asarray(ideal, dtype=float)
        x, y = self._bend(ideal[..., 0], ideal[..., 1])
        return np.stack([self.fx * x + self.cx, self.fy * y + self.cy], axis=-1)

    def undistort(self, pixels: ArrayLike) -> np.ndarray:
        """Ideal coordinates of pixels (..., 2); NaN where no ray reaches the pixel."""
        pixels = np.asarray(pixels, dtype=float)
        goal_x, goal_y = (pixels[..., 0] - self.cx) / self.fx, (pixels[..., 1] - self.cy) / self.fy
        x, y = goal_x, goal_y
        with np.errstate(all="ignore"):
            for _ in range(50):
                # Beyond `max_radius` the polynomial folds back and has a second root, so stay
                # inside.
                shrink = np.minimum(1.0, 0.9999 * self.max_radius / np.hypot(x, y))
                x, y = x * shrink, y * shrink
                bent_x, bent_y = self._bend(x, y)
                miss_x, miss_y = bent_x - goal_x, bent_y - goal_y
                miss = np.hypot(miss_x, miss_y)
                if not (miss > 1e-12).any():
                    break
                xx, xy, yy = self._bend_slopes(x, y)
                determinant = xx * yy - xy * xy
                x = x - (yy * miss_x - xy * miss_y) / determinant
                y = y - (xx * miss_y - xy * miss_x) / determinant
        return np.where((miss < 1e-8)[..., None], np.stack([x, y], axis=-1), np.nan)

    def contains(self, pixels: ArrayLike) -> np.ndarray:
        """Which pixels (..., 2) lie between the picture's outermost pixel centres."""
        pixels = np.asarray(pixels, dtype=float)
        return np.asarray(((pixels >= 0) & (pixels <= np.subtract(self.size, 1))).all(axis=-1))

    def _bend(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        k1, k2, p1, p2, k3 = self.distortion
        q = x * x + y * y
        gain = 1 + q * (k1 + q * (k2 + q * k3))
        return (
            gain * x + 2 * p1 * x * y + p2 * (q + 2 * x * x),
            gain * y + p1 * (q + 2 * y * y) + 2 * p2 * x * y,
        )

    def _bend_slopes(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, ...]:
        """The three distinct entries of the symmetric Jacobian of `_bend`."""
        k1, k2, p1, p2, k3 = self.distortion
        q = x * x + y * y
        gain = 1 + q * (k1 + q * (k2 + q * k3))
        rise = 2 * (k1 + q * (2 * k2 + 3 * k3 * q))
        return (
            gain + rise * x * x + 2 * p1 * y + 6 * p2 * x,
            rise * x * y + 2 * p1 * x + 2 * p2 * y,
            gain + rise * y * y + 6 * p1 * y + 2 * p2 * x,
        )
