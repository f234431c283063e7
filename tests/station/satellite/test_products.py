"""Landsat and Sentinel-2 as they are downloaded, and as people stack them."""

import shutil
import zipfile
from datetime import UTC, datetime

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from hypothesis import given, settings
from hypothesis import strategies as st

from storage.errors import InputError
from storage.formats.satellite.scenes import open_scene
from storage.formats.satellite.sentinel2 import red_lags_s
from tests.commands import run

ROWS, COLUMNS = np.indices((64, 64))
# Reflectances of sea and land. The thermal band follows neither.
COLOURS = {
    "coastal": (0.07, 0.1),
    "blue": (0.06, 0.1),
    "green": (0.05, 0.12),
    "red": (0.03, 0.14),
    "nir": (0.015, 0.3),
    "swir": (0.005, 0.25),
    "swir2": (0.004, 0.2),
    "thermal": (0.2, 0.2),
}
OLI = ("coastal", "blue", "green", "red", "nir", "swir", "swir2")
TM = ("blue", "green", "red", "nir", "swir", "thermal", "swir2")
SHORE_X = 500_000 + 30 * 40
MTL = """GROUP = LANDSAT_METADATA_FILE
    DATE_ACQUIRED = 2021-03-04
    SCENE_CENTER_TIME = "10:41:07.1234560Z"
    SUN_ELEVATION = 30.0
""" + "".join(
    f"    REFLECTANCE_MULT_BAND_{n} = 1.375E-05\n    REFLECTANCE_ADD_BAND_{n} = -0.1\n"
    for n in range(1, 8)
)


def counts(colour):
    random = np.random.default_rng(list(COLOURS).index(colour))
    sea, land = COLOURS[colour]
    grain = np.random.default_rng(9).normal(0, 0.1, ROWS.shape) * ("swir" in colour)
    values = np.where(COLUMNS < 40, sea, land * (1 + grain)) + random.normal(0, 0.001, ROWS.shape)
    return ((values + 0.2) / 2.75e-5).astype(np.uint16)


def write(path, bands, names=None, driver="GTiff"):
    path.parent.mkdir(parents=True, exist_ok=True)
    transform = rasterio.Affine(30, 0, 500_000, 0, -30, 4_000_000)
    profile = {"crs": "EPSG:32630", "transform": transform, "dtype": "uint16"}
    with rasterio.open(path, "w", driver, 64, 64, len(bands), **profile) as file:
        file.write(np.array(bands, np.uint16))
        if names:
            file.descriptions = names
    return path


def landsat(folder, start="LC08_L2SP", day="20210304"):
    stem = f"{start}_200034_{day}_20210312_02_T1"
    for number, colour in enumerate(OLI if start[1] == "C" else TM, start=1):
        write(folder / f"{stem}_{'SR_' * ('L2' in start)}B{number}.TIF", [counts(colour)])
    # Clear water, but for a cloud over the shore's northern end.
    write(folder / f"{stem}_QA_PIXEL.TIF", [np.where((ROWS < 12) & (COLUMNS > 28), 22280, 21952)])
    (folder / f"{stem}_MTL.txt").write_text(MTL)
    return folder


@pytest.mark.parametrize("start", ["LC08_L2SP", "LC09_L1TP", "LE07_L2SP", "LT05_L1TP"])
@pytest.mark.parametrize("packing", [None, "tar", "gztar", "zip"])
def test_landsat_is_read_as_reflectance_with_its_time(tmp_path, start, packing):
    path = landsat(tmp_path / "a", start)
    path = tmp_path / shutil.make_archive(tmp_path / "a", packing, path) if packing else path
    with open_scene(path) as file:
        scene = file.read(file.window())
    assert file.time == datetime(2021, 3, 4, 10, 41, 7, tzinfo=UTC)
    for role, band in scene.bands.items():
        # The noise is 0.001 a cell.
        assert band[:, :40].mean() / scene.white == pytest.approx(COLOURS[role][0], abs=0.001)
    assert len(scene.bands) == 5 and scene.cloud[:12, 30:].all()


def test_landsat_s_waterline_stops_at_its_cloud(tmp_path):
    run("satellite", next(landsat(tmp_path / "a").glob("*MTL.txt")), "--out", tmp_path)
    x, y = np.loadtxt(tmp_path / "waterline.csv", delimiter=",", skiprows=1)[:, :2].T
    # Half a cell.
    assert abs(x - SHORE_X).max() < 15
    assert y.max() < 4_000_000 - 12 * 30


