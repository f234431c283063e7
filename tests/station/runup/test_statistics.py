import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibration.camera import Camera, Pose
from calibration.lens import Lens
from station.runup.geometry import BeachProfile, pixel_elevations, stack_pixels
from station.runup.measure import even_times
from station.runup.prediction import fit_site, regime, stockdon_m
from station.runup.statistics import maxima, runup_statistics
from storage.records import Transect

TIMES = np.arange(0, 600, 0.5)


def random_sea(random, seconds=TIMES):
    hertz = np.r_[random.uniform(0.005, 0.04, 100), random.uniform(0.07, 0.13, 200)]
    return 0.02 * np.cos(2 * np.pi * (seconds[:, None] * hertz + random.random(300))).sum(axis=1)


def test_one_maximum_lies_between_up_crossings_of_the_mean():
    assert maxima(np.array([9, -4, 2, 1, 3, -4, -2, -4, 5, -4, 7, -9.0])).tolist() == [3, 5]


def test_the_bands_part_at_twenty_seconds_and_leave_out_the_tide():
    z = 0.3 * np.sin(2 * np.pi * TIMES / 15) + 0.1 * np.sin(2 * np.pi * TIMES / 25) + TIMES / 1000
    found = runup_statistics(z, 0.5)
    assert found.swash_incident.m == pytest.approx(0.3 * 8**0.5, rel=0.01)
    assert found.swash_infragravity.m == pytest.approx(0.1 * 8**0.5, rel=0.02)


@given(st.integers(0, 999), st.floats(0.1, 10), st.floats(-100, 100))
def test_levels_move_with_the_datum_and_all_grow_with_the_waves(seed, scale, datum):
    z = random_sea(np.random.default_rng(seed), TIMES[:400])
    plain, moved = runup_statistics(z, 0.5), runup_statistics(scale * z + datum, 0.5)
    assert plain.mean.m < plain.r2.m <= plain.highest.m
    assert moved.r2.m == pytest.approx(scale * plain.r2.m + datum)
    assert moved.swash_incident.m == pytest.approx(scale * plain.swash_incident.m)


@pytest.mark.parametrize("name", ["r2", "swash_incident", "swash_infragravity"])
def test_the_uncertainty_is_the_scatter_from_one_record_to_the_next(name):
    random = np.random.default_rng(0)
    values = [getattr(runup_statistics(random_sea(random), 0.5), name) for _ in range(40)]
    stated = np.mean([each.uncertainty_m for each in values])
    assert 0.7 < stated / np.std([each.m for each in values]) < 1.5


def test_a_lost_frame_is_bridged_and_a_gap_is_skipped():
    step_s, times = even_times(np.array([0, 0.5, 1.5, 2, 60, 60.5, 61]))
    assert (step_s, times.tolist()) == (0.5, [0, 0.5, 1, 1.5, 2, 60, 60.5, 61])


@given(st.floats(-80, 80), st.floats(15, 60), st.floats(0.02, 0.12))
def test_a_ray_comes_down_on_the_profile_from_any_side(north, height, slope):
    aim = np.degrees([np.arctan2(70, -north), np.arctan2(np.hypot(70, north), height)])
    camera = Camera(Lens.pinhole((2000, 1500), 900), Pose((-30, north, height), *aim, 2))
    transect, distance = Transect("A", (0, 0), (100, 0)), np.arange(0.0, 101)
    profile = BeachProfile(distance, slope * (50 - distance) + np.exp(-distance / 15), "survey", 0)
    world = np.column_stack([distance, 0 * distance, profile.z_m])[2:-2]
    found = pixel_elevations(camera, camera.project(world), transect, profile)
    assert found == pytest.approx(world[:, 2], abs=0.005)
    pixels, _ = stack_pixels(camera, transect, profile, 0.0)
    heights = pixel_elevations(camera, pixels, transect, profile)
    assert np.all(np.diff(heights[np.isfinite(heights)]) > 0) and len(pixels) <= 640


def test_sand_behind_a_berm_is_hidden():
    camera = Camera(Lens.pinhole((2000, 1500), 900), Pose((-30, 0, 6), 90, 85, 0))
    profile = BeachProfile(np.array([0, 20, 22, 60.0]), np.array([3, 3, 1, 0.0]), "survey", 0)
    pixel = camera.project([[22, 0, 1]])
    assert pixel_elevations(camera, pixel, Transect("A", (0, 0), (9, 0)), profile) == pytest.approx(
        3, abs=0.01
    )


def seas(count, random):
    columns = ((0.5, 2), (6, 12), (0.07, 0.09), (-1, 1))
    return np.column_stack([random.uniform(*each, count) for each in columns])


def test_a_site_fit_wins_only_where_the_site_differs_and_carries_on_into_a_storm():
    random, seconds = np.random.default_rng(0), 10800.0 * np.arange(100)
    sea, noise = seas(100, random), random.normal(0, 0.1, 100)
    assert not fit_site(seconds, sea, stockdon_m(sea, True) + noise).wins
    fit, storm = (
        fit_site(seconds, sea, 1.4 * stockdon_m(sea, True) + noise),
        np.array([[7, 15, 0.08, 2]]),
    )
    assert fit.wins and fit.error_m == pytest.approx(0.1, abs=0.02)
    assert fit.lift_m(storm) == pytest.approx(1.4 * stockdon_m(storm, True), rel=0.07)
    assert fit_site(seconds / 20, sea, 1.4 * stockdon_m(sea, True)) is None


def test_the_regimes():
    assert [regime(level, 2, 4) for level in (1.9, 2, 3.9, 4)] == [
        "swash",
        "collision",
        "collision",
        "overwash",
    ]
    assert (regime(9, 2, None), regime(1, None, 4)) == ("collision", "")
