"""Every kind of NetCDF file that we write passes the IOOS compliance-checker, which is offline."""

import re
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from compliance_checker.suite import CheckSuite

from storage.formats.imagery.timestack import write_timestack
from storage.formats.maps.raster_files import write_raster
from storage.formats.netcdf import unix_seconds
from storage.formats.radar.spectrum_netcdf import write_spectrum
from storage.quality import QUALITIES
from storage.rasters import Raster
from tests.commands import run
from tests.station.jobs.history import beach

pytestmark = pytest.mark.slow


def passed(score):
    return score[0] == score[1] if isinstance(score, tuple) else score


def complaints(path):
    """The checker's errors and warnings, for the version of CF that the file claims."""
    suite = CheckSuite()
    suite.load_all_available_checkers()
    with netCDF4.Dataset(path) as file:
        name = file.Conventions.split(",")[0].replace("CF-", "cf:")
        results, crashes = suite.run_all(file, [name], skip_checks=[])[name]
    assert not crashes
    failed = (r for r in results if r.weight >= 2 and not passed(r.value))
    return "\n".join(text for result in failed for text in result.msgs)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("beach")
    with beach.open_beach(folder, "slope = 0.1") as station:
        beach.record(station, np.arange(6) * 4000, 50 + np.arange(6), np.zeros(6))
        beach.detect(station, 1, 50, line=beach.doubtful_line(50))
    return folder


@pytest.mark.parametrize(
    "command",
    [
        ("export", "positions"),
        ("export", "positions", "--quality", "doubtful"),
        ("export", "shorelines"),
        ("export", "rates"),
        ("shoreline", "change", "--from", "2020-06-15", "--to", "2021-05-15"),
    ],
    ids=" ".join,
)
def test_the_history(folder, tmp_path, command):
    run("-C", folder, *command, "--out", tmp_path / "a.nc")
    assert complaints(tmp_path / "a.nc") == ""


def test_two_sources_at_one_instant(tmp_path):
    with beach.open_beach(tmp_path) as station:
        for source in ("camera", "radar"):
            beach.detect(station, 0, 50, source=source)
    run("-C", tmp_path, "export", "positions", "--out", tmp_path / "a.nc")
    assert complaints(tmp_path / "a.nc") == ""


@pytest.mark.parametrize("crs", [None, "EPSG:32618", "EPSG:27700", "EPSG:2154"])
@pytest.mark.parametrize("turn", [0, 1])
def test_maps(tmp_path, crs, turn):
    bands = dict.fromkeys(("depth_m", "current_east_ms", "runs"), np.ones((3, 4)))
    matrix = np.array([[5.0, turn, 400_000], [turn, -5, 4_000_000]])
    write_raster(tmp_path / "a.nc", Raster(bands, matrix, crs), {"vertical_datum": ""})
    assert complaints(tmp_path / "a.nc") == ""


def test_a_spectrum(tmp_path):
    write_spectrum(tmp_path / "a.nc", np.array([0.1, 0.2]), np.full((2, 4), 1 / 8))
    assert complaints(tmp_path / "a.nc") == ""


def test_a_timestack(tmp_path):
    arrays = np.ones((3, 2), "u1"), 1.6e9 + np.arange(3), np.arange(2.0), np.eye(2)
    write_timestack(tmp_path / "a.nc", *arrays, {"source": "frames"})
    assert complaints(tmp_path / "a.nc") == ""


def test_a_quality_has_one_code_in_every_file(folder, tmp_path):
    for code, quality in enumerate(("good", "doubtful")):
        run("-C", folder, "export", "positions", "--quality", quality, "--out", tmp_path / "a.nc")
        with netCDF4.Dataset(tmp_path / "a.nc") as file:
            assert set(file["quality"][:].compressed()) == {code}
            assert tuple(file["quality"].flag_meanings.split()) == QUALITIES


def test_the_manual_gives_every_code():
    page = (Path(__file__).parents[2] / "docs" / "exports.md").read_text()
    listed = re.findall(r"(\d+)\s`(\w+)`", page.partition("## NetCDF")[2].partition("\n## ")[0])
    assert [(int(code), name) for code, name in listed] == list(enumerate(QUALITIES))


@pytest.mark.parametrize(
    ("units", "value"),
    [
        ("days since 1950-01-01", 7306.5),
        ("hours since 1970-01-02 00:00 +1000", 22),
        ("days since 0001-01-01", 719_165.5),  # That date is Julian.
        ("ms since 1970-01-02T11:59:59.5Z", 500),
        ("microseconds since 2020-01-01", (129_600 - 1_577_836_800) * 1e6),
        ("nanoseconds since 1970-01-01", 1.296e14),
    ],
)
def test_times_in_any_unit_and_epoch(units, value):
    assert unix_seconds(np.array([value]), units) == pytest.approx([129_600], abs=1e-4)
