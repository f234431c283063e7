"""The detector and the quality gate on real pictures."""

import cv2
import numpy as np
import pytest

from station.imaging import quality
from storage.formats.pictures import find_pictures, read_picture
from tests.commands import exported, run
from tests.field import duck, planviews


@pytest.fixture(scope="module")
def cases(field):
    return {site: planviews.load(field, site) for site in planviews.SEA}


@pytest.mark.parametrize(("site", "least"), [("agrelo", 0.65), ("cies", 0.8), ("cadiz", 0.3)])
def test_the_default_needs_no_tuning(cases, site, least):
    assert planviews.score(cases[site], site) >= least


def test_teaching_improves_on_the_default(cases):
    assert planviews.taught_score(cases["cies"], "cies", seed=0) >= 0.95


def test_doubtful_vertices_are_the_worse_ones(cases):
    for site in ("agrelo", "cies"):
        good, doubtful = planviews.errors_by_flag(cases[site], site)
        assert np.median(doubtful) > 3 * np.median(good)


def test_duck_lines_follow_the_tide_and_the_survey(field, tmp_path):
    folder = duck.build_station(field, tmp_path)
    assert not run("-C", folder, "process", "--json").json["views_left_out"]
    scores = duck.scores(field, exported(folder, "positions"))
    assert scores["found"] >= 0.9
    assert scores["scatter_m"] <= 1.5
    assert scores["survey_deviation_m"] <= 4


def test_the_gate_tells_a_real_blurred_frame_from_a_sharp_one(field):
    folder = field / "gcps" / "barcelona"
    assert quality.rejection(read_picture(folder / "image000013.png")).startswith("blur")
    assert quality.rejection(read_picture(folder / "image000021.jpg")) is None


def test_the_gate_passes_a_whole_day_and_names_what_is_done_to_it(field):
    paths = [path for path in find_pictures([field / "duck" / "images"]) if ".c1." in path.name]
    picture = read_picture(paths[2])
    clear = quality.sharpness(read_picture(paths[0]))
    assert [quality.rejection(read_picture(path), clear) for path in paths] == [None] * 8
    wet = picture.copy()
    wet[800:, :1100] = cv2.GaussianBlur(picture, (0, 0), 14)[800:, :1100]
    spoilt = {
        "night": picture // 14,
        "fog": picture // 10 + 170,
        "glare": cv2.convertScaleAbs(picture, alpha=3, beta=120),
        "blur": cv2.GaussianBlur(picture, (0, 0), 10),
        "wet_lens": wet,
    }
    for reason, image in spoilt.items():
        assert quality.rejection(image, clear).partition(":")[0] == reason
