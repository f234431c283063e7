"""Real scenes: Sentinel-2 at Medoc against a peer, and Landsat's waterline at Olinda."""

import shutil

import numpy as np
import pytest
import rasterio
from scipy.ndimage import distance_transform_edt, label

from storage.formats.maps.raster_files import read_raster
from tests.commands import run
from tests.station.satellite.scores import against_s2shores


def test_medoc_agrees_with_s2shores_with_no_options(field, tmp_path):
    summary = run("satellite", next(field.glob("medoc/*.SAFE")), "--out", tmp_path, "--json").json
    depth = read_raster(tmp_path / "depth.tif")
    scores = against_s2shores(field, depth)
    # The peer's own two methods differ by 1.8 m, and its waves come from 270 to 283 degrees.
    assert scores["rms_m"] <= 2.5
    assert scores["coverage"] >= 0.8
    assert 265 <= summary["peak_direction_deg"] <= 290
    # The peer has 10 m or more there; a seam read as one detector would give far less.
    x = depth.centres()[..., 0]
    assert np.nanmin(depth.bands["depth_m"][x < 642_500]) > 8


def test_olinda_s_waterline_is_the_mainland_s(field, tmp_path):
    path = field / "olinda" / "L7_ETMs.tif"
    run("satellite", path, "--out", tmp_path)
    line = np.loadtxt(tmp_path / "waterline.csv", delimiter=",", skiprows=1)
    with rasterio.open(path) as scene:
        rows, columns = rasterio.transform.rowcol(scene.transform, line[:, 0], line[:, 1])
        areas = label(scene.read(5) > scene.read(2) * 0.7)[0]
    mainland = areas == np.bincount(areas[areas > 0]).argmax()
    # The coast spans the scene's 352 rows, and this rough mask is good to two cells.
    assert np.ptp(rows) > 300
    assert distance_transform_edt(~mainland)[rows, columns].max() < 3
    # The river behind the spit would put two stretches in one row.
    assert max(np.ptp(columns[rows == row]) for row in range(300, 345)) < 5


def test_at_medoc_the_lag_overrules_a_period_of_other_waves(field, tmp_path):
    product = next(field.glob("medoc/*.SAFE"))
    summary = run("satellite", product, "--period", 16, "--out", tmp_path, "--json").json
    assert (summary["period_basis"], summary["direction_ambiguous"]) == ("time_lag", False)
    assert any("16.0 s was not used" in note for note in summary["notes"])


@pytest.mark.parametrize("name", ["S2A_ponce.tif", "reef.tif"])
def test_ponce_s_reef_is_neither_crests_nor_depths(field, tmp_path, name):
    path = shutil.copy(field / "ponce" / "sentinel2.tif", tmp_path / name)
    summary = run("satellite", path, "--period", 6.1, "--out", tmp_path, "--json").json
    assert (summary["quality"], summary["depth_m"]) == ("uncertain", None)
    assert summary["direction_ambiguous"]
    lengths = read_raster(tmp_path / "waves.tif").bands["peak_wavelength_m"]
    # From two cells to twice the deep-water length of the 6 s sea.
    assert 20 < np.nanmin(lengths) < np.nanmax(lengths) < 116
    x, y = np.loadtxt(tmp_path / "crests.csv", delimiter=",", skiprows=1)[:, :2].T
    on_the_reef = (abs(x - 745_900) < 500) & (abs(y - 1_986_400) < 200)
    assert len(x) > 1000 and not on_the_reef.any()


def test_land_alone_is_no_sea(field, tmp_path):
    path = field / "olinda" / "L7_ETMs.tif"
    for bands in ("green=2,swir=5", "pan=3"):
        area = ("--area", 288_800, 9_116_000, 293_000, 9_120_700)
        summary = run("satellite", path, *area, "--bands", bands, "--out", tmp_path, "--json").json
        assert summary["quality"] == "no_sea"
