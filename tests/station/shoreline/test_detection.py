import json

import cv2
import numpy as np
import pytest
from scipy.spatial import KDTree

from station.folder import Station
from station.jobs.history import review
from station.shoreline.detection import PlanView, detect
from station.shoreline.teaching.lessons import example_of
from station.shoreline.teaching.line_training import train
from station.shoreline.teaching.site_model import SiteModel
from storage import shorelines
from storage.doubts import reasons
from storage.formats.imagery.pictures import write_picture
from storage.records import LEAST_CONFIDENCE
from tests import stations
from tests.commands import exported, read_csv, run
from tests.stations import EAST, NOON, NORTH

ROWS, COLUMNS = np.mgrid[:360, :300]
SAND, WATER = (200, 170, 120), (40, 90, 120)
TURNS = {"right": 0, "top": 1, "left": 2, "bottom": 3}


def shore(rows, shift=0.0):
    return 120 + shift + 45 * np.sin(rows / 110)


def beach(sand=SAND, water=WATER, shift=0.0):
    wet = (0.5 + (COLUMNS - shore(ROWS, shift)) / 2).clip(0, 1)[..., None]
    grain = np.random.default_rng(0).normal(0, 3, (*ROWS.shape, 1))
    return (np.add(sand, wet * np.subtract(water, sand)) + grain).clip(5, 250).astype(np.uint8)


def line(image, valid=None, **options):
    valid = np.ones(image.shape[:2], bool) if valid is None else valid
    return detect(PlanView(image, valid), "right", **options)


def error(points, shift=0.0):
    return np.percentile(abs(points[:, 0] - shore(points[:, 1], shift)), 95)


@pytest.mark.parametrize("method", ["default", "colour", "sobel", "ccd"])
@pytest.mark.parametrize("sea", TURNS)
def test_a_bay_is_found_with_the_sea_on_any_side(sea, method):
    edge = np.rot90(abs(COLUMNS - shore(ROWS)) < 0.6, TURNS[sea])
    image = np.rot90(beach(), TURNS[sea])
    (part,) = detect(PlanView(image, np.ones(edge.shape, bool)), sea, method).parts
    assert np.percentile(KDTree(part).query(np.argwhere(edge)[:, ::-1])[0], 95) < 1.5
    assert np.hypot(*np.diff(part, axis=0).T).max() <= 1


@pytest.mark.parametrize(
    ("sand", "water"), [((70, 62, 55), (60, 85, 110)), ((60, 62, 70), (235, 215, 185))]
)
def test_dark_and_backlit_sand(sand, water):
    assert error(np.vstack(line(beach(sand, water)).parts)) < 1.5


def test_a_lagoon_people_and_a_shadow_do_not_draw_the_line():
    image = beach()
    cv2.ellipse(image, (90, 170), (22, 70), 0, 0, 360, WATER, -1)
    for row in range(20, 340, 37):
        cv2.circle(image, (int(shore(row)) - 12, row), 3, (30, 30, 90), -1)
    image[250:300] = image[250:300] * 0.55
    assert error(np.vstack(line(image).parts)) < 2


def test_a_pier_and_a_mask_leave_gaps():
    image, valid = beach(), np.ones(ROWS.shape, bool)
    image[80:110], valid[220:260] = (90, 85, 80), False
    rows = np.vstack(line(image, valid).parts)[:, 1]
    assert not ((abs(rows - 95) < 5) | (abs(rows - 239.5) < 20)).any()
    assert len(rows) > 280


@pytest.mark.parametrize("colour", [SAND, WATER])
def test_no_shore_gives_no_line(colour):
    assert not line(beach(colour, colour)).parts


def test_a_time_exposure_is_followed_along_its_white_band():
    foam = np.exp(-(((COLUMNS - shore(ROWS, 14)) / 8) ** 2))[..., None]
    image = (beach() * (1 - foam) + 235 * foam).astype(np.uint8)
    found = detect(PlanView(image, np.ones(ROWS.shape, bool), 0.5, averaged=True), "right")
    assert found.feature == "shore_break"
    assert error(np.vstack(found.parts), 14) < 1.5


def test_a_shore_that_leaves_at_a_slant_is_not_followed_along_the_rim():
    wet = (0.5 + (COLUMNS - 20 + 1.2 * (ROWS - 200)) / 50).clip(0, 1)[..., None]
    image = np.add(SAND, wet * np.subtract(WATER, SAND)).astype(np.uint8)[40:190]
    points = np.vstack(line(image).parts)
    assert len(points) > 200
    assert (points[:, 1] < 2.5).sum() < 12


