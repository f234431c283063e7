"""A view that stops giving positions is named, and its gaps say why."""

import shutil
from datetime import timedelta

import pytest

from station.jobs.scheduler import health
from storage.times import from_seconds, iso
from tests import stations
from tests.commands import exported, run
from tests.station.camera.bench import ONE_PRESET, START
from tests.station.jobs.scheduler.roof import Roof
from tests.stations import NOON, edit_config, picture, save

# The tiny station's real midday: `NOON` itself is at night there.
MIDDAY = NOON + 14 * 3600
DAY = 86400


@pytest.fixture(scope="module")
def _working(tmp_path_factory):
    extra = f"{stations.QUICK_LINES}[alerts]\nlow_disk_gb = 0\n"
    folder = stations.build(tmp_path_factory.mktemp("working") / "station", extra)
    add_rounds(folder, range(2), lambda day: picture(50 + day))
    return folder


@pytest.fixture
def folder(_working, tmp_path):
    return shutil.copytree(_working, tmp_path / "station")


def add_rounds(folder, days, of_c2, start=MIDDAY):
    new = folder.with_name(f"in-{start}-{days[0]}")
    for day in days:
        save(new, picture(50 + day), "c1", start + DAY * day)
        if (image := of_c2(day)) is not None:
            save(new, image, "c2", start + DAY * day)
    run("-C", folder, "ingest", new)
    run("-C", folder, "process")


def status(folder):
    return run("-C", folder, "status", "--json", status=(0, 1)).json


def frozen_under_a_clock(day):
    image = picture(51)
    image[:12, :40] = 20 * day
    return image


@pytest.mark.parametrize(
    ("reason", "of_c2"),
    [
        ("dark", lambda day: picture(day) // 40),
        ("repeated", lambda day: picture(51)),
        ("repeated", frozen_under_a_clock),
        ("no_image", lambda day: None),
        ("fog", lambda day: 200 + picture(day) // 40),
        ("no_line", lambda day: picture(-500) + day),
    ],
)
def test_one_view_goes_blind_while_the_other_works(folder, reason, of_c2):
    add_rounds(folder, range(2, 4), of_c2)
    assert status(folder)["problems"] == {}
    add_rounds(folder, range(4, 6), of_c2)
    report, last = status(folder), iso(from_seconds(MIDDAY + DAY))
    assert list(report["problems"]) == ["view_blind:c2"]
    assert f"since {last} ({reason})" in report["problems"]["view_blind:c2"]
    assert [(view["state"], view["since"]) for view in report["views"]] == [
        ("measuring", None),
        ("blind", iso(from_seconds(MIDDAY + 2 * DAY))),
    ]
    qualities = [row["quality"] for row in exported(folder, "positions")[4:]]
    assert qualities == ["good", reason] * 4
    add_rounds(folder, [6], lambda day: picture(56))
    assert status(folder)["problems"] == {}


def test_a_view_that_loses_its_calibration_is_named_unless_it_is_unwatched(folder):
    run("-C", folder, "withdraw", "calibrations", "--preset", "c2")
    run("-C", folder, "process")
    assert exported(folder, "positions")[1]["quality"] == "uncalibrated"
    assert "c2 blind (uncalibrated)" in run("-C", folder, "status", status=1).out
    edit_config(folder, "[alerts]", '[alerts]\nunwatched_views = ["c2"]')
    run("-C", folder, "status")


def test_black_nights_are_no_fault(folder):
    add_rounds(folder, range(2, 6), lambda day: picture(day) // 40, start=NOON)
    assert status(folder)["problems"] == {}
    assert exported(folder, "positions")[-1]["quality"] == "night"


def test_a_camera_that_sends_less_often_is_not_blind_between_its_images(folder):
    add_rounds(folder, range(2, 18), lambda day: picture(50 + day) if day % 5 == 4 else None)
    assert status(folder)["problems"] == {}


def test_a_copy_is_good_once_the_picture_that_it_repeats_is_withdrawn(folder):
    add_rounds(folder, [2], lambda day: picture(51))
    run("-C", folder, "withdraw", "images", "--time", iso(from_seconds(MIDDAY + DAY)))
    assert exported(folder, "positions")[-1]["quality"] == "good"


def test_no_image_since_is_the_last_image_s_time_however_many_rounds_fail(tmp_path):
    roof = Roof(tmp_path, presets=ONE_PRESET)
    roof.run(0.5, poll_s=200)
    roof.head.faults.set_rate("lost-message", 1)
    (view,) = health.health(roof.station).views
    assert START <= view.last_image < START + timedelta(minutes=1)
    for hours in (2, 1):
        roof.run(hours, poll_s=200)
        said = health.troubles(roof.station, roof.clock.now())["captures_stopped"]
        assert said.startswith(f"no image since {iso(view.last_image)}")
    roof.station.close()
