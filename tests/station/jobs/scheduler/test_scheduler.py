import sqlite3
import sys
import time
from contextlib import closing
from datetime import timedelta

import numpy as np
import pytest

from station.jobs.maintenance import disk
from station.jobs.scheduler import health, switches
from storage import alerts, control, sequences, water_levels
from tests.commands import run
from tests.station.camera.bench import START
from tests.station.jobs.scheduler.roof import Roof, webhook


@pytest.fixture
def roof(tmp_path):
    roof = Roof(tmp_path)
    yield roof
    roof.station.close()


def test_rounds_are_taken_on_the_hour(roof):
    roof.run(2.5)
    assert [(job.due, job.status) for job in roof.log()] == [
        (START + timedelta(hours=n), "done") for n in range(3)
    ]


def test_rounds_missed_while_down_are_recorded_and_not_made_up(roof):
    roof.run(0.5)
    roof.clock.sleep(3 * 3600)
    roof.run(1)
    assert roof.outcomes() == ["done", "missed", "missed", "missed", "done"]
    assert roof.log()[1].reason == "the scheduler was not running"


def test_clock_steps_neither_repeat_a_round_nor_stall_the_next(roof):
    def step(hours):
        return lambda: setattr(roof.clock, "step_s", 3600 * hours)

    roof.run(4.5, {1.5: step(-1), 2.5: step(5000), 2.6: step(0)})
    log = {job.due: job for job in roof.log()}
    assert [log[START + timedelta(hours=n)].status for n in range(5)] == [
        "done",
        "done",
        "missed",
        "done",
        "done",
    ]
    assert "clock stepped" in log[START + timedelta(hours=2)].reason
    assert roof.station.db.value("SELECT count(*) FROM rounds") == 4


def test_a_pause_stops_the_round_under_way_and_skips_the_next(roof):
    roof.run(
        2.5,
        {0.02: lambda: switches.pause(roof.station), 1.5: lambda: switches.resume(roof.station)},
    )
    assert roof.outcomes() == ["partial", "skipped", "done"]


def test_requests_are_answered_between_rounds_and_refused_within_one(roof):
    db, asked = roof.station.db, []

    def ask(kind, **arguments):
        return lambda: asked.append(
            control.ask(db, kind, arguments, roof.clock.now() + timedelta(minutes=1))
        )

    move = ask("move", pan_deg=10, tilt_deg=-5, zoom=1)
    roof.run(0.9, {0.015: move, 0.3: move, 0.4: ask("move", pan_deg=179), 0.5: ask("capture")})
    during, between, beyond, capture = (control.request(db, number) for number in asked)
    assert "under way" in during.result
    # One step of the motor is 0.075 degrees.
    assert between.result["pan_deg"] == pytest.approx(10, abs=0.1)
    assert beyond.state == "refused"
    assert len(capture.result["captured"]) == 3


def test_high_waves_or_a_switch_keep_the_sequences(tmp_path):
    roof = Roof(tmp_path, "[storm]\nwave_height_m = 2")
    heights = [[START.timestamp() + 3600 * n - 60, m, 9, 0] for n, m in enumerate((1, 3, 1, 1))]
    water_levels.add_waves(roof.station.db, np.array(heights), "buoy")
    roof.run(3.5, {2.5: lambda: switches.set_storm(roof.station, "on")})
    assert [s.view_id for s in sequences.between(roof.station.db)] == [4, 5, 6, 10, 11, 12]


def test_an_outage_is_told_once_and_so_is_the_recovery(tmp_path):
    with webhook(refusals=2) as (address, heard):
        roof = Roof(tmp_path, f'[alerts]\nwebhook = "{address}"\nlow_disk_gb = 0')
        faults = roof.head.faults
        events = {0.5: lambda: faults.set_rate("lost-message", 1), 4.5: faults.clear}
        roof.run(5.9, events, each=lambda: time.sleep(0.0005))
    assert roof.outcomes() == ["done", *["failed"] * 4, "done"]
    assert [(m["alert"], m["state"]) for m in heard] == [
        ("captures_stopped", "raised"),
        ("captures_stopped", "recovered"),
    ]


def test_a_low_disk_raises_an_alert(roof, monkeypatch):
    roof.run(0.5, {0.2: lambda: monkeypatch.setattr(disk, "free_gb", lambda station: 0.1)})
    assert [alert.kind for alert in alerts.active(roof.station.db)] == ["disk_low"]


def test_a_dead_scheduler_is_reported_by_status(tmp_path):
    with webhook() as (address, heard):
        roof = Roof(tmp_path, f'[alerts]\nwebhook = "{address}"\nlow_disk_gb = 0')
        for _ in range(2):
            outcome = run("-C", roof.folder, "status", "--json", "--notify", status=1)
    assert outcome.json["scheduler"] == "stopped"
    assert [message["alert"] for message in heard] == ["captures_stopped"]
    assert address not in outcome.out


@pytest.mark.parametrize(
    ("code", "reason"),
    [("import time; time.sleep(600)", "job_limit_s"), ("raise SystemExit('no')", "no")],
)
def test_a_hung_or_crashed_job_delays_no_round(roof, code, reason):
    roof.run(2.5, command=lambda *_: [sys.executable, "-c", code], each=lambda: time.sleep(0.002))
    assert roof.outcomes() == ["done"] * 3
    assert all(job.ended - job.due < timedelta(minutes=2) for job in roof.log())
    assert any(job.status == "failed" and reason in job.reason for job in roof.log("retention"))
    assert reason in health.troubles(roof.station, roof.clock.now())["job_failing:retention"]


def test_a_locked_database_delays_no_round_and_loses_no_entry(roof):
    with closing(sqlite3.connect(roof.station.db.path, isolation_level=None)) as other:
        roof.run(1.5, {0.005: lambda: other.execute("BEGIN IMMEDIATE"), 0.011: other.rollback})
    assert roof.outcomes() == ["done", "done"]


def test_a_saved_config_takes_effect_and_a_wrong_one_does_not(roof):
    path, seen = roof.station.config_path, []
    text = path.read_text()
    events = {
        0.2: lambda: path.write_text(f"{text}\n[schedule]\nevery_s = 1800"),
        0.7: lambda: path.write_text(f"{text}\n[schedule]\nevry_s = 1"),
        1.6: lambda: seen.append(health.health(roof.station, roof.clock.now()).problems),
    }
    roof.run(1.7, events)
    assert roof.outcomes() == ["done"] * 4
    assert "did you mean every_s" in seen[0]["config_wrong"]


@pytest.mark.parametrize("then", ["", "evry_s = 1"])
def test_it_restarts_on_its_last_config_after_an_edit_that_makes_rounds_overlap(roof, then):
    path = roof.station.config_path
    roof.run(0.5, poll_s=200)
    path.write_text(f"{path.read_text()}\n[schedule]\nevery_s = 5\n")
    run("-C", roof.folder, "log")
    path.write_text(path.read_text() + then)
    roof.run(1, poll_s=200)
    assert roof.outcomes() == ["done", "done"]
    assert "config_wrong" in [alert.kind for alert in alerts.active(roof.station.db)]
