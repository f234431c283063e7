"""Whatever is derived follows its inputs, even where it cannot be made again."""

import shutil

import numpy as np
import pytest

from station.folder import Station
from station.jobs.history import review
from station.jobs.process import run as pipeline
from station.jobs.remote.findings import Findings, store_findings
from station.shoreline.network import segmentation
from storage import images, ledger, shorelines, surf, water_levels
from storage.rasters import Raster
from storage.times import from_seconds, iso
from tests import stations
from tests.commands import exported, run
from tests.stations import EAST, NOON, NORTH, edit_config, import_tide, picture, save
from tests.test_released import RELEASED

FIRST_ROUND = "2023-11-14T22:13:20Z"


def process(folder, *options):
    return run("-C", folder, "process", "--json", *options).json


def south(folder):
    """The first round's position, level and quality on the transect that c1 sees."""
    row = exported(folder, "positions")[0]
    return float(row["position_m"]), float(row["water_level_m"] or "nan"), row["quality"]


def accept(folder):
    run("-C", folder, "shoreline", "review", "--accept", FIRST_ROUND)


def redraw(folder):
    with Station(folder) as station:
        line = review.line_at(station, from_seconds(NOON))
        x = line.line.points[:, 0].mean()
        review.redraw(station, line.id, [np.array([[x, NORTH + 5], [x, NORTH + 90]])])


def prune(folder):
    rules = '[retention]\noriginal_days = 30\noriginal_kinds = ["timex"]\n'
    edit_config(folder, "[alerts]", f"{rules}[alerts]")
    run("-C", folder, "prune")
    edit_config(folder, rules, "")
    assert not list(folder.glob(f"archive/2023/*/*/{NOON}.*"))


def lose(folder):
    next(folder.glob(f"archive/2023/*/*/{NOON}.*")).unlink()


@pytest.mark.parametrize("fix", [accept, redraw, prune, lose])
def test_a_line_that_cannot_be_found_again_moves_with_the_tide(measured, fix):
    fix(measured)
    before = south(measured)
    import_tide(measured, (0, 19.5), (600, 19.0))
    assert "1 to process" in run("-C", measured, "status", status=(0, 1)).out
    process(measured)
    # The camera looks straight down from 100 m above x = 60.
    expected = 60 + (before[0] - 60) * (100 - 19.5) / (100 - 0.1)
    assert south(measured)[:2] == (pytest.approx(expected, abs=0.01), 19.5)
    run("-C", measured, "undo")
    process(measured)
    assert south(measured) == before


def test_a_line_accepted_on_a_wrong_tide_or_none_comes_right(measured):
    right = south(measured)
    for mistake in (
        lambda: import_tide(measured, (0, 19.5), (600, 19.0)),
        lambda: run("-C", measured, "withdraw", "tides", "--all"),
    ):
        mistake()
        process(measured)
        accept(measured)
        run("-C", measured, "undo")
        process(measured)
        # The detector places the painted edge to about a tenth of a cell.
        assert south(measured) == (pytest.approx(right[0], abs=0.3), 0.1, "good")


@pytest.mark.parametrize("fix", [accept, prune])
def test_it_follows_a_calibration_and_is_in_doubt_without_one(measured, fix):
    fix(measured)
    before = south(measured)
    stations.calibrate(measured, "c1", "--valid-from", "2020-01-01", east=EAST + 63)
    process(measured)
    assert south(measured)[0] == pytest.approx(before[0] + 3, abs=0.01)
    run("-C", measured, "withdraw", "calibrations", "--preset", "c1")
    process(measured)
    assert south(measured) == (*before[:2], "doubtful")
    for _ in range(2):
        run("-C", measured, "undo")
    process(measured)
    assert south(measured) == before


def test_ingesting_pruned_images_again_revives_their_round(measured, tmp_path):
    prune(measured)
    edit_config(measured, "cell_m = 1", "cell_m = 2")
    assert process(measured)["processed"] == 0
    for day in range(3):
        save(tmp_path / "again", picture(50 + day), "c1", NOON + 86400 * day)
    assert run("-C", measured, "ingest", tmp_path / "again", "--json").json["restored"] == 3
    assert process(measured)["processed"] == 3
    assert run("-C", measured, "verify", "--json").json["unlisted"] == []


@pytest.mark.parametrize("version", [1, 2])
def test_an_older_station_loses_no_line_to_pictures_that_are_missing(tmp_path, version):
    shutil.unpack_archive(RELEASED / f"format-{version}.zip", tmp_path)
    folder = tmp_path / "station"
    before = [(row["time"], row["position_m"]) for row in exported(folder, "positions")]
    for path in folder.glob("archive/20*/*/*/*"):
        path.unlink()
    assert "kept the earlier line of" in run("-C", folder, "process").err
    assert [(row["time"], row["position_m"]) for row in exported(folder, "positions")] == before


