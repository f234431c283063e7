import shutil
from datetime import timedelta
from unittest.mock import patch

import cv2
import numpy as np
import pytest

from station import Station, health, process, total_water_levels
from station.jobs.runup.alerts import dune_troubles
from station.jobs.site_runup import update_site_fits
from station.jobs.water import shore_levels
from station.simulation import beach
from station.simulation.scene import Scene
from station.tide.records import wave_lift_m
from storage import images, stacks
from storage.formats.imagery.swash_stacks import stack_notes
from tests.commands import exported, run
from tests.station.runup import beaches
from tests.station.runup.beaches import START
from tests.stations import edit_config

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """Three rounds through a rising tide, the first with its storm sequence."""
    folder = beaches.build(tmp_path_factory.mktemp("runup") / "station")
    for hour in (0, 4, 6):
        beaches.capture(folder, START + timedelta(hours=hour), keep_sequence=not hour)
    run("-C", folder, "process")
    return folder


@pytest.fixture
def folder(built, tmp_path):
    return shutil.copytree(built, tmp_path / "station")


def processed(folder):
    run("-C", folder, "process")
    return exported(folder, "runup")


def misses(rows):
    return [abs(float(r["total_water_level_m"]) - beaches.true_total_m(r["time"])) for r in rows]


def add_config(folder, text):
    (folder / "station.toml").write_text((folder / "station.toml").read_text() + text)


def test_the_best_profile_is_used_and_named_and_the_edge_is_traced_once(folder):
    rows = exported(folder, "runup")
    assert [row["profile"] for row in rows] == ["slope", "slope", "intertidal"]
    assert all(miss < float(r["uncertainty_m"]) for miss, r in zip(misses(rows), rows, strict=True))
    beaches.survey(folder)
    assert "3 timestacks" in run("-C", folder, "export", "runup", "--out", folder / "a.csv").err
    with patch("station.jobs.process.runup.trace", side_effect=AssertionError):
        rows = processed(folder)
    assert {row["profile"] for row in rows} == {"survey"} and max(misses(rows)) < 0.05
    tide, r2, total, formula = (
        float(rows[0][f"{name}_m"]) for name in ("tide", "r2", "total_water_level", "stockdon_r2")
    )
    assert tide + r2 == pytest.approx(total) and formula == pytest.approx(0.485, abs=0.005)
    with Station(folder) as station:
        assert process(station).stacks == 0


def test_an_old_survey_gives_way_when_the_beach_has_left_it(folder):
    beaches.survey(folder, time=START - timedelta(days=30), raised_m=1.2)
    assert "survey" not in {row["profile"] for row in processed(folder)}


def test_a_stack_holds_every_frame_s_time_and_its_pose_and_is_an_original(folder, tmp_path):
    path = folder / exported(folder, "runup")[0]["stack"]
    notes = stack_notes(path)
    assert np.diff(notes["times_s"]).tolist() == [0.5] * 299
    assert notes["camera"]["tilt_deg"] == pytest.approx(72, abs=1)
    assert cv2.imread(str(path)).shape == (300, len(notes["pixels"]), 3)
    run("-C", folder, "prune")
    run("-C", folder, "backup", tmp_path / "copy")
    assert len(list((tmp_path / "copy").rglob(path.name))) == 1
    path.write_bytes(b"")
    outcome = run("-C", folder, "verify", status=1)
    assert path.name in outcome.out + outcome.err
    run("-C", folder, "process", "--force")
    assert [row["quality"] for row in exported(folder, "runup")] == ["unreadable", "good", "good"]


def test_a_storm_sequence_gives_the_stack_of_a_transect_that_is_named_later(folder):
    edit_config(folder, '["A"]', '["A", "B"]')
    beaches.survey(folder, "B")
    rows = [row for row in processed(folder) if row["transect"] == "B"]
    assert len(rows) == 1 and misses(rows)[0] < 0.05


def test_a_fixed_camera_gives_stacks_and_says_which_transects_it_cannot(folder):
    moment = iter(START.timestamp() + np.arange(300) / 2)
    scene, frames = Scene(lambda: (0, -18, 1), lambda: next(moment), True), folder / "frames"
    frames.mkdir()
    for number in range(10):
        cv2.imwrite(str(frames / f"{number}.png"), scene.picture()[..., ::-1])
    edit_config(folder, "pan_deg = 0\ntilt_deg = -18", 'video = "frames"')
    edit_config(folder, "exposure_s = 150", "exposure_s = 5")
    edit_config(folder, '["A"]', '["A", "far", "none"]')
    report = beaches.capture(folder, START + timedelta(hours=7))
    assert ["sees it" in report.warnings[0], "no such" in report.warnings[1]] == [True, True]
    row = processed(folder)[-1]
    assert row["quality"] == "too_short" and len(cv2.imread(str(folder / row["stack"]))) == 10


