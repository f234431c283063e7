"""Whatever goes wrong, nothing wrong is stored, and the next round equals an unbroken one."""

import pytest

from station.camera.errors import CameraError
from station.simulation.faults import FAULTS
from tests.station.camera.bench import NAMES, Bench, at_frame

LINE_FAULTS = [
    "lost-ack",
    "lost-completion",
    "lost-message",
    "split-reply",
    "garbled-reply",
    "buffer-full",
]


def assert_next_round_is_unbroken(bench, unbroken):
    bench.head.faults.clear()
    bench.clock.sleep(600)
    report = bench.round()
    assert (report.captured, report.warnings) == (NAMES, [])
    assert bench.results(report) == unbroken


@pytest.mark.parametrize("kind", LINE_FAULTS)
def test_a_fault_of_the_line_costs_nothing(bench, unbroken, kind):
    for after in range(3, 200, 7):
        bench.head.faults.inject(kind, after=after)
    report = bench.round()
    # Enough faults must have struck for the test to mean anything.
    assert bench.head.faults.struck[kind] >= 8
    assert bench.results(report) == unbroken
    assert_next_round_is_unbroken(bench, unbroken)


@pytest.mark.parametrize("kind", ["lost-ack", "lost-completion", "split-reply"])
def test_a_camera_that_always_has_the_fault_still_works(bench, unbroken, kind):
    bench.head.faults.set_rate(kind, 1)
    assert bench.results(bench.round()) == unbroken


@pytest.mark.parametrize("kind", ["reboot", "unplug"])
@pytest.mark.parametrize("after", range(12, 150, 29))
def test_losing_the_camera_at_any_message_costs_nothing(bench, unbroken, kind, after):
    bench.head.faults.inject(kind, after=after)
    report = bench.round()
    assert bench.head.faults.struck[kind] == 1
    assert bench.results(report) == unbroken


@pytest.mark.parametrize("announced", [True, False])
def test_a_view_with_a_reboot_in_it_is_taken_again(bench, unbroken, announced):
    def reboot():
        if not announced:
            bench.head.announce = lambda packet: None
        bench.head.reboot()

    report = bench.round(progress=at_frame("middle", 3, reboot))
    assert any("began middle again" in warning for warning in report.warnings)
    assert bench.results(report) == unbroken
    assert_next_round_is_unbroken(bench, unbroken)


def test_a_silent_reboot_at_the_home_position_shows_in_the_lost_lock(tmp_path):
    bench = Bench(tmp_path, presets='[[presets]]\nname = "home"\npan_deg = 0\ntilt_deg = 0')
    with bench.station:
        report = bench.round(progress=at_frame("home", 3, bench.head.sensor.reset))
    assert report.captured == ["home"]
    assert "lost its settings" in report.warnings[0]


def test_a_late_reboot_loses_only_its_own_view(tmp_path):
    bench = Bench(tmp_path, capture="exposure_s = 600\nrate_hz = 0.05")
    with bench.station:
        report = bench.round(progress=at_frame("middle", 15, bench.head.reboot))
        assert list(bench.views(report)) == ["north", "south"]
    assert "restarted" in report.failed["middle"]


def test_the_exposure_goes_on_while_the_port_is_away(bench, unbroken):
    report = bench.round(progress=at_frame("middle", 3, lambda: bench.head.unplug(25)))
    assert report.warnings == []
    assert bench.results(report) == unbroken


def test_a_port_that_stays_away_fails_the_rest_with_a_reason(bench, unbroken):
    report = bench.round(progress=at_frame("middle", 3, lambda: bench.head.unplug(500)))
    assert report.captured == ["north"]
    assert all("No such device" in report.failed[name] for name in ("middle", "south"))
    # Far less than the 500 s for which the port is away.
    assert bench.clock.monotonic() < 180
    with pytest.raises(CameraError, match="cannot open"):
        bench.round()
    assert_next_round_is_unbroken(bench, unbroken)


@pytest.mark.parametrize("kind", ["frozen-video", "silent-video"])
def test_a_dead_stream_is_reopened_and_its_frames_are_not_counted(tmp_path, kind):
    bench = Bench(tmp_path, capture="exposure_s = 60\nrate_hz = 0.5")
    with bench.station:
        whole = bench.results(bench.round())
        report = bench.round(progress=at_frame("middle", 5, lambda: bench.head.faults.inject(kind)))
        exposure = bench.views(report)["middle"].exposure
        assert f"is {kind.split('-')[0]}" in report.warnings[0]
        assert (exposure.frames_expected, exposure.frames_used) == (30, 25)
        assert bench.results(report)["middle"][3] == whole["middle"][3]
        assert_next_round_is_unbroken(bench, whole)


def test_a_stream_that_stays_frozen_stores_nothing(bench, unbroken):
    bench.head.faults.set_rate("frozen-video", 1)
    still = bench.render()
    moving, bench.render = bench.render, lambda: still
    report = bench.round()
    assert report.round_id is None
    assert all("frozen" in report.failed[name] for name in NAMES)
    bench.render = moving
    assert_next_round_is_unbroken(bench, unbroken)


def test_a_jammed_head_is_not_taken_for_arrived(bench, unbroken):
    report = bench.round(
        progress=at_frame("north", 3, lambda: setattr(bench.head.pan, "jammed", 1))
    )
    assert report.captured == ["north"]
    assert "short of its goal" in report.failed["south"]
    bench.head.pan.jammed = False
    assert_next_round_is_unbroken(bench, unbroken)


def test_a_setting_that_has_worked_is_never_taken_for_lacking(bench, unbroken):
    def deafen():
        bench.head.faults.inject("lost-message", after=5, times=3)

    report = bench.round(progress=at_frame("north", 10, deafen))
    assert "began middle again" in report.warnings[0]
    assert bench.results(report) == unbroken


def test_a_head_that_lost_count_is_reset(bench, unbroken):
    bench.head.slip_deg = 3
    report = bench.round()
    assert "was reset" in report.warnings[0]
    assert bench.results(report) == unbroken


def test_under_all_faults_at_once_each_view_is_right_or_has_a_reason(bench, unbroken):
    stored = 0
    for _ in range(15):
        for kind in FAULTS:
            bench.head.faults.set_rate(kind, 0.03 if kind in LINE_FAULTS else 0.002)
        bench.clock.sleep(600)
        try:
            report = bench.round()
        except CameraError:
            continue
        assert sorted([*report.captured, *report.failed]) == sorted(NAMES)
        for name, (aim, settings, _, pictures) in bench.results(report).items():
            assert (aim, settings) == unbroken[name][:2]
            assert pictures == unbroken[name][3]
            stored += 1
    # Enough views must be stored for their check to mean anything.
    assert stored >= 36
    assert_next_round_is_unbroken(bench, unbroken)
