import numpy as np
import pytest

from station import Station, beach_width, zone_table
from station.jobs.outlook import watch
from station.jobs.outlook.zones import remove_zone, save_zone
from tests.commands import exported, run
from tests.station.jobs.outlook import surveyed

ALERT = "beach_narrow:Club"


def steady(folder, width_m, source="camera"):
    widths_m = width_m + np.random.default_rng(0).normal(0, 1, 25)
    surveyed.survey(surveyed.make(folder), range(25), widths_m, source)
    return folder


def problems(folder):
    return run("-C", folder, "status", "--json", status=(0, 1)).json["problems"]


def test_every_answer_has_the_same_width_from_the_wall(tmp_path):
    folder = steady(tmp_path, 50)
    (row,) = run("-C", folder, "zones", "--json").json["zones"]
    last_m = np.mean([float(each["position_m"]) for each in exported(folder, "estimate")[-3:]])
    assert (row["state"], row["measured_from"]) == ("above", "back of beach")
    assert row["width_m"] == pytest.approx(last_m - 10, abs=0.01)
    assert float(exported(folder, "zones")[0]["width_m"]) == row["width_m"]
    with Station(folder) as station:
        assert beach_width(station).width_m[-1] == pytest.approx(row["width_m"], abs=0.01)
    run("-C", folder, "undo", 2)
    assert "not a true width" in run("-C", folder, "zones").out


@pytest.mark.parametrize("source", ["camera", "survey"])
def test_one_bad_line_neither_raises_nor_clears_the_alert(tmp_path, source):
    folder, raised = steady(tmp_path, 40, source), []
    for day, width_m in enumerate([5, 40, 40, 20, 21, 20, 60, 20, 21, 45, 44, 45], start=25):
        surveyed.survey(folder, [day], [width_m], source)
        raised.append(ALERT in problems(folder))
    assert raised[:4] == [False] * 4 and raised[5:10] == [True] * 5 and not raised[-1]


@pytest.mark.slow
def test_a_beach_on_its_trigger_does_not_flap(tmp_path):
    folder, raised = steady(tmp_path, 26), []
    for day, width_m in enumerate(30 + np.random.default_rng(1).normal(0, 1, 16), start=25):
        raised.append(ALERT in problems(folder))
        surveyed.survey(folder, [day], [width_m], "camera")
    assert raised[0] and np.diff(raised).sum() <= 1


def test_the_scheduler_leaves_the_judging_to_a_background_job(tmp_path):
    with Station(steady(tmp_path, 20)) as station:
        assert watch.is_due(station) and watch.zone_alerts(station, may_wait=False) == {}
        assert ALERT in watch.zone_alerts(station) and not watch.is_due(station)
        assert ALERT in watch.zone_alerts(station, may_wait=False)


def test_a_zone_with_an_unknown_transect_is_not_silently_unwatched(tmp_path):
    with Station(steady(tmp_path, 50)) as station:
        save_zone(station, {"name": "Pier", "transects": ["Z"], "trigger_m": 9})
        assert list(zone_table(station)["state"]) == ["above", "unknown"]
        assert "'Z'" in problems(tmp_path)["zone_unwatched:Pier"]
        save_zone(station, {"name": "Jetty", "transects": ["B"]}, "Pier")
        remove_zone(station, "Club")
        assert zone_table(station)[["zone", "state"]].values.tolist() == [["Jetty", "no trigger"]]


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ('[[zones]]\nname = "a"\nfirst = "A"', "both first and last"),
        (surveyed.ZONE * 2, "two zones"),
    ],
)
def test_a_wrong_zone_is_refused(tmp_path, config, cause):
    assert cause in run("-C", surveyed.beach.configure(tmp_path, config), "zones", status=2).err


def test_a_few_weeks_give_no_forecast(tmp_path):
    command = ("export", "forecast", "--out", tmp_path / "f.csv")
    assert "too short" in run("-C", steady(tmp_path, 50), *command, status=2).err


@pytest.mark.parametrize(
    ("width_m", "said"), [(20, "At Club the beach is narrower than its"), (30.5, "is close to its")]
)
def test_the_report_opens_with_a_zone_that_needs_action(tmp_path, width_m, said):
    run("-C", steady(tmp_path, width_m), "report", "--out", tmp_path / "r.html")
    assert said in (tmp_path / "r.html").read_text().partition("<section>")[0]


def test_transects_with_no_place_have_a_report_without_a_map(tmp_path):
    surveyed.survey(surveyed.beach.configure(tmp_path), range(0, 100, 10), np.arange(10.0))
    run("-C", tmp_path, "report", "--out", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert "Transect, in order" in page and 'class="map"' not in page
