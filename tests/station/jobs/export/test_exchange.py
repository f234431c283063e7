"""Exports in every format, and what comes back in."""

import json

import numpy as np
import openpyxl
import pyogrio
import pytest
import shapely
import xarray
from hypothesis import given
from hypothesis import strategies as st

from station.folder import Station
from station.jobs.export.history import POSITION_COLUMNS
from storage import positions
from storage.formats.exports.table_export import as_text, from_text, write_table
from storage.records import Line
from tests.commands import exported, read_csv, run
from tests.station.jobs.history import beach

FORMATS = ["csv", "xlsx", "geojson", "gpkg", "shp", "nc"]
NAMES = ("=SUM(A1)", "斷面,2", "-50")


def build(folder):
    """Three camera lines, the last broken at the middle transect, and one from radar."""
    with beach.open_beach(folder, "slope = 0.1", NAMES) as station:
        beach.detect(station, 1, 100 + np.sin(beach.ALONG_M), 0.5, update=False)
        beach.detect(station, 14, 96, -0.25, update=False)
        parts = [beach.points(90, [-10, 20, 40]), beach.points(92, [60, 110])]
        beach.detect(station, 900, 0, line=Line.from_parts(parts, 0.1, 2), update=False)
        beach.detect(station, 950, 80, np.nan, source="radar")
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return build(tmp_path_factory.mktemp("station"))


def export(folder, what, path, *options):
    run("-C", folder, "export", what, "--out", path, *options)
    return path


def measured(folder):
    return [list(row.values())[:8] for row in exported(folder, "positions")]


@pytest.mark.parametrize("suffix", FORMATS)
def test_positions_import_again(folder, tmp_path, suffix):
    path = export(folder, "positions", tmp_path / f"out.{suffix}")
    command = ("-C", beach.configure(tmp_path / "new"), "import", "positions", path, "--json")
    assert run(*command).json["stored"] == 12
    assert measured(tmp_path / "new") == measured(folder)
    assert run(*command).json["unchanged"] == 12
    assert run("-C", folder, "import", "positions", path, "--json").json["outranked"] == 12


@pytest.mark.parametrize("suffix", FORMATS)
def test_lines_import_again(folder, tmp_path, suffix):
    path = export(folder, "shorelines", tmp_path / f"out.{suffix}")
    beach.open_beach(tmp_path / "new", "slope = 0.1", NAMES).close()
    assert run("-C", tmp_path / "new", "import", "shorelines", path, "--json").json["added"] == 4
    assert measured(tmp_path / "new") == measured(folder)
    assert run("-C", folder, "import", "shorelines", path, "--json").json["unchanged"] == 4


@pytest.mark.parametrize("what", ["positions", "shorelines", "rates"])
@pytest.mark.parametrize("suffix", FORMATS)
def test_every_export_states_its_datum_even_when_nothing_is_selected(
    folder, tmp_path, what, suffix
):
    path = export(folder, what, tmp_path / f"out.{suffix}", "--since", "2030-01-01")
    if suffix == "xlsx":
        about = dict(openpyxl.load_workbook(path)["About"].values)
    elif suffix == "nc":
        about = xarray.load_dataset(path).attrs
    elif suffix == "gpkg":
        about = pyogrio.read_info(path)["layer_metadata"]
    elif suffix == "geojson":
        about = json.loads(path.read_text())["about"]
    else:
        about = json.loads((tmp_path / f"out.{suffix}.json").read_text())
    assert about["vertical_datum"] == "TWVD2001"
    assert about.get("station_crs", about["crs"]) == "EPSG:3826"
    assert about["selected_since"] == "2030-01-01T00:00:00Z"
    assert not list(tmp_path.glob(".partial*"))


def test_a_shapefile_is_ready_for_dsas_and_keeps_gaps(folder, tmp_path):
    meta, _, shapes, fields = pyogrio.raw.read(export(folder, "shorelines", tmp_path / "s.shp"))
    values = dict(zip(meta["fields"], fields, strict=True))
    assert meta["crs"] == "EPSG:3826"
    assert list(values["DATE_"][1:3]) == ["01/01/2020", "02/07/2020"]
    assert values["DATE_TIME"][1] == "01/01/2020 02:00:00 PM"
    assert list(values["UNCY"]) == [0.5, 0.5, 2, 0.5]
    assert list(shapely.get_num_geometries(shapely.from_wkb(shapes))) == [1, 1, 2, 1]


