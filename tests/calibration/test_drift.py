import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from calibration.camera import Pose
from calibration.drift import Levelling, consensus, fit_rotation, horizon_misfit, turn_deg, turned

turns = st.tuples(*[st.floats(-1.5, 1.5)] * 3).map(np.array)
LEVEL = Pose((0, 0, 30), 40, 80, 1).rotation


def rays(random, count, spread=0.4, centre=(0, 0)):
    ideal = np.column_stack([random.uniform(-spread, spread, (count, 2)) + centre, np.ones(count)])
    return ideal / np.linalg.norm(ideal, axis=1, keepdims=True)


def jittered(random, seen, sigma):
    seen = seen + random.normal(0, sigma, seen.shape)
    return seen / np.linalg.norm(seen, axis=1, keepdims=True)


def miss_deg(first, second):
    return np.degrees(Rotation.from_matrix(first @ second.T).magnitude())


@given(turns)
def test_turns_agree_with_scipy(turn):
    rotation = turned(LEVEL, turn)
    assert rotation == pytest.approx(Rotation.from_rotvec(turn).as_matrix() @ LEVEL)
    poses = (Pose.from_rotation((0, 0, 0), each) for each in (LEVEL, rotation))
    # An arc cosine near 1 keeps only half of a double's digits.
    assert turn_deg(*poses) == pytest.approx(np.degrees(np.linalg.norm(turn)), abs=1e-5)


@given(turns)
def test_a_rotation_is_found_among_four_times_as_many_wrong_matches(turn):
    random, truth = np.random.default_rng(0), turned(LEVEL, turn)
    seen = rays(random, 150)
    world = seen @ truth
    seen = np.vstack([jittered(random, seen[:30], 1e-4), jittered(random, seen[30:], 0.02)])
    fit = fit_rotation(world, seen, consensus(world, seen, 1e-3)[0], 1e-3, 12)
    # Each match is good to 0.006 degrees, and a wrong one can fall in the gate by chance.
    assert miss_deg(fit.rotation, truth) < 0.015
    assert fit.inliers[:30].all()
    assert fit.inliers[30:].sum() <= 2


def test_the_standard_error_matches_the_scatter():
    random, misses, stated = np.random.default_rng(0), [], []
    for _ in range(100):
        seen = rays(random, 40)
        fit = fit_rotation(seen @ LEVEL, jittered(random, seen, 2e-4), LEVEL, 1e-3, 40)
        misses.append(miss_deg(fit.rotation, LEVEL))
        stated.append(fit.error_deg)
    # A hundred trials give a scatter to 7%, so 20% is three standard errors.
    assert np.sqrt(np.mean(np.square(misses))) == pytest.approx(np.mean(stated), rel=0.2)


def test_a_horizon_fixes_the_roll_that_a_corner_of_land_leaves_open():
    random = np.random.default_rng(3)
    seen = rays(random, 20, 0.02, (-0.3, 0.3))
    arguments = (seen @ LEVEL, jittered(random, seen, 2e-4), LEVEL, 1e-3, 20)
    azimuths = np.radians(np.linspace(20, 60, 30))
    horizon = np.column_stack([np.sin(azimuths), np.cos(azimuths), np.zeros(30)]) @ LEVEL.T
    levelling = Levelling(horizon, np.zeros(30), 3e-4, 1e-4)
    alone, helped = fit_rotation(*arguments), fit_rotation(*arguments, levelling)
    # Errors and misfits are standard errors: two or three is agreement, and ten is not.
    assert alone.error_deg > 0.1
    assert miss_deg(helped.rotation, LEVEL) < helped.error_deg * 2 < 0.03
    assert horizon_misfit(levelling, alone) < 3
    assert horizon_misfit(Levelling(horizon, np.full(30, 0.02), 3e-4, 1e-4), alone) > 10
