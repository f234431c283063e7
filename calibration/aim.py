"""The rotation and focal length of a camera at a known place, from directions that are fixed.

`world` holds unit directions (n, 3) on the map's axes, as a reference picture saw them, and
`pixels` (n, 2) where this picture shows them.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from calibration.adjustment import slopes
from calibration.camera import Camera, Pose
from calibration.drift import Levelling, consensus, frames, horizon_equations, nearness, turned
from calibration.lens import Lens

# From an ultra-wide phone lens to a fivefold zoom, in lengths of the picture's longer side.
FOCAL_RANGE = (0.35, 5.0)
# How far a phone may be held from the cradle's usual place, and how much of that shift the fit
# leaves unexplained.
_SHIFT_M = 0.15
_UNEXPLAINED_M = 0.03
# Standard deviations of the priors on a phone's lens: the principal point's offset as a share of
# the picture, and k1.
_CENTRE_SHARE = 0.01
_K1 = 0.02
# The priors on an edited picture's vertical stretch, and on its principal point.
_STRETCH, _EDITED_CENTRE_SHARE = 0.1, 0.05
# The narrowest field of view of a phone: its picture's width and height in focal lengths.
_PHONE_VIEW = (1.0, 0.65)
# Beyond this range a match counts as free of parallax.
_DISTANT_M = 100
# The random pairs of matches that are drawn, and the most whose cameras are then tried.
_PAIRS = 12_000
_TRIALS = 600
_INLIER_SIGMAS = 3.0
# Along the picture's longer side. The landmarks of one tile count as one.
_TILES = 6


@dataclass(frozen=True)
class AimFit:
    """`error_deg` is the standard error, on either axis, of the direction to the distant ground.

    `distant` marks the inliers that parallax can hardly have moved, and `breadth` is the share
    of the picture's width that the middle 60% of them span.
    """

    camera: Camera
    inliers: np.ndarray
    distant: np.ndarray
    breadth: float
    residual_px: float
    error_deg: float
    horizon: bool | None = None


def aim_consensus(
    world: np.ndarray, pixels: np.ndarray, like: Camera, tolerance: float
) -> tuple[Camera, np.ndarray] | None:
    """The camera that most matches agree on within `tolerance` radians, and which of them do.

    `like` gives the position and the picture's size. The random search has a fixed seed.
    """
    count, lens = len(world), like.lens
    if count < 4:
        return None
    random = np.random.default_rng(0)
    first, second = random.integers(count, size=(2, _PAIRS))
    offsets = pixels - (lens.cx, lens.cy)
    focal = _focal_of_pairs(offsets[first], offsets[second], (world[first] * world[second]).sum(1))
    low, high = np.multiply(FOCAL_RANGE, max(lens.size))
    apart = np.linalg.norm(offsets[first] - offsets[second], axis=1) > 0.1 * max(lens.size)
    sound = np.flatnonzero(apart & (focal > low) & (focal < high))
    first, second, focal = first[sound], second[sound], focal[sound]
    rays = [_unit(np.column_stack([offsets[index], focal])) for index in (first, second)]
    rotations = frames(*rays).transpose(0, 2, 1) @ frames(world[first], world[second])
    # Phones are held within 15 degrees of level in roll, which rules out most wrong pairs.
    level = np.flatnonzero(np.abs(rotations[:, 0, 2]) < math.sin(math.radians(15)))[:_TRIALS]
    if not len(level):
        return None
    rotations, focal = rotations[level], focal[level, None]
    local = rotations @ world.T
    depth = np.maximum(local[:, 2], 1e-3)
    misses = np.square(local[:, :2] * (focal / depth)[:, None] - offsets.T).sum(axis=1)
    # Misses are compared in pixels. As angles, a long focal length would shrink them all and win.
    limit = (tolerance * max(lens.size)) ** 2
    best = int(np.minimum(misses, limit).sum(axis=1).argmin())
    pose = Pose.from_rotation(like.pose.position, rotations[best])
    return Camera(Lens.pinhole(lens.size, float(focal[best, 0])), pose), misses[best] < limit


def zoom_consensus(world: np.ndarray, seen: np.ndarray, tolerance: float) -> tuple[float, int]:
    """The zoom that most matches agree on, and how many more agree on it than on no zoom.

    `seen` holds their directions in the camera's frame, by the unzoomed lens. The random search has
    a fixed seed.
    """
    offsets = seen[:, :2] / seen[:, 2:]
    first, second = np.random.default_rng(0).integers(len(world), size=(2, _PAIRS))
    zooms = _focal_of_pairs(offsets[first], offsets[second], (world[first] * world[second]).sum(1))
    apart = np.linalg.norm(offsets[first] - offsets[second], axis=1) > 50 * tolerance
    logs = np.sort(np.log(zooms[apart & (zooms > 0)]))
    if not len(logs):
        return 1, 0
    ends = np.searchsorted(logs, logs + 0.01)
    start = int(np.argmax(ends - np.arange(len(logs))))
    zoom = math.exp(np.median(logs[start : ends[start]]))
    zoomed, plain = (
        int(consensus(world, _unit(seen * (1, 1, each)), tolerance)[1].sum()) for each in (zoom, 1)
    )
    return zoom, zoomed - plain


def fit_aim(
    world: np.ndarray,
    pixels: np.ndarray,
    start: Camera,
    height_m: float,
    sigma_px: float,
    reach_px: float,
    levelling: Levelling | None = None,
    stretchable: bool = False,
) -> AimFit:
    """Robust least squares from `start`, which may be `reach_px` out.

    A hand puts the lens some centimetres from where the last one did, which moves a roof below
    it by many pixels. That shift is solved too, and near matches count for little.
    If `stretchable`, the focal length down the picture may differ from that across it.
    """
    near = nearness(world, height_m)
    parallax_px = _UNEXPLAINED_M * near * start.lens.fx
    problem = _Problem(world, pixels, start, near, None)
    values = np.zeros(11 if stretchable else 10)
    for sigma in (*np.geomspace(max(reach_px / 2, sigma_px), sigma_px, 5), sigma_px, sigma_px):
        values, weights, jacobian = problem.step(values, np.hypot(sigma, parallax_px))
    sigmas, horizon = np.hypot(sigma_px, parallax_px), None
    if levelling:
        levelled = replace(problem, levelling=levelling)
        rows = slopes(levelled.horizon_misfit, values)
        spread = rows @ np.linalg.inv(jacobian.T @ jacobian) @ rows.T + np.eye(2)
        misfit = levelled.horizon_misfit(values)
        if horizon := bool(misfit @ np.linalg.solve(spread, misfit) < 4**2):
            problem = levelled
            values, weights, jacobian = problem.step(values, sigmas)
    misses = np.linalg.norm(problem.misses(values), axis=1)
    inliers = misses < _INLIER_SIGMAS * sigmas
    distant = inliers & (near * _DISTANT_M < 1)
    tiles = (pixels * _TILES // max(start.lens.size)).astype(int) @ (1, 4 * _TILES)
    residual = math.sqrt(np.square(misses[distant]).mean()) if distant.any() else math.inf
    covariance = _covariance(jacobian, weights, tiles, max(residual / sigma_px / 2**0.5, 0.7))
    error_deg = _ground_error_deg(problem, values, covariance)
    # Percentiles, so that a few false matches at the edges cannot make the spread look wide.
    ends = np.percentile(pixels[distant, 0], [20, 80]) if distant.any() else (0, 0)
    breadth = float(ends[1] - ends[0]) / start.lens.size[0]
    return AimFit(problem.camera(values), inliers, distant, breadth, residual, error_deg, horizon)


def centre_pose(camera: Camera) -> Pose:
    """The pose turned to the picture's centre, which a fitted principal point does not move."""
    middle = np.subtract(camera.lens.size, 1) / 2
    ahead = camera.rays(middle) @ camera.pose.rotation.T
    rotation = turned(camera.pose.rotation, np.cross(ahead, (0, 0, 1)))
    return Pose.from_rotation(camera.pose.position, rotation)


