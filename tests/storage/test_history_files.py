"""Positions and lines, as their files are read."""

import numpy as np
import pytest

from storage.errors import InputError
from storage.formats.beach.positions import read_positions
from storage.formats.beach.shorelines import read_shorelines
from tests.samples import SAMPLES, sample

DAY, LATER = "2000-06-15", "2010-06-15"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"date,KM 12,Ft Pierce,CM1\n{DAY},1,2,3\n", {"KM 12": 1, "Ft Pierce": 2, "CM1": 3}),
        (f"date,A (ft),B_cm\n{DAY},100,100\n", {"A": 30.48, "B_cm": 1}),
        (f"date,A,A_flag,A_std,Month\n{DAY},100,1,3,6\n", {"A": 100}),
        (f"date,A,B\n{DAY},100,-999\n", {"A": 100, "B": np.nan}),
        (f"transect,date,position,flag\nA,{DAY},1,4\nB,{DAY},5,bad\n", {"A": 1, "B": np.nan}),
        ("TransectID,ShorelineI,Distance\n7,06/15/2000,100\n", {"7": 100}),
    ],
)
def test_positions_by_transect(tmp_path, text, expected):
    found = read_positions(sample(tmp_path, text))
    np.testing.assert_equal(dict(zip(found.transect, found.position_m, strict=True)), expected)


def test_an_uncertainty_has_the_unit_of_its_position(tmp_path):
    text = f"transect,date,position_ft,total_uncertainty\nA,{DAY},100,10\n"
    assert read_positions(sample(tmp_path, text)).uncertainty_m.tolist() == [3.048]


def test_transects_of_two_baselines_are_not_one(tmp_path):
    text = f"TransectID,BaselineID,date,Distance\n1,1,{DAY},100\n1,2,{LATER},300\n"
    with pytest.raises(InputError, match="--where BaselineID=1"):
        read_positions(sample(tmp_path, text))


def test_a_line_s_time_is_not_that_of_its_editing(tmp_path):
    text = f"x,y,Year,EditDate\n432000,4004000,1933,{DAY}\n432000,4004100,1933,{DAY}\n"
    assert read_shorelines(sample(tmp_path, text), "EPSG:32618")[0].time.year == 1933


def test_two_kinds_of_line_at_one_time_are_refused(tmp_path):
    rows = (
        f"{DAY},{kind},{kind},{x},{y}"
        for kind, x in (("dune", 432000), ("MHW", 432050))
        for y in (4004000, 4004100)
    )
    path = sample(tmp_path, "\n".join(("date,part,proxy,x,y", *rows)))
    with pytest.raises(InputError, match=r"proxy: dune, MHW.*--where"):
        read_shorelines(path, "EPSG:32618")


def test_a_malformed_feature_is_refused(tmp_path):
    text = (SAMPLES / "lines_two_uncertainties.geojson").read_text()
    path = sample(tmp_path, text.replace('"Feature"', '"Line"', 1) + "\n", "a.geojson")
    with pytest.raises(InputError, match="1 of its features lack"):
        read_shorelines(path, "EPSG:32618")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"date,A,B\n{DAY},about 9,1\n{LATER},8,2\n", "'about 9' is not a number"),
        (f"transect,date,position\n,{DAY},9\n,{DAY},70\n", "transect is empty"),
        ("date,A\n2000-06-15,9\n2190-06-15,8\n", "line 3.*future"),
    ],
)
def test_doubtful_positions_are_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_positions(sample(tmp_path, text))


@pytest.mark.parametrize(
    ("cells", "days"),
    [
        ("03/1995 11/2021", ["1995-03-15", "2021-11-15"]),
        ("1995-03 2021-11", ["1995-03-15", "2021-11-15"]),
        ("Mar-95 Nov-21", ["1995-03-15", "2021-11-15"]),
        ("1995 2021", ["1995-07-01", "2021-07-01"]),
        ("1995.0 2021.5", ["1995-01-01", "2021-07-02"]),
    ],
)
def test_months_and_years_are_dates(tmp_path, cells, days):
    found = read_positions(
        sample(tmp_path, "date,A\n" + "".join(f"{c},5\n" for c in cells.split()))
    )
    assert found.seconds.astype("M8[s]").astype("M8[D]").astype(str).tolist() == days


def test_a_date_in_a_line_s_name_and_seconds_with_an_exponent():
    lines = read_shorelines(SAMPLES / "lines_google_earth.kml", "EPSG:32618")
    assert [f"{line.time:%F}" for line in lines] == ["2005-04-17", "2019-10-23"]
    found = read_positions(SAMPLES / "positions_exponent_seconds_late.txt")
    assert (set(found.transect), len(found.seconds)) == ({"Average"}, 130)
