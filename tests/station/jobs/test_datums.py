"""Levels on another datum, and maps out of scale, give no wrong number by any way in."""

from datetime import timedelta

import numpy as np
import pytest

from station.folder import Station
from station.jobs.process.positions import update_positions
from storage import transects
from storage.projections import projected, scale_fault
from storage.records import Transect
from storage.times import iso
from tests import stations
from tests.commands import exported, run
from tests.station.jobs.history import beach


def site(folder, keys=""):
    (folder / "station.toml").write_text(f'[site]\nname = "x"\n{keys}\n')


def tides(folder, datum="", *options, mean_m=0.0, days=(0, 1), status=0):
    hours = np.arange(24 * days[0], 24 * days[1])
    rows = (f"{iso(beach.at(h))},{mean_m + beach.tide(h):.3f}" for h in hours)
    head = f"# Datum: {datum}\n" * bool(datum)
    (folder / "t.csv").write_text(f"{head}time,water_level_m\n" + "\n".join(rows))
    return run("-C", folder, "import", "tides", folder / "t.csv", *options, status=status).err


def test_a_file_on_another_datum_needs_an_offset_even_of_zero(tmp_path):
    site(tmp_path, 'vertical_datum = "NAVD88"')
    assert "--datum-offset" in tides(tmp_path, "MLLW", status=2)
    assert exported(tmp_path, "tides") == []
    assert tides(tmp_path, "NAVD 88") == tides(tmp_path, "MLLW", "--datum-offset", "0") == ""


def test_a_site_that_names_no_datum_keeps_to_that_of_its_levels(tmp_path):
    site(tmp_path)
    tides(tmp_path, "MLLW")
    assert "heights above MLLW" in tides(tmp_path, "NAVD88", days=(1, 2), status=2)
    run("-C", tmp_path, "undo")
    tides(tmp_path)
    tides(tmp_path, "NAVD88", days=(1, 2))


def test_calibrated_cameras_need_a_named_datum_before_a_file_that_has_one(tmp_path):
    stations.build(tmp_path)
    assert "site.vertical_datum" in tides(tmp_path, "chart datum", status=2)


def test_renaming_the_sites_datum_does_not_relabel_its_levels(tmp_path):
    site(tmp_path, 'vertical_datum = "NAVD88"')
    tides(tmp_path)
    site(tmp_path, 'vertical_datum = "MLLW"')
    assert "accept datum" in tides(tmp_path, "MLLW", status=2)
    run("-C", tmp_path, "accept", "datum")
    tides(tmp_path, "MLLW")


def test_a_file_that_names_no_datum_shows_it_by_its_mean(tmp_path):
    site(tmp_path)
    tides(tmp_path, days=(0, 30))
    assert "average 0.67 m" in tides(tmp_path, mean_m=0.67, days=(30, 60), status=2)
    tides(tmp_path, mean_m=0.25, days=(30, 60))
    # A record that is replaced whole is left with no step.
    tides(tmp_path, mean_m=0.9, days=(0, 60))


def test_a_lake_needs_a_reference_level_near_its_own(tmp_path):
    with beach.open_beach(tmp_path, "slope = 0.1") as station:
        beach.detect(station, 0, 100, np.nan, source="radar")
    tides(tmp_path, "", "--datum-offset", "176")
    refusal = run("-C", tmp_path, "export", "positions", "--out", tmp_path / "p.csv", status=2)
    assert "history.reference_level_m" in refusal.err
    beach.configure(tmp_path, "slope = 0.1\nreference_level_m = 175.5")
    assert exported(tmp_path, "positions")[0]["corrected_m"] == "105.0"


@pytest.mark.parametrize(
    ("crs", "place", "out"),
    [
        ("EPSG:3857", (-75.75, 36.18), "24.3%"),
        ("EPSG:3857", (10, 0), "0.7%"),
        ("EPSG:3031", (-64, -64.8), "2.1%"),
        ("EPSG:5070", (-75.75, 36.18), "0.9%"),
        ("EPSG:32616", (-75.75, 36.18), "1.2%"),
        ("EPSG:32617", (-75.75, 36.18), None),
        ("EPSG:27700", (-5.7, 50), None),
        ("EPSG:27572", (-1.2, 44.6), None),
    ],
)
def test_the_scale_is_judged_at_the_site(crs, place, out):
    fault = scale_fault(crs, projected(crs, *place))
    assert out in fault if out else fault is None


