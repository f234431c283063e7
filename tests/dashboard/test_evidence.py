"""What the pages show beside each figure, and what they say when there is none."""

import io
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import av
import pytest

from dashboard.wording import count, for_page
from station.folder import Station
from storage import wave_runs
from storage.formats.imagery.movie import at_speed
from tests.dashboard.reading import field, press, tiles, words


def test_radar_and_satellite_give_errors_a_flag_and_the_current(visit, built_demo):
    radar, scene = (visit(built_demo, page) for page in ("radar", "satellite"))
    shown = tiles(radar)
    assert shown.pop("Quality") == "Good"
    assert "Mean current" in shown and all("±" in value for value in shown.values())
    with Station(built_demo) as station:
        summary = wave_runs.between(station.db, "satellite")[-1].summary
    depth = f"{summary['depth_m']:.1f} ± {summary['depth_error_m']:.1f} m"
    assert tiles(scene)["Mean depth"] == depth
    for app in (radar, scene):
        assert any("Standard error (m)" in each.proto.spec for each in app.get("plotly_chart"))
        assert "one standard error" in words(app)


@pytest.mark.parametrize(
    ("page", "label", "said"),
    [("radar", "Up to", "Nothing was analysed on or before"), ("images", "Date", "no round on")],
)
def test_a_day_with_nothing_says_so_and_shows_no_other(visit, built_demo, page, label, said):
    app = field(visit(built_demo, page), label).set_value(date(1990, 1, 1)).run()
    assert said in words(app) and not app.get("plotly_chart")


def test_a_link_to_nothing_says_so(visit, built_demo):
    assert "no longer here" in words(visit(built_demo, "images", round=99999))
    assert "which is not here" in words(visit(built_demo, "images", view="gone"))
    assert "after the last" in words(visit(built_demo, "export", **{"from": "2100-01-01"}))


def test_the_time_lapse_plays_at_the_chosen_speed(visit, built_demo):
    app = press(visit(built_demo, "images", tab="Time-lapse"), "Play")
    assert field(app, "Speed").set_value("1").run().get("video")
    (movie,) = app.session_state["film"].values()
    for rate_hz in (1, 16):
        with av.open(io.BytesIO(at_speed(movie, rate_hz, 8))) as film:
            times = [frame.time for frame in film.decode(video=0)]
        assert times == pytest.approx([number / rate_hz for number in range(4)], abs=1e-3)


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("no image since 2024-05-01T02:00:00Z: why", "no image since 2024-05-01 10:00 CST: why"),
        ("give --timezone or --column time=A", "give “Time zone” or “Columns” time=A"),
        ("stale; run `strandline process`", "stale; use “Process now” on the Imports page"),
        ("run `strandline restore --to x`", "run “strandline restore --to x”"),
        ("lower capture.rate_hz", "lower “Rate (Hz)” in the Capture settings"),
        ("/srv/station/inbox/tide.csv, line 3", "inbox/tide.csv, line 3"),
        ("1 rounds, 21 shorelines, 0.1 days", "1 round, 21 shorelines, 0.1 days"),
        ("a--crs.csv of 2024-05-01T02:00:00Z.jpg", "a--crs.csv of 2024-05-01T02:00:00Z.jpg"),
    ],
)
def test_messages_use_the_pages_own_words(message, shown):
    assert for_page(message, ZoneInfo("Asia/Taipei"), Path("/srv/station")) == shown


def test_plurals():
    assert [count(n, "round") for n in (0, 1, 1200)] == ["no rounds", "1 round", "1,200 rounds"]
