"""The camera's commands and config, as an operator meets them."""

from pathlib import Path

import pytest

from station.camera.passwords import expand, redact
from station.camera.profiles import PROFILES, Aim
from station.folder import Station
from station.jobs.capture.controls import check_camera, preset_problems, save_preset
from station.jobs.capture.rounds import round_duration_s
from station.simulation.faults import FAULTS
from storage.errors import InputError
from storage.formats.imagery.pictures import read_picture
from tests.commands import run
from tests.station.camera.bench import (
    PRESETS,
    QUICK,
    MinimalCamera,
    picture,
    serving,
    stored_views,
    write_config,
    write_frames,
)

OFFLINE = 'control = "serial://no-such-port"\nvideo = "frames"\n'


@pytest.fixture
def mock(tmp_path):
    mock = MinimalCamera()
    write_frames(tmp_path)
    with serving(mock) as address:
        mock.section = f'control = "{address}"\nvideo = "frames"'
        write_config(tmp_path, mock.section, QUICK)
        yield mock


def test_capture_reduces_a_replay_exactly(tmp_path, mock):
    outcome = run("-C", tmp_path, "capture")
    assert outcome.out == "Captured 3 presets.\n"
    assert outcome.err.count("digital zoom") == 1
    with Station(tmp_path) as station:
        view = stored_views(station, 1)["south"]
        levels = {kind: picture(station, view, kind).mean() for kind in view.images}
    assert levels == {"snap": 10, "timex": 30, "var": 19, "bright": 60, "dark": 10}
    assert view.exposure.settings["exposure_locked"] is False


def test_capture_goes_on_past_a_mistaken_preset_and_then_says_so(tmp_path, mock):
    write_config(tmp_path, mock.section, QUICK, PRESETS.replace("-6", "-45"))
    outcome = run("-C", tmp_path, "capture", "--json", status=2)
    assert outcome.json["captured"] == ["north", "south"]
    assert "preset middle: tilt_deg = -45" in outcome.err


def test_move_look_and_save(tmp_path, mock):
    config = tmp_path / "station.toml"
    before = config.read_text().replace("pan_deg = 45", "pan_deg = 45  # the pier")
    config.write_text(before)
    config.chmod(0o600)
    assert run("-C", tmp_path, "camera", "move", "Middle", "--json").json["preset"] == "middle"
    run("-C", tmp_path, "camera", "move", "--pan", "-7.5")
    run("-C", tmp_path, "camera", "snapshot", "--out", tmp_path / "view.png")
    assert read_picture(tmp_path / "view.png").mean() == 10
    run("-C", tmp_path, "camera", "save", 'the "rip"')
    assert config.read_text().startswith(before)
    assert "--replace" in run("-C", tmp_path, "camera", "save", "South", status=2).err
    assert "calibrate" in run("-C", tmp_path, "camera", "save", "South", "--replace").err
    assert "pan_deg = -7.5  # the pier" in config.read_text()
    assert config.stat().st_mode & 0o777 == 0o600
    with Station(tmp_path) as station:
        saved = station.preset('the "rip"')
    assert (saved.pan_deg, saved.tilt_deg, saved.zoom) == (-7.5, -6, 2)


@pytest.mark.parametrize("presets", ["", "presets = []\n", 'presets = [{ name = "a" }]\n'])
def test_saving_into_any_spelling_of_presets(tmp_path, presets):
    config = tmp_path / "station.toml"
    config.write_bytes(f'{presets}[site]\nname = "Test"\n# end'.replace("\n", "\r\n").encode())
    with Station(tmp_path) as station:
        save_preset(station, "b", Aim(1, 2))
        saved = config.read_bytes()
        with pytest.raises(InputError):
            save_preset(station, " ", Aim(1, 2))
    assert config.read_bytes() == saved
    assert saved.count(b"\n") == saved.count(b"\r\n")
    with Station(tmp_path) as station:
        assert station.preset("b").tilt_deg == 2


