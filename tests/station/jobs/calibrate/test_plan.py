import json
import tomllib
from itertools import pairwise

import numpy as np
import pytest

from calibration.coverage import SEAWARD, Stretch, best_pixel_m, propose_presets
from station.config.camera import PresetConfig
from station.jobs.calibrate.plan import lens_of_view
from storage.formats.imagery.pictures import read_picture
from tests.commands import run

SITE = ("plan", "--height", 35, "--shore", 100, "--left", 350, "--right", 350)


@pytest.mark.parametrize(
    "stretch",
    [
        Stretch(35, 100, 600, 1500, 30, 150),
        Stretch(8, 25, 200, -20, 25, 60),
        Stretch(140, 60, 300, 300, 80, 300),
    ],
)
def test_presets_cover_the_stretch_at_the_resolution_and_overlap(stretch):
    lens = lens_of_view((1280, 720), 60)
    cameras = [
        aim.camera(lens, stretch.height_m) for aim in propose_presets(stretch, lens, 18, 0.5, 0.15)
    ]
    # The resolution asked for is 0.5 m, and the plan checks it only at sample points.
    assert len(cameras) <= 16
    low, high = np.transpose([stretch.x_m, stretch.y_m])
    points = np.random.default_rng(0).uniform(low, high, (5000, 2))
    seen = np.array([lens.contains(c.project(np.insert(points, 2, 0, axis=1))) for c in cameras])
    assert seen.any(axis=0).all()
    assert all((own & (seen.sum(axis=0) > 1)).any() for own in seen)
    points[:, 0] = stretch.shore_m
    assert best_pixel_m(cameras, points, SEAWARD).max() <= 0.51


def test_a_plan_needs_no_station_and_writes_presets_that_a_station_takes(tmp_path):
    report = run("-C", tmp_path, *SITE, "--out", tmp_path / "plan", "--json").json
    assert [path.name for path in tmp_path.iterdir()] == ["plan"]
    assert json.loads((tmp_path / "plan" / "plan.json").read_text()) == report
    sections = tomllib.loads((tmp_path / "plan" / "presets.toml").read_text())["presets"]
    presets = [PresetConfig(**section) for section in sections]
    assert [p.pan_deg for p in presets] == [p["pan_deg"] for p in report["presets"]]
    assert all(a.pan_deg <= b.pan_deg and a.tilt_deg < 0 for a, b in pairwise(presets))
    # A negative pan looks left.
    assert report["presets"][0]["shore_y_m"][1] == 350
    assert report["cross_shore_pixel_m"] <= 1
    assert len(np.unique(read_picture(tmp_path / "plan" / "plan.png")[..., 1])) > 8


def test_a_resolution_out_of_reach_is_said():
    outcome = run(*SITE, "--max-zoom", 1, "--resolution", 0.2)
    assert "at full zoom" in outcome.err
    assert "presets" in outcome.out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--height", "nan"), "not between"),
        (("--left", -350), "no beach"),
        (("--size", "big"), "1920x1080"),
        (("--lens", "lens.json", "--fov", 30), "leave out"),
        (("--lens", "absent.json"), "no such file"),
    ],
)
def test_bad_options_are_explained(options, message):
    assert message in run(*SITE, *options, status=2).err
