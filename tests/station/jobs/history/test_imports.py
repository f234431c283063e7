"""Imports as a user meets them, and rates that can be published."""

import json
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from station.folder import Station
from station.history import direction
from station.jobs.history.estimate import change_table
from station.jobs.history.file_rates import file_rates
from station.jobs.history.rates import transect_rates
from storage.formats.tables.table import ReadOptions
from storage.records import Transect
from tests.commands import exported, read_csv, run
from tests.samples import SAMPLES, sample

CONFIG = '[site]\nname = "desk"\ncrs = "EPSG:32618"\n[history]\nslope = 0.05\n'
GRID = "[grid]\norigin = [432000, 4003900]\nx_m = [0, 300]\ny_m = [0, 300]\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "s").mkdir()
    (tmp_path / "s/station.toml").write_text(CONFIG)
    return tmp_path / "s"


def imported(folder, what, given, *options, name="given.csv", status=0):
    path = sample(folder.parent, given, name)
    return run("-C", folder, "import", what, path, *options, status=status)


def rates(folder, given, *options):
    out = folder / "r.csv"
    said = run("shoreline", "rates", sample(folder, given), "--out", out, *options)
    return read_csv(out), said.err


def contents(folder):
    with Station(folder) as station:
        return list(station.db.connection.iterdump())


def test_a_dry_run_says_the_same_and_leaves_no_trace(folder):
    imported(folder, "tides", "tide_gesla.txt", "--dry-run")
    assert [path.name for path in folder.iterdir()] == ["station.toml"]
    for what, name in (
        ("tides", "tide_gesla.txt"),
        ("waves", "waves_puertos.csv"),
        ("transects", "transects_in_folder.zip"),
        ("shorelines", "lines_two_uncertainties.geojson"),
        ("positions", "positions_null_code.csv"),
        ("survey", "survey_feet.csv"),
        ("gcps", "gcp_metashape.txt"),
        ("lens", "lens_metashape.xml"),
    ):
        before, tried = contents(folder), imported(folder, what, name, "--dry-run", "--json").json
        assert contents(folder) == before
        assert imported(folder, what, name, "--json").json == tried | {"dry_run": False}
        assert contents(folder) != before
    assert len(run("-C", folder, "imports", "--json").json) == 8


def test_each_feature_keeps_its_uncertainty_through_undo_and_correction(folder):
    def uncertainties():
        return [row["uncertainty_m"] for row in exported(folder, "positions")]

    imported(folder, "transects", "transects_two.csv")
    imported(folder, "shorelines", "lines_two_uncertainties.geojson")
    assert uncertainties() == ["2.0", "15.0"]
    mended = (SAMPLES / "lines_two_uncertainties.geojson").read_text().replace(":15}", ":9}")
    imported(folder, "shorelines", f"{mended}\n", "--replace", name="mended.geojson")
    assert uncertainties() == ["2.0", "9.0"]
    run("-C", folder, "undo")
    assert uncertainties() == ["2.0", "15.0"]


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("lines_2digit.geojson", ["1949-06-15", "1967-06-15", "1998-06-15", "2020-06-15"]),
        ("lines_year_field.geojson", ["2001-07-01", "2011-07-01"]),
    ],
)
def test_the_dates_of_lines(folder, name, days):
    imported(folder, "shorelines", name)
    assert sorted({row["time"][:10] for row in exported(folder, "shorelines")}) == days


def test_transects_keep_their_own_names(folder):
    imported(folder, "transects", "transects_tr_id.csv")
    assert [row["name"] for row in exported(folder, "transects")] == ["0", "1", "2"]
    imported(folder, "transects", "transects_two.csv", "--replace")
    assert (
        "'n' as 'N'"
        in imported(folder, "positions", "transect,date,position\nn,2001-01-01,5\n").err
    )
    assert [row["transect"] for row in exported(folder, "positions")] == ["N"]


def test_a_zip_of_several_shapefiles_asks_for_one(folder, tmp_path):
    with (
        zipfile.ZipFile(SAMPLES / "transects_in_folder.zip") as one,
        zipfile.ZipFile(tmp_path / "two.zip", "w") as two,
    ):
        for name in one.namelist():
            for copy in (name, f"old/{name}", f"__MACOSX/._{name[-5:]}"):
                two.writestr(copy, one.read(name))
    assert (
        "--layer: t, old/transects/t" in imported(folder, "transects", two.filename, status=2).err
    )
    assert "S, N" in imported(folder, "transects", two.filename, "--layer", "old/transects/t").out


