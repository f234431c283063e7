"""Rates, a CSV export and the dashboard's reads on ten years of positions, beside a bare read.

    python -m benchmarks.history [DIR [ROUNDS]]

Building the station takes minutes and 1.5 GB, so give a DIR to keep it for the next run.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

import numpy as np

from benchmarks import decade
from station.folder import Station
from station.jobs.history import comparing, measuring, reviewing, series
from storage import shorelines


def command(folder: Path, *arguments: str) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and peak megabytes of one whole command."""
    start = time.perf_counter()
    line = [sys.executable, "-m", "station", "-C", str(folder), *arguments]
    _, status, used = os.wait4(subprocess.Popen(line, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        raise SystemExit(f"{' '.join(arguments)} failed")
    return time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024


def timed(name: str, work: Callable[[], object]) -> None:
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    print(f"{name:<36}{time.perf_counter() - wall:7.2f} s{time.process_time() - cpu:7.2f} s CPU")


def exports(folder: Path, scratch: Path) -> None:
    total = np.zeros(2)
    for what in ("rates", "positions"):
        wall, cpu, peak = command(folder, "export", what, "--out", str(scratch / f"{what}.csv"))
        print(f"{f'export {what}':<36}{wall:7.2f} s{cpu:7.2f} s CPU{peak:6.0f} MB")
        total += wall, cpu
    print(f"{'both (reach: 60 s, 500 MB)':<36}{total[0]:7.2f} s{total[1]:7.2f} s CPU")


def reads(station: Station) -> None:
    db = station.db
    print(f"{db.value('SELECT count(*) FROM positions'):,} positions")
    timed(
        "floor: every row into Python",
        lambda: deque(db.connection.execute("SELECT * FROM positions"), 0),
    )
    timed("one transect's series", lambda: series.transect_series(station, "y1000"))
    timed("every transect's rate", lambda: series.transect_rates(station))
    timed("change table by month", lambda: series.change_table(station, "month"))
    timed("change table by day", lambda: series.change_table(station, "day"))
    timed("line nearest a date", lambda: series.line_near(station, decade.STORM.end))
    timed("change across an event", lambda: comparing.change_across(station, decade.STORM.name))
    timed("review queue", lambda: reviewing.queue(station))
    last = shorelines.extent(db).until
    assert last is not None
    line = series.line_near(station, last - timedelta(days=15))
    assert line is not None
    timed("reject a line, with its summaries", lambda: reviewing.reject(station, line.id))
    reviewing.undo(station, line.id)
    timed("check that all is up to date", lambda: measuring.update_positions(station))
    print(
        f"peak of these reads: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1]) if sys.argv[1:] else Path(scratch) / "station"
        build = [sys.executable, "-m", "benchmarks.decade", str(folder), *sys.argv[2:]]
        subprocess.run(build, check=True)
        exports(folder, Path(scratch))
        with Station(folder) as station:
            reads(station)


if __name__ == "__main__":
    main()
