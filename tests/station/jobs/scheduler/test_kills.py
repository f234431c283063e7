"""Real processes, ended by SIGTERM and by kill -9."""

import random
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from station.folder import Station
from station.jobs.scheduler.camera_requests import ask, scheduler_runs
from storage import images, jobs
from tests import stations
from tests.commands import exported, run
from tests.station.camera.bench import QUICK, MinimalCamera, serving, write_config, write_frames

ROOT = Path(__file__).parents[4]


@contextmanager
def started(folder, command):
    arguments = [sys.executable, "-m", "station", "-C", str(folder), command]
    with subprocess.Popen(
        arguments, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def test_the_scheduler_outlives_kills_and_stops_cleanly(tmp_path):
    chance = random.Random(1)
    write_frames(tmp_path)
    with serving(MinimalCamera()) as address:
        write_config(tmp_path, f'control = "{address}"\nvideo = "frames"', QUICK)
        with Station(tmp_path) as station:
            db = station.db

            def running():
                return scheduler_runs(station)

            for _ in range(3):
                with started(tmp_path, "run"):
                    wait_for(running)
                    before = db.value("SELECT count(*) FROM views")
                    ask(station, "capture")
                    wait_for(lambda before=before: db.value("SELECT count(*) FROM views") > before)
                    time.sleep(chance.uniform(0, 0.1))
                time.sleep(1)
            with started(tmp_path, "run") as process:
                wait_for(running)
                assert (
                    "runs here already"
                    in subprocess.run(
                        [sys.executable, "-m", "station", "-C", tmp_path, "run"],
                        cwd=ROOT,
                        capture_output=True,
                        text=True,
                    ).stderr
                )
                report = run("-C", tmp_path, "capture", "--json").json
                assert run("-C", tmp_path, "status", "--json").json["scheduler"] in (
                    "running",
                    "capturing",
                )
                process.send_signal(signal.SIGTERM)
                assert process.wait(30) == 0
            assert len(report["captured"]) == 3
            assert not jobs.recent(db, 9, statuses=("running",))
            views = [v for r in images.rounds(db) for v in images.views_of_round(db, r.id)]
            assert (
                len({tuple(sorted((k, i.sha256) for k, i in v.images.items())) for v in views}) == 1
            )
    run("-C", tmp_path, "verify")
    assert "stopping" in (tmp_path / "logs" / "strandline.log").read_text()


def test_processing_killed_at_random_ends_as_an_unbroken_run(tmp_path):
    whole, chance = stations.build(tmp_path / "whole", stations.QUICK_LINES), random.Random(2)
    for hour in range(40):
        stations.save(
            tmp_path / "in", stations.picture(40 + hour), "c1", stations.NOON + 3600 * hour
        )
    run("-C", whole, "ingest", tmp_path / "in")
    broken = Path(shutil.copytree(whole, tmp_path / "broken"))
    run("-C", whole, "process")
    with Station(broken) as station:
        for _ in range(3):
            goal = station.db.value("SELECT count(*) FROM mosaics") + chance.randint(1, 8)
            with started(broken, "process") as process:
                wait_for(
                    lambda g=goal, p=process: (
                        station.db.value("SELECT count(*) FROM mosaics") >= g
                        or p.poll() is not None
                    )
                )
                time.sleep(chance.uniform(0, 0.02))
    assert run("-C", broken, "process", "--json").json["up_to_date"] >= 3
    assert exported(broken, "positions") == exported(whole, "positions")
