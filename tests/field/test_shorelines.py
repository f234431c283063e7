"""The detector and the quality gate on real pictures."""

from functools import cache

import cv2
import numpy as np
import pytest
from scipy.spatial import KDTree

from station.imaging import quality
from station.shoreline.detection import PlanView, detect
from station.shoreline.detector.borders import pictured
from storage.formats.imagery.pictures import find_pictures, read_picture
from storage.formats.imagery.plan_picture import read_reference_line
from storage.records import LEAST_CONFIDENCE
from tests.commands import exported, run
from tests.field import duck, planviews

MISSED = pytest.mark.xfail(strict=True, reason="a known failure: docs/model-card.md")


@pytest.fixture(scope="module")
def cases(field):
    return {site: planviews.load(field, site) for site in planviews.SEA}


@pytest.mark.parametrize(("site", "least"), [("agrelo", 0.65), ("cies", 0.8), ("cadiz", 0.3)])
def test_the_colour_method_needs_no_tuning(cases, site, least):
    assert planviews.score(cases[site], site, "colour") >= least


# The network was trained on these, so this guards the code around it and shows nothing of other
# beaches. The bounds are the scores that are wanted on other pictures.
@pytest.mark.parametrize(
    ("site", "least"), [("agrelo", 0.7), ("cies", 0.95), pytest.param("cadiz", 0.4, marks=MISSED)]
)
def test_the_network_finds_the_spanish_shores(cases, site, least):
    assert planviews.score(cases[site][:: len(cases[site]) // 6], site) >= least


def test_teaching_improves_on_the_colour_method(cases):
    model, others = planviews.teach(cases["cies"], "cies", 0, "colour")
    assert planviews.score(others, "cies", "colour", model) >= 0.95


def test_doubtful_vertices_are_the_worse_ones(cases):
    for site in ("agrelo", "cies"):
        good, doubtful = planviews.errors_by_flag(cases[site], site, "colour")
        assert np.median(doubtful) > 3 * np.median(good)


def test_manly_s_outer_surf_is_not_the_shore(field):
    for path in find_pictures([field / "coastsnap" / "outer-surf"]):
        image = read_picture(path)
        points = np.vstack(detect(PlanView(image, pictured(image), 0.5), "right").parts)
        # In row 300 the sand ends between columns 330 and 410, and the surf at 470 to 550.
        assert 320 < points[abs(points[:, 1] - 300).argmin(), 0] < 430, path.name


def test_north_narrabeen_s_curved_shore_is_borne_out(field):
    for path in find_pictures([field / "coastsnap" / "doubted"]):
        image = read_picture(path)
        assert detect(PlanView(image, pictured(image), 0.5), "right").good_share > 0.85, path.name


@cache
def oblique(path, sea):
    """The line, the share of the reference that it finds, and how far down the frame it begins."""
    image, reference = read_picture(path), read_reference_line(path.with_suffix(".reference.csv"))
    found = detect(PlanView(image, pictured(image)), sea)
    points = np.vstack(found.parts)
    share = np.mean(KDTree(points).query(reference)[0] < 0.02 * image.shape[1])
    return found, share, points[:, 1].min() / len(image)


@pytest.mark.parametrize(
    ("name", "sea"),
    [("marconi_c1_1729620000", "top"), pytest.param("nsw_17", "right", marks=MISSED)],
)
def test_an_oblique_view_is_followed(field, name, sea):
    assert oblique(field / "timex" / f"{name}.jpg", sea)[1] > 0.9


def test_an_oblique_line_keeps_out_of_the_sky_and_is_not_good_where_it_strays(field):
    found, _, top = oblique(field / "timex" / "nsw_17.jpg", "right")
    # The far shore is a fifth of the way down the picture.
    assert top > 0.17
    # In the foreground it lies up to 5% of the frame landward of the reference.
    reference, points = (
        read_reference_line(field / "timex" / "nsw_17.reference.csv"),
        np.vstack(found.parts),
    )
    alongside = points[:, 1] >= reference[:, 1].min()
    good = points[alongside & (found.confidence >= LEAST_CONFIDENCE)]
    assert np.mean(KDTree(reference).query(good)[0] < 0.02 * 667) > 0.9


@pytest.fixture(scope="module")
def whole(field, tmp_path_factory):
    folder = duck.build_station(field, tmp_path_factory.mktemp("duck"))
    assert not run("-C", folder, "process", "--json").json["views_left_out"]
    return exported(folder, "positions")


def test_duck_lines_follow_the_tide_and_the_survey(field, whole):
    scores = duck.scores(field, whole)
    assert scores["found"] >= 0.9
    # The released figures, to the tenth of a metre that they are stated to.
    assert scores["scatter_m"] < 1.25
    assert scores["survey_deviation_m"] < 3.25
    # The survey is six days younger, and wave set-up moves the line by a metre or two.
    assert abs(scores["survey_bias_m"]) <= 2.5


@pytest.mark.parametrize("change", ["grey", "c2"])
def test_duck_in_grey_or_from_one_camera_is_right_or_doubtful(field, whole, tmp_path, change):
    # The morning's glare and the afternoon's warm light; the benchmark takes every round.
    times = ("1444314601", "1444336201")
    paths = [p for p in find_pictures([field / "duck" / "images"]) if p.name.startswith(times)]
    alone = [path for path in paths if f".{change}." in path.name]
    pictures = alone or duck.greyed(paths, tmp_path / "grey")
    folder = duck.build_station(field, tmp_path / "duck", pictures=pictures)
    run("-C", folder, "process")
    good, wrong = duck.against(whole, exported(folder, "positions"))
    assert wrong <= 0.02 * good
    assert alone or good >= 0.5 * len(duck.good_positions(whole)) * len(times) / 8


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
