"""What real seas add to a linear one: sharp crests, bores, coarse speckle, and patterns adrift."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from scipy.optimize import brentq

from station.simulation.radar import QUICK, SURF, simulate_radar
from station.waves.cube import Cube
from station.waves.inversion import Settings, invert
from station.waves.peak import find_peak
from station.waves.summary import summarise_sea
from tests.station.waves.scores import against_every_depth, cube_of

TIMES_S, CELL_M = np.arange(200) * 0.8, 3.0
X_M = np.arange(56) * CELL_M


def filmed(profile, noise=0.1):
    """Waves from the west, given as (time, x)."""
    grain = np.random.default_rng(1).normal(0, noise, (len(profile), 40, len(X_M)))
    frames, matrix = profile[:, None] / profile.std() + grain, np.diag([CELL_M, -CELL_M, 0])[:2]
    return Cube(frames, TIMES_S, matrix, np.ones(frames.shape[1:], bool))


def swell(periods_s, depth_m, flow_ms=0.0):
    """Complex, of unit variance."""

    def k(omega):
        return brentq(
            lambda k: (9.81 * k * np.tanh(k * depth_m)) ** 0.5 + k * flow_ms - omega, 0, 3
        )

    random = np.random.default_rng(0)
    waves = [
        np.exp(1j * (k(omega) * X_M - omega * TIMES_S[:, None] + random.uniform(0, 7)))
        for omega in 2 * np.pi / np.asarray(periods_s)
    ]
    return np.sum(waves, axis=0) / len(waves) ** 0.5


@pytest.mark.parametrize("sharpness", [0, 6])
def test_harmonics_are_not_a_current_and_an_unresolved_current_moves_no_depth(sharpness):
    waves = swell(np.linspace(8, 12, 12), 3)
    profile = np.exp(sharpness * np.cos(np.angle(waves))) if sharpness else waves.real
    summary = summarise_sea(sea := invert(filmed(profile), Settings()))
    # 5%, as a crest's speed wanders with the groups. As a current, harmonics gave 1.25 m.
    assert summary["depth_m"] == pytest.approx(3, abs=0.15)
    assert summary["current_east_ms"] is None
    # Sharp crests right out to the picture's edge could all be bores.
    assert sea.reason.startswith("doubtful") == bool(sharpness)


def test_a_true_following_current_is_not_taken_for_harmonics():
    profile = swell(2 * np.pi / np.linspace(0.6, 2, 36), 4, 0.8).real
    sea = invert(filmed(profile), Settings())
    assert summarise_sea(sea)["peak_direction_deg"] == pytest.approx(270, abs=3)
    # Waves of one direction cannot tell the current across them, so it stays out of the depth.
    # Still water would be 5.5 m deep: that is either withheld, or within its error.
    depth, error = (sea.maps.bands[name] for name in ("depth_m", "depth_error_m"))
    assert not (abs(depth - 4) > 2 * error).any()


def test_a_surf_zone_of_two_seas_and_bores_is_within_its_errors():
    radar = simulate_radar(replace(SURF, rows=128, columns=72, offshore_depth_m=6, frames=96))
    scores = against_every_depth(invert(cube_of(radar), Settings()).maps, radar)
    # Half the nodes of so small a picture are on its rim, where a cut window costs 10% of 5 m.
    assert scores["rmse_m"] < 0.5
    # The promise for simulated seas.
    assert scores["within_2_errors"] >= 0.9
    assert scores["coverage"] > 0.7


def test_the_inverse_fft_gives_no_depth_where_its_filters_have_not_settled():
    radar = simulate_radar(replace(SURF, rows=128, columns=72, offshore_depth_m=6, frames=96))
    scores = against_every_depth(invert(cube_of(radar), Settings("inverse_fft")).maps, radar)
    assert scores["within_2_errors"] >= 0.9
    # Two of its dozen rows of nodes are lost at the seaward edge.
    assert scores["coverage"] > 0.5


def test_one_clear_wave_gives_its_peak_though_no_depth_fits():
    wave = np.cos(2 * np.pi * (X_M / 50 - TIMES_S[:, None] / 8))
    peak = find_peak(filmed(wave, noise=3))
    # A fifth of one cell of the spectrum, in frequency and in wavenumber.
    assert peak.period_s == pytest.approx(8, abs=0.1)
    assert peak.wavelength_m == pytest.approx(50, abs=3)
    assert peak.direction_deg == pytest.approx(270, abs=3)
    summary = summarise_sea(invert(filmed(wave, noise=3), Settings()))
    assert summary["peak_period_s"] == pytest.approx(8, abs=0.1)


def test_drifting_shadows_are_not_waves():
    cloud = gaussian_filter(np.random.default_rng(0).normal(size=(40, 460)), 8)
    frames = np.array([cloud[:, 400 - 2 * n : 456 - 2 * n] for n in range(200)]) / cloud.std()
    cube = filmed(np.cos(TIMES_S[:, None] + X_M))
    noisy = frames + np.random.default_rng(1).normal(0, 0.3, frames.shape)
    assert summarise_sea(invert(replace(cube, frames=noisy), Settings()))["depth_m"] is None


@pytest.mark.parametrize("height_m", [0.02, 1.5])
def test_cells_too_coarse_for_the_sea_are_named(height_m):
    scene = replace(QUICK, rows=48, columns=48, cell_m=30, peak_period_s=6, wave_height_m=height_m)
    sea = invert(cube_of(simulate_radar(scene)), Settings())
    assert sea.reason.startswith("too_coarse: cells of 30 m")