def test_landward_transects_are_found_from_the_grid_and_turned(folder):
    assert "assumed: each" in imported(folder, "transects", "transects_two.csv", "--dry-run").out
    assert "Orient" in imported(folder, "transects", "transects_offshore.geojson", status=2).err
    (folder / "station.toml").write_text(CONFIG + GRID)
    refusal = imported(folder, "transects", "transects_offshore.geojson", status=2)
    assert "by the grid" in refusal.err
    imported(folder, "shorelines", "lines_growing_east.csv")
    for option in ("--reverse", "--turn-landward"):
        assert (
            "Warning" not in imported(folder, "transects", "transects_offshore.geojson", option).err
        )
        assert exported(folder, "rates")[0]["NSM"] == "40.0"


def test_landward_transects_are_found_from_those_they_replace(folder):
    imported(folder, "transects", "transects.geojson")
    assert (
        "5 of 5 transects point landward"
        in imported(folder, "transects", "all_reversed.geojson", status=2).err
    )


def test_landward_transects_are_found_from_the_tide(folder):
    levels = (0.5, -0.5, 0.1, 0.6, -0.3, 0.0, -0.6)
    rows = (
        f"2020-01-0{day}T10:00Z,{level},{432100 - 20 * level + day % 2},{north}\n"
        for day, level in enumerate(levels, start=1)
        for north in (4003950, 4004050)
    )
    imported(folder, "shorelines", f"time,water_level_m,x,y\n{''.join(rows)}")
    backwards = "name,x1,y1,x2,y2\nA,432200,4004000,432000,4004000\n"
    assert "move with the tide" in imported(folder, "transects", backwards, status=2).err


def test_a_camera_on_land_tells_only_of_transects_near_it():
    lines = [((0, 50), (200, 50)), ((200, 100), (0, 100)), ((200, 900), (0, 900))]
    transects = [Transect(str(n), *ends) for n, ends in enumerate(lines)]
    verdicts = direction.by_camera(transects, np.array([-20, 0]))
    assert verdicts.tolist() == [1, -1, 0]


@pytest.mark.parametrize(
    ("given", "expected", "warning"),
    [
        ("positions_two_digit_years.csv", {"NSM": "-50.0"}, "1933 to 2009"),
        ("positions_null_code.csv", {"LRR": "-1.0", "count": "3"}, ""),
        ("positions_case.csv", {"NSM": "-20.0"}, "one transect"),
        ("positions_dsas_intersects.csv", {"EPR": "-0.5", "count": "3"}, ""),
        ("coastseg_merged.csv", {"transect": "ab1", "LRR": "-1.0"}, ""),
        ("dup.csv", {"NSM": "-18.0"}, "tie"),
        ("dupsrc.csv", {"NSM": "-18.0"}, "tie"),
        ("halfcorr.csv", {"LRR": "0.0", "basis": "raw", "count": "4"}, "as measured"),
        ("mixed.csv", {"count": "6", "verdict": "no clear trend"}, ""),
        ("Units: feet\nLine No,Year,Distance\n7,1990,0\n7,2010,100\n", {"NSM": "30.48"}, ""),
        (
            "uid,rate_time,outl_time,dist_1990,dist_2000,dist_2010\nr3x,1,2000,-20,90,0\n",
            {"transect": "r3x", "NSM": "20.0", "count": "2"},
            "",
        ),
        (
            "transect,date,position\nMean,2000-01-01,5\nMean,2004-01-01,9\nTotal,,14\n",
            {"NSM": "4.0", "count": "2"},
            "",
        ),
    ],
)
def test_a_file_and_its_import_give_the_same_rates(folder, given, expected, warning):
    (first, *_), warned = rates(folder, given)
    imported(folder, "positions", given)
    assert {name: first[name] for name in expected} == expected
    assert warning in warned if warning else not warned
    if "coastseg" not in given:  # The station corrects it, by its tide column.
        assert list(exported(folder, "rates")[0].values())[:18] == list(first.values())[:18]


