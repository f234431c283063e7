"""First guesses of a pose, in closed form, so that none is asked of the user."""

from itertools import combinations

import cv2
import numpy as np

from calibration.camera import Camera, Pose
from calibration.dlt import fit_projective
from calibration.lens import Lens

_TRIPLES = 20

Guess = tuple[np.ndarray, np.ndarray]


def first_guesses(world: np.ndarray, pixels: np.ndarray, lens: Lens) -> list[Camera]:
    """Cameras from the full DLT, the plane DLT, and triples of points.

    Triples serve where the points are too few or too flat for a DLT, and some miss any blunder.
    """
    centre = world.mean(axis=0)
    points, ideal = world - centre, lens.undistort(pixels)
    if np.isnan(ideal).any():
        return []
    with np.errstate(all="ignore"):
        guesses = _from_triples(points, ideal)
        if len(points) >= 4:
            guesses += _from_plane(points, ideal)
        if len(points) >= 6:
            guesses += _split(fit_projective(points, ideal))
    return [
        Camera(lens, Pose.from_rotation(position + centre, rotation))
        for rotation, position in guesses
        if np.isfinite(rotation).all() and np.isfinite(position).all()
    ]


def camera_rays(lens: Lens, pixels: np.ndarray) -> np.ndarray:
    """Unit directions (n, 3) right, down and forward."""
    return unit(np.column_stack([lens.undistort(pixels), np.ones(len(pixels))]))


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)


def best_rotation(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """The rotation that best takes directions (n, 3) to others."""
    return _nearest_rotation(np.nan_to_num(target).T @ np.nan_to_num(source))


def aimed_from(position: np.ndarray, world: np.ndarray, pixels: np.ndarray, lens: Lens) -> Camera:
    """The camera at a known position that best sees two or more points."""
    rotation = best_rotation(unit(world - position), camera_rays(lens, pixels))
    return Camera(lens, Pose.from_rotation(position, rotation))


def _nearest_rotation(matrix: np.ndarray) -> np.ndarray:
    left, _, right = np.linalg.svd(matrix)
    return left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right


def _split(matrix: np.ndarray) -> list[Guess]:
    """The rotation and position nearest to a projection of centred points to ideal coordinates."""
    if not np.isfinite(matrix).all():
        return []
    matrix = matrix * np.sign(matrix[2, 3])
    rotation = _nearest_rotation(matrix[:, :3])
    scale = np.linalg.svd(matrix[:, :3], compute_uv=False).mean()
    return [(rotation, -rotation.T @ matrix[:, 3] / scale)]


def _from_plane(points: np.ndarray, ideal: np.ndarray) -> list[Guess]:
    first, second, _ = np.linalg.svd(points, full_matrices=False)[2]
    plane = np.array([first, second, np.cross(first, second)])
    homography = fit_projective(points @ plane[:2].T, ideal)
    homography /= np.linalg.norm(homography[:, 0]) * np.sign(homography[2, 2])
    x, y, shift = homography.T
    return _split(np.column_stack([np.column_stack([x, y, np.cross(x, y)]) @ plane, shift]))


def _from_triples(points: np.ndarray, ideal: np.ndarray) -> list[Guess]:
    triples = [list(triple) for triple in combinations(range(min(len(points), 6)), 3)]
    if len(points) > 6:
        random = np.random.default_rng(0)
        triples = [random.permutation(len(points))[:3].tolist() for _ in range(_TRIPLES)]
    guesses = []
    for triple in triples:
        _, turns, shifts = cv2.solveP3P(
            points[triple], ideal[triple], np.eye(3), None, cv2.SOLVEPNP_AP3P
        )
        for turn, shift in zip(turns, shifts, strict=True):
            rotation = cv2.Rodrigues(turn)[0]
            guesses.append((rotation, -rotation.T @ shift.ravel()))
    return guesses
