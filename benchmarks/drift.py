"""Drift correction under real light and in simulation, beside fixed poses, and what it costs."""

import tempfile
import time
from collections import Counter
from itertools import permutations
from pathlib import Path

import cv2
import numpy as np

from benchmarks.common import field_folder
from calibration.camera import Camera, Pose
from calibration.lens import Lens
from station.folder import Station
from station.jobs.process.poses import update_poses
from station.jobs.progress import no_progress
from station.simulation import beach, optics
from station.simulation.scene import Scene
from storage.formats.cameras import camera_json
from storage.times import ALL_TIME
from tests import stations
from tests.commands import exported, run
from tests.field.turning import DuckView, angle_deg, random_turn


def real_light(field: Path, shrink: int) -> None:
    """Every picture, turned by up to a degree, against each other time of its day."""
    random, errors, closures, turns = np.random.default_rng(0), [], [], []
    for number in range(1, 7):
        view = DuckView(field, number, shrink)
        references = [view.reference(hour) for hour in range(8)]
        for first, hour in permutations(range(8), 2):
            turn = random_turn(random, 0, 1)
            turns.append(angle_deg(turn, np.eye(3)))
            trial = view.trial(references[first], hour, turn, replicate=(first + hour) % 2)
            if trial.status == "registered":
                errors.append(trial.error_deg)
                unturned = view.trial(references[first], hour, np.eye(3))
                if unturned.status == "registered":
                    closures.append(angle_deg(trial.turn_back, unturned.turn_back))
    print("Duck at {} x {}:".format(*view.camera.lens.size), end=" ")
    _report(errors, turns)
    print(f"  against the same picture unturned: median {np.median(closures):.3f} degrees")


def slips(field: Path) -> None:
    random, statuses = np.random.default_rng(0), Counter()
    for number in range(1, 7):
        view = DuckView(field, number)
        for first in (0, 4):
            reference = view.reference(first)
            for hour in set(range(8)) - {first}:
                turn = random_turn(random, 2, 8)
                statuses[view.trial(reference, hour, turn, hour % 2).status] += 1
    print(f"Duck turned by 2 to 8 degrees: {dict(statuses)}")


def simulated_year(folder: Path) -> None:
    """Snapshots of a changing beach through a distorting lens, from a head that wanders."""
    random, truths, pans = np.random.default_rng(0), [], (-72, -36, 0, 54)
    presets = "".join(f'[[presets]]\nname = "c{n}"\n' for n in range(1, len(pans) + 1))
    (folder / "station.toml").write_text(f'[site]\nname = "simulated"\n{presets}')
    focal, distortion = optics.WIDE_FOCAL_PX, (optics.WIDE_K1, 0, 0, 0, 0)
    lens = Lens((optics.WIDTH, optics.HEIGHT), focal, focal, *optics.CENTRE_PX, distortion)
    for week in range(0, 52, 2):
        seconds = int(beach.YEAR_START.timestamp()) + week * 7 * 86_400
        for number, pan in enumerate(pans, start=1):
            aim = (*np.add((pan, -15), random.normal(0, 0.2, 2) * (week > 0)), 1)
            picture = Scene(lambda aim=aim: aim, lambda seconds=seconds: seconds).picture()
            path = stations.save(folder / "in", picture, f"c{number}", seconds, "snap", ".jpg")
            forward, left, up = optics.Optics(*aim).body_to_local.T
            truths.append(np.array([-left, -up, forward]))
            if week == 0:
                camera = Camera(lens, Pose.from_rotation(optics.POSITION_M, truths[-1]))
                file = folder / "camera.json"
                camera_json.write(file, camera_json.camera_to_dict(camera))
                run("-C", folder, "calibrate", "import", f"c{number}", file, "--image", path)
    run("-C", folder, "ingest", folder / "in")
    cpu_s = _registering_cpu_s(folder)
    errors, turns = [], []
    for index, row in list(enumerate(exported(folder, "poses")))[len(pans) :]:
        pose = Pose((0, 0, 0), *(float(row[f"{a}_deg"]) for a in ("azimuth", "tilt", "roll")))
        turns.append(angle_deg(truths[index], truths[index % len(pans)]))
        if row["status"] == "registered":
            errors.append(angle_deg(pose.rotation, truths[index]))
    print("Simulated year at 640 x 480:", end=" ")
    _report(errors, turns)
    print(f"  {1000 * cpu_s / len(truths):.0f} ms of CPU a picture")


def _registering_cpu_s(folder: Path) -> float:
    with Station(folder) as station:
        start = time.process_time()
        update_poses(station, ALL_TIME, True, no_progress)
        return time.process_time() - start


def _report(errors: list[float], turns: list[float]) -> None:
    print(
        f"{len(errors)} of {len(turns)} registered; error median {np.median(errors):.3f}, "
        f"worst {max(errors):.3f} degrees (fixed poses: median {np.median(turns):.2f})"
    )


def main() -> None:
    cv2.setNumThreads(1)
    with tempfile.TemporaryDirectory() as scratch:
        simulated_year(Path(scratch))
    field = field_folder()
    for shrink in (1, 4):
        real_light(field, shrink)
    slips(field)


if __name__ == "__main__":
    main()
