"""Real phones and seasons. `python -m benchmarks.coastsnap` takes every photograph."""

import cv2
import numpy as np
import pytest

from calibration.adjustment import Sightings
from calibration.pose import solve_camera
from calibration.pose_problem import Unknowns
from station.drift import handheld
from storage.formats.cameras import coastsnap, gcps
from storage.formats.cameras.coastsnap_site import read_site
from storage.formats.imagery.pictures import read_picture
from storage.formats.water.tides import read_tides
from tests.field import manly


@pytest.fixture(scope="module")
def site(field):
    return read_site(field / "coastsnap", "manly")


@pytest.fixture(scope="module")
def solve(field, site):
    paths = {manly.epoch(path): path for path in manly.photographs(field)}
    picks = gcps.read_gcps(field / "coastsnap" / f"picks-{manly.CALIBRATED}.csv", 1)
    held = dict(zip("xyz", site.position, strict=True)) | {"k1": 0}
    camera = solve_camera(Sightings(picks.world, picks.pixels), (2048, 1536), Unknowns(held)).camera
    focal_px = handheld.working_focal_px(camera.lens)
    known = handheld.Known.of(read_picture(paths[manly.CALIBRATED]), camera, focal_px)

    def solve(epoch, change=lambda picture: picture):
        return handheld.solve(np.ascontiguousarray(change(read_picture(paths[epoch]))), [known], 17)

    return solve


def test_the_tide_gives_the_levels_that_the_toolbox_used(site):
    tides = read_tides(site.root / "Tide Data" / site.tide_file)
    levels = np.interp([1495147020, 1499650860], tides.seconds, tides.levels_m)
    # The toolbox's second level is given to a centimetre.
    assert levels + site.tidal_offset_m == pytest.approx([-0.028, 0.37], abs=0.006)


def test_a_saved_geometry_fits_its_own_control_points(site):
    (path,) = site.files("Images/{}/Rectified", ".mat")
    saved = coastsnap.read_geometry(path, site.position[:2])
    # The toolbox's own mean square error, over 14 coordinates less 3 unknowns.
    assert np.square(saved.seen.misfit(saved.camera)).sum() / 11 == pytest.approx(23.2356, abs=0.01)


def test_a_crowded_spring_day_is_solved_alike_whole_and_cropped(solve):
    whole, cropped = solve(1504748700), solve(1504748700, lambda picture: picture[:450, :720])
    pixels = [(200, 150), (400, 200), (600, 300)]
    apart = np.linalg.norm(whole.camera.rays(pixels) - cropped.camera.rays(pixels), axis=1)
    # Three standard errors, which must themselves be small enough to be of use.
    assert np.degrees(apart).max() < 3 * np.hypot(whole.error_deg, cropped.error_deg) < 0.15


def test_a_slightly_stretched_photograph_keeps_its_rays(solve):
    whole, squeezed = solve(1504748700), solve(1504748700, lambda p: cv2.resize(p, (960, 684)))
    pixels = np.array([(200, 150), (400, 200), (300, 300)])
    apart = whole.camera.rays(pixels) - squeezed.camera.rays((pixels + 0.5) * (1, 0.95) - 0.5)
    # Taken for square, its pixels would put the near beach half a degree out.
    assert np.degrees(np.linalg.norm(apart, axis=1)).max() < 0.1


@pytest.mark.parametrize(
    ("epoch", "change"),
    [
        pytest.param(1510882680, lambda picture: picture, id="another beach"),
        pytest.param(1504748700, lambda picture: picture[:, ::-1], id="mirrored"),
        pytest.param(1504748700, lambda picture: picture[np.arange(720) % 4 > 0], id="stretched"),
        pytest.param(1504748700, lambda picture: picture[170:], id="nothing distant"),
    ],
)
def test_what_cannot_be_trusted_is_refused(solve, epoch, change):
    assert isinstance(solve(epoch, change), str)
