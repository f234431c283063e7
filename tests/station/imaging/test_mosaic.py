import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibration.camera import Camera, Pose
from calibration.grid import Grid
from calibration.lens import Lens
from station.imaging.antialias import average_to_cells
from station.imaging.mosaic import MosaicLayout
from station.imaging.rectification import project_view

ORIGIN = (901951.68, 2740931.15)
GRID = Grid(ORIGIN, 20, (-200, 200), (-200, 200), 2)


def camera(azimuth, tilt=72, roll=0, distortion=(0, 0, 0, 0, 0)):
    lens = Lens((320, 240), 350, 352, 161, 118, distortion)
    return Camera(lens, Pose((*ORIGIN, 30), azimuth, tilt, roll))


@given(
    st.floats(0, 360),
    st.floats(20, 88),
    st.floats(-20, 20),
    st.floats(-0.9, 0.2),
    st.floats(-0.02, 0.02),
)
def test_cells_map_as_points_do_and_none_comes_from_behind_or_past_the_fold(
    azimuth, tilt, roll, k1, p1
):
    view = camera(azimuth, tilt, roll, (k1, 0, p1, 0, 0))
    projection = project_view(view, GRID, 1.5)
    cells = np.stack(np.indices(GRID.shape)[::-1], axis=-1)
    pixels = view.project(np.insert(GRID.cells_to_world(cells), 2, 1.5, axis=-1))
    visible = view.lens.contains(pixels)
    seen = MosaicLayout(GRID, [projection]).seen
    assert not (seen & ~visible).any()
    # A margin of cells at the picture's edge is given up; the maps are single precision.
    assert seen.sum() >= 0.93 * visible.sum()
    mapped = np.stack([projection.columns, projection.rows], axis=-1)[projection.weight > 0]
    assert mapped == pytest.approx(pixels[seen], abs=1e-3)


def test_a_view_that_misses_the_grid_has_no_projection():
    assert project_view(camera(0, tilt=150), GRID, 0) is None
    assert project_view(camera(0), Grid((0, 0), 0, (0, 99), (0, 99), 1), 0) is None
    assert project_view(camera(0, tilt=100), GRID, 31) is None


@pytest.fixture
def two_views():
    layout = MosaicLayout(GRID, [project_view(camera(azimuth), GRID, 0) for azimuth in (55, 85)])
    return layout, layout.rectify([np.full((240, 320, 3), grey, np.uint8) for grey in (100, 144)])


def test_seams_are_feathered_and_single_views_are_untouched(two_views):
    layout, patches = two_views
    mosaic = layout.blend(patches)
    assert not mosaic[~layout.seen].any()
    across = mosaic[:, 190, 0][layout.seen[:, 190]].astype(int)
    assert (across[0], across[-1]) == (100, 144)
    # A hard seam would step by the whole 44 levels.
    assert 0 <= np.diff(across).min() <= np.diff(across).max() <= 5


def test_exposure_matching_meets_in_the_middle(two_views):
    layout, patches = two_views
    mosaic = layout.blend(patches, layout.exposure_gains(patches))
    assert np.unique(mosaic[layout.seen]).tolist() == [120]


def test_the_sharper_view_leads():
    wide = camera(70)
    zoomed = Camera(Lens.pinhole((320, 240), 1000), Pose(wide.pose.position, 70, 78, 0))
    layout = MosaicLayout(GRID, [project_view(view, GRID, 0) for view in (wide, zoomed)])
    mosaic = layout.blend(layout.rectify([np.full((240, 320, 3), g, np.uint8) for g in (0, 200)]))
    # An even blend would give 100.
    assert mosaic[100, 170, 0] > 170
    assert layout.leading_views(np.array([[170, 100], [170, 75]])).tolist() == [1, 0]


@pytest.mark.parametrize(("extent", "spread"), [("square", 15), ("cell", 15), ("none", 255)])
def test_fine_pixels_are_averaged_instead_of_aliased(extent, spread):
    view = camera(0, tilt=10)
    checks = np.indices((240, 320)).sum(axis=0) % 2 * 255
    picture = cv2.cvtColor(checks.astype(np.uint8), cv2.COLOR_GRAY2RGB)
    assert np.ptp(average_to_cells(picture, view, 0, 1, extent)) <= spread
    assert np.array_equal(average_to_cells(picture, view, 0, 0.05, extent), picture)
