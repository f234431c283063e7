"""The whole road on real Argus images, against CIRN's own mosaics."""

import numpy as np
import pytest
import rasterio

from station.folder import Station
from station.imaging.rectification import project_view
from storage import calibrations
from storage.formats.imagery.pictures import read_picture
from storage.times import compact, from_seconds
from tests.commands import exported, run
from tests.field import duck
from tests.stations import QUICK_LINES


@pytest.fixture(scope="module")
def folder(field, tmp_path_factory):
    folder = tmp_path_factory.mktemp("duck")
    extra = f"[mosaic]\nmatch_exposure = false\n{QUICK_LINES}"
    duck.build_station(field, folder, cell_m=2, extra=extra)
    run("-C", folder, "process")
    run("-C", folder, "export", "mosaics", "--out", folder / "mosaics")
    return folder


def test_mosaics_match_cirn_where_one_view_sees_the_ground(field, folder):
    with Station(folder) as station:
        views = np.zeros(station.grid.shape)
        for calibration in calibrations.history(station.db):
            projection = project_view(calibration.camera, station.grid, 0)
            views[projection.window] += projection.weight > 0
    references = sorted((field / "duck" / "cirn-mosaics").glob("*.png"))
    assert len(references) == 8
    for path in references:
        theirs = read_picture(path).astype(float)
        name = f"{compact(from_seconds(int(path.stem) + 1))}.tif"
        with rasterio.open(folder / "mosaics" / name) as raster:
            ours = np.moveaxis(raster.read(), 0, -1)
        single = (views == 1) & ours.any(axis=2) & theirs.any(axis=2)
        assert single.mean() > 0.6
        difference = np.abs(ours - theirs)[single].mean()
        print(f"{name}: {difference:.2f} grey levels")  # noqa: T201
        assert difference <= 0.4


def test_mosaics_are_georeferenced(folder):
    with rasterio.open(folder / "mosaics" / "20151008T143001Z.tif") as raster:
        assert raster.crs.to_epsg() == 32119
        assert raster.xy(500, 0) == pytest.approx((901951.6805, 274093.1562), abs=1e-4)
        # The first transect starts at local x = y = 50.
        assert raster.xy(475, 25) == pytest.approx((901981.536, 274157.255), abs=1e-2)


def test_every_transect_has_a_row_at_every_time(folder):
    rows = exported(folder, "positions")
    assert len(rows) == 8 * 38
    assert {row["water_level_m"] for row in rows[:38] if row["position_m"]} == {"-0.248"}


def test_doing_it_again_adds_nothing(field, folder):
    before = exported(folder, "positions")
    again = run("-C", folder, "ingest", field / "duck" / "images", "--json").json
    assert (again["added"], again["already_present"]) == (0, 48)
    assert run("-C", folder, "process", "--json").json["processed"] == 0
    assert exported(folder, "positions") == before