def test_a_glassy_flat_is_crossed_to_the_first_swash_and_the_line_is_doubtful():
    image = beach(water=(205, 215, 230))
    swell = 25 * np.sin((COLUMNS - shore(ROWS, 70)) / 2.5)[..., None]
    offshore = (COLUMNS - shore(ROWS))[..., None]
    image = np.where(offshore > 70, np.add((150, 170, 190), swell), image)
    image = np.where((offshore > 2) & (offshore <= 70), (205, 215, 230), image)
    found = line(image.astype(np.uint8), method="colour")
    assert error(np.vstack(found.parts), 70) < 5
    assert (found.confidence < LEAST_CONFIDENCE).all()
    assert line(image.astype(np.uint8)).verdict == "doubtful"


def test_a_sudden_bulge_is_doubtful():
    image = beach()
    cv2.circle(image, (int(shore(170)), 170), 18, SAND, -1)
    found = line(image)
    away = abs(np.vstack(found.parts)[:, 1] - 170)
    assert (found.confidence[away < 5] < LEAST_CONFIDENCE).all()
    assert (found.confidence[(away > 60) & (away < 150)] > LEAST_CONFIDENCE).all()


def taught(shift, method="default"):
    rows, view = np.arange(360), PlanView(beach(), np.ones(ROWS.shape, bool))
    drawn = np.column_stack([shore(rows, shift), rows])
    return SiteModel(method, train([example_of(view, "right", drawn, method)] * 3).model)


@pytest.fixture(scope="module")
def model():
    return taught(12)


def test_a_line_taught_on_colour_has_a_gap_at_a_pier():
    image, model = beach(), taught(12, "colour")
    image[80:110] = (90, 85, 80)
    before, after = line(image, model=model, method="colour").parts
    assert 78 < before[-1, 1] < after[0, 1] - 10 < 105


def test_a_taught_line_has_a_gap_at_a_pier(model):
    image = beach()
    image[80:110] = (90, 85, 80)
    before, after = line(image, model=model).parts
    # The gap is carried 12 px along the shore's slanting normal (4 rows), and widened by 3 more.
    assert 70 < before[-1, 1] < 80 and 100 < after[0, 1] < 115


def test_a_taught_line_is_judged_where_it_lies(model):
    near, far = line(beach(), model=model), line(beach(), model=taught(40))
    assert near.good_share > 0.8 and near.feature == "water_edge"
    assert np.median(near.uncertainty_px) > 5.5
    assert error(np.vstack(far.parts), 40) < 3
    assert (far.verdict, set(reasons(far.doubts))) == ("doubtful", {"taught_far"})


def test_on_a_picture_unlike_its_examples_a_model_keeps_the_untaught_line(model):
    assert error(np.vstack(line(beach(), model=model).parts), 12) < 2
    backlit = beach((60, 62, 70), (235, 215, 185))
    assert error(np.vstack(line(backlit, model=model).parts)) < 2


def points_of(path):
    return np.array([(row["col"], row["row"]) for row in read_csv(path)], float)