def test_other_weights_redo_every_round(measured, tmp_path, monkeypatch):
    other = tmp_path / "other.onnx"
    # A protocol buffer's unknown last field changes the file and not the network.
    other.write_bytes(segmentation.WEIGHTS.read_bytes() + b"\xf8\x07\x01")
    monkeypatch.setattr(segmentation, "WEIGHTS", other)
    assert process(measured)["processed"] == 3


def test_a_new_round_and_its_tide_are_all_that_is_read(measured, tmp_path, monkeypatch):
    process(measured)
    read, views_of_round = set(), images.views_of_round
    run("-C", measured, "ingest", save(tmp_path / "new", picture(55), "c1", NOON + 4 * 86400))
    with Station(measured) as station, ledger.recording(station.db, "fetch", automatic=True):
        water_levels.add(station.db, np.array([NOON + 4 * 86400]), np.array([0.2]), "feed")
    monkeypatch.setattr(
        images, "views_of_round", lambda db, id_: read.add(id_) or views_of_round(db, id_)
    )
    assert process(measured)["processed"] == 1
    assert read == {4}


def test_a_late_picture_s_new_track_reaches_every_later_pose(measured, tmp_path, monkeypatch):
    monkeypatch.setattr(pipeline, "_LONG_RUN", 1)
    run("-C", measured, "ingest", save(tmp_path / "late", picture(45), "c1", NOON - 86400))
    process(measured)
    partly = exported(measured, "poses"), exported(measured, "positions")
    process(measured, "--force")
    assert (exported(measured, "poses"), exported(measured, "positions")) == partly


def test_two_rounds_that_begin_in_one_second_each_keep_their_line(tmp_path):
    folder = stations.build(tmp_path / "station", stations.QUICK_LINES)
    for preset, offset, shore in (("c1", 0, 50), ("c2", 600, 60), ("c2", 0, 70)):
        run("-C", folder, "ingest", save(tmp_path / "in", picture(shore), preset, NOON + offset))
    assert process(folder)["shorelines"] == 2
    found = [(r["time"][17:19], r["position_m"]) for r in exported(folder, "positions")]
    assert [(second, round(float(x), -1)) for second, x in found if x] == [
        ("20", 50),
        ("20", 60),
        ("21", 70),
    ]
    assert len(list(folder.glob("archive/derived/mosaics/*/*/*"))) == 2
    run("-C", folder, "undo", 4)
    process(folder)
    assert len({row["time"] for row in exported(folder, "positions")}) == 2


def test_a_pruned_round_s_bars_take_the_new_level_and_are_doubted_if_they_should_move(measured):
    points = np.zeros(2, surf.BAR_POINT)
    points["x"], points["y"], points["uncertainty_m"] = EAST + np.array([62, 110]), NORTH + 50, 2
    with Station(measured) as station:
        surf.save(station.db, 1, surf.Surf(surf.SurfSummary("good", 0.1, 1), points))
        prune(measured)
        import_tide(measured, (0, 19.5), (600, 19.0))
        process(measured)
        found = surf.of_round(station.db, 1)
    assert found.summary.water_level_m == 19.5
    assert [surf.QUALITIES[code] for code in found.points["quality"]] == ["good", "doubtful"]


def test_two_scenes_of_one_second_each_keep_their_line(measured):
    matrix, grey = np.array([[1.0, 0, EAST], [0, -1, NORTH + 200]]), np.ones((200, 120), np.uint8)
    with Station(measured) as station:
        for name, y in (("south tile", 0), ("north tile", 100), ("south tile", 0)):
            lines = {"shoreline": [np.array([[EAST + 50, NORTH + y], [EAST + 50, NORTH + y + 99]])]}
            maps, time = Raster({}, matrix, None), from_seconds(NOON)
            summary, pictures = {"quality": "good"}, {"scene": grey}
            found = Findings("satellite", time, summary, maps, pictures, matrix, lines)
            store_findings(station, found, name, time)
    rows = exported(measured, "positions", "--source", "satellite")
    assert [row["transect"] for row in rows if row["position_m"]] == ["south", "north"]


def test_imported_positions_follow_the_tide_and_a_feed_s_sample_reaches_only_those_near(measured):
    def levels():
        return [
            row["water_level_m"] for row in exported(measured, "positions", "--source", "drone")
        ]

    rows = [f"south,{iso(from_seconds(NOON + 86400 * day))},50" for day in (-40, 2)]
    (measured / "p.csv").write_text("\n".join(["transect,time,position_m", *rows]))
    run("-C", measured, "import", "positions", measured / "p.csv", "--source", "drone")
    assert levels() == ["", "0.1"]
    with Station(measured) as station, ledger.recording(station.db, "fetch", automatic=True):
        water_levels.add(station.db, np.array([NOON + 2 * 86400]), np.array([0.2]), "feed")
        assert len(shorelines.following_tide(station.db, everyone=False)) == 1
    process(measured)
    assert levels() == ["", "0.2"]
    edit_config(measured, "[alerts]", "[tide]\nshore_offset_m = 0.5\n[alerts]")
    process(measured)
    assert levels() == ["", "0.7"]
