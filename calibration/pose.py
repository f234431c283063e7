"""A camera from ground control points: a DLT, then least squares, then a search for blunders."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from calibration import adjustment, plausibility
from calibration.adjustment import Adjusted, Sightings, adjust
from calibration.blunders import Search, with_another_lens
from calibration.camera import Camera, Pose
from calibration.lens import Lens
from calibration.pose_problem import (
    GOOD_PICKS_PX,
    LEAST_SPARE,
    PICK_ERROR_PX,
    Problem,
    Unknowns,
    cofactors_of,
)


@dataclass(frozen=True)
class PoseFit:
    """A solved camera. `blunders` index the points that disagree; `left_out` those not fitted.

    `lens_refuted` says that the points did not fit the given lens, so that it was solved too.
    """

    camera: Camera
    seen: Sightings
    solution: Adjusted
    blunders: tuple[int, ...] = ()
    left_out: tuple[int, ...] = ()
    lens_refuted: bool = False

    @property
    def miss_px(self) -> float:
        """The RMS residual of the fitted points or that of the horizon, whichever is greater."""
        return self.seen.without(self.left_out).worst_rms_px(self.camera)

    @property
    def bears_out_lens(self) -> bool:
        """Whether the points fit the given lens well, and are enough to have shown a wrong one."""
        enough = self.solution.redundancy >= LEAST_SPARE
        return enough and not self.lens_refuted and self.rms_px < GOOD_PICKS_PX

    @property
    def residuals_px(self) -> np.ndarray:
        """Each point's projected minus picked pixel."""
        return self.camera.project(self.seen.world) - self.seen.pixels

    @property
    def residuals_m(self) -> np.ndarray:
        """From each point to where its pixel meets its own level; NaN if it never does."""
        world = self.seen.world
        return np.linalg.norm(self.camera.to_ground(self.seen.pixels, world[:, 2]) - world, axis=1)

    @property
    def rms_px(self) -> float:
        """Root mean square of the distance per fitted point."""
        residuals = np.delete(self.residuals_px, list(self.left_out), axis=0)
        return float(np.sqrt((residuals**2).sum(axis=1).mean()))

    @property
    def standard_errors(self) -> dict[str, float]:
        """The standard error of each free parameter, in metres, degrees or pixels."""
        errors = np.sqrt(np.diag(self._cofactors) * self.solution.variance)
        return dict(zip(self.solution.free, errors.tolist(), strict=True))

    @cached_property
    def angle_error_deg(self) -> float:
        """The standard error of the direction to a place on the ground."""
        covariance = self._cofactors * np.fmax(self.solution.variance, PICK_ERROR_PX**2)
        level = float(np.median(self.seen.world[:, 2]))
        return adjustment.pointing_error_deg(self.camera, self.solution.free, covariance, level)

    def leave_one_out(self) -> np.ndarray:
        """Each point's miss (n, 2), in pixels and in metres, by the camera fitted without it."""
        misses = np.full((len(self.seen.world), 2), np.nan)
        for index, (point, pixel) in enumerate(zip(self.seen.world, self.seen.pixels, strict=True)):
            others = self.seen.without(sorted({index, *self.left_out}))
            if others.equations >= len(self.solution.free):
                camera = adjust(self.camera, others, self.solution.free).camera
                misses[index, 0] = np.linalg.norm(camera.project(point) - pixel)
                misses[index, 1] = np.linalg.norm(camera.to_ground(pixel, point[2]) - point)
        return misses

    @cached_property
    def _cofactors(self) -> np.ndarray:
        return cofactors_of(self.camera, self.seen.without(self.left_out), self.solution.free)


def solve_pose(world: np.ndarray, pixels: np.ndarray, lens: Lens) -> PoseFit:
    """Fit a pose to ground control points. No first guess is needed.

    Args:
        world: At least four surveyed points (n, 3), in metres.
        pixels: Where the picture shows them (n, 2), as column and row.
        lens: The known lens.

    Returns:
        The fit, with its `camera`, `rms_px`, `standard_errors`, and the indices of any points
        that were `left_out` as blunders.

    Raises:
        CalibrationError: The points are too few, in a line, or fit no camera.

    Example:
        >>> lens = Lens.pinhole((640, 480), 800)
        >>> world = [(-20, 90, 0), (25, 80, 1), (30, 200, 0), (-40, 160, 2), (0, 120, 0)]
        >>> pixels = Camera(lens, Pose((0, 0, 30), 2, 76, 1)).project(world)
        >>> round(solve_pose(world, pixels, lens).camera.pose.tilt_deg, 3)
        76.0
    """
    return solve_camera(Sightings(np.asarray(world, float), np.asarray(pixels, float)), lens)


def solve_camera(
    seen: Sightings,
    lens: Lens | tuple[int, int],
    unknowns: Unknowns | None = None,
    *,
    keep_blunders: bool = False,
    keep_outside: bool = False,
) -> PoseFit:
    """Fit a camera. Given a picture size for `lens`, estimate the lens as far as the points allow.

    `keep_outside` accepts pixels beyond the picture's edge, as those of a cropped one may be.
    Raises CalibrationError, with the likely cause, if no sensible camera fits.
    """
    unknowns, size = unknowns or Unknowns(), lens.size if isinstance(lens, Lens) else lens
    if not keep_outside:
        plausibility.require_in_picture(np.vstack([seen.pixels, seen.horizon]), size)
    # The search tries some points before others, and the order of a file's rows must not matter.
    order = np.lexsort(seen.pixels.T)
    found = Search(Problem(lens, unknowns), seen.in_order(order))
    refitted = with_another_lens(found, lens, unknowns) if isinstance(lens, Lens) else None
    found = refitted or found
    best, blunders = (
        found.conclude(keep_blunders),
        tuple(sorted(order[list(found.blunders)].tolist())),
    )
    seen, left_out = (
        replace(seen, k1_spread=found.seen.k1_spread),
        () if keep_blunders else blunders,
    )
    camera = best.camera
    if not -180 <= camera.pose.roll_deg <= 180 or not 0 <= camera.pose.tilt_deg <= 180:
        camera = replace(
            camera, pose=Pose.from_rotation(camera.pose.position, camera.pose.rotation)
        )
    camera = replace(camera, pose=replace(camera.pose, azimuth_deg=camera.pose.azimuth_deg % 360))
    return PoseFit(camera, seen, best, blunders, left_out, refitted is not None)
