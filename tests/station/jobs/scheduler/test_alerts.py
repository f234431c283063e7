"""Nothing stops or goes stale in silence."""

import time

import pytest

from station.folder import Station
from station.jobs.process import backlog
from station.jobs.scheduler.run import Scheduler
from station.jobs.scheduler.webhook import request
from storage import alerts
from tests.commands import run
from tests.station.camera.bench import ONE_PRESET
from tests.station.jobs.scheduler.roof import Roof, webhook
from tests.stations import NOON, clock_moved, edit_config, import_tide, picture, save


def report(folder, *options):
    return run("-C", folder, "status", "--json", *options, status=(0, 1)).json


def waiting(folder):
    return report(folder)["holdings"]["unprocessed_rounds"]


def test_status_and_exports_count_what_is_out_of_date(measured):
    assert (waiting(measured), report(measured)["healthy"]) == (0, True)
    import_tide(measured, (0, 0.5), (3600, 0.4))
    assert "1 to process" in run("-C", measured, "status").out
    edit_config(measured, "cell_m = 1", "cell_m = 2")
    export = ("-C", measured, "export", "rates", "--out", measured / "rates.csv")
    assert "3 rounds are out of date" in run(*export).err
    run("-C", measured, "process")
    assert waiting(measured) == 0
    assert "out of date" not in run(*export).err
    edit_config(measured, "[alerts]", "[drift]\nslip_deg = 2\n[alerts]")
    assert waiting(measured) == 3
    edit_config(measured, "slip_deg = 2", "[dashboard]\npublic = true")
    assert waiting(measured) == 0


def test_a_sampled_count_still_finds_a_short_correction(measured, monkeypatch):
    monkeypatch.setattr(backlog, "_MOST_CHECKED", 1)
    import_tide(measured, (86400, 0.5), (90000, 0.4))
    with Station(measured) as station:
        assert backlog.count_backlog(station) == backlog.Backlog(1, exact=True)


def test_a_filter_that_cannot_match_is_refused(measured):
    export = ("-C", measured, "export", "positions", "--out", measured / "a.csv", "--quality")
    assert "no quality 'god'" in run(*export, "god", status=2).err
    run(*export, "fog")
    rates = ("shoreline", "rates", measured / "a.csv", "--out", measured / "b.csv", "--quality")
    run(*export, "good")
    assert "no quality 'god'" in run(*rates, "god", status=2).err
    run("-C", measured, "shoreline", "review", "--source", "camra", status=2)


def test_a_typo_in_the_config_is_an_alert_and_stops_no_watch(measured):
    with webhook() as (address, heard):
        edit_config(measured, "[alerts]", f'[alerts]\nwebhook = "{address}"')
        run("-C", measured, "log")
        edit_config(measured, "cell_m", "cel_m")
        assert "line 10" in report(measured, "--notify")["problems"]["config_wrong"]
        for command in ("log", "pause", "resume"):
            assert "line 10" in run("-C", measured, command).err
        run("-C", measured, "process", status=2)
        edit_config(measured, "cel_m", "cell_m")
        run("-C", measured, "status", "--notify")
    assert [(m["alert"], m["state"]) for m in heard] == [
        ("config_wrong", "raised"),
        ("config_wrong", "recovered"),
    ]


def test_the_scheduler_starts_on_the_remembered_config_and_beats_after_whole_rounds(tmp_path):
    with webhook() as (address, heard):
        roof = Roof(tmp_path, f'[alerts]\nheartbeat = "{address}"\nlow_disk_gb = 0', ONE_PRESET)
        edit_config(tmp_path, "[capture]", "[capture")
        roof.run(2.5, {1.5: lambda: roof.head.faults.set_rate("lost-message", 1)}, poll_s=200)
    assert roof.outcomes() == ["done", "done", "failed"]
    assert heard == ["/hook"] * 2
    assert "line 8" in alerts.active(roof.station.db)[0].message
    roof.station.close()


def test_a_grid_that_no_view_sees(measured):
    edit_config(measured, "origin = [500000", "origin = [600000")
    run("-C", measured, "process", status=1)
    assert "grid.origin" in report(measured)["problems"]["shorelines_stopped"]


