import numpy as np
import pytest

from station.jobs.simulated.demo import build_demo
from tests.commands import exported, run

BEFORE_FILL, BEFORE_TYPHOON, AFTER_TYPHOON = 72, 202, 209


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    days = (BEFORE_FILL, BEFORE_TYPHOON, AFTER_TYPHOON)
    return build_demo(tmp_path_factory.mktemp("demo"), days=days, instruments=False)


def test_the_shoreline_is_within_a_metre_of_the_truth(report):
    # A metre is little more than one cell of the demo's grid.
    assert report.rms_m <= 1
    assert report.positions >= 75 and report.gaps == 0


def test_the_nourishment_and_the_typhoon_show_in_the_history(report):
    rows = exported(report.folder, "positions")
    middle = [
        float(r["corrected_m"]) for r in rows if (r["transect"], r["source"]) == ("T20", "camera")
    ]
    built, cut = np.diff(middle)
    # Each event moves the shore by far more than the metre that the line is good to.
    assert built > 12 and cut < -12


def test_every_view_has_five_products(report):
    assert len(list(report.folder.glob("archive/2024/*/*/*.Hsitzuwan.c?.*.jpg"))) == 3 * 9 * 5


def test_a_folder_in_use_is_refused(report):
    assert "empty" in run("demo", report.folder, "--no-dashboard", status=2).err
