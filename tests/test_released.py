"""A simulated station written in each released format opens whole. Never rewrite these files."""

import shutil
from pathlib import Path

import pytest

from tests.commands import exported, read_csv, run

RELEASED = Path(__file__).with_name("released")


@pytest.mark.parametrize("version", [int(zip_.stem[-1]) for zip_ in sorted(RELEASED.glob("*.zip"))])
def test_it_opens_exports_and_processes(tmp_path, version):
    shutil.unpack_archive(RELEASED / f"format-{version}.zip", tmp_path)
    folder = tmp_path / "station"
    assert run("-C", folder, "verify", "--json").json["checked"] == 8
    for path in (tmp_path / "expected").iterdir():
        before = read_csv(path)
        assert [
            {key: row[key] for key in before[0]} for row in exported(folder, path.stem)
        ] == before
    assert "Storm" in run("-C", folder, "event", "list").out
    assert run("-C", folder, "log", "--json").json[0]["status"] == "missed"
    # The fixture's picks are exact.
    assert run("-C", folder, "calibrate", "pose", "--preset", "c1", "--json").json["rms_px"] < 0.01
    assert run("-C", folder, "process", "--force", "--json").json["shorelines"] == 3
    assert "accepted" in {row["origin"] for row in exported(folder, "positions")}