def test_three_daylight_rounds_with_no_line_but_not_nights(measured, tmp_path):
    for hour, image in enumerate([0 * picture(), *[picture(500)] * 3], start=1):
        assert "shorelines_stopped" not in report(measured)["problems"]
        run(
            "-C",
            measured,
            "ingest",
            save(tmp_path / "more", image, "c1", NOON + 172800 + 3600 * hour),
        )
        run("-C", measured, "process")
    assert "shorelines_stopped" in report(measured)["problems"]


def test_processing_falls_behind_and_the_tide_runs_out(measured, tmp_path):
    run("-C", measured, "ingest", save(tmp_path / "more", picture(), "c1", NOON + 5 * 86400))
    assert list(report(measured)["problems"]) == ["tide_record_ended"]
    with clock_moved(1):
        assert "processing_behind" in report(measured)["problems"]


def test_a_camera_that_stops_uploading_but_not_an_archive_in_the_inbox(measured):
    edit_config(measured, "[alerts]", "[inbox]\nsettle_s = 0\n[alerts]")
    inbox = measured / "inbox" / "images"
    inbox.mkdir(parents=True, exist_ok=True)
    for taken, live in ((NOON + 3 * 86400, False), (int(time.time()) - 60, True)):
        save(inbox, picture(), "c1", taken)
        run("-C", measured, "inbox")
        assert "uploads_stopped" not in report(measured)["problems"]
        with clock_moved(2):
            assert ("c1 since" in report(measured)["problems"].get("uploads_stopped", "")) == live


@pytest.mark.parametrize("code", [301, 302, 307, 308])
def test_a_redirected_alert_arrives_whole(code):
    with webhook() as (address, heard):
        assert request(f"{address}/{code}", {"text": "a"}) is None
        assert "not followed" in request(f"{address}/303", {"text": "b"})
    assert heard == [{"text": "a"}]


def test_a_lost_database_is_told_once(measured):
    with webhook() as (address, heard):
        edit_config(measured, "[alerts]", f'[alerts]\nwebhook = "{address}"')
        (measured / "station.db").unlink()
        for _ in range(2):
            run("-C", measured, "status", "--notify", status=1)
    assert [message["alert"] for message in heard] == ["database_failed"]


def test_a_setting_that_was_tried_on_some_rounds_and_put_back_leaves_them_stale(measured):
    edit_config(measured, "cell_m = 1", "cell_m = 2")
    run("-C", measured, "process", "--since", "2023-11-16")
    edit_config(measured, "cell_m = 2", "cell_m = 1")
    assert waiting(measured) == 1


def test_a_scheduler_that_takes_no_rounds_beats_while_the_station_is_well(measured):
    with webhook() as (address, heard):
        edit_config(measured, "[alerts]", f'[alerts]\nheartbeat = "{address}"')
        for least_gb in ("0", "1e9"):
            edit_config(measured, "low_disk_gb = 0", f"low_disk_gb = {least_gb}")
            Scheduler(measured, iter((False, True)).__next__, command=None, poll_s=0).run()
    assert heard == ["/hook"]


def test_a_round_that_is_taken_by_hand_or_by_cron_beats_too(tmp_path):
    save(tmp_path / "frames", picture())
    with webhook() as (address, heard):
        (tmp_path / "station.toml").write_text(
            f'[site]\nname = "a"\n[alerts]\nheartbeat = "{address}"\n'
            '[capture]\nexposure_s = 0.1\n[[presets]]\nname = "c1"\nvideo = "frames"\n'
        )
        run("-C", tmp_path, "capture")
        edit_config(tmp_path, '"frames"', '"frames"\n[[presets]]\nname = "c2"\nvideo = "gone"')
        run("-C", tmp_path, "capture", status=1)
    assert heard == ["/hook"]


def test_status_tells_of_files_that_an_inbox_set_aside(measured):
    edit_config(measured, "[alerts]", "[inbox]\nsettle_s = 0\n[alerts]")
    (measured / "inbox" / "tides").mkdir(parents=True)
    (measured / "inbox" / "tides" / "a.csv").write_text("time,level (m)\n2024-01-01 10:00,1\n")
    run("-C", measured, "inbox")
    assert "inbox/tides/failed holds 1 " in report(measured)["warnings"][0]
    (measured / "inbox" / "tides" / "failed" / "a.csv").unlink()
    assert report(measured)["warnings"] == []
