import gzip
import json
from dataclasses import replace
from datetime import timedelta

import netCDF4
import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import map_coordinates

from station.folder import Station
from station.jobs.simulated.radar import START, write_sequence
from station.radar.cartesian import to_grid
from station.radar.echoes import summarise
from station.radar.shoreline import find_shore
from station.simulation.radar import QUICK, simulate_radar
from storage import wave_runs
from storage.errors import InputError
from storage.formats.maps.raster_files import read_raster
from storage.formats.radar.radar_scans import GridScan
from storage.formats.radar.sequences import read_radar
from storage.times import iso
from tests import stations
from tests.commands import exported, read_csv, run
from tests.stations import EAST, NORTH

RANGES, BEARINGS = np.arange(30, 690, 5.0), np.arange(0, 360, 0.5)


@pytest.fixture(scope="module")
def radar():
    return simulate_radar(QUICK)


@pytest.fixture(scope="module")
def spokes(radar):
    """(rotation, bearing, range), blank to the south."""
    east, north = (RANGES * f(np.radians(BEARINGS))[:, None] for f in (np.sin, np.cos))
    cells = ((radar.y_m[0] - north) / 7.5, (east - radar.x_m[0]) / 7.5)
    return np.array(
        [
            map_coordinates(frame, cells, order=1, mode="nearest") * (north > 0)
            for frame in radar.frames
        ]
    )


def write_pol(path, spokes, heading=0, speed=0):
    header = (
        "OWNER test\r\nDATE  06-01-2024\r\nTIME  20:00:00\r\nZONE 8\r\n"
        "RPT 1.43 CC turn\r\nSDRNG 30\r\n"
        f"SFREQ 29.9792\r\nFIFO {len(RANGES)}\r\nGYROC {heading}\r\nSHIPS {speed}\r\nEOH CC\r\n"
    )
    words = np.roll(spokes, -2 * heading, axis=1).astype("<u2") * 16
    words[:, :, 0] |= (np.arange(720) // 2 % 2 << 13).astype("<u2")
    path.write_bytes(
        gzip.compress(
            header.encode() + b"".join(b"%10d" % w.nbytes + w.tobytes() for w in words), 1
        )
    )
    return path


def write_polar_netcdf(path, spokes):
    with netCDF4.Dataset(path, "w") as file:
        axes = {
            "time": START.timestamp() + 1.43 * np.arange(len(spokes)),
            "azimuth": BEARINGS,
            "range": RANGES,
        }
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,))[:] = values
        file.createVariable("backscatter_amplitude", "u1", tuple(axes))[:] = spokes
    return path


def write_osu(path, spokes):
    times = START.timestamp() + 1.43 * np.arange(len(spokes)) + 0 * BEARINGS[:, None]
    results = {"heading": 30.0, "XOrigin": 0.0, "YOrigin": 0.0, "UTMZone": "31 T"}
    cube = {
        "data": spokes.T,
        "Rg": RANGES,
        "Azi": BEARINGS - 30,
        "timeInt": times,
        "results": results,
    }
    scipy.io.savemat(path, {"Cube": cube})
    return path


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.pol.gz", lambda path, s: write_pol(path, s, 70)),
        ("a.nc", write_polar_netcdf),
        ("a.mat", write_osu),
    ],
)
def test_each_polar_layout_gives_the_same_sea(tmp_path, spokes, name, write):
    summary = run(
        "radar", write(tmp_path / name, spokes), "--cell-m", 7.5, "--out", tmp_path, "--json"
    ).json
    assert json.loads((tmp_path / "summary.json").read_text())["time"] == iso(START)
    # A record of 92 s resolves 0.7 s at this period. Refraction turns 20 degrees to about 15, and
    # the corners that `spokes` fills in by repetition pull it towards 0.
    assert summary["peak_period_s"] == pytest.approx(8, abs=0.7)
    assert summary["peak_direction_deg"] == pytest.approx(16, abs=7)
    assert summary["wave_height_m"] is None


def test_blanked_sectors_and_interference_are_removed(tmp_path, spokes):
    struck = spokes[:3].copy()
    struck[1, 40] = 255
    clean, grid = (
        to_grid(read_radar([write_pol(tmp_path / "a.pol", s)]), 7.5) for s in (spokes[:3], struck)
    )
    assert (grid.cell_matrix @ (0, len(grid.valid) - 1, 1))[1] >= -7.5
    # The neighbours' speckle, in 12-bit counts. The streak itself is over 100 grey levels.
    assert abs(grid.echo.astype(int) - clean.echo).max() < 16 * 30


@settings(max_examples=25)
@given(st.sampled_from(["a.pol", "a.nc", "a.mat"]), st.floats(0, 0.999))
def test_a_file_cut_anywhere_is_read_or_refused_in_words(tmp_path_factory, spokes, name, share):
    writer = {"a.pol": write_pol, "a.nc": write_polar_netcdf, "a.mat": write_osu}[name]
    path = writer(tmp_path_factory.mktemp("cut") / name, spokes[:2])
    path.write_bytes(path.read_bytes()[: int(share**3 * path.stat().st_size)])
    with pytest.raises(InputError, match=name):
        read_radar([path])


