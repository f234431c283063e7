"""Where real cameras differ from a plain one: ids, shared ports, modes and logins."""

import socket
import socketserver
import threading
import time
from contextlib import ExitStack, closing

import pytest

from station.camera.errors import CameraError
from station.camera.passwords import redact
from station.camera.profiles import PROFILES
from station.folder import Station
from station.jobs.capture.rig import open_rig
from station.simulation.control_server import ControlServer
from station.simulation.head import SimulatedHead
from tests.commands import run
from tests.station.camera.bench import (
    NAMES,
    ONE_PRESET,
    QUICK,
    MinimalCamera,
    serving,
    write_config,
    write_frames,
)
from tests.station.camera.test_transports import fast_round, replaying


class Identified(MinimalCamera):
    """Takes every command, and answers these inquiries."""

    def __init__(self, answers, nibbles=8):
        super().__init__(nibbles=nibbles)
        self.answers = answers

    def answer(self, packet):
        plain = super().answer(packet)
        if packet.hex() in self.answers:
            return bytes.fromhex(f"9050{self.answers[packet.hex()]}ff")
        return bytes.fromhex(self.taken) if packet[1] == 1 else plain


def free_udp_port():
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        return free.getsockname()[1]


@pytest.mark.parametrize(
    ("model", "version", "level", "words"),
    [
        ("srg-120dh", "0020040e", "error", "3.84 times"),
        ("evi-d70", "00010511", "error", "it is a srg-120dh"),
        ("srg-300h", "00010604", "error", "it is a srg-360she"),
        ("srg-300h", "00010617", "error", "zoom"),
        ("ptzoptics", "0020040e", "error", "it is a evi-d70"),
        ("srg-x400", "0001051c", "warning", "it is a brc-x400"),
        ("evi-d70", "00010777", "warning", "0777 is unknown"),
        ("srg-120dh", "00010511", "ok", "answers"),
        ("srg-201se", "00010516", "ok", "answers"),
        ("ptzoptics", "00030511", "ok", "answers"),
    ],
)
def test_the_model_is_checked_against_the_cameras_id(tmp_path, model, version, level, words):
    def last_finding(extra, status):
        replaying(tmp_path, address, f'model = "{model}"\n{extra}', presets=ONE_PRESET)
        findings = run("-C", tmp_path, "check", "--json", status=status).json["findings"]
        return [finding for finding in findings if finding["subject"] == "camera"][-1]

    with serving(Identified({"81090002ff": f"{version}010002"})) as address:
        finding = last_finding("", int(level == "error"))
        assert last_finding("trust_model = true", 0)["level"] == "ok"
    assert finding["level"] == level and words in finding["message"]


@pytest.mark.parametrize(
    ("model", "zoom", "code"),
    [("srg-120dh", 2, 0x1970), ("srg-120dh", 9, 0x3B4D), ("srg-a12", 3, 0x1BF0)],
)
def test_zoom_follows_sonys_lists(model, zoom, code):
    assert PROFILES[model].zoom_code(zoom) == code


@pytest.mark.parametrize(
    ("model", "sent"),
    [
        ("evi-d70", set()),
        ("srg-300h", {"7e040000"}),
        ("brc-x400", {"043d03", "7e043603"}),
        ("srg-a40", {"043d03", "7e043603", "7e043a00"}),
    ],
)
def test_wide_dynamic_range_tele_convert_and_auto_framing_are_turned_off(tmp_path, model, sent):
    with serving(mock := Identified({})) as address:
        fast_round(replaying(tmp_path, address, f'model = "{model}"', presets=ONE_PRESET))
    first_move = next(i for i, text in enumerate(mock.heard) if text.startswith("81010602"))
    before = {text[4:-2] for text in mock.heard[:first_move]}
    assert before & {"7e040000", "043d03", "7e043603", "7e043a00"} == sent


@pytest.mark.parametrize(("exposure", "colour"), [("00", "05"), ("03", "00")])
def test_a_mode_that_stays_automatic_is_not_stored_as_locked(tmp_path, exposure, colour):
    with serving(Identified({"81090439ff": exposure, "81090435ff": colour})) as address:
        report, (view,) = fast_round(replaying(tmp_path, address, presets=ONE_PRESET))
    assert view.settings["exposure_locked"] is (exposure == "03")
    assert view.settings["white_balance_locked"] is (colour == "05")
    assert sum("stays automatic" in warning for warning in report.warnings) == 1