def ground_disagreement_deg(first: Camera, second: Camera) -> float:
    """The RMS angle between where two cameras of one picture put its distant ground."""
    world = _distant_ground(first)
    rays = second.rays(first.project(first.pose.position + world))
    squares = np.nan_to_num(np.square(rays - world).sum(axis=1), nan=1)
    return math.degrees(math.sqrt(squares.mean()))


@dataclass(frozen=True)
class _Problem:
    """The least-squares problem of `fit_aim`.

    Its `values` are a rotation vector (3), the log of the zoom, the shift of the lens in metres
    (3), the principal point (2) and k1. An optional eleventh is the log of a vertical stretch.
    """

    world: np.ndarray
    pixels: np.ndarray
    start: Camera
    near: np.ndarray
    levelling: Levelling | None

    def camera(self, values: np.ndarray) -> Camera:
        lens, pose = self.start.lens, self.start.pose
        gain = math.exp(np.clip(values[3], -1, 1))
        stretch = math.exp(np.clip(values[10:].sum(), -1, 1))
        cx, cy = (values[7:9] * max(lens.size) + (lens.cx, lens.cy)).tolist()
        bend = (lens.distortion[0] + float(values[9]), *lens.distortion[1:])
        return Camera(
            Lens(lens.size, lens.fx * gain, lens.fy * gain * stretch, cx, cy, bend),
            Pose.from_rotation(pose.position, turned(pose.rotation, values[:3])),
        )

    def misses(self, values: np.ndarray) -> np.ndarray:
        camera = self.camera(values)
        local = (self.world - self.near[:, None] * values[4:7]) @ camera.pose.rotation.T
        return camera.lens.distort(local[:, :2] / np.maximum(local[:, 2:], 1e-3)) - self.pixels

    def horizon_misfit(self, values: np.ndarray) -> np.ndarray:
        if self.levelling is None:
            return np.empty(0)
        camera, before = self.camera(values), self.levelling.seen
        rotation = camera.pose.rotation
        seen = camera.rays(self.start.lens.distort(before[:, :2] / before[:, 2:])) @ rotation.T
        return horizon_equations(replace(self.levelling, seen=seen), rotation)[1]

    def step(self, values: np.ndarray, sigmas: np.ndarray) -> tuple[np.ndarray, ...]:
        """One Gauss-Newton step: the new values, the matches' robust weights, and the Jacobian."""
        scaled = np.linalg.norm(self.misses(values), axis=1) / sigmas
        weights = np.square(np.maximum(1 - np.square(scaled / (1.5 * _INLIER_SIGMAS)), 0))
        gains, lens = (np.sqrt(weights) / sigmas)[:, None], self.start.lens
        # A picture narrower than a phone's view was cropped, so its principal point is less sure.
        spare = np.maximum(np.multiply(_PHONE_VIEW, lens.fx) - lens.size, 0) / max(lens.size)
        # A stretched picture may have been padded too, and a wrong principal point would pass for a
        # stretch, so its prior is wider.
        centre = np.hypot(_EDITED_CENTRE_SHARE if len(values) > 10 else _CENTRE_SHARE, spare / 3)
        spreads = (1, 1, 1, 1, *[_SHIFT_M] * 3, *centre, _K1, _STRETCH)[: len(values)]

        def misfit(at: np.ndarray) -> np.ndarray:
            priors = at / spreads
            return np.hstack([(self.misses(at) * gains).ravel(), self.horizon_misfit(at), priors])

        jacobian = slopes(misfit, values)
        change = np.linalg.solve(jacobian.T @ jacobian, jacobian.T @ misfit(values))
        return values - change, weights, jacobian