def test_corrected_lines_pass_through_the_corrected_positions(folder, tmp_path):
    outcome = run("-C", folder, "export", "shorelines", "--corrected", "--out", tmp_path / "c.csv")
    assert "1 line with no water level" in outcome.err
    rows = [row for row in read_csv(tmp_path / "c.csv") if float(row["y"]) == beach.NORTH]
    assert [float(row["x"]) - beach.EAST for row in rows] == [105, 93.5]
    assert {row["water_level_m"] for row in rows} == {"0.0"}


def test_netcdf_is_a_cf_time_series(folder, tmp_path):
    data = xarray.load_dataset(export(folder, "positions", tmp_path / "p.nc"))
    assert data["corrected_m"].sel(transect="-50", time="2020-01-01T14:00") == 93.5
    assert (data.attrs["featureType"], data["position_m"].attrs["units"]) == ("timeSeries", "m")
    # The expected longitude is given to two decimals.
    assert float(data["lon"][0]) == pytest.approx(120.12, abs=0.01)
    rates = xarray.load_dataset(
        export(folder, "rates", tmp_path / "r.nc", "--raw", "--independent")
    )
    assert rates["NSM"].sel(transect="=SUM(A1)") == -20


def test_two_sources_at_one_time_share_a_netcdf_file(tmp_path):
    with beach.open_beach(tmp_path / "a") as station:
        beach.detect(station, 0, 100)
        beach.detect(station, 0, 104, source="radar")
    path = export(tmp_path / "a", "positions", tmp_path / "p.nc")
    run("-C", beach.configure(tmp_path / "b"), "import", "positions", path)
    assert measured(tmp_path / "b") == measured(tmp_path / "a")


def test_a_doubtful_line_stays_doubtful_in_another_station(tmp_path):
    with beach.open_beach(tmp_path / "a") as station:
        beach.detect(station, 0, 100)
        beach.detect(station, 1, 0, line=beach.doubtful_line(100))
    path = export(tmp_path / "a", "shorelines", tmp_path / "s.csv", "--quality", "doubtful")
    beach.open_beach(tmp_path / "b").close()
    run("-C", tmp_path / "b", "import", "shorelines", path)
    assert measured(tmp_path / "b") == measured(tmp_path / "a")[3:]


def test_the_quick_csv_is_the_plain_one(folder, tmp_path):
    with Station(folder) as station:
        rows = positions.rows(station.db, columns=POSITION_COLUMNS)
        write_table(tmp_path / "plain.csv", POSITION_COLUMNS, rows)
    quick = export(folder, "positions", tmp_path / "quick.csv")
    assert quick.read_bytes() == (tmp_path / "plain.csv").read_bytes()


def test_filters(folder, tmp_path):
    assert len(exported(folder, "positions", "--source", "radar", "--transect", "-50")) == 1
    assert len(exported(folder, "positions", "--until", "2020-01-01")) == 6
    assert len(exported(folder, "positions", "--quality", "no_line")) == 1
    assert len({r["time"] for r in exported(folder, "shorelines", "--transect", NAMES[1])}) == 3
    assert exported(folder, "shorelines", "--quality", "doubtful") == []
    assert {row["count"] for row in exported(folder, "rates", "--source", "radar")} == {"1"}
    command = ("-C", folder, "export", "positions", "--out")
    assert "camera, radar" in run(*command, tmp_path / "p.csv", "--source", "x", status=2).err
    assert ".gpkg" in run(*command, tmp_path / "p.doc", status=2).err


def test_names_cannot_become_formulas(folder, tmp_path):
    assert [row["transect"] for row in exported(folder, "rates")] == ["'=SUM(A1)", *NAMES[1:]]
    sheet = openpyxl.load_workbook(export(folder, "positions", tmp_path / "p.xlsx")).active
    assert {cell.data_type for row in sheet for cell in row} == {"s", "n", "d"}


def test_a_workbook_has_real_dates_that_say_their_zone(folder, tmp_path):
    time = openpyxl.load_workbook(export(folder, "positions", tmp_path / "p.xlsx")).active["A2"]
    assert f"{time.value.isoformat()}Z" == exported(folder, "positions")[0]["time"]
    assert time.number_format.endswith('"UTC"')


@given(st.text("'=+-@1a", max_size=4))
def test_a_guarded_name_is_read_back_as_it_was(name):
    assert from_text(as_text(name)) == name


