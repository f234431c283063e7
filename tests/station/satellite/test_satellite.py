import zipfile
from dataclasses import replace

import numpy as np
import pytest
import rasterio
from pyproj import Transformer

from station.jobs.remote import satellite_windows
from station.jobs.simulated.satellite import TIME, write_scene
from station.satellite.thesis_rays import smooth_along_crest, smooth_along_ray
from station.simulation.satellite import SCENES, simulate_satellite
from storage.formats.maps.geotiff import write_geotiff
from storage.formats.maps.raster_files import read_raster
from storage.rasters import Raster
from tests.commands import exported, read_csv, run
from tests.station.satellite.scores import against_truth, analysed, bar_relief_m

QUICK = SCENES["quick"]
CENTRE = np.array([[0, 0, 174_000], [0, 0, 2_503_000]])


@pytest.fixture(scope="module")
def quick():
    return simulate_satellite(QUICK)


def test_the_thesis_s_worked_example():
    # The thesis prints one decimal.
    assert smooth_along_ray([13, 20, 30, 35]) == pytest.approx([13, 20, 27.4, 34.8], abs=0.05)
    assert smooth_along_crest([50, 50.1, 49.9, 50, 70]).max() < 52


def test_a_barred_beach_by_both_methods():
    simulated = simulate_satellite(replace(SCENES["barred"], facing_deg=115, cell_m=3, seed=5))
    default, thesis = (analysed(simulated, method).maps for method in ("default", "thesis"))
    ours, theirs = against_truth(default, simulated), against_truth(thesis, simulated)
    # Better than the thesis's best in the field, 0.62 m and 4.5 degrees, and most of a 2 m bar.
    assert ours["coverage"] > 0.9 and ours["depth_m"] < 0.6 and ours["direction_deg"] < 3
    assert bar_relief_m(default, simulated) > 1.4
    assert ours["within_2_errors"] >= 0.9
    # Its smoothing erases the bar, which alone costs about 1 m.
    assert theirs["coverage"] > 0.6 and ours["depth_m"] < theirs["depth_m"] < 1.5


def test_an_island_s_tips_are_found_and_its_lee_is_followed():
    simulated = simulate_satellite(replace(SCENES["island"], facing_deg=0, cell_m=4))
    found = analysed(simulated)
    assert len(found.diffraction_points) == 2
    # The thesis's error in direction.
    assert against_truth(found.maps, simulated)["lee_direction_deg"] < 4.5
    assert analysed(simulated, "thesis", diffraction_point=(200, 600)).diffraction_points == [
        [200, 600]
    ]


@pytest.mark.parametrize(
    ("changes", "options", "reason"),
    [
        ({"contrast": 0}, {}, "calm"),
        ({"cloud": 1}, {}, "cloud"),
        ({"shore_depth_m": 90, "period_s": 8}, {}, "deep_water"),
        ({}, {"period_s": None}, "no_period"),
    ],
)
def test_what_cannot_be_told_is_unresolved_with_its_reason(changes, options, reason):
    found = analysed(simulate_satellite(replace(QUICK, **changes)), **options)
    assert found.reason.startswith(reason)
    assert np.isnan(found.maps.bands["depth_m"]).all()


def test_deep_water_in_the_scene_gives_the_period():
    simulated = simulate_satellite(replace(QUICK, side_m=3000, slope=0.03, period_s=8))
    found = analysed(simulated, period_s=None)
    # 1.5%: the sampling noise of the mean wavelength in the outer third.
    assert (found.period_basis, found.period_s) == ("deep_water", pytest.approx(8, abs=0.12))
    assert found.reason.startswith("doubtful")


def test_a_twd67_scene_read_in_windows_lands_in_twd97(tmp_path, quick, monkeypatch):
    monkeypatch.setattr(satellite_windows, "_WINDOW_CELLS", 300)
    path, matrix = tmp_path / "場景 1.TIF", quick.cell_matrix + CENTRE
    write_geotiff(path, quick.picture[..., None].astype(np.uint16) * 40, matrix, "EPSG:3828")
    run("satellite", path, "--period", 10, "--to-crs", "EPSG:3826", "--out", tmp_path)
    depth = read_raster(tmp_path / "depth.tif")
    shift = np.subtract(
        Transformer.from_crs(3828, 3826, always_xy=True).transform(*CENTRE[:, 2]), CENTRE[:, 2]
    )
    # The two datums are some 850 m apart, varying over the island.
    assert np.hypot(*shift) == pytest.approx(855, abs=15)
    true = Raster(quick.truth, matrix).sample("depth_m", depth.centres() - shift)
    miss = depth.bands["depth_m"] - true
    # Each window holds nine wavelengths, whose mean is off by 1 to 2%: 0.8 m over this slope.
    assert np.sqrt(np.nanmean(miss**2)) < 0.8
    assert np.mean((abs(miss) < 2 * depth.bands["depth_error_m"])[np.isfinite(miss)]) >= 0.9
    assert (tmp_path / "rays.geojson").exists()