def test_files_get_map_coordinates_and_a_bad_one_stops_nothing(tmp_path):
    write_picture(tmp_path / "in" / "a.png", beach())
    (tmp_path / "in" / "a.pgw").write_text("0.5\n0\n0\n-0.5\n1000\n9000\n")
    write_picture(tmp_path / "in" / "dark.png", beach() // 14)
    (tmp_path / "in" / "broken.jpg").write_bytes(b"\xff\xd8 no")
    report = run(
        "shoreline", "detect", tmp_path / "in", "--sea", "right", "--out", tmp_path, "--json"
    )
    assert list(report.json["no_line"].values()) == ["night"]
    assert len(report.json["unreadable"]) == 1
    row = read_csv(tmp_path / "a.csv")[50]
    assert float(row["x"]) == pytest.approx(1000 + float(row["col"]) / 2, abs=0.01)
    assert (tmp_path / "a.overlay.jpg").exists()


def with_references(folder, offsets):
    """Pictures of a moving beach, each with a line drawn so far seaward of its true one."""
    for number, offset in enumerate(offsets):
        write_picture(folder / f"{number}.png", beach(shift=10 * number))
        rows = "".join(f"{shore(row, 10 * number + offset):.0f},{row}\n" for row in range(360))
        (folder / f"{number}.reference.csv").write_text(f"col,row\n{rows}")
    return folder


def test_teaching_that_gains_nothing_writes_nothing(tmp_path):
    folder, model = with_references(tmp_path, (0, 0, 0)), tmp_path / "model.json"
    said = run("shoreline", "teach", folder, "--sea", "right", "--out", model).out
    assert "nothing was written" in said and "Wrote" not in said
    assert not model.exists()


def test_reviewed_lines_refit_the_uncertainty_and_the_flag(tmp_path):
    folder, model = with_references(tmp_path / "in", (-26, 22, 25)), tmp_path / "model.json"
    run("shoreline", "teach", folder, "--sea", "right", "--out", model, "--errors")
    arguments = ("shoreline", "detect", folder / "0.png", "--sea", "right", "--json", "--out")
    (before,) = run(*arguments, tmp_path / "a").json["pictures"].values()
    (after,) = run(*arguments, tmp_path / "b", "--model", model).json["pictures"].values()
    assert (before["verdict"], after["verdict"]) == ("good", "doubtful")
    assert before["uncertainty_px"] < 4 and after["uncertainty_px"] > 12
    assert np.array_equal(*(points_of(tmp_path / name / "0.csv") for name in "ab"))


def test_a_taught_model_learns_where_the_site_draws_its_line(tmp_path):
    with_references(tmp_path, (9, 9, 9))
    model, out = tmp_path / "model.json", tmp_path / "out"
    run("shoreline", "teach", tmp_path, "--sea", "right", "--out", model)
    write_picture(out / "new.png", beach(shift=-20))
    arguments = ("shoreline", "detect", out / "new.png", "--sea", "right", "--out", out)
    run(*arguments, "--model", model)
    assert error(points_of(out / "new.csv"), -11) < 3
    model.write_text(json.dumps({**json.loads(model.read_text()), "version": 1}))
    assert "taught on the colour method" in run(*arguments, "--model", model, status=2).err
    model.write_text(json.dumps({**json.loads(model.read_text()), "votes": "x"}))
    assert "not a site model" in run(*arguments, "--model", model, status=2).err


@pytest.mark.slow
def test_a_station_is_masked_and_taught_by_its_reviewed_lines(tmp_path):
    corners = [[EAST + x, NORTH + y] for x, y in ((0, 160), (120, 160), (120, 180), (0, 180))]
    folder = stations.build(tmp_path / "s", f"[[shoreline.masks]]\npoints = {corners}\n")
    for day in range(3):
        for preset in ("c1", "c2"):
            stations.save(
                tmp_path / "in", stations.picture(50 + 5 * day), preset, NOON + 86400 * day
            )
    run("-C", folder, "ingest", tmp_path / "in")
    run("-C", folder, "process")
    assert [row["quality"] for row in exported(folder, "positions")] == ["good", "out_of_view"] * 3
    assert "at least 3" in run("-C", folder, "shoreline", "teach", status=2).err
    for time in {row["time"] for row in exported(folder, "positions")}:
        run("-C", folder, "shoreline", "review", "--accept", time)
    assert not run("-C", folder, "shoreline", "teach", "--json").json["written"]
    assert run("-C", folder, "process", "--json").json["processed"] == 0
    with Station(folder) as station:
        for entry in review.decisions(station):
            parts = shorelines.by_id(station.db, entry.id).line.parts
            review.redraw(station, entry.id, [np.add(part, (5, 0)) for part in parts])
    assert run("-C", folder, "shoreline", "teach", "--json").json["written"]
    later = stations.save(tmp_path / "in", stations.picture(30), "c1", NOON + 400_000)
    run("-C", folder, "ingest", later)
    assert run("-C", folder, "process", "--json").json["processed"] == 4
    assert float(exported(folder, "positions")[-2]["position_m"]) == pytest.approx(35, abs=1)
    model = folder / "site-model.json"
    model.write_text(json.dumps({**json.loads(model.read_text()), "version": 1}))
    assert "is not used" in run("-C", folder, "process").err
    assert float(exported(folder, "positions")[-2]["position_m"]) == pytest.approx(30, abs=1)
    run("-C", folder, "shoreline", "teach", "--undo")
    assert not model.exists()
