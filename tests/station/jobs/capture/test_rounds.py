"""Rounds on the simulated camera, on a fast clock."""

import errno
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from station.camera.errors import WrongCamera
from station.camera.profiles import Aim
from station.jobs.capture import exposure
from station.jobs.capture.rounds import STOPPED, capture_round, round_duration_s
from storage import sequences
from storage.files import checksum
from storage.images import KINDS
from storage.timed_video import TimedVideoWriter
from tests.commands import run
from tests.station.camera.bench import NAMES, ONE_PRESET, PRESETS, Bench, at_frame, picture


def files(bench):
    return [path for path in (bench.station.root / "archive").rglob("*") if path.is_file()]


def disk_full(*arguments):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_round_stores_each_view_with_its_aim_and_settings(bench):
    report = bench.round()
    assert (report.captured, report.failed, report.warnings) == (NAMES, {}, [])
    north, middle, south = (view.exposure for view in bench.views(report).values())
    assert (north.pan_deg, north.tilt_deg, north.zoom, middle.zoom) == (-39.975, -12, 1, 2)
    assert (north.frames_expected, north.frames_used, north.duration_s) == (10, 10, 20)
    assert north.settings == {
        **{"model": "evi-d70", "exposure_locked": True, "white_balance_locked": True},
        **{"shutter": 11, "iris": 9, "gain": 1, "red_gain": 200, "blue_gain": 180, "focus": 0x1400},
    }
    assert south.settings["iris"] == 5
    assert set(bench.views(report)["south"].images) == set(KINDS)
    # The estimate also allows for 9600 baud and video latency, which the simulator lacks.
    spare_s = round_duration_s(bench.station.config) - bench.clock.monotonic()
    assert 0 < spare_s < 8 * len(NAMES)


def test_the_picture_is_held_while_the_light_changes_and_released_afterwards(bench):
    held = {}

    def cloud():
        bench.head.light_stops = -2
        held.update(bench.head.sensor.stored)

    views = bench.views(bench.round(progress=at_frame("north", 5, cloud)))
    bright, dark = (picture(bench.station, views["north"], k)[:-1] for k in ("bright", "dark"))
    # Levels are rounded to 8 bits, and the camera's exposure moves in steps.
    assert dark.mean() / bright.mean() == pytest.approx(0.25 ** (1 / 2.2), abs=0.01)
    assert picture(bench.station, views["middle"], "timex")[:-1].mean() == pytest.approx(110, abs=8)
    assert picture(bench.station, views["middle"], "var")[:-1].max() == 0
    assert (held[0x06], held[0x38]) == (3, 3), "digital zoom and autofocus are off"
    assert bench.head.sensor.stored[0x39] == 0


@pytest.mark.parametrize("target", [Aim(10, -5), Aim(-170, -30), Aim(-169, 90, 18)])
def test_the_approach_takes_up_the_backlash(bench, target):
    pointings = set()
    with bench.rig() as rig:
        for start in (Aim(170, 90, 18), Aim(-170, -30), target):
            rig.head.move(start)
            rig.head.move(target)
            pointings.add(bench.head.pointing())
    assert len(pointings) == 1


def test_a_preset_out_of_reach_loses_only_itself(tmp_path):
    extra = '[[presets]]\nname = "ingested"\n[[presets]]\nname = "half"\npan_deg = 1\n'
    bench = Bench(tmp_path, presets=PRESETS.replace("-6", "-45") + extra)
    with bench.station:
        report = bench.round()
    assert report.captured == ["north", "south"]
    assert list(report.failed) == ["middle", "half"]
    assert "from -30 to 90, or check camera.mount" in report.failed["middle"]


def test_a_lacking_setting_is_warned_of_once(bench, caplog):
    bench.head.lacking = {"01045a"}
    reports = [bench.round() for _ in range(2)]
    assert reports[1].captured == NAMES
    assert reports[1].warnings == [
        "the camera does not take the slow shutter setting, so it is skipped"
    ]
    assert caplog.text.count("slow shutter") <= 1


def test_a_fixed_focus_is_set(tmp_path):
    bench = Bench(tmp_path, presets=ONE_PRESET + "focus = 0x1800")
    with bench.station:
        assert bench.views(bench.round())["north"].exposure.settings["focus"] == 0x1800


