"""Set-up, from an archive's existing calibration to a tide file that was read wrongly."""

import shutil
from datetime import UTC, datetime

import pytest
from scipy.io import savemat

from dashboard.setup.settings import _sections
from station.folder import Station
from station.jobs.maintenance.views import remove_view, rename_view
from storage import calibrations, control_points, images, ledger
from storage.errors import InputError
from tests import stations
from tests.commands import exported, run
from tests.dashboard.reading import field, is_enabled, press, upload, words
from tests.station.jobs.calibrate.test_calibrate import pixels, table
from tests.stations import EAST, NORTH


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return stations.measured(tmp_path_factory.mktemp("setup") / "station")


@pytest.fixture
def folder(built, tmp_path):
    return shutil.copytree(built, tmp_path / "station")


def test_an_existing_calibration_is_imported_from_an_old_date(visit, folder, tmp_path):
    run("-C", folder, "calibrate", "export", "c2", "--out", tmp_path / "c2.mat")
    app = visit(folder, "setup", tab="4 Calibrate", way="Import a calibration")
    assert "In force at all times: from c1.json" in words(app)
    assert "Give “In force from”" in words(upload(app, tmp_path / "c2.mat"))
    assert not is_enabled(app, "Import the calibration")
    field(app, "In force from").set_value(datetime(1995, 3, 2, 10)).run()  # noqa: DTZ001
    field(app, "Reference image").set_value(True).run()
    said = words(press(app, "Import the calibration"))
    assert "In force from 1995-03-02 10:00 UTC on: from c2.mat" in said
    with Station(folder) as station:
        newest = calibrations.history(station.db)[-1]
    assert (newest.preset, newest.valid_from) == ("c1", datetime(1995, 3, 2, 10, tzinfo=UTC))
    assert newest.reference_path and newest.camera.pose.position[1] == NORTH + 150


def test_a_pose_is_imported_with_the_lens_of_another_file(visit, folder, tmp_path):
    savemat(tmp_path / "pose.mat", {"extrinsics": [EAST + 61.0, NORTH + 50, 100, 0, 0, 0]})
    app = visit(folder, "setup", tab="4 Calibrate", way="Import a calibration")
    field(app, "In force for").set_value("All images").run()
    assert "with “Lens file”" in words(upload(app, tmp_path / "pose.mat"))
    upload(app, folder / "c1.json", 1)
    assert f"is at {EAST + 61}.0" in words(press(app, "Import the calibration"))


def test_a_whole_calibration_given_as_a_lens_is_pointed_out(visit, folder, tmp_path):
    run("-C", folder, "calibrate", "export", "c1", "--out", tmp_path / "c1.mat")
    app = upload(visit(folder, "setup", tab="4 Calibrate"), tmp_path / "c1.mat", 1)
    assert "choose “Import a calibration”" in words(app)


def test_picks_are_kept_only_if_there_are_some_and_give_residuals(visit, folder, tmp_path):
    run("-C", folder, "import", "gcps", table(tmp_path / "survey.csv", order=range(4)))
    run("-C", folder, "import", "lens", folder / "c1.json")
    app = visit(folder, "setup", tab="4 Calibrate")
    assert not is_enabled(app, "Keep the picks only")
    with Station(folder) as station:
        names = list(control_points.points(station.db))
    draft = app.session_state["picks of c1"]
    draft.picks.points.update(zip(names, map(tuple, pixels(camera_x=63)), strict=True))
    field(app.run(), "In force for").set_value("All images").run()
    assert "In force at all times: from picks" in words(press(app, "Save this calibration"))
    residuals = app.dataframe[0].value
    assert list(residuals["Point"]) == names and residuals["Residual (px)"].max() < 0.5