def test_each_level_gets_its_regime_and_reaching_the_toe_raises_an_alert(folder):
    beaches.survey(folder)
    add_config(folder, '[[runup.dunes]]\ntransect = "A"\ntoe_m = 0.25\ncrest_m = 0.7\n')
    assert [row["regime"] for row in processed(folder)] == ["swash", "collision", "overwash"]
    with Station(folder) as station:
        early, then, later = (
            dune_troubles(station, START + timedelta(hours=h)) for h in (1, 5, 20)
        )
        assert "dune_reached:A" in health(station, START + timedelta(hours=5)).problems
    run("-C", folder, "report", "--out", folder / "report.html")
    said = "reached the toe of the dune on 1 day, and went over its crest on 1."
    assert said in (folder / "report.html").read_text()
    assert early == later == {} and "reached the toe on A" in then["dune_reached:A"]


def test_the_toe_is_read_off_the_profile_at_the_back_of_the_beach(folder):
    beaches.survey(folder)
    sand = beach.Beach(START.timestamp())
    ends = beach.to_world(sand.datum_x(0) - 0.3 / beach.FACE_SLOPE, [-30, 30])
    (folder / "back.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in ends))
    run("-C", folder, "import", "back-of-beach", folder / "back.csv")
    rows = processed(folder)
    assert float(rows[0]["toe_m"]) == pytest.approx(0.3, abs=0.02)
    assert [row["regime"] for row in rows] == ["swash", "collision", "collision"]


def test_a_stack_follows_its_calibration_when_that_is_undone(folder):
    run("-C", folder, "undo")
    assert {(row["quality"], row["r2_m"]) for row in processed(folder)} == {("uncalibrated", "")}


def add_history(station, factor, profile="survey"):
    """Ten days of results that are `factor` times Stockdon's, without the cost of their stacks."""
    db = station.db
    for number in range(40):
        time = START + timedelta(days=1 + number // 4, hours=number % 4)
        round_id = images.add_round(db, time, "capture")
        view_id = images.add_view(db, round_id, images.Exposure("west", time, 150, 300, 300))
        stacks.add(db, view_id, stacks.StackFile("A", f"{number}.jpg", 0, ""))
        sea, tide = (beaches.wave_height_m(time), 7.6, 0.08), float(beach.tide_m(time.timestamp()))
        scatter = 0.03 * (-1) ** number
        mean, r2 = (tide + factor * wave_lift_m(*sea, top) + scatter for top in (False, True))
        values = {"reason": "", "profile": profile, "slope": 0.08, "mean_m": mean, "r2_m": r2}
        stack = stacks.Stack(number + 4, view_id, "A", "", time)
        stacks.save_runup(db, stack, "made", values | {"mean_uncertainty_m": 0.05})
    update_site_fits(station)


@pytest.mark.parametrize(
    ("factor", "profile", "nights", "lift"),
    [(1.5, "survey", True, 1.5), (1, "survey", False, 1), (1.5, "slope", True, 1)],
)
def test_the_site_s_own_fit_is_used_where_it_beats_stockdon_s(
    folder, factor, profile, nights, lift
):
    add_config(folder, '[tide]\nwave_lift = "runup"\n')
    night = START + timedelta(days=5, hours=13)
    with Station(folder) as station:
        station.db.execute("UPDATE runup SET reason = 'dark: set aside'")
        add_history(station, factor, profile)
        predicted = {e.time: e for e in total_water_levels(station) if e.quality == "predicted"}
        level = shore_levels(station)(night.timestamp())
    formula = wave_lift_m(beaches.wave_height_m(night), 7.6, 0.08, True)
    assert level.level_m == pytest.approx(
        beach.tide_m(night.timestamp()) + lift * formula, abs=0.02
    )
    assert bool(predicted) == nights
    if nights:
        assert predicted[night].r2_m == pytest.approx(factor * formula, abs=0.02)
        # At the site, the sun is up from 23:00 to 09:45 UTC.
        assert {time.hour for time in predicted} == set(range(10, 23))
