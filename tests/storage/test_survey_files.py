"""Control points, bed surveys, lenses, and the names of pictures."""

import json

import cv2
import numpy as np
import pyproj
import pytest

from storage.errors import InputError
from storage.formats.beach import surveys
from storage.formats.cameras import gcps
from storage.formats.cameras.lenses import read_lens_file
from storage.formats.imagery.picture_names import read_name
from storage.formats.imagery.pictures import inspect_picture, read_picture
from storage.formats.tables.table import ReadOptions
from tests.samples import SAMPLES, sample

UTM, FIRST = "EPSG:32618", (432510.12, 4004210.45, 3.21)
ROW = "432510.12,4004210.45,3.21"
LENS = {"K": [[1500, 0, 955], [0, 1500, 545], [0, 0, 1]], "D": [0] * 4}


def points(folder, given, crs=None, to_crs=UTM, **options):
    choices = gcps.GcpOptions(crs, to_crs)
    return gcps.read_survey(sample(folder, given), 0, ReadOptions(**options), choices)


@pytest.mark.parametrize(
    ("given", "options", "names"),
    [
        ("gcp_code_vs_id.csv", {}, ("P1", "P2")),
        ("gcp_pointno.csv", {}, ("2", "3", "7")),
        ("gcp_metashape.txt", {}, ("target 1", "target 2")),
        ("gcp_orthometric.csv", {}, ("G1", "G2")),
        ("gcp_pnez.csv", {"columns": (("x", "3"), ("y", "2"))}, ("101", "102", "103")),
        (f"PtID,E,N,RL\n9,{ROW}\n", {}, ("9",)),
        (f"name,x,y,z\nStart,{ROW}\nEnd,{ROW}\n", {}, ("Start", "End")),
        (f"name,x,y,z,u,v\nA,{ROW},1,1\nB,{ROW},2,2\nSource,{ROW},,\n", {}, ("A", "B", "Source")),
        (f"id,x,y,Height (ellipsoidal),Elevation\nA,{ROW[:-5]},-35,3.21\n", {}, ("A",)),
        (f"id,x,y,Elev (NAVD88 m),Antenna height\nA,{ROW},2\n", {}, ("A",)),
        ("id,x_mm,y_mm,z_cm\nA,432510120,4004210450,321\n", {}, ("A",)),
        (f"fid,GCP_ID,x,y,z\n1,7,{ROW}\n", {}, ("7",)),
        (f"Station,x,y,ElevCm\n7,{ROW[:-5]},321\n", {}, ("7",)),
        (f"id,x,y,z,vertical_units\nA,{ROW[:-5]},321,cm\n", {}, ("A",)),
        ("id,x,y,z,units\nA,43251012,400421045,321,cm\n", {}, ("A",)),
        (f"7,{ROW},flag\n8,{ROW},post\n", {}, ("7", "8")),
    ],
)
def test_control_points_keep_their_names(tmp_path, given, options, names):
    found = points(tmp_path, given, **options)
    assert (found.names, tuple(found.world[0].round(3))) == (names, FIRST)


@pytest.mark.parametrize("given", ["gcp_metashape_lonlat.csv", "gcp_points.geojson"])
def test_control_points_in_degrees(tmp_path, given):
    found = points(tmp_path, given)
    assert found.world.round(2).tolist()[0] == [432511.88, 4004187.63, 3.21]


