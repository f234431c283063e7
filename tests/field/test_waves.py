"""Real radar bytes, and real waves over a real survey."""

import numpy as np

from storage.formats.raster_files import read_raster
from storage.formats.wamos import read_pol
from tests.commands import run
from tests.station.waves.scores import against_castelldefels


def test_wamos_pulses_and_sums(field):
    turns = [read_pol(path).rotations[0] for path in sorted((field / "wamos").glob("*.zst"))]
    assert [len(turn.echo) for turn in turns] == [808, 830, 827, 821, 819, 830]
    sums = [352081476, 363041713, 364448310, 366589515, 363204439, 362757924]
    assert [int(turn.echo.sum(dtype=np.int64)) for turn in turns] == sums


def test_six_rotations_at_sea_give_a_mean_image_and_nothing_made_up(field, tmp_path):
    summary = run("radar", field / "wamos", "--out", tmp_path, "--json").json
    assert (summary["quality"], summary["shoreline_method"]) == ("too_short", None)
    assert 0.5 < np.isfinite(read_raster(tmp_path / "mean.tif").bands["mean"]).mean() < 0.7


def test_castelldefels_depths_match_the_survey(field, tmp_path):
    folder = field / "castelldefels"
    run("waves", folder / "frames", "--world", folder / "frames.pgw", "--out", tmp_path)
    scores = against_castelldefels(field, read_raster(tmp_path / "depth.tif"))
    assert scores["rmse_m"] <= 0.35
    assert scores["coverage"] >= 0.85
