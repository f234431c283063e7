"""A simulated station written in each released format opens whole. Never rewrite these files."""

import shutil
from pathlib import Path

import pytest

from tests.commands import exported, read_csv, run

RELEASED = Path(__file__).with_name("released")
FILES = {1: 8, 2: 10, 3: 10}


@pytest.mark.parametrize("version", FILES)
def test_it_opens_exports_and_processes(tmp_path, version):
    shutil.unpack_archive(RELEASED / f"format-{version}.zip", tmp_path)
    folder = tmp_path / "station"
    assert run("-C", folder, "verify", "--json").json["checked"] == FILES[version]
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


def test_what_was_undone_in_format_2_comes_back_and_what_was_imported_goes(tmp_path):
    shutil.unpack_archive(RELEASED / "format-2.zip", tmp_path)
    folder = tmp_path / "station"
    for entry in (2, 4, 5):
        run("-C", folder, "undo", entry)
    run("-C", folder, "process")
    assert "2.2" in {row["water_level_m"] for row in exported(folder, "tides")}
    assert len(exported(folder, "poses")) == 7
    assert "gps" not in {row["source"] for row in exported(folder, "positions")}
    run("-C", folder, "verify")
