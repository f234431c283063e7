from datetime import UTC, date, datetime
from itertools import islice, pairwise
from zoneinfo import ZoneInfo

import pytest

from station.config.operations import ScheduleConfig
from station.timetable import Timetable
from tests.commands import run
from tests.station.camera.bench import write_config
from tests.station.jobs.scheduler.roof import CAMERA

MADRID = ZoneInfo("Europe/Madrid")


def slots(after, count, place=None, **rule):
    table = Timetable(ScheduleConfig(**rule), "Europe/Madrid", place, 600)
    return list(filter(table.in_daylight, islice(table.slots(after), count)))


@pytest.mark.parametrize("rule", [{"cron": "0 * * * *"}, {"every_s": 3600}])
@pytest.mark.parametrize("eve", [(2024, 3, 30), (2024, 10, 26)])
def test_hourly_rounds_stay_an_hour_apart_when_the_clocks_change(rule, eve):
    times = slots(datetime(*eve, 12, tzinfo=UTC), 48, **rule)
    assert {(b - a).total_seconds() for a, b in pairwise(times)} == {3600}


@pytest.mark.parametrize("hour", [0, 9])
def test_a_daily_round_keeps_its_local_hour_and_skips_no_day(hour):
    times = [
        t.astimezone(MADRID)
        for t in slots(datetime(2024, 3, 29, 12, tzinfo=UTC), 4, cron=f"0 {hour} * * *")
    ]
    assert [(t.day, t.hour) for t in times] == [(30, hour), (31, hour), (1, hour), (2, hour)]


def test_weekdays_are_numbered_as_in_cron():
    times = slots(datetime(2024, 5, 1, tzinfo=UTC), 4, cron="0 12 * * 0,1-2")
    assert [f"{time:%a}" for time in times] == ["Sun", "Mon", "Tue", "Sun"]


def test_only_daylight_is_kept():
    day = slots(datetime(2024, 6, 21, tzinfo=UTC), 24, place=(40.4, -3.7))
    assert (day[0].hour, day[-1].hour) == (6, 19)
    assert not slots(datetime(2024, 12, 21, tzinfo=UTC), 24, place=(78.2, 15.6))


def test_a_schedule_that_cannot_fit_is_refused_with_one_that_can(tmp_path):
    nine = "".join(f'[[presets]]\nname = "p{n}"\npan_deg = {n}\ntilt_deg = -9\n' for n in range(9))
    write_config(tmp_path, CAMERA, "exposure_s = 600", nine)
    assert "every_s = 7200" in run("-C", tmp_path, "check", status=2).out
    write_config(tmp_path, CAMERA, "exposure_s = 380", nine)
    findings = run("-C", tmp_path, "check", "--json", status=1).json["findings"]
    assert next(f["level"] for f in findings if f["subject"] == "schedule") == "ok"


def test_a_wrong_cron_is_named(tmp_path):
    write_config(tmp_path, presets='[schedule]\ncron = "0 25 * * *"')
    assert "schedule.cron" in run("-C", tmp_path, "status", status=2).err


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ("mon-fri/2", "Mon Wed Fri"),
        ("sun-thu", "Sun Mon Tue Wed Thu"),
        ("FRI-Mon", "Sun Mon Fri Sat"),
        ("5-1/2", "Sun Fri"),
        ("6-7", "Sun Sat"),
        ("0-7", "Sun Mon Tue Wed Thu Fri Sat"),
        ("*/3,monday", "Sun Mon Wed Sat"),
        ("2/2", "Tue Thu Sat"),
    ],
)
def test_ranges_of_weekdays_keep_their_steps_and_may_wrap(days, expected):
    times = slots(datetime(2024, 5, 5, tzinfo=UTC), 7, cron=f"0 12 * * {days}")
    assert " ".join(f"{time:%a}" for time in times if time.date() < date(2024, 5, 12)) == expected


def test_ranges_of_months_keep_their_steps_and_may_wrap():
    times = slots(datetime(2024, 6, 2, tzinfo=UTC), 4, cron="0 12 1 nov-apr/2 *")
    assert [time.month for time in times] == [11, 1, 3, 11]


@pytest.mark.parametrize("fields", ["* mon-", "* 8", "* monx", "* mon/0", "0 *", "13 *", "janx *"])
def test_a_day_or_month_that_does_not_exist_is_refused(fields):
    with pytest.raises(ValueError, match="write it like"):
        ScheduleConfig(cron=f"0 12 * {fields}")
