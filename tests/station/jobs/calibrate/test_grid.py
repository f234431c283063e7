"""The proposed grid and transects, on a painted beach that faces any way."""

import math

import numpy as np
import pytest

from station.folder import Station
from station.history.layout import point_at
from storage import transects
from tests import stations
from tests.commands import exported, run
from tests.stations import EAST, HEIGHT, NORTH, SAND, WATER, WIDTH

CONFIG = '[site]\nname = "tiny"\ncrs = "EPSG:32631"\n\n[[presets]]\nname = "c1"\n'
CAMERA = np.array([EAST + 60, NORTH + 50])
OFFSHORE_M = 10


def seaward(bearing_deg):
    return np.array([math.sin(math.radians(bearing_deg)), math.cos(math.radians(bearing_deg))])


def gridless(folder, bearing_deg=None):
    """A camera looks straight down, at 1 m to the pixel, on a shore or else on nothing but sand."""
    folder.mkdir(exist_ok=True)
    (folder / "station.toml").write_text(CONFIG)
    rows, columns = np.indices((HEIGHT, WIDTH))
    place = np.stack([columns - (WIDTH - 1) / 2, (HEIGHT - 1) / 2 - rows], axis=-1)
    wet = np.zeros((HEIGHT, WIDTH))
    if bearing_deg is not None:
        wet = (0.5 + (place @ seaward(bearing_deg) - OFFSHORE_M) / 2).clip(0, 1)
    grain = np.random.default_rng(0).normal(0, 3, (HEIGHT, WIDTH, 1))
    picture = np.rint(SAND + wet[..., None] * np.subtract(WATER, SAND) + grain).astype(np.uint8)
    stations.calibrate(folder, "c1")
    run("-C", folder, "ingest", stations.save(folder / "in", picture))
    return folder


@pytest.mark.parametrize("bearing_deg", [20, 135, 262])
def test_init_points_the_grid_at_the_sea(tmp_path, bearing_deg):
    assert "Wrote a [grid]" in run("-C", gridless(tmp_path, bearing_deg), "init", "--propose").out
    with Station(tmp_path) as station:
        # The angle is rounded to a degree, and the line bends a little at the picture's rim.
        assert station.grid.axes[0] @ seaward(bearing_deg) > math.cos(math.radians(2))
        (x0, x1), (y0, y1) = station.grid.x_m, station.grid.y_m
    assert x0 < -50 and x1 > 70 and y0 < -70 and y1 > 70


def test_process_goes_from_a_calibration_to_positions(tmp_path):
    said = run("-C", gridless(tmp_path, 300), "process").err
    assert "Wrote a [grid]" in said and "Cast" in said
    with Station(tmp_path) as station:
        cast = transects.load(station.db)
    rows = {row["transect"]: row["position_m"] for row in exported(tmp_path, "positions")}
    measured = [each for each in cast if rows[each.name]]
    assert len(measured) >= 0.8 * len(cast) > 20
    offshore = [(point_at(t, float(rows[t.name])) - CAMERA) @ seaward(300) for t in measured]
    # A pixel is a metre, and the painted edge is two wide.
    assert np.median(offshore) == pytest.approx(OFFSHORE_M, abs=1)


def test_a_station_with_a_grid_is_offered_transects_and_keeps_its_own(tmp_path):
    folder = gridless(tmp_path, 90)
    (folder / "station.toml").write_text(stations.CONFIG)
    assert "init --propose" in run("-C", folder, "process").err
    assert not exported(folder, "positions")
    assert "Cast" in run("-C", folder, "init", "--propose").out
    assert "nothing was changed" in run("-C", folder, "init", "--propose").out
    assert (folder / "station.toml").read_text() == stations.CONFIG
    run("-C", folder, "undo")
    with Station(folder) as station:
        assert not transects.load(station.db)


def test_no_grid_is_guessed_without_a_shore_or_a_calibration(tmp_path):
    folder = gridless(tmp_path / "sand")
    assert "[grid]" in run("-C", folder, "process", status=2).err
    assert (folder / "station.toml").read_text() == CONFIG
    run("-C", tmp_path / "new", "init", "--crs", "EPSG:32631")
    assert "calibrated" in run("-C", tmp_path / "new", "init", "--propose", status=2).err
