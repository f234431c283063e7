import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from station.outlook.storms import lost_m3_m, rotation_deg, storm_height_m, storms_over
from station.outlook.width import crossings
from storage.records import Transect


def record(heights_m, step_h=1):
    seconds = 3600.0 * step_h * np.arange(len(heights_m))
    return np.column_stack([seconds, heights_m, np.full((len(seconds), 2), np.nan)])


def test_a_short_lull_joins_two_spells_and_a_spike_is_no_storm():
    heights = np.ones(2000)
    heights[100:110], heights[125:130], heights[500], heights[900:912] = 4, 5, 11, 3
    waves = record(heights)
    first, second = storms_over(waves, storm_height_m(waves))
    assert (first.start.timestamp() / 3600, first.end.timestamp() / 3600) == (100, 130)
    assert (first.peak_height_m, first.energy_m2h, first.period_s) == (5, 285, None)
    assert second.start.timestamp() / 3600 == 900


def test_a_daily_height_stands_for_its_day_but_not_for_a_gap():
    waves = np.delete(record([1, 1, 1, 4, 1, 1, 1, 1, 1, 1, 1, 1], 24), [4, 5, 6, 7], axis=0)
    (storm,) = storms_over(waves, 2)
    assert (storm.end - storm.start).total_seconds() == 86400


def test_a_calm_or_short_record_has_no_storms():
    waves = record(1 + 0.2 * np.sin(np.arange(2000) / 50))
    assert storms_over(waves, storm_height_m(waves)) == []
    assert storm_height_m(waves[:100]) is None


@given(st.floats(-15, 15), st.floats(-0.5, 0.5))
def test_a_profile_that_moves_whole_loses_its_berm_s_height(retreat_m, level_m):
    before = np.array([[0, 40, 70], [2.5, 2.5, -0.5]])
    after = np.array([[5, 40 - retreat_m, 70 - retreat_m], [2.5, 2.5, -0.5]])
    assert lost_m3_m(before, after, level_m)[0] == pytest.approx(
        retreat_m * (2.5 - level_m), abs=0.1
    )
    assert lost_m3_m(before, after[:, :2], level_m) is None


@given(st.floats(0, 360), st.floats(-2, 2), st.booleans())
def test_rotation_is_clockwise_whichever_way_the_beach_faces(facing_deg, turn_deg, backwards):
    sea = np.exp(1j * np.radians(90 - facing_deg))
    # To the left of one who looks out to sea, a gain turns the shoreline clockwise.
    left_m = np.arange(5)[:: -1 if backwards else 1] * 100.0
    ends = [(at * 1j * sea, at * 1j * sea + 80 * sea) for at in left_m]
    transects = [Transect(str(a), (a.real, a.imag), (b.real, b.imag)) for a, b in ends]
    moved = 7 + np.tan(np.radians(turn_deg)) * left_m
    positions = np.array([0 * moved, moved, [1, np.nan, np.nan, np.nan, np.nan]])
    turn, error = rotation_deg(transects, positions, np.ones_like(positions))
    assert turn[1] - turn[0] == pytest.approx(turn_deg, abs=1e-3)
    assert np.isnan(turn[2]) and 0.1 < error[0] < 0.4


def test_the_back_may_lie_behind_a_transect_s_start_or_miss_it():
    transects = [Transect(name, (0, y), (100, y)) for name, y in (("a", 0), ("b", 50), ("c", 99))]
    assert crossings([np.array([(20, 0), (-20, 50)])], transects) == {"a": 20, "b": -20}