def test_feet_hold_for_x_y_and_z(tmp_path):
    noted = "Units: US survey feet\nName,X,Y,Z\nA,2958410.25,901120.50,10.53\n"
    wkt = pyproj.CRS("EPSG:2264+6360").to_wkt("WKT1_GDAL")
    metashape = f"# CoordinateSystem: {wkt}\n#Label,X,Y,Z\nA,2958410.25,901120.50,10.53\n"
    for given, crs in (("gcp_ftus.csv", "EPSG:2264"), (noted, "EPSG:2264"), (metashape, None)):
        found = points(tmp_path, given, crs, "EPSG:32119")
        assert found.world[0].round(2).tolist() == [901725.25, 274662.08, 3.21]
    assert surveys.read_survey(SAMPLES / "survey_feet.csv", UTM)[:, 2].tolist() == [-3.048, -6.096]
    path = SAMPLES / "survey_stateplane_feet.csv"
    assert surveys.read_survey(path, "EPSG:32119", "EPSG:2264")[0, 2].round(3) == -3.048
    assert surveys.read_survey(path, "EPSG:32119", "EPSG:2264", ReadOptions(units="m"))[0, 2] == -10
    # NAVD88 heights in US survey feet.
    assert surveys.read_survey(path, "EPSG:32119", "EPSG:2264+6360")[0, 2].round(3) == -3.048


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("gcp_ftus.csv", "US survey feet.*--crs"),
        ("gcp_pnez.csv", "swapped.*--column x=3 --column y=2"),
        ("name,x,y,z\nA,4004210,432510,1\n", "swapped.*--column x=y --column y=x"),
        ("gcp_emlid_global.csv", "only ellipsoidal heights"),
        (f"name,x,y,Height (WGS84)\nA,{ROW}\n", "only ellipsoidal heights"),
        (f"name,x,y,z\nA,{ROW}\nB,432510,4004210,-9999\n", "line 3.*null code"),
    ],
)
def test_doubtful_control_points_are_refused(tmp_path, given, cause):
    with pytest.raises(InputError, match=cause):
        points(tmp_path, given)


def test_a_survey_drops_null_codes_and_point_numbers(tmp_path):
    found = surveys.read_survey(SAMPLES / "survey_penz.csv", UTM)
    assert found[0].tolist() == [432510.12, 4004210.45, -3.21]
    text = f"x,y,Depth (ft)\n{ROW[:-5]},10\n{ROW[:-5]},-9999\n{ROW[:-5]},999\n"
    assert surveys.read_survey(sample(tmp_path, text), UTM)[:, 2].tolist() == [-3.048]
    with pytest.raises(InputError, match="--column x=2"):
        surveys.read_survey(sample(tmp_path, "1,10.5,20.5,-1\n2,11.5,20.5,-2\n"), UTM)


@pytest.mark.parametrize(
    "text",
    [
        f"x,y,Z (depth m)\n{ROW}\n",
        f"x,y,depth,flag\n{ROW},4\n{ROW},bad\n",
    ],
)
def test_a_survey_s_depths_lie_below_the_datum(tmp_path, text):
    assert surveys.read_survey(sample(tmp_path, text), UTM)[:, 2].tolist() == [-3.21]


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (f"# z is positive down\nx,y,z\n{ROW}\n", "depth=z"),
        (f"x,y,depth\n{ROW[:-5]},-3\n", "z=depth"),
        (f"# Converted from EPSG:2264\nx,y,z\n{ROW}\n", "--crs"),
        (f"x,y,z,flag\n{ROW},1\n{ROW},4\n", "--good-flags"),
    ],
)
def test_a_doubtful_survey_is_refused_with_its_option(tmp_path, text, option):
    with pytest.raises(InputError, match=option):
        surveys.read_survey(sample(tmp_path, text), UTM)


def test_a_last_point_is_no_footer(tmp_path):
    assert points(tmp_path, "gcp_last_point.csv").names == ("1", "2", "3", "Total station")


@pytest.mark.parametrize("last", ["Total,60,150,6,600,60", "Mean,20.0,50.0,2,200,20"])
def test_a_row_of_totals_is_no_control_point(tmp_path, last):
    text = f"name,x,y,z,u,v\nA,10,20,1,100,10\nB,20,90,2,200,20\nC,30,40,3,300,30\n{last}\n"
    assert points(tmp_path, text, to_crs=None).names == ("A", "B", "C")
    real = text.replace(last, "Total,25,70,2,250,25")
    assert points(tmp_path, real, to_crs=None).names == ("A", "B", "C", "Total")


def test_a_stray_control_point_is_refused_with_no_system_too(tmp_path):
    with pytest.raises(InputError, match="500 km from the rest"):
        points(tmp_path, f"name,x,y,z\nA,{ROW}\nB,{ROW}\nC,{ROW}\nTotal,3,3,3\n", to_crs=None)


def test_cirn_s_structure_of_control_points(tmp_path):
    found = points(tmp_path, "gcp_cirn_struct.mat")
    assert (found.names[0], found.world[0].tolist()) == ("mark1", [432010.5, 4004000, 1.5])


