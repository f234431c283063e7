"""Backups, the clock and the coordinate system against an operator's slips."""

import shutil

import pytest

from station.folder import Station
from station.jobs import clock_check
from storage import depths, facts, jobs
from storage.times import now
from tests import stations
from tests.commands import exported, run
from tests.station.camera.bench import ONE_PRESET, write_config
from tests.station.jobs.scheduler.roof import CAMERA, Roof
from tests.stations import clock_moved, edit_config, picture, save
from tests.test_released import RELEASED


def contents(folder):
    return {
        p: (p.stat().st_mtime_ns, p.is_file() and p.read_bytes())
        for p in [folder, *folder.rglob("*")]
    }


@pytest.fixture
def format_1(tmp_path):
    """A station and its backup, as format 1 wrote them."""
    shutil.unpack_archive(RELEASED / "format-1.zip", tmp_path / "old")
    folder = tmp_path / "old" / "station"
    saved = shutil.copytree(folder, tmp_path / "saved")
    (saved / ".strandline-backup").write_text(
        run("-C", folder, "status", "--json", status=(0, 1)).json["site"]
    )
    return folder, saved


def test_a_fresh_station_of_the_same_name_leaves_the_backup_alone(measured, tmp_path):
    run("-C", measured, "backup", tmp_path / "saved")
    before = contents(tmp_path / "saved")
    run("-C", tmp_path / "fresh", "init", "--name", "tiny")
    assert (
        "another station"
        in run("-C", tmp_path / "fresh", "backup", tmp_path / "saved", status=2).err
    )
    assert contents(tmp_path / "saved") == before


def test_a_format_1_backup_is_known_by_its_contents(format_1, tmp_path):
    folder, saved = format_1
    (tmp_path / "fresh").mkdir()
    shutil.copy(folder / "station.toml", tmp_path / "fresh")
    assert "original images" in run("-C", tmp_path / "fresh", "backup", saved, status=2).err
    run("-C", folder, "backup", saved)
    assert "another station" in run("-C", tmp_path / "fresh", "backup", saved, status=2).err


def test_verify_and_restore_write_nothing_in_a_backup_of_either_format(format_1, tmp_path):
    folder, saved = format_1
    for name in ("from-1", "from-2"):
        before = contents(saved)
        run("-C", saved, "verify")
        run("-C", tmp_path / name, "restore", saved)
        assert contents(saved) == before
        run("-C", folder, "backup", saved)


def test_an_older_database_does_not_replace_a_newer_backup(measured, tmp_path):
    older = shutil.copytree(measured, tmp_path / "older")
    run("-C", measured, "ingest", save(tmp_path / "more", picture(70), "c2"))
    run("-C", measured, "backup", tmp_path / "saved")
    assert "original images: 1" in run("-C", older, "backup", tmp_path / "saved", status=2).err


def test_a_backup_follows_an_image_that_was_replaced(measured, tmp_path):
    run("-C", measured, "ingest", save(tmp_path / "wrong", picture(70), "c2", suffix=".tif"))
    run("-C", measured, "backup", tmp_path / "saved")
    run("-C", measured, "undo")
    run("-C", measured, "ingest", save(tmp_path / "right", picture(71), "c2", suffix=".tif"))
    run("-C", measured, "backup", tmp_path / "saved")
    assert run("-C", tmp_path / "saved", "verify", "--json").json["unlisted"] == []
    (kept,) = (tmp_path / "saved").glob("archive/withdrawn/*/*")
    assert kept.read_bytes() == next((tmp_path / "wrong").iterdir()).read_bytes()


@pytest.mark.parametrize("command", [["status"], ["verify"], ["backup", "../saved"]])
def test_an_archive_with_no_database_is_an_error(measured, command, monkeypatch):
    monkeypatch.chdir(measured)
    (measured / "station.db").unlink()
    assert "restore" in run(*command, status=1).err
    assert not (measured / "station.db").exists()


def test_a_clock_ten_years_ahead_ages_no_file_until_it_is_accepted(measured):
    days = (now().timestamp() - stations.NOON) / 86400 + 30
    kinds = 'original_kinds = ["timex"]\nmin_free_gb = 0'
    edit_config(measured, "[alerts]", f"[retention]\noriginal_days = {days}\n{kinds}\n[alerts]")
    with clock_moved(3653):
        stations.import_tide(measured, (0, 0.3), (3600, 0.1))
        outcome = run("-C", measured, "prune", "--json")
        assert (outcome.json, "accept clock" in outcome.err) == ({}, True)
        run("-C", measured, "accept", "clock")
        # The first image may be kept, as the one that drift is measured from.
        assert run("-C", measured, "prune", "--json").json["originals"] >= 2


