import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calibration.aim import aim_consensus, centre_pose, fit_aim, ground_disagreement_deg
from calibration.camera import Camera, Pose
from calibration.lens import Lens

PLACE, SIZE = (0.0, 0.0, 17.0), (1000, 750)


@settings(max_examples=6)
@given(
    st.floats(0, 359), st.floats(72, 86), st.floats(-8, 8), st.floats(600, 1400), st.integers(0, 99)
)
def test_aim_is_found_despite_wrong_matches_and_a_shifted_hand(azimuth, tilt, roll, focal, seed):
    random = np.random.default_rng(seed)
    truth = Camera(Lens.pinhole(SIZE, focal), Pose(PLACE, azimuth, tilt, roll))
    pixels = random.uniform((0, 0), SIZE, (300, 2))
    rays = truth.rays(pixels)
    # The ground, or hills 3 km off, as a reference saw them from 8 cm aside.
    ranges = 17 / np.maximum(-rays[:, 2:], 17 / 3000)
    world = rays * ranges + (0.06, 0.04, 0.03)
    world /= np.linalg.norm(world, axis=1, keepdims=True)
    pixels += random.normal(0, 0.4, pixels.shape)
    pixels[:120] = random.uniform((0, 0), SIZE, (120, 2))

    rough, _ = aim_consensus(
        world, pixels, Camera(Lens.pinhole(SIZE, 900), Pose(PLACE, 0, 0, 0)), 0.008
    )
    fit = fit_aim(world, pixels, rough, 17, 0.6, 16)
    assert fit.inliers[120:].mean() > 0.95
    # The disagreement has two axes, and the stated error is of one.
    assert ground_disagreement_deg(truth, fit.camera) < 4 * fit.error_deg < 0.25


def test_the_centres_pose_does_not_depend_on_the_principal_point():
    camera = Camera(Lens(SIZE, 900, 900, 520, 360), Pose(PLACE, 40, 75, 1))
    ahead = centre_pose(camera).rotation[2]
    # The turn is taken to first order, which at 1.6 degrees leaves 1e-5.
    assert ahead == pytest.approx(camera.rays([499.5, 374.5]), abs=2e-5)
