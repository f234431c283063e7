"""The network's line on pictures that mislead the colour rule, and what `good` may be said of."""

from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pytest

from station.shoreline.detection import PlanView, detect
from station.shoreline.detector.borders import pictured
from station.shoreline.detector.trace import Trace
from station.shoreline.network.segmentation import WEIGHTS, segment
from station.shoreline.witnesses.flatness import flatness
from station.shoreline.witnesses.profiles import Profiles
from storage.formats.imagery.pictures import read_picture, write_picture
from storage.records import LEAST_CONFIDENCE
from tests.commands import read_csv, run
from tests.station.shoreline.test_detection import COLUMNS, ROWS, SAND, WATER, beach, line, shore

CASES = Path(__file__).with_name("cases")
EVERYWHERE = np.ones(ROWS.shape, bool)


def case(name, averaged=False):
    image = read_picture(CASES / f"{name}.png")
    return detect(PlanView(image, pictured(image), averaged=averaged), "right")


@pytest.mark.parametrize("name", ["outer_surf", "unburnt_surf", "burnt_surf"])
def test_surf_is_water_however_white(name):
    columns, rows = np.vstack(case(name).parts).T
    # The edge lies between columns 149 and 150, and the far side of the foam 50 or more beyond.
    assert abs(columns - 149.5).max() < 3
    assert np.ptp(rows) > 380


def test_the_shore_break_is_not_a_bar_that_is_longer_than_the_beach():
    found = case("bar_longer_than_beach", averaged=True)
    assert found.feature == "shore_break"
    # The swash band slants from column 87 to 80. A fainter one lies at 97, and the bar at 145.
    assert abs(np.vstack(found.parts)[:, 0] - 84).max() < 5


@pytest.mark.slow
def test_only_a_shore_that_runs_down_a_large_plan_is_squeezed():
    rows, columns = np.mgrid[:1300, :1100]
    for slant, squeezed in ((0.05, True), (0.6, False)):
        image = np.where((columns < 150 + slant * rows)[..., None], SAND, WATER).astype(np.uint8)
        across, down = segment(PlanView(image, rows >= 0, 0.5), "right").scale
        assert (down < 0.9 * across) == squeezed


def test_a_grey_beach_is_right_or_doubtful():
    found = case("grey_beach")
    wrong = abs(np.vstack(found.parts)[:, 0] - 120) > 5
    assert (found.confidence[wrong] < LEAST_CONFIDENCE).all()


def test_a_sea_with_a_bar_and_no_land_has_nothing_good():
    foam = np.exp(-(((COLUMNS - shore(ROWS)) / 12) ** 2))[..., None]
    image = (beach(WATER, WATER) * (1 - foam) + 235 * foam).astype(np.uint8)
    assert detect(PlanView(image, EVERYWHERE, 0.5, averaged=True), "right").good_share == 0


def test_a_sliver_of_land_is_not_enough():
    found = line(beach(), shore(ROWS, -6) < COLUMNS)
    assert found.good_share == 0


def test_the_variance_image_bears_a_line_out_or_denies_it():
    swash = np.where(shore(ROWS) < COLUMNS, 30, 3).astype(np.uint8)
    view = PlanView(beach(), EVERYWHERE, variance=swash)
    assert detect(view, "right").good_share > 0.9
    denied = detect(replace(view, variance=33 - swash), "right")
    assert (denied.verdict, denied.good_share) == ("doubtful", 0)
    assert "variance" in denied.doubt


@pytest.mark.parametrize("method", ["default", "colour"])
def test_a_line_with_still_water_beyond_it_is_on_wet_sand(method):
    swash = np.where(shore(ROWS, 35) < COLUMNS, 30, 3).astype(np.uint8)
    found = detect(PlanView(beach(), EVERYWHERE, variance=swash), "right", method)
    assert found.verdict == "doubtful" and "swash begins further out" in found.doubt


def test_a_mirror_is_told_from_shallows():
    offshore = (COLUMNS - shore(ROWS))[..., None]
    ripples = np.random.default_rng(1).normal(0, 12, offshore.shape)
    depth = (offshore / 30).clip(0, 1)
    shallows = np.add(SAND, (0.3 + 0.7 * depth) * np.subtract(WATER, SAND)) + ripples * (1 - depth)
    mirror = np.array((150, 170, 190)) + ripples * (offshore > 30)
    rows = np.arange(0, 360, 3)
    edge = Trace(np.column_stack([shore(rows), rows]), np.ones(120), np.zeros(120), 1.0)
    found = []
    for sea in (shallows, mirror):
        view = PlanView(np.where(offshore > 0, sea, beach()).astype(np.uint8), EVERYWHERE)
        found.append(flatness(Profiles.across(view, edge), edge.drawn).mean())
    assert found == [0, 1]


@pytest.mark.parametrize("method", ["default", "colour"])
def test_the_uncertainty_covers_the_error_and_grows_with_blur(method):
    sharp, blurred = (
        line(image, method=method) for image in (beach(), cv2.GaussianBlur(beach(), (0, 0), 9))
    )
    columns, rows = np.vstack(sharp.parts).T
    assert np.mean(abs(columns - shore(rows)) < 2 * sharp.uncertainty_px) > 0.95
    # Real references are themselves some pixels out, which the fitted uncertainty includes.
    assert np.median(sharp.uncertainty_px) < min(np.median(blurred.uncertainty_px), 4)


@pytest.mark.parametrize("shape", [(1, 1), (3, 500), (500, 3), (17, 31)])
def test_a_picture_too_small_for_a_shore_has_none(shape):
    image = np.full((*shape, 3), WATER, np.uint8)
    assert not line(image).parts
    assert not line(image, np.zeros(shape, bool)).parts


def test_nothing_is_drawn_in_the_sky():
    sky = np.linspace((120, 160, 215), (205, 215, 230), 130)[:, None].repeat(300, axis=1)
    sky += 25 * cv2.resize(np.random.default_rng(0).random((6, 4)), (300, 130))[..., None]
    rows = np.vstack(line(np.vstack([sky.astype(np.uint8), beach()])).parts)[:, 1]
    # The network's cells are 13 px across here.
    assert 117 < rows.min() < 180 and rows.max() > 470


def test_detect_gives_each_picture_s_verdict_and_uses_the_variance_beside_it(tmp_path):
    for name in ("a", "b.timex"):
        write_picture(tmp_path / "in" / f"{name}.png", beach())
    land_moves = np.where(shore(ROWS) > COLUMNS, 30, 3).astype(np.uint8)
    write_picture(tmp_path / "in" / "b.var.png", np.dstack([land_moves] * 3))
    arguments = ("shoreline", "detect", tmp_path / "in", "--sea", "right", "--out", tmp_path)
    verdicts = run(*arguments, "--json").json["pictures"]
    assert [v["verdict"] for v in verdicts.values()] == ["good", "doubtful"]
    assert max(float(row["confidence"]) for row in read_csv(tmp_path / "b.timex.csv")) < 0.5
    assert {row["reason"] for row in read_csv(tmp_path / "b.timex.csv")} >= {"land_moves"}
    assert "b.timex.png: doubtful" in run(*arguments).out


def test_the_weights_are_small_enough_to_ship():
    assert WEIGHTS.stat().st_size < 10**7
