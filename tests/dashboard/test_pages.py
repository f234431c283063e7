"""Every page and every part of one, on a whole station and on ones that lack things."""

import csv
import shutil

import numpy as np
import pytest

from dashboard.app import PAGES
from station.cli.groups import exports
from station.folder import Station
from station.jobs.display import password, server
from station.jobs.display.line_views import line_in_views
from station.jobs.display.logins import LOGIN_S, Logins
from station.jobs.export.preview import ROWS, preview
from station.jobs.export.registry import EXPORTS, Request, write_as_asked
from station.jobs.history.recent import beach_width
from storage import images, shorelines
from storage.errors import InputError
from storage.records import EVERYTHING
from tests import stations
from tests.commands import exported, run
from tests.dashboard.reading import press, words

SECRET = "correct horse battery"


def every_part(visit, folder):
    """The text of each page, by page and part."""
    said = {}
    for page in PAGES:
        app = visit(folder, page)
        said[page] = words(app)
        for group in app.button_group[:1]:
            for part in group.options[1:]:
                said[page, part] = words(visit(folder, page, tab=part))
    return said


def test_the_demo_shows_everything(visit, built_demo):
    said = every_part(visit, built_demo)
    assert len(said) >= 29
    assert "is well" in said["now"]
    assert "has no camera" in said["control"]
    assert "RMS from the survey" in said["satellite", "Bed and profiles"]
    assert "Median slope" in said["shoreline", "Intertidal"]


def test_an_empty_folder_and_a_bare_station_say_what_to_do_next(visit, tmp_path):
    assert "no station" in every_part(visit, tmp_path)["now"]
    app = visit(tmp_path, "setup")
    app.text_input[0].set_value("**bold** <b>")
    app.text_input[2].set_value("EPSG:3826")
    app = press(app, "Create the station")
    assert "**bold** <b>" in words(app)
    assert not any("bold" in element.value for element in app.markdown)
    said = every_part(visit, tmp_path)
    assert (
        "no grid" in said["now"]
        and "no images" in said["images"]
        and "radar inbox" in said["radar"]
    )
    app = visit(tmp_path, "setup", tab="5 Grid")
    for number, value in zip(app.number_input[-2:], (174_000.0, 2_500_000.0), strict=True):
        number.set_value(value)
    press(app.run(), "Save the grid")
    with Station(tmp_path) as station:
        assert station.grid.origin == (174_000, 2_500_000)


def test_no_tides_no_calibration_and_missing_files_are_explained(visit, tmp_path):
    folder = stations.build(tmp_path / "s", '[[presets]]\nname = "c3"\n')
    run("-C", folder, "ingest", stations.save(tmp_path / "in", stations.picture()))
    run("-C", folder, "process")
    shutil.rmtree(folder / "archive")
    said = every_part(visit, folder)
    assert "not calibrated: c3" in said["now"]
    assert "no tide record" in said["shoreline"]
    assert "image is missing" in said["images"]


def test_the_line_is_shown_where_it_lies_in_each_view(tmp_path):
    folder = stations.build(tmp_path / "station")
    for preset in ("c1", "c2"):
        run("-C", folder, "ingest", stations.save(tmp_path / "in", stations.picture(80), preset))
    run("-C", folder, "process")
    with Station(folder) as station:
        (round_,) = images.rounds(station.db)
        views = line_in_views(station, round_, shorelines.of_round(station.db, round_.id).line)
    assert len(views) == 2
    for view in views:
        # The shore is painted 20 m, or 20 pixels, right of the middle, and found to within one.
        assert np.nanmedian(view.pixels[:, 0]) == pytest.approx(119.5, abs=1)
        assert np.nanmin(view.pixels[:, 1]) >= -0.5 and np.isnan(view.pixels).any()


