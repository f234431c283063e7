"""The direct linear transformation of Abdel-Aziz and Karara (1971), normalised."""

import numpy as np

from calibration.camera import Camera
from calibration.errors import CalibrationError


def fit_projective(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """The 3 x (d + 1) matrix that takes points (n, d) to pixels (n, 2), up to scale.

    With d = 3 this is the 11-parameter DLT, with d = 2 the 8-parameter plane DLT.
    """
    count, dimensions = source.shape
    needed = 6 if dimensions == 3 else 4
    if count < needed:
        raise CalibrationError(f"the DLT needs at least {needed} points, and {count} were given")
    from_source, from_target = _normaliser(source), _normaliser(target)
    points = _homogeneous(source) @ from_source.T
    u, v, _ = (_homogeneous(target) @ from_target.T).T
    zeros = np.zeros_like(points)
    design = np.block(
        [[points, zeros, -u[:, None] * points], [zeros, points, -v[:, None] * points]]
    )
    solution = np.linalg.svd(design, full_matrices=count < 6)[2][-1].reshape(3, dimensions + 1)
    return np.linalg.solve(from_target, solution @ from_source)


def coefficients(camera: Camera, origin: np.ndarray) -> np.ndarray:
    """L1 to L11, from coordinates less `origin`, a point in view, to undistorted pixels."""
    shift = camera.to_camera_frame(origin)
    matrix = camera.lens.matrix @ np.column_stack([camera.pose.rotation, shift])
    return (matrix / matrix[2, 3]).ravel()[:11]


def apply_projective(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    mapped = _homogeneous(points) @ matrix.T
    return mapped[:, :2] / mapped[:, 2:]


def _homogeneous(points: np.ndarray) -> np.ndarray:
    return np.column_stack([points, np.ones(len(points))])


def _normaliser(points: np.ndarray) -> np.ndarray:
    """Centre and scale to unit spread, so that survey coordinates do not swamp the solve."""
    centre = points.mean(axis=0)
    spread = np.sqrt(((points - centre) ** 2).mean())
    if spread == 0:
        raise CalibrationError("all the points are the same; give distinct ones")
    matrix = np.diag([*np.full(len(centre), 1 / spread), 1.0])
    matrix[:-1, -1] = -centre / spread
    return matrix
