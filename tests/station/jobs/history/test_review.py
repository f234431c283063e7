"""Decisions on lines outlast reprocessing, and can be undone."""

from dataclasses import replace

import numpy as np
import pytest

from station.jobs.history import series
from station.jobs.history.review import accept, decisions, queue, redraw, reject, undo
from storage import positions, shorelines
from storage.errors import InputError
from tests.commands import run
from tests.station.jobs.history import beach


@pytest.fixture
def station(tmp_path):
    with beach.open_beach(tmp_path, "slope = 0.1") as station:
        yield station


def shown(station):
    """Position, corrected position and quality on one transect."""
    return [(row[3], row[5], row[7]) for row in positions.export_rows(station.db, transect="B")]


def test_doubtful_lines_come_first_and_judged_ones_leave(station):
    good = beach.detect(station, 0, 100)
    poor = beach.detect(station, 1, 0, line=beach.doubtful_line(100))
    newest = beach.detect(station, 2, 100)
    assert [entry.id for entry in queue(station)] == [poor, newest, good]
    accept(station, poor, "checked")
    assert [entry.id for entry in queue(station)] == [newest, good]
    assert [entry.note for entry in decisions(station)] == ["checked"]


def test_each_decision_survives_reprocessing_and_is_undone_in_turn(station):
    line_id = beach.detect(station, 0, 0, line=beach.doubtful_line(100))
    states = [(100, 105, "good"), (None, None, "rejected"), (90, 95, "good")]
    drawn = [beach.points(90, [-10, 110])]
    steps = (accept, reject, lambda s, i: redraw(s, i, drawn))
    for step, state in zip(steps, states, strict=True):
        line_id = step(station, line_id)
        beach.detect(station, 0, 120, 0.5)
        assert shown(station) == [state]
    for state in (states[1], states[0], (120, 125, "good")):
        line_id = undo(station, line_id)
        assert shown(station) == [state]
    with pytest.raises(InputError, match="no decision"):
        undo(station, line_id)


def test_only_accepted_and_redrawn_camera_lines_are_trusted(station):
    ids = [beach.detect(station, hour, 100) for hour in range(4)]
    accept(station, ids[0])
    redraw(station, ids[1], [beach.points(90)])
    reject(station, accept(station, ids[2]))
    accept(station, beach.detect(station, 0, 100, source="radar"))
    found = [(line.origin, line.round_id) for line in shorelines.trusted(station.db)]
    assert found == [("accepted", 1), ("edited", 2)]


def test_a_decision_follows_its_round_to_an_earlier_time(station):
    first = shorelines.by_id(station.db, beach.detect(station, 1, 100))
    reject(station, first.id)
    shorelines.save(station.db, replace(first, time=beach.at(0.9)))
    entries = shorelines.entries(station.db)
    assert [(entry.time, entry.origin) for entry in entries] == [(beach.at(0.9), "rejected")]


def test_a_line_that_changed_since_it_was_shown_cannot_be_accepted(station):
    seen = beach.detect(station, 0, 100)
    beach.detect(station, 0, 120)
    with pytest.raises(InputError, match="processed again"):
        accept(station, seen)


@pytest.mark.parametrize("parts", [[], [[[0, 0]]], [[[0, 0], [0, 0]]], [[[0, 0], [np.nan, 1]]]])
def test_a_drawn_line_needs_two_points(station, parts):
    with pytest.raises(InputError, match="two distinct"):
        redraw(station, beach.detect(station, 0, 100), parts)


def test_accepting_an_outlier_clears_its_flag(station):
    beach.record(station, range(20), [100] * 10 + [130] + [100] * 9, [0] * 20)
    worst = queue(station)[0]
    assert (worst.time, shown(station)[10][2]) == (beach.at(10), "outlier")
    accept(station, worst.id)
    assert shown(station)[10] == (130, 130, "good")


def test_rejecting_from_the_command_line_takes_a_line_out_of_the_means(station):
    beach.detect(station, 0, 100)
    beach.detect(station, 1, 110)
    review = ("-C", station.root, "shoreline", "review")
    assert "rejected" in run(*review, "--reject", "2020-01-01T01:00Z").out
    assert set(series.period_series(station, "day")["position_m"]) == {100}
    assert len(run(*review, "--json").json) == 1
    run(*review, "--undo", "2020-01-01T01:00Z")
    assert set(series.period_series(station, "day")["position_m"]) == {105}
    assert "2020-01-01T01:00:00Z" in run(*review, "--accept", "2020-01-02", status=2).err
