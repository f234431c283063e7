"""Real radar bytes, and real waves over a real survey."""

from dataclasses import replace

import numpy as np
import pytest

from station.radar.echoes import summarise
from station.radar.shoreline import find_shore
from station.waves.cube import Cube
from station.waves.inversion import Settings, invert
from station.waves.peak import find_peak
from storage.formats.maps.raster_files import read_raster
from storage.formats.radar.sequences import read_radar
from storage.formats.radar.wamos import read_pol
from tests.commands import run
from tests.station.waves.scores import against_castelldefels, against_torrey, torrey_cube


@pytest.fixture(scope="module")
def shore_radar(field):
    return read_radar([field / "shore-radar" / "frames"], None, None)


def coarser(scan, cells):
    count, rows, columns = np.array(scan.echo.shape) // (1, cells, cells)
    blocks = scan.echo[:, : rows * cells, : columns * cells].reshape(count, rows, cells, -1, cells)
    echo, matrix = blocks.mean(axis=(2, 4)).astype("u1"), scan.cell_matrix * (cells, cells, 1)
    return replace(scan, echo=echo, cell_matrix=matrix, valid=np.ones(echo.shape[1:], bool))


def test_wamos_pulses_and_sums(field):
    turns = [read_pol(path).rotations[0] for path in sorted((field / "wamos").glob("*.zst"))]
    assert [len(turn.echo) for turn in turns] == [808, 830, 827, 821, 819, 830]
    sums = [352081476, 363041713, 364448310, 366589515, 363204439, 362757924]
    assert [int(turn.echo.sum(dtype=np.int64)) for turn in turns] == sums


def test_six_rotations_at_sea_give_a_mean_image_and_nothing_made_up(field, tmp_path):
    summary = run("radar", field / "wamos", "--out", tmp_path, "--json").json
    assert (summary["quality"], summary["shoreline_method"]) == ("too_short", None)
    # A disc fills 79% of its square, and the aft sector is blanked.
    assert 0.5 < np.isfinite(read_raster(tmp_path / "mean.tif").bands["mean"]).mean() < 0.7


def test_castelldefels_depths_match_the_survey(field, tmp_path):
    folder = field / "castelldefels"
    run("waves", folder / "frames", "--world", folder / "frames.pgw", "--out", tmp_path)
    scores = against_castelldefels(field, read_raster(tmp_path / "depth.tif"))
    # UBathy scores 0.35 m here. The survey's date is uncertain, so much less cannot be shown.
    assert scores["rmse_m"] <= 0.25
    assert scores["coverage"] >= 0.85
    # Errors of a real survey are not Gaussian, so the promise is 80% and not 95%.
    assert scores["within_2_errors"] >= 0.8


def test_sharp_crests_and_bores_at_torrey_pines(field):
    scores = against_torrey(field, invert(torrey_cube(field), Settings()).maps)
    # As at Castelldefels by UBathy; linear theory with a fitted current gives 0.62 m.
    assert scores["rmse_m"] <= 0.35
    assert scores["within_2_errors"] >= 0.8
    # The crests are unbroken tracks over the inner 30% of the profile.
    assert scores["coverage"] >= 0.3


def test_a_picture_of_nothing_but_surf_is_within_its_errors(field):
    whole, inner = torrey_cube(field), np.s_[..., :24, 40:110]
    surf = Cube(
        whole.frames[:480:2][inner],
        whole.times_s[:480:2],
        whole.cell_matrix + np.array([[0, 0, 100], [0, 0, -45]]),
        whole.sea[inner],
    )
    # With no unbroken water to measure the foam from, its bores read 0.6 m too deep.
    sea = invert(surf, Settings())
    assert against_torrey(field, sea.maps)["within_2_errors"] >= 0.8
    assert sea.reason.startswith("doubtful")


@pytest.mark.parametrize(("cells", "turns"), [(5, 1), (7, 1), (10, 1), (1, 5)])
def test_coarse_cells_and_slow_rotations_outline_no_breakers(shore_radar, cells, turns):
    scan = coarser(shore_radar, cells)
    scan = replace(scan, echo=scan.echo[::turns], times_s=scan.times_s[::turns])
    assert find_shore(scan, summarise(scan)).parts == ()


def test_the_groups_of_a_real_surf_do_not_hide_its_peak(shore_radar):
    scan = coarser(shore_radar, 4)
    peak = find_peak(Cube(scan.echo, scan.times_s, scan.cell_matrix, scan.valid))
    # A plain FFT's figures, within one cell of its spectrum.
    assert peak.period_s == pytest.approx(9.2, abs=0.6)
    assert peak.wavelength_m == pytest.approx(53, abs=8)


def test_a_real_shore_radar_shows_its_waves_and_outlines_no_breakers(field, tmp_path):
    summary = run("radar", field / "shore-radar" / "frames", "--out", tmp_path, "--json").json
    # A plain FFT of the surf gives these. Offshore, the sea is a second shorter and from 230.
    assert summary["peak_period_s"] == pytest.approx(9.2, abs=1.3)
    assert summary["peak_wavelength_m"] == pytest.approx(53, abs=8)
    assert summary["peak_direction_deg"] == pytest.approx(254, abs=24)
    depth = read_raster(tmp_path / "depth.tif")
    # Five frequencies of that FFT agree on 5.2 to 5.8 m over the seaward half, which slopes.
    offshore = depth.bands["depth_m"][depth.centres()[..., 0] < 0]
    assert np.nanmedian(offshore) == pytest.approx(5.5, abs=0.7)
    # The beach's edge is too faint to draw.
    assert summary["shoreline_method"] is None