@pytest.mark.parametrize(("days", "held"), [(-3653, True), (3653, True), (365, False)])
def test_rounds_wait_for_a_believable_clock(tmp_path, days, held):
    roof = Roof(tmp_path, "[schedule]\nevery_s = 86400", presets=ONE_PRESET)
    roof.run(24, poll_s=3600)
    for step_days in (days, 0):
        roof.clock.step_s = 86400 * step_days
        roof.run(24, poll_s=3600)
        last = jobs.recent(roof.station.db, 1, ("round",), until=roof.clock.now())[0]
        assert (
            (last.round_id is None) == ("accept clock" in last.reason) == (held and step_days != 0)
        )
    roof.station.close()


def test_capture_refuses_a_clock_from_before_the_station(tmp_path):
    Roof(tmp_path).station.close()
    with clock_moved(-3653):
        assert "accept clock" in run("-C", tmp_path, "capture", status=1).err


def test_the_crs_cannot_change_under_the_data(measured):
    before = exported(measured, "transects")
    edit_config(measured, "EPSG:32631", "epsg:32631")
    run("-C", measured, "check")
    edit_config(measured, "epsg:32631", "EPSG:32632")
    said = run("-C", measured, "process", status=2).err
    assert "line 4" in said and 'crs = "epsg:32631"' in said
    assert "config_wrong" in run("-C", measured, "status", "--json", status=1).json["problems"]
    run("-C", measured, "accept", "crs")
    assert exported(measured, "transects") == [row | {"crs": "EPSG:32632"} for row in before]


def test_web_mercator_is_refused_and_can_be_changed_while_nothing_is_stored(tmp_path):
    config = stations.CONFIG.replace("500000, 4000000", "-8432000, 4326000")
    (tmp_path / "station.toml").write_text(config.replace("EPSG:32631", "EPSG:3857"))
    # Duck lies at 36.18 degrees, whose secant is 1.239; the ellipsoid adds 0.3% northwards.
    assert "24.3% out" in run("-C", tmp_path, "check", status=1).out
    assert "EPSG:32618" in run("-C", tmp_path, "process", status=2).err
    (tmp_path / "station.toml").write_text(stations.CONFIG)
    assert "scale" not in run("-C", tmp_path, "check").out


def test_an_undo_in_a_twin_does_not_excuse_what_a_format_1_backup_holds(format_1, tmp_path):
    folder, saved = format_1
    twin = tmp_path / "twin"
    twin.mkdir()
    shutil.copy(folder / "station.toml", twin)
    stations.import_tide(twin, (0, 0.3), (3600, 0.1))
    run("-C", twin, "withdraw", "tides", "--all")
    said = run("-C", twin, "backup", saved, status=2).err
    assert "water levels" in said and "calibrations" in said
    for kind in ("tides", "calibrations", "images"):
        run("-C", folder, "withdraw", kind, "--all")
    run("-C", folder, "backup", saved)


def test_an_older_database_does_not_replace_decisions_or_radar_results(measured, tmp_path):
    older = shutil.copytree(measured, tmp_path / "older")
    run("-C", measured, "shoreline", "review", "--accept", "2023-11-14T22:13:20Z")
    with Station(measured) as station:
        depths.save(station.db, depths.DepthMap(now(), "radar", "a", "archive/a.tif", "0", 1))
    run("-C", measured, "backup", tmp_path / "saved", status=1)
    said = run("-C", older, "backup", tmp_path / "saved", status=2).err
    assert "decisions on lines: 1, depth maps: 1" in said


def test_a_new_station_takes_no_round_on_a_clock_that_was_reset(tmp_path):
    write_config(tmp_path, CAMERA, presets=ONE_PRESET)
    with clock_moved(-3653):
        with Station(tmp_path) as station:
            facts.put(station.db, "created", int(now().timestamp()))
        assert "accept clock" in run("-C", tmp_path, "capture", status=1).err
    with Station(tmp_path) as station:
        assert clock_check.doubt(station) is None
        with clock_moved(-3653):
            clock_check.accept_clock(station)
            assert clock_check.doubt(station) is None
