import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from station.jobs.maintenance import disk
from station.jobs.scheduler.workers import worker_command
from tests import stations
from tests.commands import exported, run


def build(tmp_path, extra=""):
    folder = stations.build(tmp_path / "station", extra)
    for day in range(3):
        for kind in ("timex", "snap"):
            stations.save(
                tmp_path / "in", stations.picture(50 + day), "c1", stations.NOON + 86400 * day, kind
            )
    run("-C", folder, "ingest", tmp_path / "in")
    run("-C", folder, "process")
    return folder


def originals(folder):
    return sorted(path.name.split(".")[-2] for path in folder.glob("archive/2023/*/*/*"))


def test_init_writes_a_config_that_checks_and_is_never_overwritten(tmp_path):
    run("-C", tmp_path / "new", "init", "--name", '西子灣 "north"', "--timezone", "Asia/Taipei")
    assert "no [grid]" in run("-C", tmp_path / "new", "check").out
    assert run("-C", tmp_path / "new", "status", "--json").json["site"] == '西子灣 "north"'
    assert "exists already" in run("-C", tmp_path / "new", "init", status=2).err


def test_a_full_disk_costs_derived_files_and_no_original(tmp_path, monkeypatch):
    folder = build(tmp_path)
    monkeypatch.setattr(disk, "free_gb", lambda station: 0.0)
    assert run("-C", folder, "prune", "--json").json == {"derived files": 3}
    assert len(originals(folder)) == 6


def test_measurements_outlive_the_originals_that_the_config_lets_go(tmp_path):
    folder = build(
        tmp_path, '[retention]\noriginal_days = 30\noriginal_kinds = ["snap", "timex"]\n'
    )
    before = exported(folder, "positions"), exported(folder, "poses")
    run("-C", folder, "prune")
    assert not originals(folder)
    stations.edit_config(folder, "cell_m = 1", "cell_m = 2")
    run("-C", folder, "process", "--force")
    assert (exported(folder, "positions"), exported(folder, "poses")) == before
    run("-C", folder, "verify")


def test_a_backup_restores_whole_and_never_takes_over_damage(tmp_path):
    folder, saved = build(tmp_path), tmp_path / "saved"
    run("-C", folder, "backup", saved)
    assert run("-C", folder, "backup", saved, "--json").json["copied"] == 0
    first, second, *_ = sorted(folder.glob("archive/2023/*/*/*"))
    first.write_bytes(first.read_bytes()[:-1] + b"!!")
    second.unlink()
    report = run("-C", folder, "verify", "--json", status=1).json
    assert (len(report["damaged"]), len(report["missing"])) == (1, 1)
    run("-C", folder, "backup", saved, status=1)
    assert "empty folder" in run("-C", folder, "restore", saved, status=2).err
    run("-C", tmp_path / "new", "restore", saved)
    assert exported(tmp_path / "new", "positions") == exported(folder, "positions")
    assert "neither empty" in run("-C", folder, "backup", tmp_path / "in", status=2).err


def test_the_background_worker_processes_new_rounds(tmp_path):
    folder = build(tmp_path)
    run("-C", folder, "ingest", stations.save(tmp_path / "more", stations.picture(), "c2"))
    done = subprocess.run(worker_command(folder, "process", 120), capture_output=True, text=True)
    assert done.stdout.strip() == "1 rounds, 1 shorelines", done.stderr


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_the_units_pass_systemd_s_own_check(tmp_path):
    for unit in (Path(__file__).parents[4] / "deploy").glob("strandline*"):
        text = unit.read_text().replace("/opt/strandline/bin/strandline", sys.executable)
        (tmp_path / unit.name).write_text(text)
    done = subprocess.run(
        ["systemd-analyze", "verify", *tmp_path.iterdir()], capture_output=True, text=True
    )
    assert (done.returncode, "strandline" in done.stderr) == (0, False), done.stderr
