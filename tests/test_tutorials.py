"""The tutorials, run from their own text and held against the simulator's truth."""

import json
import time

import numpy as np
import pytest

from station.jobs.simulated import archive, demo_site
from station.simulation import beach, optics
from tests.commands import read_csv, run
from tests.tutorials import DUCK, follow, page, shows


@pytest.fixture(scope="module")
def practice(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tutorial")
    follow(page("archive").split(DUCK)[0], folder)
    return folder / "practice"


def test_a_first_station(tmp_path):
    follow(page("station"), tmp_path)
    folder = tmp_path / "first-station"
    position = json.loads((folder / "camera.json").read_text())["position"]
    # Ten points fix the lens as well as the pose, which leaves the range good to about 1%.
    assert position == pytest.approx((*beach.ORIGIN, optics.POSITION_M[2]), abs=1)
    run("-C", folder, "export", "shorelines", "--out", folder / "line.csv")
    world = np.array([complex(float(r["x"]), float(r["y"])) for r in read_csv(folder / "line.csv")])
    local = (world - complex(*beach.ORIGIN)) / np.exp(1j * np.radians(90 - 242))
    error = local.real - beach.Beach(time.time()).waterline_x(local.imag)
    # With no tide record the map is up to 0.6 m off its level, which is 2 m; the swash adds 2 m.
    assert np.median(abs(error)) < 4


def test_an_existing_archive(practice):
    rows = read_csv(practice / "positions.csv")
    assert len(rows) == len(archive.TIMES) * len(archive.TRANSECTS)
    truth = [
        beach.Beach(moment.timestamp()).datum_x(y) - demo_site.TRANSECT_START_X_M
        for moment in archive.TIMES
        for y in archive.TRANSECTS.values()
    ]
    # The line may lie anywhere in the swash, which reaches 2 m from the still-water line.
    assert [float(row["corrected_m"]) for row in rows] == pytest.approx(truth, abs=2)
    assert len(list(practice.glob("mosaics/*.tif"))) == len(archive.TIMES)


def test_a_published_rate(practice):
    rates = follow(page("rate"), practice)["rates"]
    # The seasons move the beach by 1.5 m, which tilts a line through six years by up to 0.1 m/yr.
    assert rates["LRR"].tolist() == pytest.approx([-beach.EROSION_M_YR] * len(rates), abs=0.25)
    published = [float(row["LRR"]) for row in read_csv(practice / "rates.csv")]
    assert published == pytest.approx(rates["LRR"].tolist(), abs=1e-3)  # The file is rounded.
    assert "Tide-corrected" in (practice / "T4.html").read_text("utf-8")


def test_the_same_steps_at_duck(field, tmp_path):
    """The first round alone, laid out as in CIRN's repository."""
    data = tmp_path / "cirn" / "X_FixedMultCamDemoData"
    for image in (field / "duck" / "images").glob("1444314601.*"):
        camera = data / "collectionData" / image.name.split(".")[-3]
        camera.mkdir(parents=True)
        (camera / image.name).symlink_to(image)
    (data / "extrinsicsIntrinsics").symlink_to(field / "duck" / "cameras")
    follow(page("archive").split(DUCK)[1], tmp_path)
    found = [row for row in read_csv(tmp_path / "duck" / "positions.csv") if row["position_m"]]
    # A kilometre has 40 transects, and the pier hides a few.
    assert len(found) >= 30 and {row["water_level_m"] for row in found} == {"-0.248"}


def test_a_folder_in_use_is_not_filled_with_an_archive(practice):
    assert "new or empty" in run("simulate", "archive", "--out", practice, status=2).err


def test_only_decimals_and_what_is_left_out_may_differ():
    assert shows("Read 7 lines.\nThey lie at -1.25 m.", "... 7 lines. They lie at 3.1 m.")
    assert not shows("Read 8 lines.", "... 7 lines.")
    assert not shows("Read 7 lines. One failed.", "Read 7 lines.")
