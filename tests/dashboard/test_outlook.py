import shutil

import pytest

from station import Station, zone_table
from station.jobs.back import back_positions
from station.simulation import beach
from tests.dashboard.reading import field, press, words
from tests.station.jobs.outlook import surveyed
from tests.station.jobs.outlook.test_storm import NAME, build


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return build(tmp_path_factory.mktemp("storm"), 1095)


@pytest.fixture
def folder(built, tmp_path):
    return shutil.copytree(built, tmp_path / "station")


def test_now_has_each_zone_s_width_and_state(built, visit):
    app = visit(built, "now")
    with Station(built) as station:
        width_m = zone_table(station)["width_m"][0]
    shown = " ".join(each.value for each in app.markdown)
    assert f"{width_m:.1f} ± " in shown and "Above its trigger of 30 m" in shown
    assert NAME in words(app) and "script" not in shown
    assert app.metric[0].label.startswith("Beach width")


@pytest.mark.parametrize(
    ("tab", "said"),
    [("Zones", "usual range"), ("Rotation", "clockwise"), ("Forecast", "the plain mean")],
)
def test_each_chart_is_drawn(built, visit, tab, said):
    app = visit(built, "outlook", tab=tab)
    assert said in words(app) and len(app.get("plotly_chart")) == 1


def test_a_storm_is_offered_with_its_losses_and_can_be_kept(folder, visit):
    app = visit(folder, "outlook", tab="Storms")
    assert app.dataframe[0].value["Shoreline"][0].endswith("m landward")
    assert "is now an event" in words(press(app, "Keep it as an event"))


def test_a_zone_is_added_changed_and_removed(folder, visit):
    def triggers():
        with Station(folder) as station:
            return {zone.name: zone.trigger_m for zone in station.config.zones}

    app = visit(folder, "setup", tab="Zones")
    assert "needs a name" in words(press(app, "Save the zone"))
    field(app, "Name").set_value("Pier")
    field(app, "Or these transects").set_value(["C"])
    press(app, "Save the zone")
    field(app, "Trigger (m)").set_value(12.5)
    press(app, "Save the zone")
    assert triggers() == {"Club": 30, NAME: None, "Pier": 12.5}
    press(press(app, "Remove"), "Yes")
    assert "Pier" not in triggers()


def test_without_a_back_of_the_beach_no_page_says_width(folder, visit):
    press(visit(folder, "setup", tab="Back of the beach"), "Remove")
    app = visit(folder, "now")
    assert app.metric[0].label.startswith("Shoreline position")
    assert "not a true width" in words(app)


def test_a_station_with_no_positions_is_told_so(tmp_path, visit):
    assert "no shoreline positions" in words(visit(surveyed.make(tmp_path), "outlook"))


def test_the_back_of_the_beach_is_drawn_on_the_mosaic(demo, visit):
    app = visit(demo, "setup", tab="Back of the beach")
    app.session_state["back-draft"] = beach.to_world(70, [-50, 50]).tolist()
    assert "crosses 5 transects" in words(press(app.run(), "Save the line"))
    with Station(demo) as station:
        assert back_positions(station)["T18"] == pytest.approx(5, abs=0.01)


@pytest.mark.parametrize("tab", ["Polygons", "Report"])
def test_a_file_is_prepared(built, visit, tab):
    app = press(visit(built, "outlook", tab=tab), "Prepare the file")
    assert len(app.get("download_button")) == 1, words(app)