def test_now_says_what_the_beach_did(visit, built_demo):
    app = visit(built_demo, "now")
    tiles = {tile.label: tile.value for tile in app.metric}
    with Station(built_demo) as station:
        whole = beach_width(station).whole
    assert tiles["Whole record"].startswith(f"{abs(whole.mean_m):.1f} ± {whole.uncertainty_m:.1f}")
    # Nothing was measured a year before the last position.
    assert "Last year" not in tiles
    assert len(app.dataframe[0].value) == 5


@pytest.mark.parametrize("name", [name for name in EXPORTS if ".csv" in EXPORTS[name].suffixes])
def test_a_preview_is_the_beginning_of_its_export(built_demo, tmp_path, name):
    asked = Request(".csv", EVERYTHING, True)
    with Station(built_demo) as station:
        first = preview(station, name, asked)
        write_as_asked(station, name, tmp_path / "all.csv", asked)
    whole = list(csv.reader((tmp_path / "all.csv").read_text().splitlines()))
    assert [first.columns, *first.rows] == whole[: ROWS + 1]


@pytest.mark.parametrize("name", EXPORTS)
def test_each_export_is_written_in_each_format_that_is_offered(built_demo, tmp_path, name):
    with Station(built_demo) as station:
        for suffix in EXPORTS[name].suffixes:
            folder = tmp_path / suffix[1:]
            write_as_asked(
                station, name, folder / f"out{suffix}", Request(suffix, EVERYTHING, True)
            )
            assert list(folder.glob(f"*{suffix}"))


def test_the_command_line_has_the_same_exports():
    assert {command.name for command in exports.registered_commands} == EXPORTS.keys()


def test_the_undo_button_takes_back_the_latest_import(visit, tmp_path):
    folder = stations.measured(tmp_path / "station")
    stations.import_tide(folder, (0, 0.7), (3600, 0.6))
    app = visit(folder, "imports")
    assert "1 round is out of date" in words(app)
    assert app.dataframe[0].value["Changes"][0] == "water levels: 2 replaced"
    said = words(press(app, "Undo"))
    assert "Undid entry 6" in said and "out of date" not in said
    assert exported(folder, "tides")[0]["water_level_m"] == "0.1"


def test_a_password_guards_viewing_unless_it_is_public_and_changes_always(visit, demo):
    password.set_password(demo, SECRET)
    assert SECRET not in (demo / password.PASSWORD_NAME).read_text()
    app = visit(demo, "now")
    assert not app.metric
    app.text_input[0].set_value(SECRET)
    assert press(app, "Log in").metric
    (demo / "station.toml").write_text(
        (demo / "station.toml").read_text() + "\n[dashboard]\npublic = true\n"
    )
    assert visit(demo, "now").metric
    for page in ("review", "imports", "control", "setup"):
        assert [button.label for button in visit(demo, page).button] == ["Log in"]
    events = visit(demo, "shoreline", tab="Events")
    assert [button.label for button in events.button] == ["Prepare the file"]


def test_a_login_ends_with_its_time_its_password_or_a_logout():
    time = [0.0]
    logins = Logins(lambda: time[0])
    kept, ended = logins.grant("v1"), logins.grant("v1")
    logins.end(ended)
    assert logins.holds(kept, "v1") and not logins.holds(kept, "v2")
    assert not any(logins.holds(other, "v1") for other in (ended, None, "", [kept], "\ud800"))
    time[0] = LOGIN_S
    assert not logins.holds(kept, "v1")


def test_guesses_are_throttled(tmp_path):
    password.set_password(tmp_path, SECRET)
    time = [0.0]
    doorkeeper = password.Doorkeeper(lambda: time[0])
    for guess in [*["wrong"] * 8, SECRET]:
        with pytest.raises(InputError):
            doorkeeper.admit(tmp_path, guess, "someone")
    time[0] += 3600
    doorkeeper.admit(tmp_path, SECRET, "someone")


def test_no_other_address_is_served_without_a_password(tmp_path, monkeypatch):
    monkeypatch.setattr(server, "_require_free", lambda *_: pytest.fail("it was about to listen"))
    assert (
        "strandline password" in run("-C", tmp_path, "dashboard", "--host", "0.0.0.0", status=2).err
    )
