"""Rates against USGS DSAS at Hatteras, and CoastSat's Narrabeen files as they are."""

import numpy as np
import pandas as pd
import pytest

from station.history.rates import STATISTICS
from tests.commands import exported, run
from tests.field import estimates
from tests.station.history.beaches import fitted


def matches(field, rates):
    theirs = pd.read_csv(field / "dsas" / "dsas_rates.csv", index_col="TransectId")
    ours = pd.read_csv(rates, index_col="transect")
    assert len(ours) == 596
    difference = (ours[list(STATISTICS)] - theirs.loc[ours.index, list(STATISTICS)]).abs()
    return int((difference <= 0.02).all(axis=1).sum())


def test_rates_of_a_file_match_dsas(field, tmp_path):
    run("shoreline", "rates", field / "dsas" / "positions_tidy.csv", "--out", tmp_path / "r.csv")
    # Nearly all of the transects must match DSAS's own table.
    assert matches(field, tmp_path / "r.csv") >= 595


def test_rates_of_a_station_match_dsas(field, tmp_path):
    (tmp_path / "station.toml").write_text('[site]\nname = "hatteras"\n')
    run("-C", tmp_path, "import", "positions", field / "dsas" / "positions_tidy.csv")
    run("-C", tmp_path, "export", "rates", "--out", tmp_path / "r.csv")
    # The same count as from the file.
    assert matches(field, tmp_path / "r.csv") >= 595


def test_coastsat_files_import_as_they_are(field, tmp_path):
    (tmp_path / "station.toml").write_text('[site]\nname = "narrabeen"\ncrs = "EPSG:28356"\n')
    files = [field / "narrabeen" / f"{name}_raw.csv" for name in ("PF1", "PF8")]
    for path in files:
        run("-C", tmp_path, "import", "positions", path)
    run("-C", tmp_path, "import", "transects", field / "narrabeen" / "NARRABEEN_transects.geojson")
    for row in exported(tmp_path, "transects"):
        start, end = ([float(row[f"{end}_{axis}"]) for axis in "xy"] for end in ("start", "end"))
        # The transects were drawn in another projection; real outliers are rare.
        assert np.linalg.norm(np.subtract(end, start)) == pytest.approx(300, abs=2)
    rows = pd.DataFrame(exported(tmp_path, "positions"))
    for path in files:
        theirs = pd.read_csv(path)
        ours = rows[rows["transect"] == theirs.columns[1]]
        assert list(pd.to_datetime(ours["time"])) == list(pd.to_datetime(theirs["dates"]))
        np.testing.assert_allclose(pd.to_numeric(ours["position_m"]), theirs.iloc[:, 1])
    assert (rows["quality"] == "outlier").mean() < 0.01


def test_the_estimate_of_raw_satellite_positions_is_nearer_the_surveys_than_they_are(field):
    scores = estimates.narrabeen(field)
    # An exponential kernel with white noise reaches 6.7 m.
    assert scores["estimate_m"] < 6.7 < 9 < scores["raw_m"]


@pytest.mark.parametrize("name", ["trucvert-surveys", "beach-x-positions"])
def test_positions_that_were_left_out_are_predicted_within_the_stated_error(field, name):
    scores = estimates.left_out(field, name, folds=2)
    assert scores["estimate_m"] < scores["interpolated_m"]
    assert 0.87 < scores["within_two"] < 0.99


def test_neighbours_fill_a_transects_gaps(field):
    scores = estimates.gaps(field, "beach-x-positions")
    assert scores["with_neighbours_m"] < 0.95 * scores["alone_m"]


def test_the_storm_of_june_2016_shows_at_once(field):
    record = estimates.records(field, "narrabeen-surveys")["PF4"]
    before, after = record.time[np.diff(record.position_m).argmin() + np.arange(2)]
    change, _ = fitted(record).change(np.array([before]), np.array([after]))
    assert change == pytest.approx(-53, abs=2)
