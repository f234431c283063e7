"""Input far beyond real use is refused in words, under a memory cap."""

import gzip
import os
import resource
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import netCDF4
import pytest
import zstandard

SITE = '[site]\nname = "a"\ncrs = "EPSG:32631"\n'


def picture(folder):
    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", 60_000, 60_000, 8, 2, 0, 0, 0))
    (folder / "a.png").write_bytes(
        b"\x89PNG\r\n\x1a\n"
        + header
        + chunk(b"IDAT", zlib.compress(bytes(999)))
        + chunk(b"IEND", b"")
    )
    return "shoreline", "detect", "a.png", "--sea", "left", "--out", "out"


def grid(folder):
    (folder / "station.toml").write_text(
        f"{SITE}[grid]\norigin = [0, 0]\nx_m = [0, 9e3]\ny_m = [0, 9e3]\ncell_m = 0.01\n"
    )
    return ("process",)


def cube(folder):
    with netCDF4.Dataset(folder / "a.nc", "w") as file:
        for name in ("time", "y", "x"):
            file.createDimension(name, 5000)
            file.createVariable(name, "f8", (name,))
        file.createVariable("backscatter_power", "u1", ("time", "y", "x"), zlib=True)
    return "radar", "a.nc", "--out", "out"


def zstd(folder):
    (folder / "a.pol.zst").write_bytes(zstandard.compress(bytes(2**24)) * 400)
    return "radar", "a.pol.zst", "--out", "out"


def gz(folder):
    (folder / "a.pol.gz").write_bytes(gzip.compress(bytes(2**24)) * 400)
    return "radar", "a.pol.gz", "--out", "out"


def rows(folder):
    (folder / "station.toml").write_text(SITE)
    (folder / "a.csv").write_text("1,1\n" * 10_000_002)
    return "import", "tides", "a.csv"


@pytest.mark.parametrize("oversized", [picture, grid, cube, zstd, gz, rows])
def test_the_refusal_names_the_limit(tmp_path, oversized):
    done = subprocess.run(
        [sys.executable, "-m", "station", *oversized(tmp_path)],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[1]), "MALLOC_ARENA_MAX": "2"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "limit" in done.stderr) == (2, True), done.stderr
