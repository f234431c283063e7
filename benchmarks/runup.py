"""Run-up on the field data, and what it costs.

python -m benchmarks.runup
"""

import tempfile
import time
from datetime import timedelta
from pathlib import Path

import cv2
import numpy as np

from benchmarks.common import field_folder
from station.folder import Station
from station.imaging.reduction import Reducer
from station.jobs.parallel import run_tasks
from station.jobs.process.run import process
from station.jobs.process.runup import update_runup
from station.jobs.progress import no_progress
from station.jobs.stack_cutting import Cutter, plan_stacks
from station.runup.measure import trace
from storage import stacks
from storage.formats.imagery.pictures import read_picture
from storage.times import ALL_TIME
from tests.field import runup
from tests.station.runup import beaches


def cpu_s(work):
    costs = []
    for _ in range(3):
        start = time.process_time()
        work()
        costs.append(time.process_time() - start)
    return min(costs)


def field_scores(field, scratch):
    level, theirs, correlation = runup.one_mile(field, scratch)
    print(
        f"One Mile Beach: R2% at {level.total_water_level_m:.2f} m from the frames, and "
        f"{theirs.r2.m:.2f} m from the authors' stack; r = {correlation:.2f} with their line"
    )
    print("Galveston, scatter over stated uncertainty:", runup.galveston(field))
    print("Narrabeen, own fit and Stockdon's: {:.2f} and {:.2f} m".format(*runup.narrabeen(field)))
    for path in sorted((field / "runup" / "unpicked").iterdir()):
        stack = read_picture(path)[:1200]
        cost = cpu_s(lambda stack=stack: trace(stack))
        print(f"{path.name}, 1,200 rows: {cost:.2f} s CPU; {trace(stack).reason or 'good'}")


def station_costs(folder):
    beaches.capture(beaches.build(folder))
    beaches.survey(folder)
    with Station(folder) as station:
        frame = np.zeros((1080, 1920, 3), np.uint8)
        reducer, times = Reducer(frame), iter(range(10**6))
        cutter = Cutter(plan_stacks(station, beaches.START).lines["west"], frame.shape)
        cutting = cpu_s(lambda: [cutter.add(next(times), frame) for _ in range(100)])
        reducing = cpu_s(lambda: [reducer.add(frame) for _ in range(100)])
        print(f"A frame: {10 * cutting:.3f} ms to sample, beside {10 * reducing:.1f} ms to reduce")
        process(station)
        for count in (20, 20_000):
            _grow(station, count)
            cost = cpu_s(lambda: _one_new_stack(station))
            print(f"One new stack among {count:,}: {cost:.2f} s CPU")


def _one_new_stack(station):
    station.db.execute("UPDATE runup SET key = '' WHERE stack_id = 1")
    station.db.execute("DELETE FROM swash_edges WHERE stack_id = 1")
    assert update_runup(station, ALL_TIME, False, no_progress, run_tasks) == 1


def _grow(station, count):
    db = station.db
    first = dict(db.row("SELECT * FROM runup WHERE stack_id = 1"))
    with db.transaction():
        for number in range(db.value("SELECT max(id) FROM stacks") + 1, count + 1):
            when = beaches.START + timedelta(seconds=45 * number)
            stacks.add(db, 1, stacks.StackFile(str(number), f"{number}.jpg", 0, ""))
            db.put("runup", first | {"stack_id": number, "time": int(when.timestamp())})


if __name__ == "__main__":
    cv2.setNumThreads(1)
    with tempfile.TemporaryDirectory() as scratch:
        station_costs(Path(scratch, "simulated"))
        field_scores(field_folder(), Path(scratch))
