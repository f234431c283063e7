import json

import numpy as np
import pytest
import rasterio
import xarray as xr

from station.morphology.shoaling import measure_shoaling, to_world
from station.morphology.wave_train import NoCrests
from storage.formats.imagery.pictures import write_picture
from storage.formats.imagery.plan_frames import PlanFrames
from tests.commands import read_csv, run
from tests.station.morphology import swell

EAST = np.array([[2.5, 0, -30], [0, -2.5, 50.0]])
SHAPE = (40, 100)
TIMES = np.arange(0, 110, 0.5)


def plan(matrix=EAST, times=TIMES, shape=SHAPE, **sea):
    return PlanFrames(swell.film(matrix, shape, times, **sea), times, matrix, np.ones(shape, bool))


def speeds(found, seaward_deg=90.0):
    known = np.isfinite(found.speed_map[..., 0])
    points = to_world(found.cell_matrix, np.argwhere(known)[:, ::-1])
    return swell.beach_coordinates(points, seaward_deg)[0], *found.speed_map[known].T


def test_a_regular_wave_slows_as_linear_theory_says():
    found = measure_shoaling(plan(spread=0, waves=1, angle_deg=0))
    across, speed, _ = speeds(found)
    # The sea is noiseless, so what is left comes from cells and frames of finite size.
    assert found.period_s == pytest.approx(8, abs=0.05)
    assert found.direction_deg == pytest.approx(90, abs=1)
    assert 0 < across.min() < 15 and across.max() > 200
    assert np.sqrt(np.mean((speed / swell.true_speed(8, across) - 1) ** 2)) < 0.02


def test_an_oblique_random_sea_on_skewed_cells_with_uneven_and_missing_frames():
    times = np.delete(
        TIMES + np.random.default_rng(0).uniform(-0.1, 0.1, len(TIMES)), np.r_[40, 90:98]
    )
    matrix = np.array([[1.0, 2.4, -210], [-1.7, 1.4, -100]])
    found = measure_shoaling(plan(matrix, times, (60, 70), seaward_deg=215, angle_deg=30))
    across, speed, error = speeds(found, 215)
    wrong = speed - swell.true_speed(found.period_s, across)
    # Two standard errors would hold 95% if a random sea had a single period.
    assert len(speed) > 100
    assert np.sqrt(np.mean(wrong**2)) < 0.2
    assert np.mean(abs(wrong) < 2 * error) > 0.8
    assert 185 < found.direction_deg < 205


def test_a_period_chooses_between_two_trains():
    both = plan(period_s=11, spread=0.02).frames // 2 + plan(period_s=5, spread=0.02).frames // 2
    for period_s in (5, 11):
        found = measure_shoaling(
            PlanFrames(both, TIMES, EAST, np.ones(SHAPE, bool)), None, period_s
        )
        across, speed, _ = speeds(found)
        # The other train's speed would be far further out.
        assert np.median(abs(speed / swell.true_speed(period_s, across) - 1)) < 0.03


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"contrast": 0}, "no_waves|no_crests"),
        ({"times": TIMES[:40]}, "too_short"),
        ({"times": TIMES * 8}, "too_slow"),
    ],
)
def test_no_speeds_come_with_the_reason(options, reason):
    with pytest.raises(NoCrests, match=reason):
        measure_shoaling(plan(waves=1, **options))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("frames")
    for seconds, frame in zip(TIMES[:140], plan(spread=0, waves=1).frames, strict=False):
        write_picture(folder / f"{round(1000 * seconds):06d}.png", frame)
    (folder / "frames.pgw").write_text("2.5\n0\n0\n-2.5\n-30\n50\n")
    return ("crests", "track", folder, "--world", folder / "frames.pgw")


def test_the_command_writes_a_timestack_tracks_and_speeds(files, tmp_path):
    report = run(*files, "--out", tmp_path, "--line", "260,0,-20,0", "--crs", "EPSG:3826", "--json")
    assert report.json == json.loads((tmp_path / "summary.json").read_text())
    rows = read_csv(tmp_path / "speed.csv")
    assert (rows[0]["quality"], rows[-1]["quality"]) == ("out_of_view", "no_crests")
    x, speed = np.array([(r["x"], r["speed_ms"]) for r in rows if r["quality"] == "good"], float).T
    assert len(x) > 15 and np.allclose(speed, swell.true_speed(8, x), atol=0.2)
    with rasterio.open(tmp_path / "speed.tif") as raster:
        assert next(raster.sample([(100, 0)]))[0] == pytest.approx(
            swell.true_speed(8, 100), abs=0.2
        )
    with xr.open_dataset(tmp_path / "timestack.nc", decode_timedelta=False) as stack:
        tracks = read_csv(tmp_path / "tracks.csv")
        at = {
            axis: xr.DataArray([float(row[column]) for row in tracks])
            for axis, column in (("time", "time_s"), ("distance", "distance_m"))
        }
        # The waves' amplitude is 17 about a mean of 110.
        assert stack.brightness.sel(at, method="nearest").mean() > 124


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--line", "1,2,3"), "two points"),
        (("--line", "900,0,990,0"), "does not cross"),
        (("--period", "nan"), "between"),
        (("--rate", "0"), "frame rate"),
        (("--crs", "EPSG:4326"), "metres"),
    ],
)
def test_bad_options_are_refused(files, tmp_path, options, message):
    assert message in run(*files, "--out", tmp_path, *options, status=2).err


def test_a_sequence_without_crests_keeps_its_timestack_and_no_stale_speeds(files, tmp_path):
    (tmp_path / "speed.csv").write_text("old")
    assert "too_short" in run(*files, "--out", tmp_path, "--rate", 20).err
    assert {path.name for path in tmp_path.iterdir()} == {"summary.json", "timestack.nc"}