def _covariance(
    jacobian: np.ndarray, weights: np.ndarray, tiles: np.ndarray, scale: float
) -> np.ndarray:
    """The values' covariance, counting each tile of the picture as one landmark.

    Neighbouring landmarks share the errors of lighting and of the lens, so they are not
    independent.
    """
    _, tile = np.unique(tiles, return_inverse=True)
    crowd = np.maximum(np.bincount(tile, weights), 1)[tile]
    rows = jacobian.copy()
    rows[: 2 * len(tile)] /= scale * np.sqrt(crowd).repeat(2)[:, None]
    return np.linalg.inv(rows.T @ rows)


def _distant_ground(camera: Camera) -> np.ndarray:
    """Directions across the picture's width, from the horizon to 10 degrees below it."""
    half_view = math.atan(camera.lens.size[0] / 2 / camera.lens.fx)
    azimuths, dips = np.meshgrid(
        math.radians(camera.pose.azimuth_deg) + np.linspace(-0.8, 0.8, 5) * half_view,
        np.radians([1, 4, 10]),
    )
    return _unit(np.stack([np.sin(azimuths), np.cos(azimuths), -np.tan(dips)], -1).reshape(-1, 3))


def _ground_error_deg(problem: _Problem, values: np.ndarray, covariance: np.ndarray) -> float:
    """RMS over the distant ground, on the worse axis."""
    camera = problem.camera(values)
    world = _distant_ground(camera)
    ground = replace(problem, world=world, pixels=world[:, :2], near=np.zeros(len(world)))
    rows = slopes(lambda at: ground.misses(at).ravel(), values)
    variances = ((rows @ covariance) * rows).sum(axis=1).reshape(-1, 2)
    return math.degrees(math.sqrt(variances.mean(axis=0).max()) / camera.lens.fx)


def _focal_of_pairs(first: np.ndarray, second: np.ndarray, cosine: np.ndarray) -> np.ndarray:
    """The longer focal length at which two offsets from the centre span an angle; NaN if none."""
    aa, bb, ab = (first * first).sum(1), (second * second).sum(1), (first * second).sum(1)
    squared = cosine**2
    a, b, c = 1 - squared, 2 * ab - squared * (aa + bb), ab**2 - squared * aa * bb
    with np.errstate(all="ignore"):
        return np.sqrt((np.sqrt(b * b - 4 * a * c) - b) / (2 * a))


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
