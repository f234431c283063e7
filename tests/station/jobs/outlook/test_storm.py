"""Three years of weekly surveys with one storm, from which the beach recovers."""

import json
import re
import shutil
from datetime import UTC, datetime

import numpy as np
import pytest

from station import Station, event_impacts, forecast_series, rotation_series
from station.jobs.report.monthly import due_report, write_due_report
from storage import profiles
from storage.profiles import Profile
from tests.commands import exported, run
from tests.station.jobs.outlook import surveyed

STORM_DAY, CUTS_M, HEALING_DAYS = 800, np.array([30, 20, 10]), 50
NAME = '<script>alert("x")</script> {{ 7*7 }}'
DAYS = np.array([*range(1, STORM_DAY, 7), *range(STORM_DAY + 2, 1095, 7)])


def build(folder, last_day):
    random, days = np.random.default_rng(0), DAYS[last_day >= DAYS]
    unhealed = (days > STORM_DAY) * np.exp(-abs(days - STORM_DAY - 2) / HEALING_DAYS)
    widths_m = 50 - unhealed[:, None] * CUTS_M + random.normal(0, 0.5, (len(days), 3))
    config = f"{surveyed.ZONE}[[zones]]\nname = '{NAME}'\ntransects = ['B']\n[report]\n"
    surveyed.survey(
        surveyed.make(folder, f'{config}[alerts]\nwebhook = "https://x/SECRET"'), days, widths_m
    )
    heights_m = 1 + 0.2 * random.random(last_day) + 5 * (np.arange(last_day) == STORM_DAY)
    surveyed.waves(folder, range(last_day), heights_m)
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return build(tmp_path_factory.mktemp("storm"), 1095)


def test_the_storm_is_offered_and_added_once(folder, tmp_path):
    folder = shutil.copytree(folder, tmp_path / "copy")
    before = run("-C", folder, "event", "impacts", "--json").json
    for added in (1, 0):
        found = run("-C", folder, "event", "find", "--add", "--json").json
        assert ([s["name"] for s in found["storms"]], found["added"]) == (
            ["Storm of 2020-03-11"],
            added,
        )
    after = run("-C", folder, "event", "impacts", "--json").json
    assert after[0]["retreat_m"] == pytest.approx(before[0]["retreat_m"], abs=0.2)
    run("-C", folder, "undo")
    assert run("-C", folder, "event", "list", "--json").json == []


def test_its_retreat_area_volume_and_recovery(folder):
    whole, middle = exported(folder, "impacts")
    assert float(whole["retreat_m"]) == pytest.approx(20, abs=1.5)
    assert float(whole["area_lost_m2"]) == pytest.approx(2000, rel=0.08)
    assert float(whole["volume_lost_m3"]) == pytest.approx(3 * float(whole["area_lost_m2"]), abs=1)
    assert (whole["volume_from"], whole["recovery"]) == ("berm height", "recovered")
    assert int(whole["recovery_days"]) == pytest.approx(HEALING_DAYS * np.log(10), abs=20)
    assert float(middle["shore_length_m"]) == 50


@pytest.mark.slow
def test_a_recovery_under_way_is_forecast(tmp_path):
    with Station(build(tmp_path, STORM_DAY + 38)) as station:
        whole = event_impacts(station).iloc[0]
    assert whole["recovered_share"] == pytest.approx(0.5, abs=0.08)
    assert whole["recovery"] == "expected"
    assert 37 < whole["recovery_low_days"] < HEALING_DAYS * np.log(10) < 2 * whole["recovery_days"]


def test_profiles_give_the_volume_where_there_are_some(folder, tmp_path):
    with Station(shutil.copytree(folder, tmp_path / "copy")) as station:
        times = datetime(2020, 3, 9, tzinfo=UTC), datetime(2020, 3, 14, tzinfo=UTC)
        for time, cut_m in zip(times, (0, 20), strict=True):
            shape = np.array([0, 40 - cut_m, 60 - cut_m]), np.array([4.0, 4, 0])
            profiles.add(station.db, [Profile("B", time, "survey", *shape)], "test")
        found = event_impacts(station)
    assert list(found["volume_from"]) == ["profiles and berm height", "profiles"]
    assert found["volume_lost_m3_m"][1] == pytest.approx(80, abs=0.1)


def test_a_greater_cut_in_the_south_turns_it_clockwise(folder):
    with Station(folder) as station:
        turn = rotation_series(station).set_index("date")["rotation_deg"]
    assert turn["2020-03-13"] - turn["2020-03-10"] == pytest.approx(11.3, abs=1.5)
    assert len(exported(folder, "rotation", "--since", "2020-03-10", "--until", "2020-03-13")) == 4


def test_polygons_add_up_to_the_area(folder, tmp_path):
    dates, path = ("--from", "2020-03-10", "--to", "2020-03-20"), tmp_path / "cut.geojson"
    change = run("-C", folder, "shoreline", "change", *dates, "--polygons", path, "--json").json
    (part,) = (feature["properties"] for feature in json.loads(path.read_text())["features"])
    assert (part["kind"], part["clear"], part["first"], part["last"]) == ("erosion", 1, "A", "C")
    assert part["area_m2"] == pytest.approx(-change["area"]["change_m2"], abs=0.5)


def test_the_forecast_begins_at_the_estimate(folder):
    last = exported(folder, "estimate")[-3]
    rows = exported(folder, "forecast", "--until", "2021-06-30", "--transect", "A")
    assert list(rows[0])[:5] == ["date", "transect", "position_m", "low_m", "high_m"]
    assert (rows[0]["date"], rows[-1]["date"]) == (last["date"], "2021-06-30")
    assert float(rows[0]["position_m"]) == pytest.approx(float(last["position_m"]), abs=0.002)
    with Station(folder) as station:
        assert forecast_series(station)["high_m"][100] == float(rows[100]["high_m"])
    early = ("export", "forecast", "--until", "2019-01-01", "--out", folder / "f.csv")
    assert "after the last position" in run("-C", folder, *early, status=2).err


def test_the_report_stands_alone_and_keeps_text_as_text(folder, tmp_path):
    run("-C", folder, "report", "--out", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert re.findall("<h2>(.*)</h2>", page) == [
        *("Each stretch of the beach", "Where it changed", "Storms and recovery", "Rotation"),
        *("The outlook", "How much was measured, and how"),
    ]
    assert "about 20 m landward" in page and "about 50 m wide" in page
    assert "&lt;script&gt;" in page and "{{ 7*7 }}" in page
    assert not [text for text in ("<script", "http", "SECRET", str(folder), "nan") if text in page]
    run("-C", folder, "report", "--until", "2019-12-31", "--out", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert "Storms" not in page and "March 2020" not in page
    late = ("report", "--since", "2030-01-01", "--out", tmp_path / "r.html")
    assert "earlier --since" in run("-C", folder, *late, status=2).err


def test_a_report_is_written_once_a_month(folder, tmp_path):
    with Station(shutil.copytree(folder, tmp_path / "copy")) as station:
        # It is already 1 July by the site's clock.
        time = datetime(2020, 6, 30, 20, tzinfo=UTC)
        path = write_due_report(station, time)
        assert path == station.root / "reports" / "2020-06.html"
        assert path.read_text() == path.with_name("latest.html").read_text()
        assert "2 July 2019 to 26 June 2020" in path.read_text()
        assert due_report(station, time.replace(month=7)) is None
        assert due_report(station, time.replace(month=8)).name == "2020-07.html"