@pytest.mark.parametrize(
    "name",
    ["lens_cirn_keys.json", "lens_cirn_keys.yml", "camera_lcp_beta.mat", "camera_uav_meta.mat"],
)
def test_cirn_s_lenses_in_their_other_forms(name):
    lens, _ = read_lens_file(SAMPLES / name)
    assert (lens.size, lens.fx, lens.fy, lens.cx, lens.cy) == ((1920, 1080), 1500, 1502, 955, 545)
    assert lens.distortion == (-0.12, 0.03, 0.001, -0.002, 0)


def test_pix4d_s_accuracies_are_not_pixels(tmp_path):
    assert np.isnan(points(tmp_path, f"A,{ROW},0.02,0.02\n").pixels).all()


def test_points_far_from_the_site_need_their_system_and_strays_are_refused(tmp_path):
    far = {"site": (432_000, 4_304_000)}
    with pytest.raises(InputError, match=r"300 km from the station.*--crs"):
        points(tmp_path, "gcp_pointno.csv", **far)
    assert "300 km from the station" in points(tmp_path, "gcp_pointno.csv", UTM, **far).notes[0]
    with pytest.raises(InputError, match="500 km from the rest"):
        points(tmp_path, f"name,x,y,z\nA,{ROW}\nB,{ROW}\nC,865020.24,8008420.9,6.42\n")


@pytest.mark.parametrize(
    "name",
    ["lens_opencv_capitals.xml", "lens_metashape.xml", "lens_pyyaml.yaml", "lens_pyorc.json"],
)
def test_lenses_of_other_programs(name):
    lens, sized = read_lens_file(SAMPLES / name, (1920, 1080) if "yaml" in name else None)
    assert (sized, lens.size, lens.fx, lens.cx, lens.cy) == (True, (1920, 1080), 1500, 955, 545)
    assert lens.distortion[:4] == (-0.12, 0.05, *((0, 0) if "pyorc" in name else (0.001, -0.002)))


@pytest.mark.parametrize(
    "size",
    [
        {"width": 1920, "height": 1080, "resolution": 0.01},  # As pyorc writes it.
        {"cameraResolution": [1920, 1080], "fisheye": "false"},
        {"image_size": {"width": 1920, "height": 1080}},
        {"resolution": "1920x1080"},
    ],
)
def test_the_size_of_a_lens_s_pictures(tmp_path, size):
    text = json.dumps(LENS | size) + "\n"
    assert read_lens_file(sample(tmp_path, text, "a.json"))[0].size == (1920, 1080)


def test_lenses_that_cannot_be_ours_are_refused(tmp_path):
    metashape = (SAMPLES / "lens_metashape.xml").read_text()
    transposed = {"K": [[1500, 0, 0], [0, 1500, 0], [955, 545, 1]], "D": [0] * 5}
    for name, given, cause in (
        ("", "lens_fisheye.xml", "fisheye"),
        ("a.xml", metashape.replace("frame", "fisheye"), "fisheye"),
        ("a.xml", metashape.replace("<p1>", "<k4>0.5</k4><p1>"), "k4"),
        ("a.json", json.dumps(LENS | {"lens_type": "fisheye"}) + "\n", "fisheye"),
        ("a.json", json.dumps(LENS | {"is_fisheye": True}) + "\n", "fisheye"),
        ("a.json", json.dumps(LENS | {"D": [-0.03, 0.1, -0.2, 0.1]}) + "\n", "fisheye"),
        ("a.json", json.dumps(LENS | {"K": [1500, 9, 955, 0, 1500, 545, 0, 0, 1]}) + "\n", "skew"),
        ("a.json", json.dumps(transposed) + "\n", "transposed"),
        ("a.yml", "K: [4.5, 0, 955, 0, 4.5, 545, 0, 0, 1]\nD: [0, 0, 0, 0]\n", "in pixels"),
    ):
        with pytest.raises(InputError, match=cause):
            read_lens_file(sample(tmp_path, given, name), (1920, 1080))


def test_twelve_bits_are_scaled_and_sixteen_are_not(tmp_path):
    grey = read_picture(SAMPLES / "picture_12bit.tif")
    assert (grey.min(), grey.max()) == pytest.approx((20, 235), abs=2)  # As made, but for rounding.
    for top, expected in ((60_000, 234), (257 * 12, 12)):
        cv2.imwrite(str(path := tmp_path / "deep.png"), np.full((4, 4, 3), top, np.uint16))
        assert read_picture(path).max() == pytest.approx(
            expected, abs=1
        )  # Either rounding will do.


