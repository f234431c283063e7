import json

import pytest

from station import Station, total_water_levels
from tests import stations
from tests.dashboard.reading import field, press, words

pytestmark = pytest.mark.slow


def test_the_page_shows_the_levels_against_the_dune_and_the_chosen_stack(visit, built_demo):
    with Station(built_demo) as station:
        first = total_water_levels(station)[0]
    app = visit(built_demo, "runup", transect=first.transect, stack=first.stack_id)
    assert "Laid on a surveyed profile" in words(app)
    assert app.metric[0].value == f"{first.total_water_level_m:.2f} m"
    levels, stack = (json.loads(chart.proto.spec) for chart in app.get("plotly_chart"))
    assert {"Measured", "Dune toe", "Dune crest"} <= {trace["name"] for trace in levels["data"]}
    assert stack["layout"]["images"] and stack["data"][0]["name"] == "swash edge"


def test_set_up_names_the_transects_and_their_dune(visit, tmp_path):
    folder = stations.build(tmp_path / "station")
    assert "no timestack yet" in words(visit(folder, "runup"))
    app = visit(folder, "setup", tab="Run-up")
    field(app, "Transects to sample").set_value(["south", "north"])
    assert "south gives no timestack" in words(press(app, "Save")).replace("South", "south")
    for name, toe, crest in (("south", 2.0, 4.0), ("north", 1.5, None), ("south", 2.5, 4.0)):
        app = visit(folder, "setup", tab="Run-up", transect=name)
        field(app, "Toe (m)").set_value(toe)
        field(app, "Crest (m)").set_value(crest)
        press(app, "Save the dune")
    field(app, "Crest (m)").set_value(1.0)
    assert "above" in words(press(app, "Save the dune"))
    with Station(folder) as station:
        dunes = {(each.transect, each.toe_m, each.crest_m) for each in station.config.runup.dunes}
    assert dunes == {("south", 2.5, 4.0), ("north", 1.5, None)}
