"""Drift: the turn of a camera about its own position, from directions that are known to be fixed.

`world` holds unit directions (n, 3) on the map's axes, and `seen` the same directions as right,
down and forward of the camera. A rotation is `Pose.rotation`. Angles are radians unless named.
"""

import math
from dataclasses import dataclass

import numpy as np

from calibration.camera import Pose

_PAIRS = 240


@dataclass(frozen=True)
class Levelling:
    """The horizon as a constraint on a rotation.

    `seen` holds directions (n, 3) to the horizon in the camera's frame, and `height` the upward
    component that each should have in the world. Haze lifts or lowers the whole line, so its height
    and its slope have separate errors.
    """

    seen: np.ndarray
    height: np.ndarray
    height_error: float
    slope_error: float


@dataclass(frozen=True)
class RotationFit:
    """`covariance` is of a small turn about the camera's right, down and forward axes."""

    rotation: np.ndarray
    inliers: np.ndarray
    residual: float
    covariance: np.ndarray

    @property
    def error_deg(self) -> float:
        """The standard error of the whole turn, roll included."""
        return math.degrees(math.sqrt(np.trace(self.covariance)))


def turn_deg(first: Pose, second: Pose) -> float:
    """The angle of the one rotation that takes one pose to the other."""
    chord = np.linalg.norm(first.rotation - second.rotation) / math.sqrt(8)
    return math.degrees(2 * math.asin(min(chord, 1.0)))


def turned(rotation: np.ndarray, turn: np.ndarray) -> np.ndarray:
    """The rotation in which everything is seen turned by a rotation vector."""
    angle = np.linalg.norm(turn)
    cross = _cross_matrix(turn / (angle or 1))
    return (np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross) @ rotation


def nearness(world: np.ndarray, height_m: float) -> np.ndarray:
    """The inverse of the range to level ground in each direction. Buildings are nearer still."""
    return np.maximum(-world[:, 2], 0) / max(height_m, 2.0)


def consensus(
    world: np.ndarray, seen: np.ndarray, tolerance: float, slack: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The rotation that most pairs agree on, and which of them do. It needs at least two.

    A pair's `slack` multiplies its tolerance, and its vote counts for that much less. The random
    search has a fixed seed.
    """
    count = len(world)
    slack = np.ones(count) if slack is None else slack
    random = np.random.default_rng(0)
    first = random.integers(count, size=8 * _PAIRS)
    second = (first + random.integers(1, count, size=8 * _PAIRS)) % count
    # A rotation keeps the angle between two directions, which rules out most wrong pairs.
    apart = [np.linalg.norm(rays[first] - rays[second], axis=1) for rays in (world, seen)]
    chosen = np.argsort(np.abs(apart[0] - apart[1]) > tolerance, kind="stable")[:_PAIRS]
    axes = [frames(rays[first[chosen]], rays[second[chosen]]) for rays in (world, seen)]
    rotations = axes[1].transpose(0, 2, 1) @ axes[0]
    products = (seen[:, :, None] * world[:, None, :]).reshape(count, 9)
    misses = (2 - 2 * rotations.reshape(-1, 9) @ products.T) / slack**2
    best = (np.minimum(np.nan_to_num(misses, nan=4), tolerance**2) @ (1 / slack)).argmin()
    return rotations[best], misses[best] < tolerance**2


def fit_rotation(
    world: np.ndarray,
    seen: np.ndarray,
    start: np.ndarray,
    tolerance: float,
    independent: int,
    levelling: Levelling | None = None,
    slack: np.ndarray | None = None,
) -> RotationFit:
    """Robust least squares from `start`. An inlier misses by under `tolerance` times its `slack`.

    Errors of neighbouring landmarks go together, as one sun lights them all. However many there
    are, they are trusted no more than that number of `independent` ones.
    """
    rotation, slack = start, np.ones(len(world)) if slack is None else slack
    for _ in range(6):
        expected = world @ rotation.T
        squares = np.square(seen - expected).sum(axis=1) / slack**2
        weights = np.square(np.maximum(1 - squares / (1.5 * tolerance) ** 2, 0))
        total = max(weights.sum(), 1e-9)
        residual = math.sqrt(weights @ squares / max(total - 1.5, 1))
        variances = np.maximum(residual * slack, tolerance / 10) ** 2 / 2
        weights = weights / variances / max(1, total / independent)
        weighted = expected * weights[:, None]
        normal = np.eye(3) * (weights.sum() + 1) - weighted.T @ expected
        moments = weighted.T @ seen
        pull = (moments - moments.T)[[1, 2, 0], [2, 0, 1]]
        if levelling:
            design, misfit = horizon_equations(levelling, rotation)
            normal, pull = normal + design.T @ design, pull + design.T @ misfit
        step = np.linalg.solve(normal, pull)
        rotation = turned(rotation, step)
        if np.linalg.norm(step) < tolerance / 100:
            break
    inliers = np.linalg.norm(seen - world @ rotation.T, axis=1) < tolerance * slack
    return RotationFit(rotation, inliers, residual, np.linalg.inv(normal))


def horizon_misfit(levelling: Levelling, fit: RotationFit) -> float:
    """By how many standard errors a horizon contradicts a fit that was made without it."""
    design, misfit = horizon_equations(levelling, fit.rotation)
    spread = design @ fit.covariance @ design.T + np.eye(2)
    return math.sqrt(misfit @ np.linalg.solve(spread, misfit))


def horizon_equations(levelling: Levelling, rotation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two equations of unit variance for a small turn: the line's height and its slope."""
    seen, up = levelling.seen, rotation[:, 2]
    across = seen[:, 0] - seen[:, 0].mean()
    sums = np.array(
        [
            np.full(len(seen), 1 / len(seen) / levelling.height_error),
            across / (across @ across) / levelling.slope_error,
        ]
    )
    return sums @ seen @ _cross_matrix(up).T, sums @ (levelling.height - seen @ up)


def _cross_matrix(vector: np.ndarray) -> np.ndarray:
    """The matrix that takes any v to `vector` x v."""
    x, y, z = vector.tolist()
    return np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])


def frames(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """An orthonormal frame (n, 3, 3) fixed to each pair of unit directions."""
    axes = np.stack([first + second, first - second, np.cross(first, second)], axis=1)
    with np.errstate(invalid="ignore"):
        return axes / np.linalg.norm(axes, axis=-1, keepdims=True)
