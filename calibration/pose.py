"""A camera's pose from ground control points: a DLT, then least squares."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from calibration.camera import Camera, Pose
from calibration.dlt import fit_projective
from calibration.errors import CalibrationError
from calibration.lens import Lens


@dataclass(frozen=True)
class PoseFit:
    """A solved camera, and each point's projected minus picked pixel."""

    camera: Camera
    residuals_px: np.ndarray

    @property
    def rms_px(self) -> float:
        """Root mean square of the distance per point."""
        return float(np.sqrt((self.residuals_px**2).sum(axis=1).mean()))


def solve_pose(world: np.ndarray, pixels: np.ndarray, lens: Lens) -> PoseFit:
    """Fit a pose to surveyed points (n, 3) and their pixels (n, 2). No first guess is needed."""
    if len(world) < 4:
        raise CalibrationError(f"a pose needs at least 4 control points, not {len(world)}")
    centre = world.mean(axis=0)
    points, ideal = world - centre, lens.undistort(pixels)
    if np.isnan(ideal).any():
        raise CalibrationError("a control point lies outside what the lens sees; check the lens")
    spread = np.linalg.svd(points, compute_uv=False)
    if spread[1] < 1e-3 * spread[0]:
        raise CalibrationError("the control points lie on one line; add some to either side of it")
    starts = [_plane_start(points, ideal)]
    if len(points) >= 6:
        starts.append(_split(fit_projective(points, ideal)))
    fits = []
    for rotation, position in starts:
        rotation, position = _refine(points, pixels, lens, rotation, position)
        camera = Camera(lens, Pose.from_rotation(position + centre, rotation))
        fits.append(PoseFit(camera, camera.project(world) - pixels))
    fits = [fit for fit in fits if np.isfinite(fit.rms_px)]
    if not fits:
        raise CalibrationError("no pose has every point in front of the camera; check the picks")
    return min(fits, key=lambda fit: fit.rms_px)


def _split(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rotation and position nearest to a projection of centred points to ideal coordinates."""
    matrix = matrix * np.sign(matrix[2, 3])
    left, scales, right = np.linalg.svd(matrix[:, :3])
    rotation = left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right
    return rotation, -rotation.T @ matrix[:, 3] / scales.mean()


def _plane_start(points: np.ndarray, ideal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Beach control is often too flat for the full DLT: start from its best plane."""
    first, second, _ = np.linalg.svd(points)[2]
    plane = np.array([first, second, np.cross(first, second)])
    homography = fit_projective(points @ plane[:2].T, ideal)
    homography /= np.linalg.norm(homography[:, 0]) * np.sign(homography[2, 2])
    x, y, shift = homography.T
    return _split(np.column_stack([np.column_stack([x, y, np.cross(x, y)]) @ plane, shift]))


def _refine(
    points: np.ndarray, pixels: np.ndarray, lens: Lens, rotation: np.ndarray, position: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    def turned(values: np.ndarray) -> np.ndarray:
        return Rotation.from_rotvec(values[:3]).as_matrix() @ rotation

    def misfit(values: np.ndarray) -> np.ndarray:
        local = (points - values[3:]) @ turned(values).T
        return (lens.distort(local[:, :2] / local[:, 2:]) - pixels).ravel()

    values = least_squares(misfit, [0, 0, 0, *position], method="lm", x_scale="jac").x
    return turned(values), values[3:]