def test_a_heic_photograph_is_upright_and_dated():
    path = SAMPLES / "phone.heic"
    picture, info = read_picture(path), inspect_picture(path.read_bytes(), path)
    assert (picture.shape, info.size) == ((64, 96, 3), (96, 64))
    assert info.taken.isoformat() == "2021-05-14T22:00:00+10:00"
    assert picture[32, 10] == pytest.approx((200, 170, 120), abs=6)  # Its coding is lossy.
    with pytest.raises(InputError, match="damaged"):
        inspect_picture(path.read_bytes()[:-40], path)


NOON, NOON_Z = "2021-05-14T12:00:00", "2021-05-14T12:00:00+00:00"


@pytest.mark.parametrize(
    ("name", "pattern", "expected"),
    [
        ("timex.example_north-2021-05-14-120000Z.jpg", None, (NOON_Z, None, "timex")),
        ("brt.example-2021-05-14-120000Z.jpg", None, (NOON_Z, None, "bright")),
        ("exm_t_02_2021-05-14-12-00.png", None, (NOON, "c2", "timex")),
        ("example.c1.timex.20210514T120000Z.jpg", None, (NOON_Z, "c1", "timex")),
        ("1620993600_c1_timex.jpg", None, (NOON_Z, "c1", "timex")),
        ("1620993600123.jpg", None, (NOON_Z, None, None)),
        ("PXL_20210514_120000123.jpg", None, (NOON, None, None)),
        ("cam3_202105141200_10min_avg.jpg", None, (NOON, "c3", "timex")),
        ("2021-05-14T22-00-00+1000.jpg", None, ("2021-05-14T22:00:00+10:00", None, None)),
        ("Image 2021-05-14 at 1.05.00 PM.jpg", None, ("2021-05-14T13:05:00", None, None)),
        ("2021-05-14_01-05-00_PM.jpg", None, ("2021-05-14T13:05:00", None, None)),
        ("2021-05-14/01-05-00 PM.jpg", None, ("2021-05-14T13:05:00", None, None)),
        ("20210514_213000_UTC+0930.jpg", None, ("2021-05-14T21:30:00+09:30", None, None)),
        ("2021-05-14T08-00-00-0400.jpg", None, ("2021-05-14T08:00:00-04:00", None, None)),
        ("2021/05/14/12/0030.jpg", None, (None, None, None)),
        ("2021-05-14/beach_2021.jpg", None, (None, None, None)),
        ("2021-05-14/photo_0012.jpg", None, (None, None, None)),
        ("2021/05/14/1200.jpg", None, (NOON, None, None)),
        ("2021-05-14/c1/12-00-00_var.jpg", None, (NOON, None, "var")),
        ("timex/20210514/north_120000.jpg", None, (NOON, None, "timex")),
        ("2021/c1/134_May.14/12h00.jpg", None, (NOON, None, None)),
        ("2021/05/14/IMG_1200.jpg", None, (None, None, None)),
        ("2021-05-14.jpg", None, (None, None, None)),
        ("max/photos/a.jpg", None, (None, None, None)),
        ("Max at the beach.jpg", None, (None, None, None)),
        ("4/14May21_1200_T.jpg", "{camera}/%d%b%y_%H%M_{kind}", (NOON, "c4", "timex")),
        ("x_2021134_12.tif", "*_%Y%j_%H.tif", (NOON, None, None)),
    ],
)
def test_times_cameras_and_kinds_in_names(tmp_path, name, pattern, expected):
    found = read_name(tmp_path / name, pattern)
    assert (found.time and found.time.isoformat(), found.camera, found.kind) == expected


def test_a_day_s_numbered_pictures_are_not_its_first_minutes(tmp_path):
    first, second, midnight = (tmp_path / f"20210514_000{n}.jpg" for n in (1, 2, 0))
    first.touch()
    second.touch()
    assert read_name(second).time is None
    midnight.touch()
    assert read_name(second).time.isoformat() == "2021-05-14T00:02:00"