@pytest.mark.parametrize("form", ["--raw", "--corrected"])
def test_only_the_edited_line_of_a_file_outranks_the_automatic_one(tmp_path, form):
    path = export(build(tmp_path), "shorelines", tmp_path / "lines.gpkg", form)
    meta, _, shapes, fields = pyogrio.raw.read(path)
    shapes[1] = shapely.transform(shapely.from_wkb(shapes[1]), lambda xy: xy + np.array([3, 0])).wkb
    layer = {"crs": meta["crs"], "geometry_type": "MultiLineString", "layer": "shorelines"}
    pyogrio.raw.write(str(path), shapes, fields, meta["fields"], **layer)

    def reprocess(across_m):
        with beach.open_beach(tmp_path, "slope = 0.1", NAMES) as station:
            for hour in (1, 14):
                beach.detect(station, hour, across_m, 0.3)

    reprocess(70)
    assert run("-C", tmp_path, "import", "shorelines", path, "--json").json["edited"] == 1
    assert run("-C", tmp_path, "import", "shorelines", path, "--json").json["edited"] == 0
    reprocess(60)
    first, second = exported(tmp_path, "positions", "--transect", "-50", "--until", "2020-01-01")
    assert (first["position_m"], first["origin"]) == ("60.0", "detected")
    column, expected = ("position_m", 99) if form == "--raw" else ("corrected_m", 96.5)
    assert (float(second[column]), second["origin"]) == (expected, "edited")


def test_coastsat_lines_and_series_take_their_tide_from_the_record(tmp_path):
    beach.open_beach(tmp_path, "slope = 0.1").close()
    shape = {
        "type": "MultiPoint",
        "coordinates": np.delete(beach.points(80), range(8, 17), 0).tolist(),
    }
    feature = {"type": "Feature", "geometry": shape}
    feature["properties"] = {"date": "2020-01-01 02:00:00", "satname": "S2"}
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3826"}}
    files = {
        "shorelines": json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]}),
        "positions": ",dates,Transect A,Transect B\n0,2020-01-01 01:00:00+00:00,70,\n",
        "tides": "time,water_level_m\n2020-01-01T01:00Z,0.5\n2020-01-01T02:00Z,1.0\n",
    }
    for what, text in files.items():
        path = tmp_path / f"{what}.{'geojson' if what == 'shorelines' else 'csv'}"
        path.write_text(text)
        run("-C", tmp_path, "import", what, path)
    rows = exported(tmp_path, "positions", "--source", "coastsat")
    assert [row["corrected_m"] for row in rows] == ["75.0", "", "90.0", "", "90.0"]


def test_a_survey_with_only_a_date_is_not_corrected_for_the_tide_at_midnight(tmp_path):
    beach.open_beach(tmp_path, "slope = 0.1").close()
    (tmp_path / "t.csv").write_text(
        "time,water_level_m\n2019-12-31T23:00Z,1\n2020-01-01T01:00Z,1\n"
    )
    (tmp_path / "p.csv").write_text("Transect,Date,Position (ft)\nA,2020-01-01,100\n")
    run("-C", tmp_path, "import", "tides", tmp_path / "t.csv")
    run("-C", tmp_path, "import", "positions", tmp_path / "p.csv", "--source", "survey")
    assert measured(tmp_path) == [
        ["2020-01-01T00:00:00Z", "A", "survey", "30.48", "", "", "", "good"]
    ]


@pytest.mark.parametrize(
    ("what", "name", "text", "message"),
    [
        ("positions", "p.csv", "time,transect,position\n2020-01-01 10:00,A,5\n", "--timezone"),
        ("positions", "p.csv", "date,transect,position\n2020-01-01,A,5\n2020-01-02,,5\n", "line 3"),
        ("positions", "p.csv", "date,transect,position,quality\n2020-01-01,A,5,so-so\n", "so-so"),
        ("positions", "p.csv", "date,transect,depth\n2020-01-01,A,5\n", "position_m"),
        ("positions", "p.nc", "not NetCDF", "save it as CSV"),
        ("shorelines", "s.csv", "x,y\n160000,2550000\n160000,2550100\n", "--time"),
        ("shorelines", "s.geojson", "{", "GIS file"),
        ("shorelines", "s.dbf", "", ".shp"),
        (
            "shorelines",
            "s.csv",
            "time,x,y\n" + "2020-01-01T01:00Z,9,9\n2020-01-01T01:00Z,9,99\n",
            "km",
        ),
    ],
)
def test_a_bad_file_names_its_fault_and_changes_nothing(
    folder, tmp_path, what, name, text, message
):
    before = measured(folder)
    (tmp_path / name).write_text(text)
    assert message in run("-C", folder, "import", what, tmp_path / name, status=2).err
    assert measured(folder) == before
