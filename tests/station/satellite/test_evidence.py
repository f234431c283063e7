"""A depth needs evidence that the period and the pictured waves belong together."""

from dataclasses import replace

import numpy as np
import pytest

from station.folder import Station
from station.jobs.simulated.satellite import TIME, write_scene
from station.satellite.analysis import Options, analyse
from station.simulation.satellite import SCENES, simulate_satellite
from storage.formats.maps.geotiff import write_geotiff
from storage.formats.maps.raster_files import read_raster
from storage.formats.satellite.scenes import Scene
from tests.commands import exported, run
from tests.station.satellite.scores import against_truth, analysed, two_bands

BEACH = replace(SCENES["quick"], cell_m=8, noise=3)
OCEAN = replace(BEACH, land_m=-100, shore_depth_m=500, period_s=6.6, bandwidth=0.06)
CENTRE = (174_000, 2_503_000)


@pytest.fixture(scope="module")
def ocean():
    return simulate_satellite(OCEAN)


@pytest.fixture(scope="module")
def beach():
    return simulate_satellite(BEACH)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "station.toml").write_text('[site]\nname = "s"\ncrs = "EPSG:3826"\n')
    return tmp_path


@pytest.mark.parametrize(
    ("period_s", "reason"),
    [(15.4, "wrong_period"), (9, "no_shoaling"), (6.6, "deep_water"), (4, "wrong_period")],
)
def test_no_period_gives_a_depth_in_the_open_ocean(ocean, period_s, reason):
    found = analysed(ocean, period_s=period_s)
    assert found.reason.startswith(reason)
    assert np.isnan(found.maps.bands["depth_m"]).all()
    assert np.nanmin(found.maps.bands["peak_direction_ambiguous"]) == 1


@pytest.mark.parametrize("own_period_s", [6, 8])
def test_a_swell_s_period_is_not_put_on_a_wind_sea_that_shoals(own_period_s):
    simulated = simulate_satellite(replace(BEACH, cell_m=5, period_s=own_period_s))
    found = analysed(simulated, period_s=15)
    assert found.reason.startswith("wrong_period")
    assert np.nanmax(found.maps.bands["peak_direction_ambiguous"]) == 0


@pytest.mark.parametrize("period_s", [8.5, 10, 11.5, 13, 14.5])
def test_a_period_that_nothing_confirms_has_its_doubt_in_the_error(beach, period_s):
    found = analysed(beach, period_s=period_s, period_error_s=None)
    assert against_truth(found.maps, beach)["within_2_errors"] >= 0.9
    assert "--period-error" in found.reason + "".join(found.notes)
    assert found.reason.startswith("doubtful") or period_s < 13


def test_a_period_that_is_vouched_for_gives_narrow_errors(beach):
    found = analysed(beach)
    depth, error = (np.nanmedian(found.maps.bands[n]) for n in ("depth_m", "depth_error_m"))
    assert (found.reason, found.notes) == ("", ()) and error < 0.12 * depth
    assert against_truth(found.maps, beach)["within_2_errors"] >= 0.9


@pytest.mark.parametrize("period_s", [None, 10, 16])
def test_the_lag_stands_whatever_period_is_given(beach, period_s):
    found = two_bands(beach, period_s)
    assert (found.reason, found.period_basis) == ("", "time_lag")
    assert bool(found.notes) == (period_s == 16)
    assert against_truth(found.maps, beach)["within_2_errors"] >= 0.9


def test_the_lag_tells_the_way_with_no_land_in_view(ocean):
    bands = two_bands(ocean).maps.bands
    # The sea's own spread is 6 degrees.
    assert np.nanmedian(bands["peak_direction_deg"]) == pytest.approx(285, abs=6)
    assert np.nanmax(bands["peak_direction_ambiguous"]) == 0
    assert np.isnan(bands["depth_m"]).all()


def test_two_seas_give_a_depth_by_the_lag_and_none_by_one_period():
    simulated = simulate_satellite(
        replace(BEACH, wind_sea_contrast=7, sharpness=0.2, surf_depth_m=3)
    )
    assert np.isnan(analysed(simulated).maps.bands["depth_m"]).all()
    scores = against_truth(two_bands(simulated).maps, simulated)
    assert scores["coverage"] > 0.5 and scores["within_2_errors"] >= 0.9


def test_sand_waves_that_stand_still_are_not_swell():
    simulated = simulate_satellite(replace(BEACH, contrast=0, bed_contrast=40, slope=0.001))
    found = two_bands(simulated, 10)
    assert found.reason.startswith("bed_pattern")
    assert not found.lines.get("crests")


def test_shallow_water_is_never_called_deep():
    simulated = simulate_satellite(replace(BEACH, shore_depth_m=0.6, slope=0.0003, period_s=16))
    assert not two_bands(simulated).reason.startswith("deep_water")


@pytest.mark.parametrize("roles", [("pan",), ("green", "nir")])
def test_land_alone_is_no_sea(roles):
    simulated = simulate_satellite(replace(BEACH, side_m=1000, land_m=950))
    picture = simulated.picture[:, 20:].astype(np.float32)
    bands = {role: picture * (1 + (role == "nir")) for role in roles}
    scene = Scene(bands, picture > 0, simulated.cell_matrix)
    assert analyse(scene, Options(), picture < 0).reason.startswith("no_sea")


def test_a_station_exports_the_ambiguity_and_merges_nothing_doubtful(folder, ocean):
    shelf = simulate_satellite(replace(BEACH, side_m=3000, cell_m=6, slope=0.03, period_s=8))
    for name, simulated in (("ocean", ocean), ("shelf", shelf)):
        write_scene(simulated, folder / f"{name}.tif", CENTRE, TIME)
    assert (
        "or the opposite"
        in run("-C", folder, "satellite", folder / "ocean.tif", "--period", 15).out
    )
    run("-C", folder, "satellite", folder / "shelf.tif")
    rows = {row["quality"]: row["direction_ambiguous"] for row in exported(folder, "seas")}
    assert rows == {"wrong_period": "1", "doubtful": "0"}
    with Station(folder) as station:
        sql = "SELECT name FROM wave_run_history WHERE direction_ambiguous"
        assert station.db.value(sql) == "ocean.tif"
    run("-C", folder, "export", "maps", "--out", folder / "maps")
    assert np.isfinite(read_raster(next(folder.glob("maps/*shelf*.tif"))).bands["depth_m"]).any()
    assert "no good" in run("-C", folder, "export", "bed", "--out", folder / "b.tif", status=2).err


def test_a_waterline_that_crosses_a_transect_thrice_stays_out_of_the_rates(folder):
    rows, columns = np.indices((200, 200))
    land = (columns > 150) | ((rows < 100) & (abs(columns - 50) < 25)) | (rows < 30)
    bands = np.dstack([np.full(land.shape, 60), np.where(land, 200, 10)]).astype(np.uint8)
    path, matrix = (
        folder / "a_20240601T020000.tif",
        np.array([[10.0, 0, 174_000], [0, -10, 2_503_000]]),
    )
    write_geotiff(path, bands, matrix, "EPSG:3826", names=("green", "nir"))
    (folder / "t.csv").write_text(
        "name,x1,y1,x2,y2\nspit,175900,2502300,174050,2502300\nopen,175900,2501400,174050,2501400\n"
    )
    run("-C", folder, "import", "transects", folder / "t.csv")
    run("-C", folder, "satellite", path)
    found = {
        row["transect"]: (row["quality"], row["position_m"])
        for row in exported(folder, "positions")
    }
    assert found["spit"] == ("ambiguous", "")
    assert found["open"][0] == "good"