def test_check_tests_control_and_video_apart_and_moves_nothing(tmp_path, mock):
    with Station(tmp_path) as station:
        assert [finding.level for finding in check_camera(station)] == ["ok", "ok"]
    assert not any(packet.startswith("8101") for packet in mock.heard)
    with Station(write_config(tmp_path, OFFLINE, presets=PRESETS + "zoom = 19")) as station:
        levels = {finding.subject: finding.level for finding in check_camera(station)}
    assert levels == {"presets": "error", "camera": "error", "video": "ok"}


@pytest.mark.parametrize(
    ("camera", "arguments", "cause"),
    [
        ("", ["capture"], "[camera] section"),
        (OFFLINE + 'model = "evi-d7"', ["capture"], "did you mean evi-d70?"),
        (OFFLINE.replace("serial://", ""), ["capture"], "like serial:///dev/ttyUSB0"),
        (OFFLINE.replace("serial://no-such-port", "tcp://127.0.0.1:x"), ["capture"], "port"),
        (OFFLINE.replace("frames", "ftp://me:s3cret@127.0.0.1"), ["capture"], "rtsp://"),
        (OFFLINE + "[camera.profile]\nunits_per_deg = 500", ["capture"], "4 nibbles"),
        (OFFLINE + "[camera.profile]\nzoom_table = [[2, 0]]", ["capture"], "begin with [1, 0]"),
        (OFFLINE, ["camera", "move"], "say where to"),
        (OFFLINE, ["camera", "move", "west"], "no preset 'west'"),
        (OFFLINE, ["camera", "move", "--pan", "171"], "from -170 to 170"),
        (OFFLINE, ["camera", "move", "--zoom", "nan"], "from 1 to 18"),
        (OFFLINE, ["camera", "snapshot", "--out", "a.txt"], ".png"),
        (OFFLINE, ["simulate", "camera", "--fault", "rain"], "lost-ack"),
        (OFFLINE, ["simulate", "camera", "--fault", "reboot=2"], "from 0 to 1"),
    ],
)
def test_mistakes_are_explained(tmp_path, camera, arguments, cause):
    error = run("-C", write_config(tmp_path, camera), *arguments, status=2).err
    assert cause in error
    assert "s3cret" not in error


def test_the_manuals_example_is_a_valid_config(tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "camera.md").read_text(encoding="utf-8")
    example = manual.split("```toml")[1].split("```")[0]
    (tmp_path / "station.toml").write_text(f'[site]\nname = "Test"\n{example}')
    with Station(tmp_path) as station:
        assert preset_problems(station) == {}
        # The exposure, and a few seconds to move and settle.
        assert 600 < round_duration_s(station.config) < 615
    assert all(f"`{name}`" in manual for name in (*PROFILES, *FAULTS))


def test_models_are_listed():
    assert run("camera", "models", "--json").json[0]["zoom"] == 18
    assert "ptzoptics" in run("camera", "models").out


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("at rtsp://admin:p@s/s#@cam/1 it failed", "at rtsp://admin:***@cam/1 it failed"),
        ("http://cam/v?user=a&password=x1&n=1", "http://cam/v?user=a&password=***&n=1"),
        ("rtsp://cam/user=a_password=x1", "rtsp://cam/user=a_password=***"),
        ("rtsp://admin:two words@cam/1", "rtsp://admin:***@cam/1"),
        ("tcp://cam:5678 and /dev/video0", "tcp://cam:5678 and /dev/video0"),
    ],
)
def test_redact(text, expected):
    assert redact(text) == expected


def test_only_logins_and_queries_are_escaped(monkeypatch):
    monkeypatch.setenv("SECRET", "a@b c")
    monkeypatch.setenv("HOST", "cam:554")
    assert expand("rtsp://u:${SECRET}@${HOST}/1") == "rtsp://u:a%40b%20c@cam:554/1"
