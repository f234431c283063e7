"""Importing and casting transects, and crossing them."""

import json

import numpy as np
import pyogrio
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from station.folder import Station
from station.history import layout
from station.shoreline.crossings import measure
from storage import transects
from storage.records import Line, Transect
from tests.commands import exported, run
from tests.station.jobs.history import beach


def stored(folder):
    with Station(folder) as station:
        return transects.load(station.db)


def geojson(path, coordinates):
    shape = {"type": "LineString", "coordinates": coordinates}
    features = [{"type": "Feature", "properties": {"name": "A"}, "geometry": shape}]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


@given(st.integers(0, 9999))
def test_crossings_are_the_most_seaward_that_shapely_finds(seed):
    random = np.random.default_rng(seed)
    parts = [beach.points(*random.uniform(0, 100, (2, 4))) for _ in range(2)]
    ends = [beach.points(*random.uniform(0, 100, (2, 2))) for _ in range(5)]
    known = [Transect(str(i), tuple(a), tuple(b)) for i, (a, b) in enumerate(ends)]
    for position, pair in zip(measure(Line.from_parts(parts), known), ends, strict=True):
        path = shapely.LineString(pair)
        hits = shapely.get_coordinates(path.intersection(shapely.MultiLineString(parts)))
        expected = max(np.linalg.norm(hits - pair[0], axis=1), default=None)
        # Positions are rounded, and vertices hold single precision.
        assert position.position_m == pytest.approx(expected, abs=0.01)
        assert position.quality == ("no_line", "good", "doubtful")[min(len(hits), 2)]


@given(st.floats(0, 2 * np.pi), st.booleans())
def test_transects_in_a_bay_point_out_to_sea_however_it_is_drawn(turn, backwards):
    angles = turn + np.linspace(-1.2, 1.2, 200)[:: -1 if backwards else 1]
    bay = 500 * np.column_stack([np.cos(angles), np.sin(angles)])
    broken = layout.join([bay[120:][::-1], bay[:50], bay[52:118]])
    points, normals = layout.cast(broken, -np.array([np.cos(turn), np.sin(turn)]), 50, 20)
    assert len(points) == 24
    # A cosine within 0.002 of 1 is 3.6 degrees, which smoothing costs at the ends.
    assert (normals * -points / 500).sum(axis=1) == pytest.approx(1, abs=2e-3)


def test_transects_in_any_order_are_put_in_order_along_the_shore():
    known = [Transect(str(y), (0, y), (100, y)) for y in (30, 0, 20, 10)]
    assert layout.alongshore(known) == {"0": 0, "10": 10, "20": 20, "30": 30}


def test_casting_from_the_first_line_measures_all_lines(tmp_path):
    with beach.open_beach(tmp_path, names=()) as station:
        beach.detect(station, 0, 100)
        beach.detect(station, 1, 93)
    cast = ("-C", tmp_path, "shoreline", "cast", "--spacing", 40)
    assert "--sea" in run(*cast, status=2).err
    assert "unclear" in run(*cast, "--sea", "north", status=2).err
    run(*cast, "--sea", "east")
    with Station(tmp_path) as station:
        sql = "SELECT position_m FROM position_history ORDER BY time"
        assert [row[0] for row in station.db.rows(sql)] == [100] * 4 + [93] * 4
    assert "--replace" in run(*cast, "--sea", "east", status=2).err
    baseline = tmp_path / "baseline.csv"
    baseline.write_text("x,y\n160050,2550100\n160050,2550000\n")
    run(*cast, "--sea", "east", "--baseline", baseline, "--replace")
    rows = exported(tmp_path, "positions")
    assert [float(row["position_m"]) for row in rows] == [50] * 3 + [43] * 3
    assert len(exported(tmp_path, "series")) == 3


@pytest.mark.parametrize("suffix", ["csv", "geojson", "gpkg", "shp"])
def test_exported_transects_import_again(tmp_path, suffix):
    beach.open_beach(tmp_path / "a", names=("=1+1", "斷面 2", "007")).close()
    run("-C", tmp_path / "a", "export", "transects", "--out", tmp_path / f"t.{suffix}")
    run("-C", beach.configure(tmp_path / "b"), "import", "transects", tmp_path / f"t.{suffix}")
    for ours, theirs in zip(stored(tmp_path / "a"), stored(tmp_path / "b"), strict=True):
        assert ours.name == theirs.name
        # Exports hold coordinates to the millimetre.
        assert (*ours.start, *ours.end) == pytest.approx((*theirs.start, *theirs.end), abs=1e-3)


@pytest.mark.parametrize("name", ["t.kml", "t.fgb", "t.shp.zip", "t.dxf", "big5.shp"])
def test_other_gis_formats_with_heights(tmp_path, name):
    line = shapely.LineString([(160_000, 2_550_000, 3), (160_200, 2_550_000, -1)])
    fields = ([], []) if name == "t.dxf" else ([np.array(["安平"], object)], ["Name"])
    options = {"big5.shp": {"encoding": "cp950"}, "t.kml": {"driver": "KML"}}.get(name, {})
    options |= {"geometry_type": "LineString Z", "crs": "EPSG:3826"}
    pyogrio.raw.write(str(tmp_path / name), np.array([line.wkb], object), *fields, **options)
    run("-C", beach.configure(tmp_path), "import", "transects", tmp_path / name)
    (found,) = stored(tmp_path)
    assert found.name == ("1" if name == "t.dxf" else "安平")
    # KML goes through degrees and back.
    assert found.end == pytest.approx((160_200, 2_550_000), abs=0.01)


def test_a_table_in_degrees_is_reprojected_only_if_it_says_so(tmp_path):
    table, row = tmp_path / "t.csv", "A,121,23,121.001,23\n"
    table.write_text(f"name,start_x,start_y,end_x,end_y\n{row}")
    command = ("-C", beach.configure(tmp_path), "import", "transects", table)
    assert "--crs EPSG:4326" in run(*command, status=2).err
    table.write_text(f"Name,Lon1,Lat1,Lon2,Lat2\n{row}")
    run(*command)
    # Taiwan's grid has 121 degrees east at an easting of 250 km.
    assert stored(tmp_path)[0].start[0] == pytest.approx(250_000, abs=0.01)


@pytest.mark.parametrize(
    ("coordinates", "message"),
    [
        ([[23, 121], [23, 121.001]], "swapped"),
        ([[-75.7, 36.2], [-75.6, 36.2]], "far outside"),
        ([[160000, 2550000], [160200, 2550000]], "--crs EPSG:3826"),
        ([[121, 23], [121, 23]], "two distinct ends"),
    ],
)
def test_misplaced_transects_are_refused_with_the_cause(tmp_path, coordinates, message):
    path = geojson(tmp_path / "t.geojson", coordinates)
    assert (
        message in run("-C", beach.configure(tmp_path), "import", "transects", path, status=2).err
    )
    assert stored(tmp_path) == []


def test_replacing_transects_never_loses_imported_positions(tmp_path):
    beach.open_beach(tmp_path).close()
    (tmp_path / "p.csv").write_text("date,B\n2001-01-01,80\n")
    run("-C", tmp_path, "import", "positions", tmp_path / "p.csv")
    path = geojson(tmp_path / "t.geojson", [[121, 23], [121.001, 23]])
    assert "'B'" in run("-C", tmp_path, "import", "transects", path, "--replace", status=2).err
    assert len(stored(tmp_path)) == 3
