"""Footprint maps, panoramas, and the geometry in a line's uncertainty."""

import numpy as np
import pytest
import rasterio

from calibration.camera import Camera, Pose
from calibration.grid import Grid
from calibration.lens import Lens
from station.folder import Station
from station.imaging.mosaic import MosaicLayout
from station.imaging.panorama import panorama_grid
from station.imaging.rectification import project_view
from station.jobs.calibrate import footprints
from station.jobs.export.panoramas import panorama
from station.shoreline.detection import Detection
from station.shoreline.mapping import map_line
from storage import images
from storage.formats.imagery.pictures import read_picture
from tests import painted_coast as coast
from tests.commands import run
from tests.stations import EAST, NORTH


@pytest.fixture
def folder(tmp_path):
    folder = coast.build(tmp_path / "station")
    coast.calibrate(folder, preset="c2", pan=15)
    return folder


def first_panorama(folder):
    with Station(folder) as station:
        return panorama(station, images.rounds(station.db)[0])


def test_footprints_are_exported_on_the_grid(folder):
    run("-C", folder, "export", "footprints", "--out", folder / "out", "--level", 2)
    names = {path.name for path in (folder / "out").iterdir()}
    assert names == {f"{s}.{e}" for s in ("mosaic", "1-c1", "2-c2") for e in ("tif", "png")}
    with rasterio.open(folder / "out" / "1-c1.tif") as raster:
        centre, unseen = raster.sample([(EAST + 132, NORTH), (EAST + 60, NORTH + 56)])
    slant = np.hypot(132, 28)
    across, along = slant / coast.FOCAL_PX, slant**2 / 28 / coast.FOCAL_PX
    # The rule of thumb holds at the picture's centre, which the cell only lies near.
    assert centre == pytest.approx([across, along, along, across], rel=0.01)
    assert np.isnan(unseen).all()


def test_the_mosaics_footprint_is_that_of_the_leading_view(folder):
    with Station(folder) as station:
        views = footprints._projections(station, station.grid, None, None)
        whole, own = (footprints._map(station.grid, v) for v in (views, {"c2": views["c2"]}))
    leads = whole.leading == whole.presets.index("c2")
    assert 0.1 < leads.mean() < np.isfinite(own.footprint.x_m).mean()
    assert np.array_equal(whole.footprint.x_m[leads], own.footprint.x_m[leads])
    assert np.array_equal(np.isnan(whole.footprint.x_m), whole.leading < 0)


def test_no_footprints_under_water(folder):
    outcome = run("-C", folder, "export", "footprints", "--out", folder, "--level", 50, status=2)
    assert "no calibrated preset sees the grid" in outcome.err


def test_the_panorama_is_the_scene_and_follows_the_poses(folder):
    coast.ingest(folder, [coast.picture(0.5, -0.4)])
    coast.ingest(folder, [coast.picture(15, 0, 0.6)], preset="c2")
    early = first_panorama(folder)
    run("-C", folder, "process")
    made = first_panorama(folder)
    assert not early.path.exists()
    image = read_picture(made.path)
    azimuths = np.linspace(*made.azimuth_deg, image.shape[1])
    elevations = np.linspace(*made.elevation_deg, image.shape[0])[::-1]
    truth = coast.canvas_at(*np.meshgrid(azimuths, elevations))
    inner = np.s_[60:-60, 40:-40]
    # Resampling and JPEG cost a few grey levels.
    assert np.ptp(azimuths) > 58
    assert np.abs(image[inner] - truth[inner].astype(float)).mean() < 3
    written = made.path.stat().st_mtime_ns
    run("-C", folder, "export", "panoramas", "--out", folder / "out")
    assert (folder / "out" / "20231114T221320Z.jpg").read_bytes() == made.path.read_bytes()
    assert made.path.stat().st_mtime_ns == written


def test_a_panorama_does_without_damaged_views(folder):
    for preset in ("c1", "c2"):
        coast.ingest(folder, [coast.picture()], preset=preset)
    next(folder.glob("archive/2023/c2/*/*")).write_bytes(b"")
    made = first_panorama(folder)
    assert made.path.exists()
    assert made.left_out["c2"].startswith("unreadable")
    next(folder.glob("archive/2023/c1/*/*")).unlink()
    assert "unreadable" in run("-C", folder, "export", "panoramas", "--out", folder, status=1).err


def test_a_panorama_may_span_north():
    lens = Lens.pinhole((640, 480), 720)
    grid = panorama_grid([Camera(lens, Pose((0, 0, 30), pan, 90, 0)) for pan in (340, 15)])
    # The limits are rounded to whole cells.
    assert grid.x_m == pytest.approx((316, 399), abs=0.2)


@pytest.mark.parametrize(
    ("ends", "pixel_m", "pointing_m"),
    [([(300, -20), (300, 20)], 3.62, 4.55), ([(280, 0), (320, 0)], 0.42, 0.53)],
)
def test_uncertainty_is_measured_across_the_line_itself(ends, pixel_m, pointing_m):
    grid = Grid((0, 0), 0, (200, 400), (-50, 50), 1)
    camera = Camera(Lens.pinhole((640, 480), 720), Pose((0, 0, 35), 90, 83.3, 0))
    layout = MosaicLayout(grid, [project_view(camera, grid, 0)])
    for count in (3, 41):
        cells = grid.world_to_cells(np.linspace(*ends, count))
        found = Detection((cells,), np.ones(count), np.zeros(count), doubts=np.zeros(count))
        exact, unsure = (
            map_line(found, layout, [1], [0], [error]).vertices["uncertainty_m"][count // 2]
            for error in (0, 0.1)
        )
        # The expected values are by the small-angle rule of thumb.
        assert exact == pytest.approx(pixel_m / 2, rel=0.02)
        assert unsure == pytest.approx(np.hypot(pixel_m / 2, pointing_m), rel=0.02)
