"""Outliers, slopes, series, rates and change, against a simulated truth."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import linregress

from station.folder import Station
from station.history.calendar import YEAR_S
from station.history.outliers import find_outliers
from station.history.rates import RateSums
from station.jobs.history import series
from station.jobs.history.estimate import change_table, estimate_series
from station.jobs.history.rates import transect_rates
from station.jobs.process.positions import update_positions
from storage import positions, shorelines, summaries, transects
from storage.records import Selection
from storage.times import Span
from tests.commands import exported, read_csv, run
from tests.station.jobs.history import beach

HOURS = (np.arange(70)[:, None] * 24 + np.arange(0, 10, 2)).ravel()
SLOPES = np.interp(beach.ALONG_M, [0, 100], [0.05, 0.1])
STORM_HOUR, SPIKE = 40 * 24 - 6, 153


def truth():
    random = np.random.default_rng(1)
    across = 100 - 30.0 * (HOURS > STORM_HOUR)[:, None] - beach.tide(HOURS)[:, None] / SLOPES
    across += random.normal(0, 0.5, across.shape)
    across[SPIKE] += 12
    return across


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    with beach.open_beach(tmp_path_factory.mktemp("beach")) as station:
        beach.record(station, HOURS, truth(), beach.tide(HOURS))
        yield station


def test_a_sampled_series_spans_the_record_and_a_short_one_is_whole(station):
    whole = series.transect_series(station, "A")
    few = series.sampled_series(station, "A", Selection(), 11)
    assert few.equals(whole.iloc[np.arange(11) * (len(whole) - 1) // 10].reset_index(drop=True))
    assert series.sampled_series(station, "A", Selection(), 1000).equals(whole)


def test_a_spike_within_the_tidal_range_is_flagged_and_kept_but_a_storm_is_not(station):
    frame = series.transect_series(station, "A")
    assert list(frame.index[frame["quality"] == "outlier"]) == [SPIKE]
    # Positions are stored to the millimetre.
    assert frame["position_m"][SPIKE] == pytest.approx(truth()[SPIKE, 2], abs=1e-3)


def test_the_newest_position_is_never_an_outlier():
    values = np.r_[np.zeros(30), -30][:, None]
    assert not find_outliers(values, values * np.nan, values > 1, np.arange(31) * 3600, 5, 5).any()


def test_each_slope_is_estimated_despite_the_storm(station):
    slopes = transects.slopes(station.db).values()
    # The lines carry some noise, which the correction leaves while it removes the tide.
    assert [slope.value for slope in slopes] == pytest.approx([0.05, 0.075, 0.1], rel=0.02)
    assert {slope.basis for slope in slopes} == {"estimated"}
    early = series.transect_series(station, "C", Selection(Span(until=beach.at(600))))
    assert early["corrected_m"].std() < 0.6 < 4 < early["position_m"].std()


def test_a_slope_is_estimated_from_weekly_lines(tmp_path):
    hours = np.arange(150) * 24 * 7
    seasons = 8 * np.sin(hours / 1400) + np.random.default_rng(0).normal(0, 3, 150)
    with beach.open_beach(tmp_path) as station:
        beach.record(station, hours, 100 + seasons - beach.tide(hours) / 0.08, beach.tide(hours))
        slope = transects.slopes(station.db)["A"]
    assert slope.value == pytest.approx(0.08, abs=0.005)
    # However many lines there are, a real one is not quite a contour.
    assert slope.error == pytest.approx(0.35 * slope.value, rel=0.1)


def test_no_slope_is_guessed_where_the_line_ignores_the_tide(tmp_path):
    noise = np.random.default_rng(0).normal(100, 2, 40)
    with beach.open_beach(tmp_path) as station:
        beach.record(station, HOURS[:40], noise, beach.tide(HOURS[:40]))
        assert series.transect_series(station, "A")["corrected_m"].isna().all()


def test_a_given_slope_applies_at_once_and_a_transects_own_outranks_it(tmp_path):
    with beach.open_beach(tmp_path) as station:
        beach.detect(station, 0, 100, 0.9)
    beach.configure(tmp_path, "slope = 0.1\nreference_level_m = 0.4")
    own = tmp_path / "own.csv"
    own.write_text("name,x0,y0,x1,y1,slope\nB,160000,2550050,160200,2550050,0.05\n")
    run("-C", tmp_path, "import", "transects", own)
    assert [float(row["corrected_m"]) for row in exported(tmp_path, "positions")] == [105, 110, 105]


def test_the_order_of_arrival_changes_nothing(station, tmp_path):
    order, across = np.random.default_rng(2).permutation(len(HOURS)), truth()
    with beach.open_beach(tmp_path) as other:
        for part in np.split(order, [200, 340, 346, 349]):
            beach.record(other, HOURS[part], across[part], beach.tide(HOURS[part]))
        assert list(positions.rows(other.db)) == list(positions.rows(station.db))
        assert summaries.checksums(other.db) == summaries.checksums(station.db)
        assert estimate_series(other).equals(estimate_series(station))


def test_an_update_with_nothing_to_do_writes_nothing(station):
    before = station.db.connection.total_changes
    assert update_positions(station) == 0
    assert station.db.connection.total_changes == before


@pytest.mark.parametrize(("period", "code"), [("day", "D"), ("month", "M")])
def test_means_are_of_local_periods_without_outliers(station, period, code):
    frame = series.transect_series(station, "B").query("quality == 'good'")
    local = frame["time"].dt.tz_convert("Asia/Taipei").dt.tz_localize(None).dt.to_period(code)
    expected = frame.groupby(local)["corrected_m"].agg(["mean", "std", "count"])
    rows = exported(station.root, "series", "--period", period, "--transect", "B")
    found = pd.DataFrame(rows).set_index("date")[["corrected_m", "deviation_m", "count"]]
    # Both the positions and their means are rounded to the millimetre.
    assert found.astype(float).to_numpy() == pytest.approx(expected.to_numpy(), abs=2e-3)
    assert found.index[0] == "2020-01-01"
    assert sum(int(row["outliers"]) for row in rows) == 1


def test_a_new_time_zone_regroups_the_days(tmp_path):
    with beach.open_beach(tmp_path) as station:
        beach.record(station, [-2, 2], [100, 102], [0, 0])
    assert [row["count"] for row in exported(tmp_path, "series", "--transect", "A")] == ["2"]
    config = tmp_path / "station.toml"
    config.write_text(config.read_text().replace("Asia/Taipei", "UTC"))
    rows = exported(tmp_path, "series", "--transect", "A")
    assert [row["date"] for row in rows] == ["2019-12-31", "2020-01-01"]


def test_rates_can_be_taken_from_the_monthly_series(station, tmp_path):
    run("-C", station.root, "export", "series", "--period", "month", "--out", tmp_path / "m.csv")
    run("shoreline", "rates", tmp_path / "m.csv", "--out", tmp_path / "r.csv")
    first = read_csv(tmp_path / "r.csv")[0]
    # The storm cut 30 m, and the lines carry some noise.
    assert (float(first["NSM"]), first["count"]) == (pytest.approx(-30, abs=0.5), "3")


@given(st.integers(0, 999), st.integers(3, 40), st.integers(1, 5))
def test_rates_do_not_depend_on_order_or_batches(seed, count, pieces):
    random = np.random.default_rng(seed)
    seconds, metres = random.uniform(-2e9, 2e9, count), random.normal(-8000, 20, count)
    errors, sums = random.uniform(1, 10, count), RateSums(2)
    for part in np.array_split(np.arange(count), pieces):
        sums.add(np.zeros(len(part), int), seconds[part], metres[part], errors[part])
    found, line = sums.statistics(95), linregress(seconds / YEAR_S, metres)
    assert (found["LRR"][0], found["LR2"][0]) == pytest.approx((line.slope, line.rvalue**2))
    assert found["WLR"][0] == pytest.approx(
        np.polyfit(seconds / YEAR_S, metres, 1, w=1 / errors)[0]
    )
    assert found["NSM"][0] == metres[seconds.argmax()] - metres[seconds.argmin()]
    assert all(np.isnan(values[1]) for values in found.values())


def test_statistics_that_cannot_be_had_are_empty(tmp_path):
    table = tmp_path / "p.csv"
    table.write_text("transect,date,position\na,2000-01-01,5\na,2004-01-01,9\nb,2000-01-01,1\n")
    run("shoreline", "rates", table, "--out", tmp_path / "r.csv")
    two, one = read_csv(tmp_path / "r.csv")
    assert (two["EPR"], two["EPRunc"], two["LRR"], one["NSM"]) == ("1.0", "", "", "")
    wrong = run("shoreline", "rates", table, "--out", "r.csv", "--confidence", 0.9, status=2)
    assert "percentage" in wrong.err


def test_change_across_an_event_gives_the_retreat_and_the_area(station, tmp_path):
    folder, out = station.root, tmp_path / "change.gpkg"
    run("-C", folder, "event", "add", "颱風 Mitag", "--start", beach.at(STORM_HOUR).isoformat())
    report = run(
        "-C", folder, "shoreline", "change", "--event", "颱風 mitag", "--json", "--out", out
    )
    # The lines' noise is under half a metre, which over 100 m of shore is 50 m2.
    assert report.json["mean_change_m"] == pytest.approx(-30, abs=0.5)
    area = report.json["area"]
    assert (area["before_m2"], area["change_m2"]) == pytest.approx((10_000, -3000), abs=50)
    assert area["shore_length_m"] == 100
    assert out.exists()
    run("-C", folder, "event", "remove", "颱風 Mitag")
    assert run("-C", folder, "event", "list", "--json").json == []


def test_change_between_dates_needs_positions_near_both(station):
    change = ("-C", station.root, "shoreline", "change", "--from", "2020-01-05", "--to")
    assert "m2 along 100 m" in run(*change, "2020-03-01").out
    assert "--within" in run(*change, "2021-03-01", status=2).err


def test_change_never_sets_a_raw_position_against_a_corrected_one(tmp_path):
    with beach.open_beach(tmp_path, "slope = 0.1") as station:
        beach.record(station, [4, 244], [100, 97], [1, np.nan])
    dates = ("--from", "2020-01-01", "--to", "2020-01-11", "--json")
    first = run("-C", tmp_path, "shoreline", "change", *dates).json["transects"][0]
    # The estimate allows a little of the move to be noise. Mixing the bases would give -13.
    assert (first["change_m"], first["quality"]) == (pytest.approx(-3, abs=0.2), "raw")


def test_the_change_table_and_the_nearest_line(station):
    table = change_table(station)
    assert (table.transects, list(table.alongshore_m)) == (["A", "B", "C"], [0, 50, 100])
    # The storm cut 30 m, and the lines carry some noise.
    assert table.change_m[-9:].mean(0) - table.change_m[:9].mean(0) == pytest.approx(
        [-30] * 3, abs=0.4
    )
    assert series.line_near(station, beach.at(23)).time == beach.at(24)
    assert shorelines.extent(station.db) == Span(beach.at(0), beach.at(HOURS[-1]))


def test_an_empty_station_gives_empty_answers(tmp_path):
    with Station(beach.configure(tmp_path)) as station:
        assert series.transect_series(station, "A").empty
        assert transect_rates(station).empty
        assert series.period_series(station, "day").empty
        assert change_table(station).change_m.size == 0
        assert series.line_near(station, beach.START) is None
