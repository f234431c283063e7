import pytest

from tests.field import histories


@pytest.mark.slow
def test_narrabeen_s_storm_of_june_2016(field, tmp_path):
    surveys, impacts = histories.june_2016(field, tmp_path / "narrabeen")
    surveyed_m = surveys.loc["2016-06-03"] - surveys["2016-06-07":"2016-06-14"].mean()
    assert {row["zone"]: row["retreat_m"] for row in impacts} == pytest.approx(
        surveyed_m.to_dict(), abs=4
    )