def test_two_stations_share_the_port_that_sony_cameras_answer_to(tmp_path):
    port, rigs = free_udp_port(), []
    with ExitStack() as stack:
        for pan in (0, 400):
            head = SimulatedHead(time.monotonic)
            head.pan.go(pan, 1e9, time.monotonic())
            server = stack.enter_context(closing(ControlServer(head, "visca-ip", reply_port=port)))
            (folder := tmp_path / str(pan)).mkdir()
            replaying(folder, server.address, f"reply_port = {port}")
            rigs.append(stack.enter_context(open_rig(stack.enter_context(Station(folder)))))
        assert [rig.head.aim().pan_deg for rig in rigs * 2] == [0, 30, 0, 30]


def test_a_port_that_another_program_holds_is_named(tmp_path):
    head = SimulatedHead(time.monotonic)
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", 0))
        port = other.getsockname()[1]
        with closing(ControlServer(head, "visca-ip", reply_port=port)) as server:
            replaying(tmp_path, server.address, f"reply_port = {port}\nreply_timeout_s = 0.02")
            error = run("-C", tmp_path, "camera", "status", status=1).err
        with closing(ControlServer(head, "visca-ip")) as answers_the_sender:
            replaying(tmp_path, answers_the_sender.address, f"reply_port = {port}")
            run("-C", tmp_path, "camera", "status")
    assert f"port {port}" in error and "taken" in error and "power" not in error


@pytest.mark.parametrize("fault", ["unplug", "reboot"])
def test_a_head_that_is_silent_at_the_start_is_waited_for(bench, fault):
    getattr(bench.head, fault)(8)
    assert bench.round().captured == NAMES
    getattr(bench.head, fault)(1000)
    began_s = bench.clock.monotonic()
    with pytest.raises(CameraError):
        bench.round()
    # The last try, which may begin just short of recovery_s, takes up to 8 s.
    assert 30 <= bench.clock.monotonic() - began_s < 38


@pytest.mark.parametrize("offers", [["SHA-256"], ["MD5", "SHA-256"], ["MD5"]], ids=str)
def test_a_demand_for_sha_256_is_not_called_a_wrong_password(tmp_path, offers):
    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            for line in self.rfile:
                if line.lower().startswith(b"cseq"):
                    head = ["RTSP/1.0 401 Unauthorized", line.decode().strip()]
                    head += [
                        f'WWW-Authenticate: Digest realm="cam", nonce="n1", algorithm="{name}"'
                        for name in offers
                    ]
                elif line == b"\r\n":
                    self.wfile.write("\r\n".join([*head, "", ""]).encode())

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        video = f"rtsp://viewer:s3cret@127.0.0.1:{server.server_address[1]}/1"
        write_config(tmp_path, presets=f'[[presets]]\nname = "c1"\nvideo = "{video}"')
        try:
            error = run("-C", tmp_path, "capture", status=1).err
        finally:
            server.shutdown()
    assert ("SHA-256" in error, "password" in error) == ("SHA-256" in offers, offers == ["MD5"])
    assert "s3cret" not in error


@pytest.mark.parametrize("name", ["loginpas", "pwd", "psw", "p", "PassWord", "api-key", "sig"])
def test_a_password_in_a_query_is_hidden_whole(name):
    shown = redact(f"at http://cam/snap.cgi?loginuse=admin&{name}=s3;c'r\"et&channel=1 it failed")
    assert shown == f"at http://cam/snap.cgi?loginuse=admin&{name}=***&channel=1 it failed"


def test_the_head_moves_without_the_videos_password(tmp_path):
    with serving(MinimalCamera()) as control:
        video = "rtsp://viewer:${UNSET_PASSWORD}@127.0.0.1/1"
        write_config(tmp_path, f'control = "{control}"\nvideo = "{video}"')
        assert run("-C", tmp_path, "camera", "move", "middle", "--json").json["pan_deg"] == 3
        run("-C", tmp_path, "camera", "status")


def test_check_refuses_a_misspelt_video_option(tmp_path):
    write_frames(tmp_path)
    options = 'video_options = { standard = "NTSC", user_agent = "x", rtsp_transprt = "tcp" }'
    write_config(tmp_path, "", QUICK, f'[[presets]]\nname = "c1"\nvideo = "frames"\n{options}')
    (error,) = (x for x in run("-C", tmp_path, "check", status=1).out.split("\n") if "error" in x)
    assert "did you mean rtsp_transport?" in error
