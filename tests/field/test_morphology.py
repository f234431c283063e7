import numpy as np
import pytest

from station.folder import Station
from station.jobs.morphology import surf_history
from station.jobs.process.run import process
from station.morphology.shoaling import measure_shoaling
from storage.formats.imagery.plan_frames import read_plan_frames
from tests.commands import exported
from tests.field import duck, estimates, morphology


@pytest.fixture(scope="module")
def station(field, tmp_path_factory):
    with Station(duck.build_station(field, tmp_path_factory.mktemp("duck"), 1.0)) as station:
        process(station)
        yield station


def test_duck_intertidal_map_has_the_surveyed_shape(field, station):
    scores = morphology.duck_intertidal(field, station)
    # These guard the figures in docs/accuracy.md; the survey is six days after the images.
    assert scores["profiles_mapped"] > 0.6
    assert scores["deviation_m"] < 0.4
    assert scores["within_two_errors"] > 0.85
    assert scores["stated_error_m"] < 1.5 * np.hypot(scores["bias_m"], scores["deviation_m"])


def test_duck_slopes_and_corrected_positions_lie_within_their_errors_of_the_survey(field, station):
    scores = estimates.duck_errors(field, station.root)
    assert min(scores["slopes_within_two"], scores["positions_within_two"]) >= 0.85
    assert scores["stated_m"] < 1.5 * scores["scatter_m"]
    assert {(row["LRR"], row["verdict"]) for row in exported(station.root, "rates")} == {
        ("", "too short")
    }


def test_duck_bar_is_found_where_the_survey_has_one(field, station):
    # Waves break over only part of the bar, so half of the profiles is the least of use.
    assert morphology.duck_bars(field, station)["found"] > 0.5


@pytest.mark.xfail(strict=True, reason="the foam lies landward of the crest: docs/accuracy.md")
def test_duck_bar_lies_by_the_surveyed_crest(field, station):
    # Foam lies shoreward of a crest by an amount that varies with tide and waves.
    assert morphology.duck_bars(field, station)["median_error_m"] < 20


def test_duck_rip_lies_in_the_surveyed_channel(station):
    rips = surf_history.rip_series(station)
    # Three of the eight rounds, since foam shows a channel only at some tides.
    assert rips[rips["alongshore_m"].between(650, 740)]["round_id"].nunique() >= 3


def test_castelldefels_crests_travel_as_the_surveyed_depth_predicts(field):
    folder = field / "castelldefels"
    plan = read_plan_frames(folder / "frames", folder / "frames.pgw")
    scores = morphology.castelldefels_speeds(field, measure_shoaling(plan))
    # Linear theory on the surveyed depth is itself only good to about a tenth.
    assert scores["cells"] > 800
    assert abs(scores["bias_ms"]) < 0.15
    assert scores["rms_ms"] < 0.5
