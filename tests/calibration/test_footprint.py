from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibration.camera import Camera, Pose
from calibration.footprint import footprint, pixel_size_m, pointing_error_m
from calibration.lens import Lens

LENS = Lens((640, 480), 720, 715, 322, 236, (-0.15, 0.05, 0.001, -0.001, 0))
cameras = st.builds(
    lambda *angles: Camera(LENS, Pose((500_000, 4_000_000, 35), *angles)),
    st.floats(0, 360),
    st.floats(10, 62),
    st.floats(-5, 5),
)
pixels = st.tuples(st.floats(0, 639), st.floats(0, 479))
directions = st.floats(0, 6.3).map(lambda angle: np.array([np.cos(angle), np.sin(angle)]))


def test_the_rule_of_thumb_holds_far_from_the_camera():
    camera = Camera(Lens.pinhole((640, 480), 720), Pose((0, 0, 35), 90, 86, 0))
    sizes = footprint(camera, (500, 0), 0, np.eye(2))
    # The rule takes the range for the slant range, which at 4 degrees is under 1% out.
    assert sizes.across_m == sizes.y_m == pytest.approx(500 / 720, rel=0.01)
    assert sizes.along_m == sizes.x_m == pytest.approx(500 / 720 * 500 / 35, rel=0.01)
    assert pointing_error_m(camera, (500, 0), 0, (1, 0), 0.1) == pytest.approx(12.5, abs=0.1)


def test_directly_below_the_camera_a_pixel_is_square():
    camera = Camera(Lens.pinhole((640, 480), 700), Pose((0, 0, 35), 20, 0, 0))
    sizes = footprint(camera, (0, 0), 0, np.eye(2))
    # The sizes come from finite differences.
    assert (sizes.across_m, sizes.along_m, sizes.x_m) == pytest.approx([0.05] * 3, rel=1e-3)


@given(cameras, pixels, directions)
def test_the_size_is_that_of_a_step_of_one_pixel(camera, pixel, towards):
    point = camera.to_ground(pixel, 1.5)[:2]
    expected = np.linalg.norm(towards @ camera.ground_steps(pixel, 1.5))
    # A whole pixel's step differs from the derivative by the ground's curvature in it.
    assert pixel_size_m(camera, point, 1.5, towards) == pytest.approx(expected, rel=0.005)


@given(cameras, directions)
def test_the_pointing_error_is_what_turning_the_camera_does(camera, towards):
    pose, centre = replace(camera.pose, roll_deg=0), (LENS.cx, LENS.cy)
    sideways_deg = 0.01 / np.sin(np.radians(pose.tilt_deg))
    point, tilted, panned = (
        Camera(LENS, each).to_ground(centre, 0)[:2]
        for each in (
            pose,
            replace(pose, tilt_deg=pose.tilt_deg + 0.01),
            replace(pose, azimuth_deg=pose.azimuth_deg + sideways_deg),
        )
    )
    expected = np.hypot((tilted - point) @ towards, (panned - point) @ towards)
    # A turn of 0.01 degrees differs from the derivative in second order.
    assert pointing_error_m(camera, point, 0, towards, 0.01) == pytest.approx(expected, rel=0.01)
