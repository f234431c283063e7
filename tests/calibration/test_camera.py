"""The camera model and its solution, against OpenCV and CIRN's own figures."""

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calibration import dlt
from calibration.adjustment import Sightings
from calibration.camera import Camera, Pose
from calibration.errors import CalibrationError
from calibration.grid import Grid
from calibration.lens import Lens
from calibration.pose import solve_camera
from calibration.pose_problem import Unknowns

FAR = (901_727.734, 4_274_710.522)
LENS = Lens((1920, 1080), 1500, 1500, 959, 539, (-0.1, 0.02, 0.001, -0.002, 0.005))
CAMERA = Camera(LENS, Pose((*FAR, 30), 60, 75, 2))

cameras = st.builds(
    lambda focal, k1, height, *angles: Camera(
        Lens((1920, 1080), focal, focal, 950, 545, (k1, 0, 0.001, -0.001, 0)),
        Pose((*FAR, height), *angles),
    ),
    *(st.floats(*r) for r in ((1400, 5000), (-0.2, 0.1), (10, 150), (0, 359), (20, 80), (-8, 8))),
)


def sighted(camera, count=10, noise=0.0, relief=3.0, seed=0):
    random = np.random.default_rng(seed)
    pixels = random.uniform((50, 400), (1870, 1030), (count, 2))
    world = camera.to_ground(pixels, random.uniform(0, relief, count))
    return Sightings(world, pixels + random.normal(0, noise, pixels.shape))


def test_cirn_s_worked_example():
    camera = Camera(LENS, Pose((0, 0, 30), 60, 75, 2))
    # The reference is printed to six decimals.
    assert camera.project((100, 90, 0)) + 1 == pytest.approx((652.419373, 472.970770), abs=1e-5)


@given(cameras)
def test_pixels_go_to_the_ground_and_back_as_opencv_has_it(camera):
    seen, rotation = sighted(camera), camera.pose.rotation
    # Undistortion is iterative, and seven-digit coordinates cost some precision.
    assert camera.project(seen.world) == pytest.approx(seen.pixels, abs=1e-4)
    turn, lens = cv2.Rodrigues(rotation)[0], camera.lens
    theirs = cv2.projectPoints(
        seen.world - camera.pose.position, turn, np.zeros(3), lens.matrix, np.array(lens.distortion)
    )[0]
    assert theirs.reshape(-1, 2) == pytest.approx(seen.pixels, abs=1e-4)
    assert np.isnan(camera.project(2 * np.array(camera.pose.position) - seen.world)).all()


@given(st.floats(-360, 360), st.floats(-1e3, 1e3), st.floats(-1e3, 1e3))
def test_the_grid_keeps_seven_digit_coordinates(angle, column, row):
    grid = Grid(FAR, angle, (0, 100), (-50, 50), 0.5)
    # Doubles hold such coordinates to 1e-9 m; single precision would be half a metre out.
    assert grid.world_to_cells(grid.cells_to_world((column, row))) == pytest.approx(
        (column, row), abs=1e-6
    )


@settings(max_examples=15)
@given(cameras, st.sampled_from([4, 5, 9]), st.sampled_from([0.0, 0.05, 5.0]))
def test_few_or_flat_points_need_no_first_guess(camera, count, relief):
    fit = solve_camera(sighted(camera, count, relief=relief), camera.lens)
    # The picks are exact, so only the solver's stopping rule is left.
    assert fit.camera.pose.position == pytest.approx(camera.pose.position, abs=1e-3)


def test_the_dlt_coefficients_reproduce_the_camera():
    camera = Camera(Lens.pinhole((1920, 1080), 1500), CAMERA.pose)
    seen = sighted(camera)
    origin = seen.world.mean(axis=0)
    matrix = dlt.fit_projective(seen.world - origin, seen.pixels)
    # The picks are exact, so only rounding is left.
    assert (matrix / matrix[2, 3]).ravel()[:11] == pytest.approx(
        dlt.coefficients(camera, origin), abs=1e-5
    )


def test_an_unknown_lens_is_estimated_and_a_held_value_stays():
    true = Camera(Lens((1920, 1080), 1500, 1500, 959.5, 539.5, (-0.15, 0, 0, 0, 0)), CAMERA.pose)
    fit = solve_camera(sighted(true, 20, 0.3), (1920, 1080), Unknowns({"z": 30.0}))
    assert fit.camera.pose.position[2] == 30
    # Twenty picks carry 0.3 px of noise; an unsolved k1 would be 0.15 out.
    assert fit.camera.lens.fx == pytest.approx(1500, rel=0.01)
    assert fit.camera.lens.distortion[0] == pytest.approx(-0.15, abs=0.02)


def test_the_horizon_lies_below_level_and_tightens_the_tilt():
    seen = sighted(CAMERA, 4, 0.5)
    bearings = np.radians([40, 60, 80])
    # At 20 km the sea has fallen away by d^2 / 2R, with R enlarged for refraction.
    far = np.column_stack(
        [
            FAR[0] + 21e3 * np.sin(bearings),
            FAR[1] + 21e3 * np.cos(bearings),
            [-(21e3**2) / 14.8e6] * 3,
        ]
    )
    both = Sightings(seen.world, seen.pixels, CAMERA.project(far))
    assert both.above_horizon_px(CAMERA) == pytest.approx(0, abs=0.05)
    assert (
        solve_camera(both, LENS).standard_errors["tilt"]
        < solve_camera(seen, LENS).standard_errors["tilt"]
    )


def test_a_blunder_is_named_and_left_out():
    seen = sighted(CAMERA, 9, 0.4)
    seen.pixels[3] += (40, -25)
    fit = solve_camera(seen, LENS)
    # The blunder is hypot(40, 25) = 47 px, beside 0.4 px of noise on every pick.
    assert (fit.blunders, fit.rms_px < 1) == ((3,), True)
    assert fit.leave_one_out()[3, 0] == pytest.approx(47, abs=2)


def test_impossible_points_get_a_plain_explanation():
    seen = sighted(CAMERA)
    line = np.linspace(seen.world[0], seen.world[1], 6)
    with pytest.raises(CalibrationError, match="collinear"):
        solve_camera(Sightings(line, CAMERA.project(line)), LENS)
    with pytest.raises(CalibrationError, match=r"under the sea.*swapped"):
        solve_camera(Sightings(seen.world[:, [1, 0, 2]], seen.pixels), LENS)
