"""Real scenes: Sentinel-2 at Medoc against a peer, and Landsat's waterline at Olinda."""

import numpy as np
import rasterio
from scipy.ndimage import distance_transform_edt, label

from storage.formats.raster_files import read_raster
from tests.commands import run
from tests.station.satellite.scores import against_s2shores


def test_medoc_agrees_with_s2shores_with_no_options(field, tmp_path):
    summary = run("satellite", next(field.glob("medoc/*.SAFE")), "--out", tmp_path, "--json").json
    depth = read_raster(tmp_path / "depth.tif")
    scores = against_s2shores(field, depth)
    assert scores["rms_m"] <= 2.5
    assert scores["coverage"] >= 0.8
    assert 265 <= summary["peak_direction_deg"] <= 290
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
    assert np.ptp(rows) > 300
    assert distance_transform_edt(~mainland)[rows, columns].max() < 3
    # The river behind the spit would put two stretches in one row.
    assert max(np.ptp(columns[rows == row]) for row in range(300, 345)) < 5