def test_other_quantities_and_other_sites_are_not_transects(folder):
    said = imported(folder, "positions", "positions_extra_columns.csv").out
    assert ("Transects: A, B\n" in said, "Not used: Hs\n" in said) == (True, True)
    sites = "site,transect,date,position\nA,1,2000-01-01,5\nB,1,2001-01-01,50\n"
    assert "--where site=A" in imported(folder, "positions", sites, status=2).err
    unknown = "date,tr_id,offshore\n2000-01-01,1,5\n2000-01-01,2,6\n"
    assert "transect=tr_id" in imported(folder, "positions", unknown, status=2).err


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.permutations(range(6)))
def test_ties_do_not_depend_on_the_order_of_rows(tmp_path_factory, order):
    rows = ["2000,a,100", "2000,b,90", "2004,a,96", "2008,a,92", "2008,a,88", "2008,b,70"]
    text = "transect,year,source,position\n" + "".join(f"T,{rows[at]}\n" for at in order)
    (row,) = file_rates(sample(tmp_path_factory.getbasetemp(), text))
    assert (row[1], row[13]) == (80 - 95, 5)


@pytest.mark.parametrize(("more", "basis", "count"), [(0, "raw", 4), (3, "corrected", 5)])
def test_a_series_has_one_basis(folder, more, basis, count):
    imported(folder, "positions", "stable_beach.csv")
    imported(folder, "tides", "tide_ends_early.csv")
    for day in range(1, more + 1):
        imported(
            folder,
            "positions",
            f"transect,time,position,tide\nT0,2021-03-0{day}T00:00Z,80,1\n".replace(
                "T00:00Z", "T01:00Z"
            ),
        )
    (row,) = exported(folder, "rates")
    assert (row["LRR"], row["basis"], row["count"]) == ("0.0", basis, str(count))
    assert int(row["left_out"]) == 4 + more - count
    with Station(folder) as station:
        quick = transect_rates(station).iloc[0]
        assert np.nanmax(abs(change_table(station).change_m)) < 1e-6
    assert (round(quick["LRR"], 6), quick["basis"], quick["count"]) == (0, basis, count)


def test_positions_that_are_named_corrected_are_not_corrected_again(folder):
    imported(folder, "tides", "tide_ends_early.csv")
    text, name = "dates,T0\n2020-01-01 00:30:00+00:00,100\n", "series_tidally_corrected.csv"
    assert "--raw" in imported(folder, "positions", text, name=name).out
    assert exported(folder, "positions")[0]["corrected_m"] == "100.0"
    rows = "".join(f"T0,{year}-01-01,80\n" for year in (1990, 2000, 2010))
    imported(folder, "positions", f"transect,date,position\n{rows}")
    (row,) = exported(folder, "rates")
    assert (row["LRR"], row["basis"], row["left_out"]) == ("0.0", "raw", "1")
    assert "left out 1" in json.loads((folder / "exported-rates.csv.json").read_text())["warnings"]


@pytest.mark.parametrize("offset_m", [0, 8])
@pytest.mark.parametrize("overlap", [False, True])
def test_an_offset_is_told_from_a_trend(tmp_path, offset_m, overlap):
    random, rows = np.random.default_rng(1), []
    for source, years in (("a", range(1980, 2005)), ("b", range(2005 - 10 * overlap, 2025))):
        for year, transect in ((year, name) for year in years for name in "PQRS"):
            metres = 2000 - year + offset_m * (source == "b") + random.normal(0, 2)
            rows.append(f"{transect},{year},{source},{metres}\n")
    options = ReadOptions().noting()
    text = f"transect,year,source,position\n{''.join(rows)}"
    found = file_rates(sample(tmp_path, text), options=options)
    _, metres, _, side, *_ = options.reading.facts["Offsets"].value.split(" lies")[1].split(" ")
    first = options.reading.facts["Offsets"].value[0]
    told = float(metres) * (1 if (side == "seaward") == (first == "b") else -1)
    # The noise of 2 m gives each transect's step a standard error of about 1.2 m.
    assert told == pytest.approx(offset_m, abs=1.5)
    assert [row[5] for row in found] == pytest.approx([-1] * 4, abs=0.12)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_tides_sign_shows_in_one_rising_tide_and_on_a_wandering_beach(sign):
    random, hours, days = np.random.default_rng(0), np.arange(8.0), np.arange(120.0)
    wander = random.normal(0, 2, 120).cumsum() * 2
    for seconds, level, beach in (
        (hours * 3600, hours / 8, random.normal(0, 0.5, 8)),
        (days * 86_400, random.normal(0, 0.25, 120), wander),
    ):
        position = 50 + beach - level / 0.1
        assert direction.by_tide(seconds, position[:, None], sign * level[:, None]) == sign


def test_transects_and_positions_take_the_options_that_every_import_takes(folder):
    both = ("--timezone", "UTC", "--crs", "EPSG:32618")
    imported(folder, "transects", "transects.geojson", *both)
    imported(folder, "positions", "stable_beach.csv", *both)
    assert len(exported(folder, "positions")) == 4