def test_standby_is_left_and_the_d30_switch_is_refused(bench, unbroken):
    bench.head.receive(bytes.fromhex("8101040003ff"), lambda reply: None)
    assert bench.results(bench.round()) == unbroken
    bench.head.model_id = 0x0402
    with pytest.raises(WrongCamera, match="D30/D31"):
        bench.round()


def test_stopping_is_prompt_and_keeps_only_whole_views(bench):
    asked = [0.0]

    def should_stop():
        asked.append(bench.clock.monotonic())
        return asked[-1] > 35

    report = bench.round(should_stop=should_stop, keep_sequence=True)
    assert (report.captured, report.failed) == (["north"], {"middle": STOPPED, "south": STOPPED})
    # Every second, to rounding.
    assert np.diff(asked).max() <= 1.001
    assert len(files(bench)) == len(KINDS) + 1


@pytest.mark.parametrize("lossless", [False, True])
def test_a_kept_sequence_holds_the_frames_and_their_times(tmp_path, lossless):
    capture = f"exposure_s = 4\nrate_hz = 2\nlossless_sequences = {str(lossless).lower()}"
    bench = Bench(tmp_path, capture=capture, presets=ONE_PRESET)
    with bench.station as station:
        view = bench.views(bench.round(keep_sequence=True))["north"]
        (kept,) = sequences.between(station.db)
        times, frames = zip(*sequences.read_sequence(station.root, kept), strict=True)
        data = (station.root / kept.path).read_bytes()
        assert (kept.view_id, kept.frames) == (view.id, 8)
        assert (kept.bytes, kept.sha256) == (len(data), checksum(data))
        assert int(times[0]) == view.exposure.time.timestamp()
        # Times are kept to the millisecond; a lossy codec costs a level or so.
        assert np.diff(times) == pytest.approx(0.5, abs=0.002)
        error = np.abs(np.mean(frames, axis=0) - picture(station, view, "timex"))
        assert error.max() <= 0.5 if lossless else error.mean() < 1.5
        sequences.delete(station.db, kept.id)
        assert sequences.between(station.db) == []


def test_a_sequence_that_fills_the_disk_does_not_cost_the_images(bench, unbroken, monkeypatch):
    def fill():
        monkeypatch.setattr(TimedVideoWriter, "add", disk_full)

    report = bench.round(keep_sequence=True, progress=at_frame("south", 3, fill))
    assert report.warnings == ["the sequence of south was not kept (No space left on device)"]
    assert bench.results(report) == unbroken
    assert len(files(bench)) == 3 * len(KINDS) + 2


def test_a_full_disk_leaves_no_part_of_a_view(bench, monkeypatch):
    real = exposure.write_new

    def write(path, data):
        (disk_full if "middle" in path.parts and ".var" in path.name else real)(path, data)

    monkeypatch.setattr(exposure, "write_new", write)
    report = bench.round(keep_sequence=True)
    assert "No space left" in report.failed["middle"]
    assert len(files(bench)) == 2 * (len(KINDS) + 1)


def test_views_wait_for_a_locked_database(bench, unbroken):
    bench.station.db.execute("PRAGMA busy_timeout = 0")
    with closing(sqlite3.connect(bench.station.db.path)) as other:
        other.execute("BEGIN IMMEDIATE")
        assert bench.results(bench.round(progress=at_frame("south", 2, other.rollback))) == unbroken
        other.execute("BEGIN IMMEDIATE")
        report = bench.round()
    assert report.captured == []
    folder = report.failed["north"].split("`")[1].removeprefix("strandline ingest ")
    run("-C", bench.station.root, "ingest", bench.station.root / folder)
    assert bench.station.db.value("SELECT count(*) FROM views WHERE preset = 'north'") == 2


def test_a_clock_set_back_overwrites_no_original(tmp_path):
    for _ in range(2):
        bench = Bench(tmp_path, presets=ONE_PRESET)
        with bench.station, bench.rig() as rig:
            assert capture_round(bench.station, rig).captured == ["north"]
    assert len(files(bench)) == 2 * len(KINDS)