def test_a_zipped_sentinel_2_product_needs_no_period_across_a_seam(tmp_path):
    simulated = simulate_satellite(replace(QUICK, side_m=2400, cell_m=10, noise=2, bandwidth=0.08))
    odd, matrix = np.indices(simulated.picture.shape)[1] < 110, simulated.cell_matrix + CENTRE
    layers = {
        "IMG_DATA/T_20240601T020000_B02": 20
        * np.where(odd, simulated.picture, simulated.later).astype(int),
        "IMG_DATA/T_20240601T020000_B04": 15
        * np.where(odd, simulated.later, simulated.picture).astype(int)
        + 60 * odd,
        "QI_DATA/MSK_DETFOO_B02": 6 - odd,
        "QI_DATA/MSK_DETFOO_B04": 6 - odd,
    }
    transform = rasterio.Affine(10, 0, matrix[0, 2] - 5, 0, -10, matrix[1, 2] + 5)
    with zipfile.ZipFile(tmp_path / "S2.zip", "w") as archive:
        for name, band in layers.items():
            profile = {
                "crs": "EPSG:3826",
                "transform": transform,
                "dtype": "uint16",
                "reversible": "YES",
                "quality": 100,
            }
            with rasterio.open(
                tmp_path / "b.jp2", "w", "JP2OpenJPEG", 240, 240, 1, **profile
            ) as file:
                file.write(band.astype(np.uint16), 1)
            archive.write(tmp_path / "b.jp2", f"S2.SAFE/GRANULE/L1C/{name}.jp2")
    summary = run("satellite", tmp_path / "S2.zip", "--out", tmp_path, "--json").json
    # The sea's own spread of periods is 0.8 s.
    assert summary["peak_period_s"] == pytest.approx(10, abs=0.7)
    depth = read_raster(tmp_path / "depth.tif")
    share = depth.bands["depth_m"] / Raster(simulated.truth, matrix).sample(
        "depth_m", depth.centres()
    )
    # Land, the seam and the windows' margins take the rest. A wrong sign would leave nothing, and
    # 25% is twice the error that this noise makes in a second's travel.
    assert np.isfinite(share).mean() > 0.5
    assert np.nanquantile(abs(share - 1), 0.95) < 0.25


def test_the_inbox_takes_the_period_from_the_record_and_adds_the_waterline(tmp_path, quick):
    (tmp_path / "station.toml").write_text(
        '[site]\nname = "s"\ncrs = "EPSG:3826"\n[satellite]\nsettle_s = 0\n'
        "record_period_error_s = 0.4\n"
    )
    (tmp_path / "w.csv").write_text(f"time,Hs,Tp\n{TIME.isoformat()},1,10\n")
    (tmp_path / "t.csv").write_text("name,x1,y1,x2,y2\nwest,174800,2503000,174500,2503000\n")
    run("-C", tmp_path, "import", "waves", tmp_path / "w.csv")
    run("-C", tmp_path, "import", "transects", tmp_path / "t.csv")
    box = tmp_path / "inbox" / "satellite"
    write_scene(quick, box / "pan.tif", CENTRE[:, 2], TIME)
    infrared = np.where(np.isnan(quick.truth["depth_m"]), 200, 12).astype(np.uint8)
    bands, matrix = np.dstack([quick.picture, infrared]), quick.cell_matrix + CENTRE
    write_geotiff(box / "a_20240601T023000.tif", bands, matrix, "EPSG:3826", names=("green", "nir"))
    assert len(run("-C", tmp_path, "satellite", "--json").json["done"]) == 2
    (row,) = exported(tmp_path, "positions")
    # Half a cell.
    assert (row["source"], float(row["position_m"])) == ("satellite", pytest.approx(100, abs=2))
    assert [row["peak_period_s"] for row in exported(tmp_path, "seas")] == ["10.0", "10.0"]
    assert "2 " in run("-C", tmp_path, "export", "bed", "--out", tmp_path / "bed.tif").out
    run("-C", tmp_path, "export", "maps", "--out", tmp_path / "maps")
    assert len(list(tmp_path.glob("maps/*-rays.gpkg"))) == 2
    assert read_csv(tmp_path / "exported-seas.csv")[0]["source"] == "satellite"
