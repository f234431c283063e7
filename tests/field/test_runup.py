import pandas as pd
import pytest

from station.runup.measure import trace
from storage.formats.imagery.pictures import read_picture
from tests.field import runup


@pytest.mark.slow
def test_one_mile_beach_from_frames_to_run_up(field, tmp_path):
    level, of_their_stack, correlation = runup.one_mile(field, tmp_path)
    assert (level.quality, level.profile) == ("good", "survey")
    assert level.total_water_level_m == pytest.approx(of_their_stack.r2.m, abs=0.08)
    assert correlation > 0.75


def test_the_picked_stacks_are_traced_as_people_traced_them(field):
    """The shipped weights have seen them, so this guards the code around the network."""
    folder = field / "runup" / "picked"
    for stack in pd.read_csv(folder / "stacks.csv").itertuples():
        found = trace(read_picture(folder / f"{stack.name}.png"))
        line = pd.read_csv(folder / f"{stack.name}.runup.csv")
        error = ((found.edge.pixel[line["time_index"]] - line["pixel"]) ** 2).mean() ** 0.5
        assert not found.reason and error < 0.06 * (stack.swash_max_px - stack.swash_min_px)


def test_surf_on_rock_gives_no_run_up(field):
    assert trace(read_picture(field / "runup" / "unpicked" / "socoa-1130.jpg")).reason


def test_the_site_s_own_fit_beats_stockdon_s_at_narrabeen(field):
    own, formula = runup.narrabeen(field)
    assert own < 0.25 and formula == pytest.approx(0.48, abs=0.01)
