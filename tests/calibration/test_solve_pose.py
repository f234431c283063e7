"""`solve_pose` against OpenCV's own projection."""

import cv2
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from station import CalibrationError, Lens, solve_pose

LENS = Lens((1920, 1080), 2100, 2090, 955, 545, (-0.2, 0.05, 0.001, -0.001, 0))
POSITION = np.array([901_780.0, 274_650.0, 40.0])


def scene(seed, count=10):
    """Points on a beach, their pixels, and the rotation from the world to the camera."""
    rng = np.random.default_rng(seed)
    azimuth, tilt, roll = rng.uniform((0, 65, -5), (360, 78, 5))
    rotation = Rotation.from_euler("ZXZ", (-azimuth, tilt + 180, roll), degrees=True).inv()
    ahead = rng.uniform((-0.35, -0.1, 1), (0.35, 0.22, 1), (count, 3))
    rays = rotation.inv().apply(ahead)
    offsets = rays * ((rng.uniform(0, 4, count) - POSITION[2]) / rays[:, 2])[:, None]
    pixels, _ = cv2.projectPoints(
        offsets, rotation.as_rotvec(), np.zeros(3), LENS.matrix, np.array(LENS.distortion)
    )
    return POSITION + offsets, pixels[:, 0], rotation.as_matrix()


@pytest.mark.parametrize("seed", range(5))
def test_exact_picks_give_the_pose(seed):
    world, pixels, rotation = scene(seed)
    pose = solve_pose(world, pixels, LENS).camera.pose
    # Only the solver's stopping rule is left: a millimetre, and the same angle at 100 m.
    assert pose.position == pytest.approx(POSITION, abs=1e-3)
    assert pose.rotation == pytest.approx(rotation, abs=1e-5)


def test_a_blunder_is_left_out_and_the_stated_errors_hold():
    world, pixels, _ = scene(0, 14)
    pixels += np.random.default_rng(1).normal(0, 0.5, pixels.shape)
    pixels[3] += 60
    fit = solve_pose(world, pixels, LENS)
    assert fit.left_out == (3,)
    errors = np.array([fit.standard_errors[axis] for axis in "xyz"])
    # Four standard errors, which a sound estimate passes on all three axes 99.7% of the time.
    assert (abs(fit.camera.pose.position - POSITION) < 4 * errors).all()
    # Half a pixel on each axis is 0.71 px in distance, less what six unknowns absorb.
    assert 0.3 < fit.rms_px < 1


def test_too_few_points_are_refused():
    world, pixels, _ = scene(0, 2)
    with pytest.raises(CalibrationError):
        solve_pose(world, pixels, LENS)
