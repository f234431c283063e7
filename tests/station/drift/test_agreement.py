"""No view is good until it agrees with another."""

import shutil

import cv2
import pytest

from tests import stations
from tests.commands import exported, run

HOUR_S = 3600


@pytest.fixture(scope="module")
def practice(tmp_path_factory):
    """The tutorial's archive, whose two views are near mirror images of one another."""
    folder = tmp_path_factory.mktemp("practice")
    run("simulate", "archive", "--out", folder)
    first, second = (sorted(folder.glob(f"images/*.{name}.*")) for name in ("c1", "c2"))
    right, other = (
        [cv2.imread(str(path))[..., ::-1] for path in paths[:4]] for paths in (first, second)
    )
    mirrored = [picture[:, ::-1] for picture in right]
    stations.edit_config(folder, "[history]", f"{stations.QUICK_LINES}[history]")
    return folder, {"right": right, "other": other, "mirrored": mirrored}, first[0]


def build(tmp_path, practice, *options):
    source, folder = practice[0], tmp_path / "s"
    folder.mkdir()
    shutil.copy(source / "station.toml", folder)
    run("-C", folder, "import", "transects", source / "transects.geojson")
    run("-C", folder, "calibrate", "import", "c1", source / "cameras/c1.json", *options)
    return folder


def add(folder, picture, hour, preset="c1"):
    path = stations.save(folder.with_name("in"), picture, preset, stations.NOON + hour * HOUR_S)
    run("-C", folder, "ingest", path)


def hours_with_good(folder):
    run("-C", folder, "process")
    rows = exported(folder, "positions")
    times = sorted({row["time"] for row in rows})
    return sorted({times.index(row["time"]) for row in rows if row["quality"] == "good"})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kinds", "good"),
    [
        ("right mirrored", []),
        ("right other right", [0, 2]),
        ("right mirrored mirrored right", [0, 3]),
        ("right other other", []),
        ("mirrored right right right", [2, 3]),
        ("other right right", [2]),
    ],
)
def test_with_no_image_only_the_calibrated_scene_is_good(tmp_path, practice, kinds, good):
    folder = build(tmp_path, practice)
    for hour, kind in enumerate(kinds.split()):
        add(folder, practice[1][kind][hour], hour)
    assert hours_with_good(folder) == good


@pytest.mark.slow
def test_with_an_image_each_view_answers_to_it(tmp_path, practice):
    folder = build(tmp_path, practice, "--image", practice[2])
    for hour, kind in enumerate(("other", "right", "mirrored")):
        add(folder, practice[1][kind][1], hour)
    assert hours_with_good(folder) == [1]


@pytest.mark.slow
def test_the_first_view_is_good_only_while_another_bears_it_out(tmp_path, practice):
    folder = build(tmp_path, practice)
    add(folder, practice[1]["right"][0], 0)
    assert "1 view of c1, for agreeing with no other" in run("-C", folder, "process").err
    assert hours_with_good(folder) == []
    add(folder, practice[1]["right"][1], 1)
    assert hours_with_good(folder) == [0, 1]
    assert run("-C", folder, "process", "--json").json["processed"] == 0
    run("-C", folder, "undo")
    assert hours_with_good(folder) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "second", "good"), [("right", "other", [0]), ("other", "right", [])]
)
def test_neighbours_in_one_round_bear_each_other_out(tmp_path, practice, first, second, good):
    folder = build(tmp_path, practice)
    run("-C", folder, "calibrate", "import", "c2", practice[0] / "cameras/c2.json")
    add(folder, practice[1][first][0], 0, "c1")
    add(folder, practice[1][second][0], 0, "c2")
    assert hours_with_good(folder) == good
