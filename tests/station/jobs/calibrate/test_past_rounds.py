"""A new calibration moves measured rounds only when it is told to."""

import pytest

from tests import stations
from tests.commands import exported, run
from tests.stations import EAST


def positions_m(folder):
    run("-C", folder, "process")
    rows = exported(folder, "positions", "--transect", "south")
    return [float(row["position_m"]) for row in rows]


def test_an_undated_calibration_must_say_whether_the_past_was_wrong(measured):
    before, camera = positions_m(measured), stations.camera_file(measured, "c1", EAST + 63)
    said = run("-C", measured, "calibrate", "import", "c1", camera, status=2).err
    assert all(words in said for words in ("3 views", "by 3.0 m", "--valid-from all"))
    # Neither the same camera again, nor one of a preset with nothing measured, moves anything.
    stations.calibrate(measured, "c1", east=EAST + 60.01)
    stations.calibrate(measured, "c2", east=EAST + 63)
    assert positions_m(measured) == pytest.approx(before, abs=0.1)
    stations.calibrate(measured, "c1", "--valid-from", "all", east=EAST + 63)
    assert positions_m(measured) == pytest.approx([each + 3 for each in before], abs=0.3)
    assert "at all times" in run("-C", measured, "calibrate", "list").out


def test_so_must_one_that_takes_away_the_reference_image(measured):
    first = ("--image", min(measured.glob("archive/**/*.png")))
    stations.calibrate(measured, "c1", *first)
    stations.calibrate(measured, "c1", *first)
    camera = stations.camera_file(measured, "c1")
    refusal = run("-C", measured, "calibrate", "import", "c1", camera, status=2)
    assert "reference image" in refusal.err
