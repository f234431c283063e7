import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from station.waves import linear


def test_a_ten_second_wave_in_ten_metres_is_92_metres_long():
    # The tabulated wavelength has two decimals.
    assert 2 * np.pi / linear.wavenumber(2 * np.pi / 10, 10) == pytest.approx(92.37, abs=0.01)


@given(st.floats(2, 25), st.floats(0.05, 4000))
def test_wavenumber_solves_the_dispersion_relation(period, depth):
    k = linear.wavenumber(2 * np.pi / period, depth)
    # The solver converges to rounding; the slope is a finite difference.
    assert linear.frequency(k, depth) == pytest.approx(2 * np.pi / period, rel=1e-10)
    slope = (linear.frequency(k * 1.00001, depth) - 2 * np.pi / period) / (k * 0.00001)
    assert linear.group_speed(k, depth) == pytest.approx(slope, rel=1e-3)


@given(st.floats(6, 16), st.floats(0.5, 20))
def test_depth_and_its_error(period, depth):
    omega = 2 * np.pi / period
    k = linear.wavenumber(omega, depth)
    assert linear.depth(k, omega) == pytest.approx(depth)
    by_k, by_omega = linear.depth(k * (1 + 1e-6), omega), linear.depth(k, omega * (1 + 1e-6))
    expected = np.hypot(by_k - depth, by_omega - depth)
    # The expected error is a finite difference.
    assert linear.depth_error(k, depth, 1e-6, 1e-6) == pytest.approx(expected, rel=1e-2)


def test_a_deep_water_wave_gives_no_depth():
    assert np.isnan(linear.depth(0.99 / 9.81, 1.0))
