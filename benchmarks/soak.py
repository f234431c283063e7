"""The scheduler on a fast clock, under random faults of every kind and an operator's slips."""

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
from storage import alerts, images
from tests.commands import run
from tests.station.camera.bench import ONE_PRESET
from tests.station.jobs.ledger import mistakes
from tests.station.jobs.scheduler.roof import Roof

SAMPLES = 10


def under_faults(rounds):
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


def under_slips(folder, days=10):
    """Typos in the config and a clock ten years out, each for some hours, with restarts."""
    chance, made = random.Random(1), Counter()
    roof = Roof(
        folder, "[alerts]\nlow_disk_gb = 0", ONE_PRESET, capture="exposure_s = 8\nrate_hz = 0.5"
    )
    path = roof.station.config_path
    valid = path.read_text()

    def slip():
        made[kind := chance.choice(("typo", "ten years ahead", "ten years back"))] += 1
        if kind == "typo":
            path.write_text(valid.replace("rate_hz", chance.choice(("rate_hs", "rate hz"))))
        else:
            roof.clock.step_s = 3653 * 86400 * (1 if kind.endswith("ahead") else -1)

    def mend():
        path.write_text(valid)
        roof.clock.step_s = 0

    roof.run(1)
    for _ in range(2 * days):
        roof.run(6, {3.3: slip}, poll_s=600)
        roof.run(6, {2.3: mend}, poll_s=600)
    years = Counter(each.time.year for each in images.rounds(roof.station.db))
    print(
        f"slips: {dict(made)}; rounds by year: {dict(years)}; log: {dict(Counter(roof.outcomes()))}"
    )
    print("alerts:", dict(Counter(alert.kind for alert in alerts.recent(roof.station.db, 999))))
    print("still open:", len(alerts.active(roof.station.db)))
    roof.station.close()


def under_undos(folder, sequences):
    """Random imports, ingests, undos and kills, each against a station that made no mistake."""
    equal = whole = entries = 0
    for seed in range(sequences):
        (own := folder / f"sequence-{seed}").mkdir()
        lived, clean = mistakes.play(random.Random(100 + seed), own, steps=40)
        equal += mistakes.exports(lived) == mistakes.exports(clean)
        entries += len(mistakes.entries(lived))
        run("-C", lived, "backup", own / "saved")
        run("-C", clean, "backup", own / "saved", status=2)
        whole += run("-C", own / "restored", "restore", own / "saved", status=(0, 1)).status == 0
    print(
        f"{sequences} sequences, {entries} entries: {equal} export the same, {whole} restore whole"
    )


def main(rounds=2000, sequences=40):
    logging.disable(logging.WARNING)
    if rounds:
        under_faults(rounds)
    with tempfile.TemporaryDirectory() as scratch:
        under_slips(Path(scratch) / "roof")
        under_undos(Path(scratch), sequences)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
