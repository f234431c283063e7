"""What the pages show beside each figure, and what they say when there is none."""

import io
import json
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import av
import pytest

from dashboard.wording import count, for_page
from station.folder import Station
from storage import wave_runs
from storage.formats.imagery.movie import at_speed
from tests.commands import exported, run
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
    assert all("±" in value for label, value in tiles(scene).items() if label != "Quality")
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


@pytest.fixture(scope="module")
def charts(tmp_path_factory):
    """Three dates with no time of day, west of Greenwich, on transects that are on no map."""
    folder = tmp_path_factory.mktemp("charts")
    (folder / "station.toml").write_text('[site]\nname = "a"\ntimezone = "America/New_York"\n')
    days = {"1978-12-01": 0, "1987-07-10": 9, "1997-09-26": 19}
    rows = (f"{n},{day},{-4000 - n * years},1\n" for n in (1, 2, 3) for day, years in days.items())
    (folder / "p.csv").write_text("transect,date,position_m,uncertainty_m\n" + "".join(rows))
    run("-C", folder, "import", "positions", folder / "p.csv", "--source", "chart")
    return folder


def test_a_history_with_no_camera_shows_its_change_and_no_width(visit, charts):
    app = visit(charts, "now")
    shown = tiles(app)
    assert shown.keys() == {"Last measured", "Whole record"} and "Still to do" not in words(app)
    assert shown["Last measured"] == "1997-09-26" and shown["Whole record"].startswith("38.")
    app = visit(charts, "shoreline", tab="Change map")
    assert app.button_group[0].options == ["Rates", "Change map", "Dates", "Events"]
    lines = json.loads(app.get("plotly_chart")[0].proto.spec)["data"]
    assert [line["name"] for line in lines] == ["1978-12-01", "1987-07-10", "1997-09-26"]
    assert "there is no tide record" in words(visit(charts, "shoreline"))
    empty = {"from": "1980-01-01", "to": "1981-01-01"}
    assert "no usable position" in words(visit(charts, "shoreline", **empty))


def test_a_date_with_no_time_of_day_keeps_its_day(visit, charts):
    assert exported(charts, "series")[0]["date"] == "1978-12-01"
    one_day = visit(charts, "export", **{"from": "1987-07-10", "to": "1987-07-10"})
    assert set(one_day.dataframe[0].value["time"]) == {"1987-07-10T00:00:00Z"}
    app = visit(charts, "shoreline", tab="Dates")
    assert "1978-12-01, source: chart" in words(app) and "not corrected for the tide" in words(app)
    row = app.dataframe[0].value.iloc[0]
    assert (row["Measured before"], row["Measured after"]) == (
        "1978-12-01, chart",
        "1997-09-26, chart",
    )
    assert (row["Before (m)"], row["After (m)"]) == pytest.approx((-4000, -4019), abs=0.5)
    assert len(press(app, "Prepare the file").get("download_button")) == 2
    far = visit(charts, "shoreline", tab="Dates", first="1983-06-01")
    assert "No change can be given" in words(far) and "are 1987-07-10 and 1997" in words(far)


def test_an_event_shows_a_picture_on_each_side_and_is_removed_once(visit, demo):
    first, second = (visit(demo, "shoreline", tab="Events", event="Typhoon") for _ in range(2))
    assert words(first).count("source: camera") == 2
    assert [link.proto.label for link in first.get("page_link")] == ["Open its images"] * 2
    assert "Removed the event Typhoon" in words(press(first, "Remove this event"))
    assert "nothing was done" in words(press(second, "Remove this event"))
    assert field(second, "Event").options == ["Nourishment"]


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
