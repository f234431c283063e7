"""`process` on a real Dask scheduler and two workers, on loopback."""

import json
import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from station.folder import Station
from tests import stations
from tests.commands import exported, run

distributed = pytest.importorskip("distributed")


def test_a_worker_killed_in_mid_run_changes_nothing(tmp_path):
    local = stations.build(tmp_path / "local")
    for hour in range(20):
        stations.save(
            tmp_path / "in", stations.picture(40 + hour), "c1", stations.NOON + 3600 * hour
        )
    run("-C", local, "ingest", tmp_path / "in")
    shared, card = shutil.copytree(local, tmp_path / "shared"), tmp_path / "scheduler.json"
    run("-C", local, "process")
    options = (
        "--host",
        "127.0.0.1",
        "--scheduler-file",
        card,
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    )
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[4])}
    with ExitStack() as stack:

        def start(role, *more):
            command = [sys.executable, "-m", "dask", role, *options, *more]
            process = stack.enter_context(
                subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(scheduler_file=card, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        done_at_kill = []

        def kill_one():
            with Station(shared) as station:
                for _ in range(6000):
                    if (done := station.db.value("SELECT count(*) FROM mosaics")) >= 3:
                        break
                    time.sleep(0.01)
            workers[0].kill()
            done_at_kill.append(done)

        killer = threading.Thread(target=kill_one)
        killer.start()
        run("-C", shared, "process", "--scheduler", json.loads(card.read_text())["address"])
        killer.join()
    assert 3 <= done_at_kill[0] < 20
    for what in ("positions", "poses", "shorelines"):
        assert exported(shared, what) == exported(local, what)
    pictures = [
        [p.read_bytes() for p in sorted(f.glob("archive/derived/**/*.jpg"))]
        for f in (local, shared)
    ]
    assert pictures[0] == pictures[1]
