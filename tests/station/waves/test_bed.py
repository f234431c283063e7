import numpy as np
import pytest
import xarray

from station.folder import Station
from station.jobs.remote.bathymetry import store_depth
from station.waves.bed import BedEstimate, merge
from storage.formats.maps.raster_files import read_raster
from storage.rasters import Raster
from storage.times import from_seconds, iso
from tests import stations
from tests.commands import run
from tests.stations import EAST, NOON, NORTH


def merged(*runs):
    estimates = (BedEstimate(day * 86400, np.array([z]), np.array([e])) for day, z, e in runs)
    result = merge(estimates, 0.03)
    return result.elevation_m[0], result.error_m[0]


def test_runs_are_weighed_by_their_errors_and_gaps_are_filled():
    assert merged((0, -5, 0.3), (0, -5.5, 0.4)) == pytest.approx((-5.18, 0.24))
    assert merged((0, np.nan, np.nan), (0, -5, 0.3), (0, np.nan, np.nan)) == (-5, 0.3)


def test_one_wild_run_hardly_moves_the_bed_but_a_lasting_change_does():
    steady = [(0, -5, 0.2)] * 5
    # A plain mean would be over a metre out.
    assert merged(*steady, (0, -12, 0.2))[0] == pytest.approx(-5, abs=0.05)
    later = [(day, -6, 0.2) for day in range(1, 40)]
    assert merged(*steady, *later)[0] == pytest.approx(-6, abs=0.05)


def test_maps_at_different_tides_and_on_different_grids_give_one_bed(tmp_path):
    folder = stations.build(tmp_path)
    runs = {"radar": (0, -1.0, [[5, 0], [0, -5]]), "video": (3600, 1.0, [[3, 4], [4, -3]])}
    rows = "".join(f"{iso(from_seconds(NOON + t))},{level}\n" for t, level, _ in runs.values())
    (folder / "tide.csv").write_text(f"time,water_level_m\n{rows}")
    run("-C", folder, "import", "tides", folder / "tide.csv")
    with Station(folder) as station:
        for source, (offset, level, axes) in runs.items():
            matrix = np.column_stack([axes, [EAST, NORTH]]).astype(float)
            x = Raster({"any": np.zeros((30, 30))}, matrix).centres()[..., 0] - EAST
            bands = {"depth_m": level + 3 + x / 50, "depth_error_m": np.full_like(x, 0.3)}
            store_depth(station, source, from_seconds(NOON + offset), "a", Raster(bands, matrix))
    (folder / "june.csv").write_text(f"Easting,Northing,Depth\n{EAST + 100},{NORTH - 20},5.2\n")
    run("-C", folder, "import", "survey", folder / "june.csv")
    export = ("-C", folder, "export", "bed", "--out")
    report = run(*export, folder / "bed.tif", "--survey", "june", "--json").json
    # The expected values are exact, but for rounding and the maps' ages.
    assert report["bias_m"] == pytest.approx(0.2, abs=0.01)
    bed = read_raster(folder / "bed.tif")
    both = np.array([[EAST + 100, NORTH - 20]])
    assert bed.sample("elevation_error_m", both) == pytest.approx(0.3 / np.sqrt(2), abs=0.01)
    run(*export, folder / "bed.nc", "--source", "radar")
    with xarray.open_dataset(folder / "bed.nc") as cube:
        assert float(cube.elevation_m.sel(x=EAST + 100, y=NORTH - 20)) == pytest.approx(-5)
