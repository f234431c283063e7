"""The estimate, exports and the pages' reads on ten years of positions, beside a bare read.

    python -m benchmarks.history [DIR [ROUNDS]]

Building the station takes minutes and 1.5 GB, so give a DIR to keep it for the next run.
"""

import resource
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from benchmarks import decade
from benchmarks.common import command
from station.folder import Station
from station.jobs.estimate import beach, days
from station.jobs.history import change, estimate, rates, recent, review, series
from station.jobs.process import positions
from storage import shorelines


def timed(name: str, work: Callable[[], object]) -> None:
    days.forget()
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    print(f"{name:<36}{time.perf_counter() - wall:7.2f} s{time.process_time() - cpu:7.2f} s CPU")


def exports(folder: Path, scratch: Path) -> None:
    for what in ("rates", "estimate", "positions"):
        wall, peak = command("-C", folder, "export", what, "--out", scratch / f"{what}.csv")
        print(f"{f'export {what}':<36}{wall:7.2f} s{peak:7.0f} MB")


def add_round(station: Station, time: datetime) -> None:
    decade.add_round(station, time, np.random.default_rng(0))
    positions.update_positions(station)


def reads(station: Station) -> None:
    db = station.db
    print(f"{db.value('SELECT count(*) FROM positions'):,} positions")
    timed(
        "floor: every row into Python",
        lambda: deque(db.connection.execute("SELECT * FROM positions"), 0),
    )
    timed("one transect's series", lambda: series.transect_series(station, "y1000"))
    timed("every transect's rate", lambda: rates.transect_rates(station))
    timed("the stored estimate", lambda: beach.beach_estimate(station))
    timed("width and its recent change", lambda: recent.beach_width(station))
    timed("change map", lambda: estimate.change_table(station))
    timed("line nearest a date", lambda: series.line_near(station, decade.STORM.end))
    timed("change across an event", lambda: change.change_across(station, decade.STORM.name))
    timed("review queue", lambda: review.queue(station))
    last = shorelines.extent(db).until
    assert last is not None
    line = series.line_near(station, last - timedelta(days=15))
    assert line is not None
    timed("reject a line, with its summaries", lambda: review.reject(station, line.id))
    review.undo(station, line.id)
    timed("one new round", lambda: add_round(station, last + timedelta(hours=1)))
    db.execute("DELETE FROM fits")
    timed("a whole fit", lambda: beach.beach_estimate(station))
    timed("check that all is up to date", lambda: positions.update_positions(station))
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
