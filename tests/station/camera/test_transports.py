"""The real driver over real ports, against `simulate camera` and against simpler mocks."""

import json
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import pytest

from station.camera.errors import CameraError
from station.camera.links import SonyIpLink
from station.camera.session import Session
from station.camera.waiter import Waiter
from station.clock import Clock, FastClock
from station.folder import Station
from station.jobs.capture.rig import open_rig
from station.jobs.capture.rounds import capture_round
from station.simulation.control_server import ControlServer
from station.simulation.head import SimulatedHead
from tests.commands import run
from tests.station.camera.bench import (
    NAMES,
    ONE_PRESET,
    QUICK,
    START,
    MinimalCamera,
    at_frame,
    picture,
    serving,
    stored_views,
    write_config,
    write_frames,
)

TRANSPORTS = ["serial", "tcp", "udp", "visca-ip"]


class HastyClock(Clock):
    """Real time, but for sleeps, of which it skips nine tenths."""

    skipped_s = 0

    def monotonic(self):
        return time.monotonic() + self.skipped_s

    def sleep(self, seconds):
        time.sleep(max(seconds, 0) / 10)
        self.skipped_s += max(seconds, 0) * 0.9


@contextmanager
def simulate_camera(*options):
    command = [sys.executable, "-m", "station", "simulate", "camera", "--json", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            yield json.loads(process.stdout.readline())
        finally:
            process.terminate()
    assert process.returncode == 0


def replaying(folder, control, extra="", **config):
    write_frames(folder)
    camera = f'control = "{control}"\nvideo = "frames"\n{extra}'
    return write_config(folder, camera, QUICK, **config)


def fast_round(folder, **options):
    """Only the waits for replies are real."""
    with Station(folder) as station, open_rig(station, FastClock(START)) as rig:
        report = capture_round(station, rig, **options)
        return report, [view.exposure for view in stored_views(station, report.round_id).values()]


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_simulate_camera_is_moved_and_read_back(tmp_path, transport):
    with simulate_camera("--transport", transport, "--speed", "100") as camera:
        replaying(tmp_path, camera["control"], "reply_port = 0", presets=ONE_PRESET)
        run("-C", tmp_path, "camera", "move", "--pan", "-90", "--tilt", "-15", "--zoom", "3")
        status = run("-C", tmp_path, "camera", "status", "--json").json
        assert (status["pan_deg"], status["tilt_deg"], status["zoom"]) == (-90, -15, 3)
        assert (status["model_id"], status["warnings"]) == ("040e", [])
        assert run("-C", tmp_path, "capture", "--json").json["captured"] == ["north"]
        assert "(preset north)" in run("-C", tmp_path, "camera").out


def test_a_whole_station_runs_on_simulate_camera(tmp_path):
    with simulate_camera("--speed", "100", "--rate-hz", "8") as camera:
        section = "".join(f'{key} = "{value}"\n' for key, value in camera.items())
        capture = "exposure_s = 1\nrate_hz = 4\nsettle_s = 0"
        write_config(tmp_path, section + "video_latency_s = 0.3", capture, ONE_PRESET)
        report = run("-C", tmp_path, "capture", "--json").json
    with Station(tmp_path) as station:
        view = stored_views(station, report["round_id"])["north"]
        timex, deviation = (picture(station, view, kind) for kind in ("timex", "var"))
    assert timex.shape == (480, 640, 3)
    assert timex[:20, :, 2].mean() > timex[:20, :, 0].mean() + 20, "blue sky"
    # The sky is steady but for sensor noise, and the surf is not.
    assert deviation[:20].mean() < 2 < deviation.max()


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_faults_on_a_real_port(tmp_path, transport):
    head = SimulatedHead(lambda: time.monotonic() * 100)
    kinds = ["lost-ack", "lost-completion", "lost-message", "garbled-reply", "buffer-full"]
    for place, kind in enumerate(kinds):
        head.faults.inject(kind, after=8 + 4 * place)
    head.faults.set_rate("split-reply", 0.2)
    head.faults.inject("reboot", after=60)
    with closing(ControlServer(head, transport, link=tmp_path / "tty")) as server:

        def unplug():
            with server.lock:
                head.unplug(10)
            time.sleep(0.05)

        replaying(tmp_path, server.address, "reply_port = 0\nreply_timeout_s = 0.15")
        with Station(tmp_path) as station, open_rig(station, HastyClock()) as rig:
            report = capture_round(station, rig, progress=at_frame("south", 2, unplug))
            views = stored_views(station, report.round_id)
    assert all(head.faults.struck[kind] for kind in (*kinds, "reboot"))
    assert report.captured == NAMES
    assert [views[name].exposure.pan_deg for name in NAMES] == [-39.975, 3, 45]


def test_replies_to_a_fixed_port_arrive(tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    head = SimulatedHead(time.monotonic)
    with closing(ControlServer(head, "visca-ip", reply_port=port)) as server:
        replaying(tmp_path, server.address, f"reply_port = {port}")
        assert run("-C", tmp_path, "camera", "status", "--json").json["pan_deg"] == 0


def test_a_camera_that_always_answers_as_number_one():
    class Port:
        def __init__(self):
            self.inbox = []

        def write(self, data):
            if data[0] == 1 and int.from_bytes(data[4:8]) <= 3:
                reply = "905002ff" if data[9] == 9 else "9041ff"
                self.inbox.append(bytes.fromhex(f"0111{len(reply) // 2:04x}00000001{reply}"))

        def read(self, timeout_s):
            return self.inbox.pop(0) if self.inbox else b""

    session = Session(lambda: SonyIpLink(Port(), 0), "it", Waiter(FastClock(START)))
    session.open()
    assert [session.ask(b"\x09\x04\x00", bool) for _ in range(8)] == [b"\x02"] * 8


@pytest.mark.parametrize(
    "habits",
    [
        {},
        {"otherwise": ""},
        {"otherwise": "9041ff9051ff"},
        {"otherwise": "906141ff"},
        {"taken": "a041ffa051ff"},
        {"taken": "9007046b01ff9051ff"},
        {"reports": False},
    ],
    ids=str,
)
def test_a_camera_that_knows_few_commands(tmp_path, habits):
    mock = MinimalCamera(**habits)
    with serving(mock) as address:
        folder = replaying(tmp_path, address, "reply_timeout_s = 0.06", presets=ONE_PRESET)
        report, (exposure,) = fast_round(folder)
    assert (exposure.pan_deg, exposure.tilt_deg, exposure.frames_used) == (-39.975, -12, 4)
    assert len(report.warnings) == len(set(report.warnings))
    assert mock.position.hex() == "0f0d0e0b0f0f0600"


def test_a_profile_of_ones_own(tmp_path):
    mock = MinimalCamera(nibbles=9)
    own = 'model = "Roof"\nmount = "ceiling"\n[camera.profile]\nunits_per_deg = 100\n'
    own += 'nibbles = [5, 4]\npan_positive = "left"\nzoom_table = [[1, 0], [4, 0x3000]]\n'
    with serving(mock) as address:
        replaying(tmp_path, address, own)
        run("-C", tmp_path, "camera", "move", "--pan", "-10", "--tilt", "-80", "--zoom", "2")
        assert (mock.position.hex()[1::2], mock.zoom.hex()[1::2]) == ("003e8e0c0", "1800")
        replaying(tmp_path, address)
        assert "correct camera.model" in run("-C", tmp_path, "camera", "status", status=1).err


def test_a_camera_that_is_not_there(tmp_path):
    with serving(MinimalCamera(otherwise="", reports=False)) as address:
        replaying(tmp_path, address, "reply_timeout_s = 0.02\nrecovery_s = 0")
        with pytest.raises(CameraError, match="does not answer"):
            fast_round(tmp_path)
    replaying(tmp_path, f"serial://{tmp_path}/ttyUSB0", "recovery_s = 0")
    assert "No such file" in run("-C", tmp_path, "capture", status=1).err
