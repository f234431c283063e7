from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st

from calibration.grid import Grid
from station.folder import Station
from station.morphology.frame import ShoreFrame
from station.morphology.intertidal import map_intertidal
from storage import shorelines
from storage.records import Line
from storage.shorelines import Shoreline
from tests.commands import run

GRID = Grid((1000.0, 5000.0), 30.0, (0, 120), (0, 200), 1.0)
FRAME = ShoreFrame(GRID, "right")
LEVELS = 0.8 * np.sin(np.linspace(-1.5, 4.5, 13))
START = datetime(2024, 5, 1, tzinfo=UTC)


def bed(x, y):
    """A concave beach with cusps."""
    return 3.2 * np.exp(-(x - 30 - 3 * np.sin(y / 12)) / 40) - 1.9


def waterline(level, random=None, error_m=1.0, shift_m=0.0):
    y = np.arange(0.0, 201)
    x = 30 + 3 * np.sin(y / 12) - 40 * np.log((level + 1.9) / 3.2) + shift_m
    if random:
        x += np.interp(y, y[::10], random.normal(0, 1.2 * error_m, 21))
    return Line.from_parts([GRID.local_to_world(np.column_stack([x, y]))], level, 0.5)


def errors(found):
    return found.elevation_m - bed(found.across_m, found.along_m[:, None])


@given(st.sampled_from(["left", "right", "top", "bottom"]), st.floats(-180, 180))
def test_a_turned_raster_keeps_its_place_on_the_map(sea, angle_deg):
    grid = Grid((10.0, 20.0), angle_deg, (-7, 11), (3, 29.5), 2.0)
    frame = ShoreFrame(grid, sea)
    world = grid.cells_to_world(np.indices(grid.shape)[::-1].transpose(1, 2, 0))
    assert np.allclose(frame.turn(world), frame.to_world(*np.meshgrid(*frame.coordinates)))


def test_noisy_lines_give_the_curved_beach_with_an_honest_uncertainty():
    random = np.random.default_rng(0)
    found = map_intertidal([waterline(level, random, 1.5) for level in LEVELS], FRAME)
    error = errors(found)
    # The lines' noise averages down, and an honest uncertainty gives a ratio near 1.
    assert np.sqrt(np.nanmean(error**2)) < 0.05
    assert 0.6 < np.nanstd(error / found.uncertainty_m) < 1.3
    assert np.nanmin(found.elevation_m) >= LEVELS.min() - 1e-6


def test_a_false_line_is_left_out():
    lines = [waterline(level) for level in LEVELS] + [waterline(0.1, shift_m=35)]
    # Interpolating a curved bed costs centimetres; the false line would cost far more.
    assert np.nanmax(abs(errors(map_intertidal(lines, FRAME)))) < 0.06


def test_gaps_and_doubtful_stretches_stay_unmapped():
    lines = []
    for level in LEVELS:
        line = waterline(level)
        line.vertices["confidence"][150:] = 0.1
        kept = np.r_[:50, 80:201]
        lines.append(Line((line.points[:50], line.points[80:]), line.vertices[kept]))
    found = map_intertidal(lines, FRAME)
    mapped = found.along_m[np.isfinite(found.elevation_m).any(axis=1)]
    assert mapped.tolist() == [*range(50), *range(80, 150)]


def test_lines_that_do_not_follow_the_tide_give_no_map():
    lines = [replace(waterline(0), vertices=waterline(level).vertices) for level in LEVELS]
    assert map_intertidal(lines, FRAME) is None


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "station.toml").write_text(
        '[site]\nname = "a"\ncrs = "EPSG:3826"\n[grid]\norigin = [1000, 5000]\nangle_deg = 30\n'
        "x_m = [0, 120]\ny_m = [0, 200]\n"
    )
    return tmp_path


def store(folder, lines, start=START):
    with Station(folder) as station:
        for hour, line in enumerate(lines):
            time = start + timedelta(hours=hour)
            shorelines.save(station.db, Shoreline(time, "camera", line, "test"))


def test_the_command_maps_the_latest_tide_in_its_place(folder):
    store(folder, [waterline(level, shift_m=20) for level in LEVELS], START - timedelta(days=9))
    store(folder, map(waterline, LEVELS))
    out = folder / "map.tif"
    report = run("-C", folder, "export", "intertidal", "--out", out, "--offset", 0.5, "--json")
    assert (report.json["lines"], report.json["since"]) == (13, "2024-05-01T00:00:00Z")
    with rasterio.open(out) as raster:
        elevation, uncertainty = raster.read()
        rows, columns = np.nonzero(np.isfinite(elevation))
        x, y = GRID.world_to_local(np.transpose(raster.xy(rows, columns))).T
        assert raster.crs == "EPSG:3826"
    # Interpolating a curved bed between the lines costs centimetres.
    assert abs(elevation[rows, columns] - 0.5 - bed(x, y)).max() < 0.06
    assert (uncertainty[rows, columns] > 0).all()
    earlier = run("-C", folder, "export", "intertidal", "--out", out, "--since", "2024-04-22")
    assert "to 2024-04-22T12:00:00Z" in earlier.out


@pytest.mark.parametrize(
    ("levels", "message"),
    [([], "there is no line"), ([0, 0.05, 0.1], "range of levels: 0.10 m"), ([np.nan], "tides")],
)
def test_the_command_says_why_there_is_no_map(folder, levels, message):
    store(folder, [Line.from_parts(waterline(0).parts, level) for level in levels])
    assert (
        message
        in run("-C", folder, "export", "intertidal", "--out", folder / "m.tif", status=2).err
    )
