"""Rates, changes and widths as a user asks for them, all from one estimate."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress, t

from station import Station, beach_width, estimate_series, source_offsets, transect_rates
from station.history import model
from station.jobs.estimate import days, fitting
from tests.commands import exported, read_csv, run
from tests.station.history.beaches import wandering

START = datetime(2020, 1, 1, 10, tzinfo=UTC)


def station_with(folder, *tables, config=""):
    (folder / "station.toml").write_text(f'[site]\nname = "bay"\ncrs = "EPSG:32620"\n{config}')
    for table in tables:
        run("-C", folder, "import", "positions", written(folder, table))
    return folder


def table(days, metres, source="camera", transect="A", **columns):
    times = [f"{START + timedelta(days=float(day)):%Y-%m-%dT%H:%M:%SZ}" for day in days]
    own = {"time": times, "transect": transect, "source": source, "position_m": metres}
    return pd.DataFrame(own | columns).round(3)


def written(folder, table):
    table.to_csv(folder / "given.csv", index=False)
    return folder / "given.csv"


def file_rates(folder, table, *options):
    run("shoreline", "rates", written(folder, table), "--out", folder / "r.csv", *options)
    return read_csv(folder / "r.csv")


def change(folder, first, last, status=0):
    dates = (f"{START + timedelta(days=day):%Y-%m-%d}" for day in (first, last))
    asked = ("--from", next(dates), "--to", next(dates), "--json")
    return run("-C", folder, "shoreline", "change", *asked, status=status)


def noise(count, size_m=1.0):
    return np.random.default_rng(count).normal(0, size_m, count)


@pytest.fixture(scope="module")
def eroding(tmp_path_factory):
    """Three years that lose 6 m each, by a camera and then by a satellite 15 m seaward of it."""
    every = np.arange(0, 1100, 2)
    truth = wandering(np.random.default_rng(0), 1100, 15, 2, 2)[every] - 6 * every / 365.25
    seen = truth + noise(len(every))
    tables = table(every[:330], seen[:330]), table(every[300:] + 0.1, seen[300:] + 15, "satellite")
    return station_with(tmp_path_factory.mktemp("eroding"), pd.concat(tables)), truth


def test_the_estimate_has_every_day_on_one_datum_and_reports_the_offset(eroding):
    folder, truth = eroding
    said = run("-C", folder, "export", "estimate", "--out", folder / "e.csv").out
    found = pd.read_csv(folder / "e.csv")
    assert list(found)[:4] == ["date", "transect", "position_m", "uncertainty_m"]
    assert list(found["date"]) == list(pd.date_range("2020-01-01", periods=1099).astype(str))
    assert np.sqrt(np.mean((found["position_m"][::2] - truth) ** 2)) < 0.8
    assert "satellite lies 15.0 m seaward of camera" in said
    name, source, metres, *_ = json.loads((folder / "e.csv.json").read_text())[
        "offsets_by_transect"
    ].split()
    assert (name, source, float(metres)) == ("A:", "satellite", pytest.approx(15, abs=0.1))
    with Station(folder) as station:
        assert list(estimate_series(station)["position_m"]) == list(found["position_m"])
        assert source_offsets(station)["offset_m"].item() == pytest.approx(15, abs=0.1)


def test_a_change_and_the_width_are_read_from_that_estimate(eroding):
    folder, _ = eroding
    with Station(folder) as station:
        metres, width = estimate_series(station)["position_m"], beach_width(station)
    (found,) = change(folder, 101, 900).json["transects"]
    assert found["change_m"] == pytest.approx(metres[900] - metres[101], abs=1e-6)
    assert (found["before_source"], found["after_source"]) == ("camera", "satellite")
    assert found["after_time"].startswith("2022-06-19")
    assert width.width_m[-1] == pytest.approx(metres[1098], abs=1e-3)
    assert width.changes["year"].mean_m == pytest.approx(metres[1098] - metres[733], abs=1e-6)


def test_the_station_its_file_and_the_quick_table_give_one_rate(eroding, tmp_path):
    folder, _ = eroding
    (row,) = exported(folder, "rates")
    (again,) = file_rates(tmp_path, pd.DataFrame(exported(folder, "positions")))
    with Station(folder) as station:
        quick = transect_rates(station).iloc[0]
    assert abs(float(row["LRR"]) + 6) < float(row["LCI"]) < 2
    for other in (again, quick):
        assert other["verdict"] == row["verdict"] == "eroding"
        for name in ("LRR", "LCI", "LR2", "count"):
            assert float(other[name]) == pytest.approx(float(row[name]), abs=2e-4)


def test_independent_gives_the_formula_of_dsas_however_short_the_record(tmp_path):
    every = np.arange(0, 20, 1 / 24)
    metres = (50 + noise(len(every))).round(3)
    (short,) = file_rates(tmp_path, table(every, metres))
    assert [short[name] for name in ("EPR", "LRR", "WLR", "verdict")] == ["", "", "", "too short"]
    assert float(short["NSM"]) == pytest.approx(metres[-1] - metres[0])
    (row,) = file_rates(tmp_path, table(every, metres), "--independent")
    line = linregress(every / 365.25, metres)
    expected = line.slope, line.stderr * t.ppf(0.95, len(every) - 2)
    assert (float(row["LRR"]), float(row["LCI"])) == pytest.approx(expected, abs=1e-3)


def test_hourly_positions_do_not_narrow_the_interval(tmp_path):
    truth = wandering(np.random.default_rng(3), 730)
    hourly = (np.arange(730)[:, None] + np.arange(8) / 24).ravel()
    both = (
        table(hourly, truth.repeat(8) + noise(len(hourly))),
        table(range(730), truth, transect="B"),
    )
    many, few = file_rates(tmp_path, pd.concat(both))
    assert float(many["LCI"]) == pytest.approx(float(few["LCI"]), rel=0.1)


@pytest.mark.parametrize("later", [np.arange(900, 2100, 10), [2100]])
def test_sources_that_never_overlap_give_no_false_trend(tmp_path, later):
    early = np.arange(-600, 800, 10)
    both = table(early, 50 + noise(140)), table(later, 62 + noise(len(later)), "drone")
    assert file_rates(tmp_path, pd.concat(both))[0]["verdict"] == "no clear trend"


@pytest.mark.parametrize("hour", [1, 24])
def test_one_doubtful_position_moves_neither_the_width_nor_a_good_day(tmp_path, hour):
    steady = table(range(40), 50, quality="good")
    station_with(tmp_path, pd.concat([steady, table([39 + hour / 24], 110, quality="doubtful")]))
    with Station(tmp_path) as station:
        width = beach_width(station)
    assert (width.width_m[-1], width.changes["week"].mean_m) == pytest.approx((50, 0), abs=0.1)
    series = [(row["position_m"], row["quality"]) for row in exported(tmp_path, "series")]
    assert series == [("50.0", "good")] * 40 + [("110.0", "doubtful")] * (hour == 24)
    assert exported(tmp_path, "series", "--period", "month")[1]["position_m"] == "50.0"


def test_a_change_is_never_a_survey_less_the_camera(tmp_path):
    station_with(tmp_path, table(range(30), 80 + noise(30, 0.5)), table([29.2], 52, "survey"))
    assert change(tmp_path, 27, 29).json["mean_change_m"] == pytest.approx(0, abs=1.5)
    assert float(exported(tmp_path, "estimate")[-1]["position_m"]) == pytest.approx(52, abs=1)


def test_one_day_of_each_source_gives_no_change(tmp_path):
    station_with(tmp_path, table([0, 0.1], 80), table([2], 52, "survey"))
    assert "no change can be given" in change(tmp_path, 0, 2, status=2).err


def test_a_storm_is_not_credited_to_the_days_before_it(tmp_path):
    every = np.arange(0, 400, 20)
    station_with(tmp_path, table(every, 60 - 25 * (every > 210) + noise(20, 0.5)))
    assert "sudden move" in change(tmp_path, 180, 212, status=2).err
    assert change(tmp_path, 200, 220).json["mean_change_m"] == pytest.approx(-25, abs=1.5)
    # Once it is named, the days on either side of it are known.
    run("-C", tmp_path, "event", "add", "Gale", "--start", "2020-08-03", "--end", "2020-08-04")
    (before,) = change(tmp_path, 180, 212).json["transects"]
    assert before["change_m"] == pytest.approx(0, abs=1.5)
    assert before["after_time"].startswith("2020-07-19")
    assert "nearest to both" in change(tmp_path, 211, 213, status=2).err
    across = run("-C", tmp_path, "shoreline", "change", "--event", "Gale", "--json").json
    assert abs(across["mean_change_m"] + 25) < 2 * across["uncertainty_m"] < 6
    metres = [float(row["position_m"]) for row in exported(tmp_path, "estimate")]
    assert (metres[214], metres[217]) == pytest.approx((60, 35), abs=1.5)


def test_a_corrected_position_states_the_error_of_its_water_level_and_swash(tmp_path):
    hours = np.arange(16 * 24)
    tide = table(hours / 24, 0)[["time"]].assign(level_m=2 * np.sin(hours / 12.42 * 2 * np.pi))
    station_with(tmp_path, config="[history]\nslope = 0.1\n")
    run("-C", tmp_path, "import", "tides", written(tmp_path, tide))
    for source in ("phone", "survey"):
        given = table([0, 300], 50, source, uncertainty_m=1.0)
        run("-C", tmp_path, "import", "positions", written(tmp_path, given))

    def errors():
        return [float(row["corrected_uncertainty_m"]) for row in exported(tmp_path, "positions")]

    gauged, surveyed, predicted, _ = errors()
    # The line, the gauge, the set-up and the swash of usual waves, at a level near the datum.
    assert gauged == pytest.approx(np.linalg.norm([1, 0.5, 2.625, 3.68]), abs=0.01)
    assert surveyed == pytest.approx(np.hypot(1, 0.5), abs=0.01)
    assert predicted > np.hypot(gauged, 4)
    waves = table([0], 0)[["time"]].assign(hs_m=5.0, tp_s=14.0)
    run("-C", tmp_path, "import", "waves", written(tmp_path, waves))
    assert errors()[0] > 2 * gauged


@pytest.mark.slow
def test_a_new_line_on_a_long_record_refits_no_parameters_and_changes_no_answer(
    tmp_path, monkeypatch
):
    seen = wandering(np.random.default_rng(1), 1100) + noise(1100)
    station_with(tmp_path, table(range(1099), seen[:-1]))
    fits = []
    monkeypatch.setattr(fitting, "fit", lambda problem: fits.append(1) or model.fit(problem))
    run("-C", tmp_path, "import", "positions", written(tmp_path, table([1099], seen[-1:])))
    with Station(tmp_path) as station:
        stored = estimate_series(station)
        assert not fits
        station.db.execute("DELETE FROM fits")
        days.forget()
        assert estimate_series(station).equals(stored)
        assert fits