def test_a_tide_file_in_the_wrong_zone_is_replaced(visit, tmp_path):
    folder, path = stations.build(tmp_path / "station"), tmp_path / "gauge.csv"
    rows = "".join(f"2024-05-01 {hour:02}:00,{hour / 10}\n" for hour in range(8, 20))
    path.write_text(f"time,water_level_m\n{rows}")
    run("-C", folder, "import", "tides", path, "--timezone", "UTC")
    app = upload(visit(folder, "setup", tab="6 Tides"), path)
    assert "“Time zone”" in words(app) and "--timezone" not in words(app)
    field(app, "Time zone").set_value("Asia/Taipei").run()
    assert "gauge.csv was imported" in words(app) and "with 4 overwritten" in words(app)
    field(app, "Replace an earlier import").set_value(True).run()
    assert "with 4 overwritten and 8 removed" in words(app)
    assert app.dataframe[0].value.iloc[0].tolist() == ["2024-05-01 08:00 UTC", "0.800", "1.600"]
    assert exported(folder, "tides")[0]["time"] == "2024-05-01T08:00:00Z"
    press(app, "Replace")
    times = [row["time"] for row in exported(folder, "tides")]
    assert times == [f"2024-05-01T{hour:02}:00:00Z" for hour in range(12)]


def test_a_grid_far_from_the_cameras_is_refused(visit, folder):
    app = visit(folder, "setup", tab="5 Grid")
    for east_m, why in ((800_000, "800 km from the nearest camera"), (2000, "No calibrated view")):
        assert why in words(field(app, "Origin easting (m)").set_value(EAST + east_m).run())
        assert not is_enabled(app, "Save the grid")
    field(app, "Origin easting (m)").set_value(EAST + 5.0).run()
    press(press(app, "Save the grid"), "Yes")
    with Station(folder) as station:
        assert station.grid.origin == (EAST + 5, NORTH)


def test_a_renamed_view_keeps_its_images_its_number_and_its_undo(visit, folder, tmp_path):
    before = exported(folder, "positions")
    app = visit(folder, "setup", tab="2 Camera")
    field(app, "New name").set_value("pier").run()
    assert "c1 is now pier" in words(press(app, "Rename"))
    run("-C", folder, "process")
    assert exported(folder, "positions") == before
    later = stations.save(tmp_path / "in", stations.picture(45), time=stations.NOON + 9000)
    run("-C", folder, "ingest", later)
    with Station(folder) as station:
        entries = {entry.action: entry.id for entry in ledger.entries(station.db)[::-1]}
    for action in ("ingest", "calibrate import"):
        run("-C", folder, "undo", entries[action])
        run("-C", folder, "undo", entries[action], status=2)
    with Station(folder) as station:
        (round_,) = images.rounds(station.db)
        assert images.views_of_round(station.db, round_.id)[0].exposure.preset == "pier"
        assert [each.preset for each in calibrations.history(station.db)] == ["c2"]
        with pytest.raises(InputError, match="another view"):
            rename_view(station, "pier", "C2")


def test_a_view_is_removed_when_asked_and_the_others_keep_their_numbers(visit, folder):
    stations.edit_config(folder, 'name = "c2"', 'name = "south"')
    app = press(visit(folder, "setup", tab="2 Camera"), "Remove")
    assert "Remove the view c1?" in words(app)
    assert "is removed" in words(press(app, "Yes"))
    with Station(folder) as station:
        assert station.config.preset_numbers == {"south": 2}
        remove_view(station, "south")
    assert field(visit(folder, "images"), "View").value == "c1"


def test_a_mask_is_removed_only_when_asked_and_as_shown(visit, folder):
    ring = [[EAST, NORTH], [EAST + 5, NORTH], [EAST, NORTH + 5]]
    with (folder / "station.toml").open("a") as config:
        config.writelines(f'[[shoreline.masks]]\nname = "{n}"\npoints = {ring}\n' for n in "abc")
    first, second = (press(visit(folder, "setup", tab="Masks"), "Remove") for _ in range(2))
    assert "Removed the mask a" in words(press(first, "Yes"))
    assert "nothing was done" in words(press(second, "Yes"))
    with Station(folder) as station:
        assert [mask.name for mask in station.config.shoreline.masks] == ["b", "c"]


def test_settings_change_only_what_was_changed(visit, folder):
    with Station(folder) as station:
        sections = [name for name, _ in _sections(station.config)]
    app = visit(folder, "setup", tab="Settings")
    for section in sections:
        field(app, "Settings of").set_value(section).run()
        assert "Nothing was changed" in words(press(app, "Save")), section
    field(app, "Settings of").set_value("storm").run()
    field(app, "Wave height (m)").set_value(2.5)
    assert "from nothing to 2.5?" in words(press(app, "Save"))
    press(app, "Yes")
    with Station(folder) as station:
        assert station.config.storm.wave_height_m == 2.5
