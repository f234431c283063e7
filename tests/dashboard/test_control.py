"""The Control page, on the real scheduler with a simulated camera."""

from datetime import timedelta

import pytest

from station.jobs import locks
from station.jobs.scheduler import activity, camera_requests, switches
from station.jobs.scheduler.health import health
from storage import control, jobs
from storage.errors import InputError
from storage.times import now, to_seconds
from tests import stations
from tests.dashboard.reading import press, tiles, words
from tests.station.jobs.scheduler.roof import Roof


@pytest.fixture
def roof(tmp_path):
    roof = Roof(tmp_path, "[alerts]\nlow_disk_gb = 0")
    stations.edit_config(tmp_path, 'name = "Test"', 'name = "Test"\ntimezone = "Asia/Taipei"')
    yield roof
    roof.station.close()


@pytest.fixture
def running(roof):
    """To the page, a scheduler is running, though it answers nothing."""
    with locks.held(roof.folder, "scheduler", ""):
        beat(roof, next=to_seconds(now()) + 600)
        yield roof


def beat(roof, **facts):
    control.set_switch(roof.station.db, "heartbeat", {"time": to_seconds(now()), **facts})


def test_one_round_can_wait_and_be_cancelled(visit, running):
    first, second = (visit(running.folder, "control") for _ in range(2))
    assert "A round is waiting" in words(press(first, "Capture now"))
    assert "nothing was done" in words(press(second, "Capture now"))
    assert len(control.waiting(running.station.db, now())) == 1
    with pytest.raises(InputError, match="waiting already"):
        camera_requests.queue_round(running.station)
    assert "is cancelled" in words(press(first, "Cancel it"))
    assert not control.waiting(running.station.db, now())


def test_a_pause_cancels_the_waiting_round_and_announces_none(visit, running):
    app = press(press(visit(running.folder, "control"), "Capture now"), "Pause")
    assert not control.waiting(running.station.db, now())
    assert tiles(app)["Next round"] == "None while paused"
    with pytest.raises(InputError, match="paused"):
        camera_requests.queue_round(running.station)
    assert tiles(press(app, "Resume"))["Next round"].endswith("CST")


def test_a_queued_round_shows_its_progress_and_a_pause_stops_it(roof):
    seen = []

    def watch():
        if round_ := activity.round_under_way(roof.station, health(roof.station, roof.clock.now())):
            seen.append((len(round_.stored), round_.views, round_.share))
            if round_.stored and jobs.recent(roof.station.db, 1, ("capture",)):
                switches.pause(roof.station)

    roof.run(0.3, {0.2: lambda: camera_requests.queue_round(roof.station)}, poll_s=5, each=watch)
    assert {(stored, views) for stored, views, _ in seen} >= {(0, 3), (1, 3), (2, 3)}
    assert min(share for *_, share in seen) < 0.2 and max(share for *_, share in seen) > 0.7
    assert [job.status for job in roof.log("round", "capture")] == ["done", "partial"]


def test_a_dead_camera_leads_the_page_from_its_first_failure(visit, running):
    why = "the camera does not answer; check its power, the cable and camera.control"
    due = now().replace(year=2024, month=5, day=1, hour=2, minute=0)
    jobs.record(running.station.db, jobs.Job("round", due, "failed", why, due))
    beat(running, camera=why)
    app = visit(running.folder, "control")
    first = next(each.value for each in app.text if each.value != "Test")
    assert first == (
        "The camera does not answer; check its power, the cable and “Control address” in Set-up."
        "\nSince 2024-05-01 10:00 CST."
    )
    assert "is well" not in words(app) and tiles(app)["Camera"] == "Not answering"


def test_a_hung_scheduler_is_an_error(visit, running):
    beat(running, time=to_seconds(now() - timedelta(hours=1)))
    app = visit(running.folder, "control")
    assert "The scheduler is hung; restart it.\nSince" in words(app)
    assert "is well" not in words(app)


def test_storm_mode_says_which_setting_is_on(visit, running):
    app = visit(running.folder, "control")
    assert "The setting is Automatic. Frames are not being kept" in words(app)
    assert "The setting is On. Frames are being kept" in words(press(app, "On"))
    assert switches.storm(running.station, now()).active
