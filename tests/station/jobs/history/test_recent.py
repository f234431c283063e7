"""The beach's width, and its change over the last week, month and year."""

from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

from station.folder import Station
from station.history.width import mean_width
from station.jobs.history.recent import beach_width
from storage.records import Selection
from tests.commands import run

LAST = datetime(2024, 6, 30, 12, tzinfo=UTC)
# Metres a day.
RATES = {"a": 0.01, "b": -0.05, "c": 0.02}


def beach_of(folder, days_ago, source="survey"):
    rows = [
        f"{LAST - timedelta(days=ago):%Y-%m-%dT%H:%MZ},{name},{50 - rate * ago:.2f}"
        for ago in days_ago
        for name, rate in RATES.items()
    ]
    run("-C", folder, "init")
    (folder / "p.csv").write_text("\n".join(["time,transect,position_m", *rows]))
    run("-C", folder, "import", "positions", folder / "p.csv", "--source", "survey")
    with Station(folder) as station:
        return beach_width(station, Selection(sources=(source,)))


def test_each_period_is_measured_back_from_the_last_day(tmp_path):
    beach = beach_of(tmp_path, range(400))
    assert (beach.width_m[-1], beach.raw) == (pytest.approx(50), 3)
    for period, days in (("week", 7), ("month", 30), ("year", 365)):
        change = beach.changes[period]
        assert change.since == LAST.date() - timedelta(days=days)
        assert list(change.moves_m) == ["b", "c", "a"]
        # Daily summaries are kept in single precision.
        moves = {name: rate * days for name, rate in RATES.items()}
        assert change.moves_m == pytest.approx(moves, abs=1e-4)


def test_a_period_that_the_record_does_not_cover_is_not_guessed(tmp_path):
    changes = beach_of(tmp_path, (0, 1, 34, 200)).changes
    assert {period: each.since for period, each in changes.items()} == {"month": date(2024, 5, 31)}


def test_a_source_without_positions_has_no_beach(tmp_path):
    assert beach_of(tmp_path, (0, 1), "camera") is None


def test_a_gap_at_the_wide_end_does_not_narrow_the_beach():
    positions = np.tile([20.0, 30, 40, 50, 160], (4, 1))
    positions[1, 4] = positions[2] = np.nan
    width, error = mean_width(positions, positions * 0 + 2)
    assert width == pytest.approx([60, 60, np.nan, 60], nan_ok=True)
    assert error == pytest.approx([2, 2, np.nan, 2], nan_ok=True)