@pytest.mark.parametrize(("height", "method"), [(1.5, "deviation"), (1.5, "mean"), (0.02, "mean")])
def test_the_shoreline_lies_within_a_cell(height, method):
    radar = simulate_radar(replace(QUICK, wave_height_m=height, shoreline_m=200, rows=128))
    scan = GridScan(radar.frames, radar.times_s, radar.cell_matrix, radar.valid, None, (0, 0))
    x, y = (
        scan.cell_matrix
        @ np.insert(np.vstack(find_shore(scan, summarise(scan), method).parts), 2, 1, 1).T
    )
    # The picture is 720 m wide, in cells of 7.5 m.
    assert np.ptp(x) > 600
    assert np.sqrt(np.mean((y - np.interp(x, *radar.shoreline.T)) ** 2)) < 7.5


def test_rain_and_short_records_say_what_is_missing(tmp_path):
    for options, quality in ((("--rain", 15), "rain"), (("--frames", 5), "too_short")):
        run("simulate", "radar", "--scene", "quick", "--out", tmp_path, *options)
        summary = run("radar", tmp_path / "radar.nc", "--out", tmp_path / quality, "--json").json
        assert (summary["quality"], summary["peak_period_s"]) == (quality, None)
        assert np.isnan(read_raster(tmp_path / quality / "depth.tif").bands["depth_m"]).all()
        assert (tmp_path / quality / "mean.tif").exists()


def test_the_inbox_waits_handles_once_and_sets_bad_files_aside(tmp_path, radar):
    folder = stations.build(tmp_path / "s", f"[radar]\nposition = [{EAST}, {NORTH}]\n")
    (folder / "t.csv").write_text(
        f"name,x1,y1,x2,y2\nout,{EAST},{NORTH + 20},{EAST},{NORTH + 400}\n"
    )
    run("-C", folder, "import", "transects", folder / "t.csv", "--replace")
    box = folder / "inbox" / "radar"
    write_sequence(radar, box / "a.nc")
    (box / "b.nc").write_text("not radar")
    assert run("-C", folder, "radar", "--json").json["waiting"] == ["a.nc", "b.nc"]
    (folder / "station.toml").write_text((folder / "station.toml").read_text() + "settle_s = 0\n")
    assert run("-C", folder, "radar", "--json").json["done"] == ["a.nc"]
    assert "NetCDF" in (box / "failed" / "b.nc.reason.txt").read_text()
    (box / "a.nc").write_bytes((box / "done" / "a.nc").read_bytes())
    assert run("-C", folder, "radar", "--json").json["repeated"] == ["a.nc"]
    (row,) = exported(folder, "positions")
    # Within a cell.
    assert (row["source"], float(row["position_m"])) == ("radar", pytest.approx(80, abs=7.5))
    run("-C", folder, "export", "bed", "--out", tmp_path / "bed.nc")
    assert "1 map" in run("-C", folder, "export", "maps", "--out", tmp_path, "--format", "nc").out
    run("-C", folder, "verify")


def test_heights_come_only_from_a_calibration_on_a_gauge(tmp_path):
    folder = stations.build(tmp_path / "s")
    times = [START + timedelta(hours=n) for n in range(6)]
    with Station(folder) as station:
        for n, time in enumerate(times, 1):
            wave_runs.save(
                station.db, wave_runs.WaveRun(time, "radar", "a", "good", {"snr": n * n}, {}), {}
            )
    assert {row["wave_height_m"] for row in exported(folder, "seas")} == {""}
    assert "import waves" in run("-C", folder, "calibrate", "radar", status=2).err
    (tmp_path / "g.csv").write_text(
        "time,Hs\n" + "".join(f"{iso(t)},{0.2 + 0.5 * n}\n" for n, t in enumerate(times, 1))
    )
    run("-C", folder, "import", "waves", tmp_path / "g.csv")
    run("-C", folder, "calibrate", "radar")
    assert [row["wave_height_m"] for row in exported(folder, "seas")][:2] == ["0.7", "1.2"]
    assert len(read_csv(folder / "exported-seas.csv")) == 6
    # These pairs lie exactly on their line.
    assert "height_error_m = 0.0" in (folder / "station.toml").read_text()


@pytest.mark.slow
def test_a_radar_under_way_gives_no_current_or_depth(tmp_path, spokes):
    path = write_pol(tmp_path / "a.pol", spokes, speed=3)
    summary = run("radar", path, "--out", tmp_path / "out", "--json").json
    assert summary["quality"] == "moving" and summary["peak_wavelength_m"]
    assert summary["current_east_ms"] is summary["depth_m"] is None