@pytest.mark.parametrize(
    ("colours", "names"),
    [
        (OLI, "B1 B2 B3 B4 B5 B6 B7"),
        (TM, "B1 B2 B3 B4 B5 B6 B7"),
        ((*TM[:5], TM[6]), "B1 B2 B3 B4 B5 B7"),
        (OLI[1:], "SR_B2 SR_B3 SR_B4 SR_B5 SR_B6 SR_B7"),
        (OLI[1:6], "B2 B3 B4 B8 B11"),
        (OLI[1:6], "B02 B03 B04 B08 B11"),
    ],
)
def test_a_stack_s_band_names_are_read_by_their_own_sensor(tmp_path, colours, names):
    with open_scene(write(tmp_path / "a.tif", list(map(counts, colours)), names.split())) as file:
        found = {role: colours[number - 1] for role, (_, number) in file.layers.items()}
    assert found == {role: role for role in OLI[1:6]}


def test_a_missing_waterline_is_explained(tmp_path):
    folder = landsat(tmp_path / "a")
    for path in folder.glob("*_B[56].TIF"):
        path.unlink()
    notes = " ".join(run("satellite", folder, "--out", tmp_path, "--json").json["notes"])
    assert "no waterline: it needs a green band and an infrared" in notes
    assert "no B5 (nir), B6 (swir)" in notes


def test_two_landsat_scenes_in_one_folder_are_told_apart(tmp_path):
    landsat(landsat(tmp_path), day="20210320")
    assert "several scenes" in run("satellite", tmp_path, "--out", tmp_path, status=2).err
    with open_scene(next(tmp_path.glob("*20210320*MTL.txt"))) as file:
        assert all("20210320" in name for name in file.product.bands.values())


@pytest.fixture(scope="module")
def tar(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tar")
    return folder / shutil.make_archive(folder / "a", "tar", landsat(folder / "a"))


@settings(max_examples=20)
@given(st.floats(0, 0.8))
def test_a_tar_cut_anywhere_is_refused_or_says_what_it_lacks(tar, share):
    cut = tar.with_name(f"cut{share}.tar")
    cut.write_bytes(tar.read_bytes()[: int(share * tar.stat().st_size)])
    try:
        with open_scene(cut) as file:
            file.read(file.window())
    except InputError as error:
        assert cut.name in str(error)
    else:
        assert file.notes or len(file.layers) == 5


def test_what_macos_adds_to_a_zip_is_no_second_tile(tmp_path):
    band = write(tmp_path / "b.jp2", [counts("red")], driver="JP2OpenJPEG")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(band, "S2B_a.SAFE/GRANULE/L1C/IMG_DATA/T_B04.jp2")
        archive.writestr("__MACOSX/S2B_a.SAFE/GRANULE/L1C/IMG_DATA/._T_B04.jp2", "fork")
    with open_scene(tmp_path / "a.zip") as file:
        assert (list(file.layers), file.product.satellite) == (["red"], "S2B")
    with zipfile.ZipFile(tmp_path / "a.zip", "a") as archive:
        archive.write(band, "S2B_b.SAFE/GRANULE/L1C/IMG_DATA/T_B04.jp2")
    assert "several tiles" in run("satellite", tmp_path / "a.zip", "--out", tmp_path, status=2).err


def test_the_lag_follows_the_detector_and_the_orbit_s_height():
    # CNES's table, to its last place here, at a latitude where the orbit is at the table's height.
    assert red_lags_s("S2B", 34)[[0, 7, 12]] == pytest.approx([0, 0.984, -1.012], abs=0.001)
    assert 1.01 < red_lags_s("S2A", -45)[5] / red_lags_s("S2A", 45)[5] < 1.02


@pytest.mark.parametrize(
    ("folder", "offset"),
    [
        ("S2A_MSIL1C_20200622T105631_N0500_R094_T30TXR_20231110T094313.SAFE", 1000),
        ("S2A_MSIL1C_20200622T105631_N0209_R094_T30TXR_20200622T130553.SAFE", 0),
        ("renamed", 1000),
        ("renamed", 0),
    ],
)
def test_sentinel_2s_offset_is_found_without_its_metadata(tmp_path, folder, offset):
    for band, colour in (("B03", "green"), ("B08", "nir")):
        values = np.where(COLUMNS < 40, *COLOURS[colour]) * 1e4 + offset
        path = write(tmp_path / "a.tif", [values.round()])
        (tmp_path / folder).mkdir(exist_ok=True)
        jp2 = tmp_path / folder / f"T30TXR_20200622T105631_{band}.jp2"
        rasterio.shutil.copy(path, jp2, driver="JP2OpenJPEG", reversible=True, quality=100)
    with open_scene(tmp_path / folder) as file:
        scene = file.read(file.window())
    assert scene.bands["nir"][0, 0] / scene.white == pytest.approx(0.015, abs=1e-4)


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:3395"])
def test_a_scene_out_of_scale_is_measured_in_its_utm_zone(tmp_path, crs):
    with open_scene(write(tmp_path / "a.tif", [counts("green")]), crs=crs) as file:
        # At 34 degrees north, 30 m of Mercator are 25 m on the ground.
        assert file.read(file.window()).cell_m == pytest.approx(24.9, abs=0.2)
