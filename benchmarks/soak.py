"""2,000 rounds of the real scheduler on a fast clock, with random faults of every kind."""

import logging
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path

from benchmarks.common import resident_mb
from station.jobs.maintenance.verification import verify
from station.simulation.faults import FAULTS
from tests.station.jobs.scheduler.roof import Roof

SAMPLES = 10


def main(rounds=2000):
    logging.disable(logging.WARNING)
    chance, usage, start = random.Random(0), [], time.perf_counter()
    with tempfile.TemporaryDirectory() as scratch:
        roof = Roof(
            Path(scratch), "[alerts]\nlow_disk_gb = 0", capture="exposure_s = 8\nrate_hz = 0.5"
        )
        faults = roof.head.faults

        def weather():
            faults.clear()
            for kind in FAULTS:
                faults.set_rate(kind, chance.choice((0, 0.002, 0.01)))
            if chance.random() < 0.05:
                faults.set_rate(chance.choice(("lost-message", "frozen-video")), 1)
            if chance.random() < 0.02:
                roof.clock.step_s += 7200

        def sample():
            files = len(list(Path("/proc/self/fd").iterdir()))
            usage.append((round(resident_mb()), threading.active_count(), files))

        events = {hour + 0.5: weather for hour in range(0, rounds, 5)}
        events |= {rounds * (n + 1) / SAMPLES - 0.3: sample for n in range(SAMPLES)}
        roof.run(rounds, events, poll_s=900)
        log = roof.log()
        print(
            f"{len(log)} rounds in {time.perf_counter() - start:.0f} s:",
            dict(Counter(roof.outcomes())),
        )
        print(
            "hours with no entry:",
            round((log[-1].due - log[0].due).total_seconds() / 3600) + 1 - len(log),
        )
        print("not done and with no reason:", sum(j.status != "done" and not j.reason for j in log))
        print(
            "faults struck:",
            sum(faults.struck.values()),
            "archive sound:",
            verify(roof.station).sound,
        )
        print("MB, threads and open files at each tenth:", usage)
        roof.station.close()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
