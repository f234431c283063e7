from dataclasses import replace

import numpy as np
import pytest

from station.simulation.radar import BEACH, QUICK, STUDY, simulate_radar
from station.waves.cube import Cube
from station.waves.inversion import Settings, invert
from station.waves.summary import KEYS, summarise_sea
from tests.station.waves.scores import against_truth, cube_of

SMALL = replace(STUDY, rows=128, columns=160, offshore_depth_m=12)


@pytest.mark.parametrize(
    ("method", "direction"), [("morlet", 45), ("morlet", -25), ("inverse_fft", 20)]
)
def test_a_slope_with_a_current_on_one_half(method, direction):
    radar = simulate_radar(
        replace(SMALL, direction_deg=direction, jitter_s=0.05, missing_share=0.04)
    )
    scores = against_truth(invert(cube_of(radar), Settings(method)).maps, radar)
    # Only nodes at the shear between the two halves may be lost.
    assert min(scores["depth_resolved"], scores["current_resolved"]) > 0.9
    # Within the studies' own errors against gauges and drifters: 0.09 m/s, 5.9 and 8 degrees, 7 m.
    limits = {
        "current_ms": 0.05,
        "current_deg": 5,
        "direction_deg": 4,
        "wavelength_m": 5,
        "depth_share": 0.05,
    }
    assert {name: scores[name] for name in limits if not scores[name] <= limits[name]} == {}


def test_a_sloping_beach_feigns_no_current_in_its_shallows():
    radar = simulate_radar(BEACH)
    maps = invert(cube_of(radar), Settings()).maps
    scores = against_truth(maps, radar)
    # A sixth of the true current. One depth for a whole window would feign several times this.
    assert scores["current_ms"] <= 0.05
    assert scores["current_resolved"] > 0.5
    # Under 4 m these waves hardly disperse, so most nodes there must say nothing.
    shallow = maps.bands["depth_m"] < 4
    assert shallow.sum() > 10
    assert np.isnan(maps.bands["current_east_ms"][shallow]).mean() > 0.7


def test_waves_shorter_than_two_rotations_are_told_from_their_aliases():
    scene = replace(
        SMALL, columns=96, interval_s=3.0, frames=80, peak_period_s=5.5, current_on_west_only=False
    )
    summary = summarise_sea(
        invert(cube_of(simulate_radar(replace(scene, direction_deg=10))), Settings())
    )
    # The sampling noise of a 240 s record. The alias would be 6.6 s, from the other side.
    assert summary["peak_period_s"] == pytest.approx(5.5, abs=0.4)
    assert summary["peak_direction_deg"] == pytest.approx(10, abs=5)
    assert summary["current_north_ms"] == pytest.approx(1, abs=0.1)


def test_the_answer_does_not_depend_on_which_way_up_the_pictures_are():
    cube = cube_of(simulate_radar(QUICK))
    turned = replace(
        cube,
        frames=cube.frames.swapaxes(1, 2),
        sea=cube.sea.T,
        cell_matrix=cube.cell_matrix[:, [1, 0, 2]],
    )
    first, second = (summarise_sea(invert(each, Settings())) for each in (cube, turned))
    # The sites of the spectrum are picked in the lattice's order, so they differ a little.
    for key in (*KEYS[:5], "depth_m"):
        assert second[key] == pytest.approx(first[key], rel=0.02, abs=0.02)


def test_deep_water_is_unresolved_but_its_current_is_not():
    scene = replace(
        SMALL,
        rows=96,
        columns=96,
        offshore_depth_m=90,
        inshore_depth_m=80,
        current_on_west_only=False,
    )
    summary = summarise_sea(invert(cube_of(simulate_radar(scene)), Settings()))
    assert summary["depth_m"] is None
    # As on the slope above.
    assert summary["current_north_ms"] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("smoothing", [0, 1.5])
def test_noise_yields_nothing(smoothing):
    from scipy.ndimage import gaussian_filter

    frames = gaussian_filter(
        np.random.default_rng(0).exponential(size=(64, 96, 96)), (0, smoothing, smoothing)
    )
    cube = Cube(
        frames, 1.4 * np.arange(64), np.array([[7.5, 0, 0], [0, -7.5, 0]]), np.ones((96, 96), bool)
    )
    assert set(summarise_sea(invert(cube, Settings())).values()) == {None}