def test_no_new_station_begins_in_web_mercator(tmp_path):
    assert "UTM" in run("-C", tmp_path, "init", "--crs", "EPSG:3857", status=2).err
    site(tmp_path, 'crs = "EPSG:3857"')
    (tmp_path / "t.csv").write_text(
        "name,start_lon,start_lat,end_lon,end_lat\nA,-75.752,36.18,-75.748,36.18\n"
    )
    refusal = run("-C", tmp_path, "import", "transects", tmp_path / "t.csv", status=2)
    assert "EPSG:32618" in refusal.err


def test_a_station_in_web_mercator_gives_its_lines_and_no_distances(tmp_path):
    site(tmp_path, 'crs = "EPSG:3857"')
    with Station(tmp_path) as station:
        ends = (beach.EAST, beach.NORTH), (beach.EAST + 200, beach.NORTH)
        transects.save(station.db, [Transect("A", *ends)])
        for year in range(3):
            beach.detect(station, timedelta(365 * year) / timedelta(hours=1), 50 + 10 * year)
        assert update_positions(station) == 0
    assert {(r["position_m"], r["quality"]) for r in exported(tmp_path, "positions")} == {
        ("", "wrong_scale")
    }
    refusal = run("-C", tmp_path, "export", "rates", "--out", tmp_path / "r.csv", status=2)
    assert "new station" in refusal.err
    assert exported(tmp_path, "shorelines")
    dates = ("--from", "2020-01-01", "--to", "2022-01-01")
    assert "new station" in run("-C", tmp_path, "shoreline", "change", *dates, status=2).err


@pytest.mark.parametrize(
    ("what", "suffix"),
    [
        *(("positions", suffix) for suffix in ("csv", "xlsx", "nc")),
        *(("shorelines", suffix) for suffix in ("geojson", "gpkg", "shp")),
        ("tides", "csv"),
    ],
)
def test_an_export_takes_its_datum_to_another_station(tmp_path, what, suffix):
    path, here, there = tmp_path / f"a.{suffix}", tmp_path / "here", tmp_path / "there"
    with beach.open_beach(here, "slope = 0.1") as station:
        beach.detect(station, 0, 100, 0.5, source="radar")
    tides(here)
    run("-C", here, "export", what, "--out", path)
    beach.open_beach(there, "slope = 0.1").close()
    stations.edit_config(there, "TWVD2001", "chart datum")
    assert "above TWVD2001" in run("-C", there, "import", what, path, status=2).err
    run("-C", there, "import", what, path, "--datum-offset", "1")
    if what != "tides":
        row = exported(there, "positions")[0]
        assert (row["water_level_m"], row["corrected_m"]) == ("1.5", "115.0")


def test_the_levels_beside_positions_must_be_on_the_sites_datum(tmp_path):
    site(tmp_path, 'vertical_datum = "NAVD88"')
    path = tmp_path / "p.csv"
    path.write_text("time,transect,position_m,tide (m MLLW)\n2020-01-01T00:00Z,A,50,1.2\n")
    assert "above MLLW" in run("-C", tmp_path, "import", "positions", path, status=2).err


def test_a_view_with_no_water_level_has_that_in_its_uncertainty(tmp_path):
    folder = stations.build(tmp_path / "station")
    stations.save(tmp_path / "in", stations.picture(20))
    run("-C", folder, "ingest", tmp_path / "in")

    def uncertainty_m():
        run("-C", folder, "process")
        return float(exported(folder, "positions", "--transect", "south")[0]["uncertainty_m"])

    unknown_m = uncertainty_m()
    stations.import_tide(folder, (-600, 0), (600, 0))
    # The line lies 40 m from the point under the camera.
    slide_m = 0.7 * 40 / stations.CAMERA_Z
    assert unknown_m == pytest.approx(np.hypot(uncertainty_m(), slide_m), abs=0.02)
