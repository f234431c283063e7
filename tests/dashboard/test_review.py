"""Reaching any line, and judging the one that is shown."""

from datetime import date
from urllib.parse import parse_qsl

import pytest

from dashboard import actions
from dashboard.history import rates
from station.folder import Station
from station.jobs.history import review
from storage import shorelines
from storage.times import iso
from tests.commands import exported
from tests.dashboard.reading import field, is_enabled, press, words


def queued(folder):
    with Station(folder) as station:
        return review.queue(station)


def test_a_decision_can_be_undone(visit, demo):
    before = exported(demo, "positions")
    press(visit(demo, "review"), "Reject")
    assert "rejected" in {row["quality"] for row in exported(demo, "positions")}
    press(visit(demo, "review", tab="Decisions"), "Undo")
    assert exported(demo, "positions") == before


def test_review_moves_on_to_the_next_line_and_not_back_to_the_first(visit, demo):
    app = visit(demo, "review")
    first, _, third, *_ = app.selectbox[0].options
    box = press(press(app, "Skip"), "Accept").selectbox[0]
    assert box.options[:2] == [first, third] and box.index == 1


def test_a_second_tab_does_not_judge_a_line_that_it_has_not_shown(visit, demo):
    first, second = visit(demo, "review"), visit(demo, "review")
    press(first, "Reject")
    assert "nothing was done" in words(press(second, "Reject"))
    with Station(demo) as station:
        assert len(review.decisions(station)) == 1


def test_any_line_is_reached_by_its_date_and_from_images(visit, demo):
    with Station(demo) as station:
        oldest = next(e for e in shorelines.entries(station.db) if e.source == "camera")
    link = visit(demo, "images", round=oldest.round_id).get("page_link")[-1].proto
    assert link.label == "Review this line" and iso(oldest.time)[:13] in link.query_string
    app = visit(demo, "review", tab="By date")
    assert "no camera line on" in words(field(app, "Date").set_value(date(2001, 1, 1)).run())
    # Unlike a radar's, a camera's line is shown on its view as well as on the map.
    assert len(press(app, "Later").get("plotly_chart")) == 2
    assert "This line was accepted" in words(press(app, "Accept"))
    with Station(demo) as station:
        assert [entry.time for entry in review.decisions(station)] == [oldest.time]


def test_a_point_of_a_series_leads_to_its_line(visit, demo, monkeypatch):
    entry = next(each for each in queued(demo) if each.source == "camera")
    monkeypatch.setattr(rates, "clicked", lambda _, key, *__: entry.id if "series" in key else None)
    app = visit(demo, "shoreline")
    assert "once corrected for the tide" in words(app)
    link = next(e.proto for e in app.get("page_link") if e.proto.label == "Review its line")
    app = visit(demo, "review", **dict(parse_qsl(link.query_string)))
    assert field(app, "Line").value == entry.id


@pytest.mark.parametrize("answer", ["No", "Yes"])
def test_accepting_never_throws_a_drawing_away_unasked(visit, demo, answer):
    entry = next(each for each in queued(demo) if each.source == "camera")
    app = press(visit(demo, "review", time=iso(entry.time)), "Redraw")
    assert not is_enabled(app, "Accept")
    draft = app.session_state[f"line-{actions.digest((entry.source, entry.time))}-draft"]
    draft += [[174400, 2502900], [174410, 2502910]]
    assert "throws away the 2 points" in words(press(press(app, "Stop redrawing"), "Accept"))
    press(app, answer)
    assert (entry in queued(demo)) == (answer == "No")


def test_every_decision_can_be_reached(visit, demo):
    with Station(demo) as station:
        for entry in queued(demo)[:3]:
            review.reject(station, entry.id)
    app = visit(demo, "review", tab="Decisions", skip=2)
    assert words(app).count("rejected") == 1 and not is_enabled(app, "Older")
    assert words(press(app, "Newer")).count("rejected") == 3
