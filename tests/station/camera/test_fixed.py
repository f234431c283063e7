"""Fixed cameras, alone and beside a head, on real servers and on replays."""

import socket
import time
from contextlib import contextmanager

import numpy as np
import pytest

from station.folder import Station
from station.jobs.capture import fixed
from station.jobs.scheduler.health import health
from storage import alerts, sequences
from storage.formats.imagery.pictures import read_picture
from tests.commands import run
from tests.station.camera.bench import (
    NAMES,
    PRESETS,
    QUICK,
    Bench,
    picture,
    stored_views,
    write_config,
    write_frames,
)
from tests.station.camera.servers import PASSWORD, StillCamera, http_server
from tests.station.jobs.scheduler.roof import Roof

LIVE = "exposure_s = 1\nrate_hz = 4"
KINDS = {"snap", "timex", "var", "bright", "dark"}


def camera(name, video, extra=""):
    return f'[[presets]]\nname = "{name}"\nvideo = "{video}"\nvideo_latency_s = 0.1\n{extra}\n'


def with_login(address):
    return address.replace("//", "//viewer:${CAMERA_PASSWORD}@") + "/picture"


@contextmanager
def dead_address():
    """A port of ours on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"rtsp://127.0.0.1:{held.getsockname()[1]}/beach"


def captured(folder, presets, capture=LIVE, status=0):
    outcome = run(
        "-C", write_config(folder, "", capture, presets), "capture", "--json", status=status
    )
    with Station(folder) as station:
        views = stored_views(station, outcome.json["round_id"])
        levels = {n: np.median(picture(station, v, "timex")) for n, v in views.items()}
    return outcome.json, views, levels


def test_streams_and_stills_are_exposed_together_past_a_dead_camera(tmp_path, rtsp):
    rtsp.paint(160)
    with http_server(StillCamera(90)) as stills, dead_address() as dead:
        presets = camera("c1", rtsp.address) + camera("c2", dead, "recovery_s = 0.5")
        presets += camera("c3", stills) + camera("c4", rtsp.address)
        report, views, levels = captured(tmp_path, presets, status=1)
        findings = run("-C", tmp_path, "check", "--json", status=1).json["findings"]
        run("-C", tmp_path, "camera", "snapshot", "C3", "--out", tmp_path / "c3.png")
    assert (report["captured"], list(report["failed"])) == (["c1", "c3", "c4"], ["c2"])
    assert len({view.exposure.time for view in views.values()}) == 1
    assert all(view.images.keys() == KINDS for view in views.values())
    # H.264 keeps a flat grey to within a few levels.
    assert levels == pytest.approx({"c1": 160, "c3": 90, "c4": 160}, abs=4)
    assert np.median(read_picture(tmp_path / "c3.png")) == 90
    tried = {
        f["message"][:2]: f["level"]
        for f in findings
        if f["subject"] == "video" and f["level"] != "warning"
    }
    assert tried == {"c1": "ok", "c2": "error", "c3": "ok", "c4": "ok"}


def test_a_late_camera_holds_nobody_up_and_keeps_its_own_time(tmp_path, monkeypatch):
    monkeypatch.setattr(fixed, "_GRACE_S", 0.1)
    monkeypatch.setattr(fixed, "_TOGETHER", fixed.timedelta(0))
    late = StillCamera(50)
    late.spoil = lambda *sound: sound if any(tmp_path.rglob("*dark*")) else (503, {}, b"")
    with http_server(StillCamera()) as first, http_server(late) as second:
        _, views, levels = captured(tmp_path, camera("c1", first) + camera("c2", second))
    assert levels == {"c1": 100, "c2": 50}
    assert views["c2"].exposure.time > views["c1"].exposure.time


@pytest.mark.parametrize("login", ["Basic", "MD5", "SHA-256"])
def test_single_pictures_behind_a_login(tmp_path, monkeypatch, login):
    with http_server(stand_in := StillCamera(login=login)) as address:
        write_config(tmp_path, presets=camera("c1", with_login(address)))
        monkeypatch.setenv("CAMERA_PASSWORD", PASSWORD)
        run("-C", tmp_path, "camera", "snapshot", "--out", tmp_path / "a.png")
        monkeypatch.setenv("CAMERA_PASSWORD", "s3cr-wrong")
        error = run("-C", tmp_path, "capture", status=1).err
    assert "401" in error and "s3cr" not in error
    assert stand_in.refused == 1, "a camera locks out a user who keeps trying"


class Reolink(StillCamera):
    """It does not decode its query, and answers a bad login with 200 and JSON."""

    password = "p@ss!w+rd$="

    def __call__(self, request):
        if request.path.partition("&password=")[2] == self.password:
            return super().__call__(request)
        self.refused += 1
        error = '[{"cmd":"Snap","code":1,"error":{"detail":"login failed","rspCode":-7}}]'
        return 200, {"Content-Type": "text/html"}, error.encode()


def test_a_password_in_a_query_is_sent_as_typed_and_a_bad_one_only_once(tmp_path, monkeypatch):
    with http_server(stand_in := Reolink()) as address:
        video = address + "/cgi-bin/api.cgi?cmd=Snap&user=viewer&password=${PW}"
        write_config(tmp_path, "", LIVE, camera("c1", video))
        monkeypatch.setenv("PW", Reolink.password)
        run("-C", tmp_path, "camera", "snapshot", "--out", tmp_path / "a.png")
        monkeypatch.setenv("PW", "s3cr#t")
        assert "cannot be sent PW" in run("-C", tmp_path, "capture", status=2).err
        monkeypatch.setenv("PW", "s3cr-wrong")
        error = run("-C", tmp_path, "capture", status=1).err
    assert "user and password" in error and "cable" not in error and "s3cr" not in error
    assert stand_in.refused == 1


def test_a_login_that_is_refused_during_an_exposure_is_not_repeated(tmp_path, monkeypatch):
    monkeypatch.setenv("PW", Reolink.password)
    stand_in = Reolink()

    def answer(request):
        stand_in.password = "changed" if stand_in.served > 4 else stand_in.password
        return stand_in(request)

    with http_server(answer) as address:
        video = address + "/cgi-bin/api.cgi?cmd=Snap&user=viewer&password=${PW}"
        write_config(tmp_path, "", "exposure_s = 20\nrate_hz = 4", camera("c1", video))
        run("-C", tmp_path, "capture", status=1)
    assert stand_in.refused == 1


def test_pictures_cut_short_or_of_unstated_length(tmp_path):
    stand_in = StillCamera()
    stand_in.spoil = lambda status, headers, body: (
        status,
        {"Content-Type": "application/octet-stream", "Content-Length": None},
        body[: -30 if stand_in.served % 3 == 0 else None],
    )
    with http_server(stand_in) as address:
        _, views, _ = captured(tmp_path, camera("c1", address), "exposure_s = 1\nrate_hz = 8")
    with Station(tmp_path) as station:
        darkest, brightest = (picture(station, views["c1"], k)[16:] for k in ("dark", "bright"))
    assert darkest.min() == brightest.max() == 100


def test_a_busy_camera_is_logged_in_to_once_and_not_reopened(tmp_path, monkeypatch):
    monkeypatch.setenv("CAMERA_PASSWORD", PASSWORD)
    stand_in, requests = StillCamera(login="SHA-256"), []
    stand_in.spoil = lambda *sound: sound if stand_in.served % 3 else (503, {}, b"")
    with http_server(lambda request: requests.append(1) or stand_in(request)) as address:
        report, _, _ = captured(tmp_path, camera("c1", with_login(address)))
    assert report["warnings"] == []
    # One request learns the kind of login, and one its nonce.
    assert len(requests) - stand_in.served == 2


def test_single_pictures_are_not_asked_for_much_faster_than_they_are_used(tmp_path):
    with http_server(stand_in := StillCamera()) as address:
        began = time.monotonic()
        captured(tmp_path, camera("c1", address))
    # Twice the rate that is used, and one to begin with.
    assert stand_in.served <= 1 + 2 * 4 * (time.monotonic() - began)


def test_replays_are_reduced_exactly_and_kept_in_a_storm(tmp_path):
    write_frames(tmp_path)
    write_config(tmp_path, "", QUICK, camera("c1", "frames") + camera("c2", "frames"))
    run("-C", tmp_path, "storm", "on")
    for _ in range(2):
        assert run("-C", tmp_path, "capture").out == "Captured 2 presets.\n"
    with Station(tmp_path) as station:
        view = stored_views(station, 2)["c2"]
        levels = {kind: picture(station, view, kind).mean() for kind in view.images}
        assert [each.frames for each in sequences.between(station.db)] == [4] * 4
    assert levels == {"snap": 10, "timex": 30, "var": 19, "bright": 60, "dark": 10}
    assert "c2 at frames" in run("-C", tmp_path, "camera", "status").out
    assert "the scheduler is stopped" in run("-C", tmp_path, "status", status=1).out


@pytest.mark.parametrize("silent_s", [0, 8, 1000])
def test_fixed_cameras_work_beside_a_head_that_may_be_silent(tmp_path, silent_s):
    write_frames(tmp_path)
    bench = Bench(tmp_path, presets=PRESETS + camera("roof", "frames"))
    bench.head.unplug(silent_s)
    with bench.station:
        report = bench.round()
    assert report.captured == ([*NAMES, "roof"] if silent_s < 30 else ["roof"])


def test_a_round_that_is_called_off_stores_nothing(tmp_path):
    with http_server(stand_in := StillCamera()) as address:
        bench = Bench(tmp_path, presets=camera("c1", address), capture="exposure_s = 600")
        with bench.station:
            report = bench.round(should_stop=lambda: stand_in.served > 3)
    assert "stopped" in report.failed["c1"]
    assert not (tmp_path / "archive").exists()


def test_the_scheduler_raises_and_clears_an_alert_for_each_camera(tmp_path):
    folders = {name: write_frames(tmp_path / name) for name in ("c1", "c2", "c3")}
    presets = "".join(camera(name, f"{name}/frames") for name in folders)
    roof = Roof(tmp_path, presets=presets, capture="exposure_s = 2")
    write_config(tmp_path, "", "exposure_s = 2", presets)

    def unplug(name):
        return lambda: folders[name].rename(tmp_path / f"{name}-away")

    mend = lambda: (tmp_path / "c2-away").rename(folders["c2"])  # noqa: E731
    roof.run(4.5, {0.5: unplug("c2"), 1.5: unplug("c3"), 3.5: mend}, poll_s=300)
    assert roof.outcomes() == ["done", *["partial"] * 4]
    raised = [a for a in alerts.recent(roof.station.db, 9) if a.kind.startswith("camera")]
    assert {a.kind: bool(a.cleared) for a in raised} == {
        "camera_down:c2": True,
        "camera_down:c3": False,
    }
    assert health(roof.station, roof.clock.now()).camera == "the last round got no view of c3"


def test_a_dead_camera_is_not_waited_for_past_the_next_round(tmp_path):
    write_frames(tmp_path)
    with dead_address() as dead:
        presets = camera("c1", "frames") + camera("c2", dead, "recovery_s = 600")
        roof = Roof(tmp_path, "[schedule]\nevery_s = 3", presets, capture="exposure_s = 2.7")
        began = time.monotonic()
        roof.run(5.9 / 3600)
    assert roof.outcomes() == ["partial"] and time.monotonic() - began < 30
    roof.station.close()


@pytest.mark.parametrize(
    ("section", "presets", "command", "cause"),
    [
        ('video = "frames"', "", "capture", "needs no [camera]"),
        ("", camera("c1", "frames", "pan_deg = 3"), "capture", "is a fixed camera"),
        ("", PRESETS + "recovery_s = 3", "capture", "no video of its own"),
        ("", camera("c1", "ftp://127.0.0.1/a"), "capture", "rtsp://"),
        ("", camera("c1", "gone"), "capture", "no such file"),
        ("", camera("c1", "rtsp://u:${UNSET_PASSWORD}@127.0.0.1/"), "capture", "UNSET_PASSWORD"),
        ("", camera("c1", "frames"), "camera move c1", "cannot be moved"),
        ("", camera("c1", "frames"), "camera save c2", "[camera] section"),
        ("", camera("a", "x") + camera("b", "x"), "camera snapshot --out a.png", "which camera"),
    ],
)
def test_mistakes_are_explained(tmp_path, section, presets, command, cause):
    write_config(tmp_path, section, presets=presets)
    assert cause in run("-C", tmp_path, *command.split(), status=2).err
