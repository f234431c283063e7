"""Bars, the intertidal map and crest speeds beside surveys, and what they cost.

python -m benchmarks.morphology
"""

import tempfile
import time
from datetime import timedelta
from pathlib import Path

import cv2

from benchmarks.common import field_folder
from station.folder import Station
from station.jobs.morphology import surf_history
from station.jobs.process.bars import measure_surf, surf_settings
from station.jobs.process.intertidal import intertidal_map
from station.jobs.process.mosaic import RoundReader, render
from station.jobs.process.run import process
from station.morphology.shoaling import measure_shoaling
from storage import images, shorelines, surf
from storage.formats.imagery.plan_frames import read_plan_frames
from tests.field import duck, morphology

ROUNDS = 40_000


def timed(name, work, repeats=3):
    """Print the least CPU time of a few runs, and return the result."""
    costs = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        costs.append(time.process_time() - start)
    print(f"{name}: {1000 * min(costs):.0f} ms CPU")
    return result


def show(name, scores):
    print(f"{name}: " + ", ".join(f"{key} {value:.3g}" for key, value in scores.items()))


def at_duck(field, station):
    process(station)
    show("Duck intertidal map minus survey", morphology.duck_intertidal(field, station))
    show("Duck bar minus surveyed crest", morphology.duck_bars(field, station))
    timed("Intertidal map", lambda: intertidal_map(station))

    round_ = images.rounds(station.db)[2]
    rendering = render(station.root, RoundReader(station).read(round_))
    line, settings = shorelines.of_round(station.db, round_.id).line, surf_settings(station)
    mosaic = rendering.image
    timed("Floor: one 5 x 5 blur of the mosaic", lambda: cv2.GaussianBlur(mosaic, (5, 5), 0))
    # Duck has no variance images, and the cost does not depend on what one shows.
    found = timed("Bars and rips", lambda: measure_surf(rendering, line, settings, mosaic))

    with station.db.transaction():
        for index in range(1, ROUNDS):
            added = images.add_round(station.db, round_.time + timedelta(hours=2 * index), "ingest")
            surf.save(station.db, added, found)
    for read in (surf_history.rip_series, surf_history.bar_map):
        timed(f"{read.__name__} of {ROUNDS:,} rounds", lambda read=read: read(station))


def main():
    field = field_folder()
    folder = field / "castelldefels"
    plan = read_plan_frames(folder / "frames", folder / "frames.pgw")
    shoaling = timed("Castelldefels crests", lambda: measure_shoaling(plan))
    show("Crest speed minus linear theory", morphology.castelldefels_speeds(field, shoaling))
    with (
        tempfile.TemporaryDirectory() as scratch,
        Station(duck.build_station(field, Path(scratch))) as station,
    ):
        at_duck(field, station)


if __name__ == "__main__":
    main()
