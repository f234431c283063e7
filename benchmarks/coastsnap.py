"""Manly's hand-held photographs: how many are solved, how well, at what cost, and their lines.

`python -m benchmarks.coastsnap [STATION_DIR]` keeps the station there, to use it again.
"""

import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import shapely

from benchmarks.common import field_folder
from calibration.camera import Camera
from station.drift import handheld
from station.drift.keypoints import Keypoints, resized
from station.drift.landmarks import Landmarks, match_landmarks
from station.folder import Station
from station.jobs.process.poses import update_poses
from station.jobs.progress import no_progress
from storage import calibrations, poses, shorelines
from storage.formats.cameras import camera_json
from storage.formats.imagery.pictures import read_picture
from storage.times import ALL_TIME, from_seconds
from tests import stations
from tests.commands import exported, run
from tests.field import manly

_STRIP_PX = 140
_CLEAR_MATCH = 0.5


def _here(work: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
    return map(work, tasks)


def solved(field: Path, folder: Path) -> None:
    """Run in this process, on one core, beside the time to decode the same files."""
    start = time.process_time()
    count = sum(1 for path in manly.photographs(field) if read_picture(path).size)
    floor_s, start = time.process_time() - start, time.process_time()
    with Station(folder) as station:
        update_poses(station, ALL_TIME, True, no_progress, _here)
    spent_s = time.process_time() - start
    print(f"{spent_s / count:.2f} s of CPU a photograph; decoding it takes {floor_s / count:.2f} s")
    rows, held = exported(folder, "poses"), manly.held_out(field)
    for title, wanted in (("Held out", True), ("Tuned on", False)):
        own = [row for row in rows if (manly.second(row) in held) == wanted]
        print(title, dict(Counter(row["reason"].partition(":")[0] or "solved" for row in own)))
    print(f"{len({row['reference_path'] for row in rows} - {''})} references served")


def lines(field: Path, folder: Path) -> None:
    run("-C", folder, "process")
    offsets, held = manly.good_offsets(folder), manly.held_out(field)
    for title, times in (("Held out", held), ("All", offsets.keys())):
        own = np.concatenate([offsets[each] for each in times])
        full = sum(len(offsets[each]) >= 30 for each in times)
        far = int((own > manly.FAR_FROM_MEDIAN_M).sum())
        print(
            f"{title}: {full} of {len(times)} give 30 good positions; {far} of {len(own)} good "
            f"positions ({far / len(own):.2%}) lie over 40 m from their transect's median"
        )
    published = field / "coastsnap" / f"shoreline-{manly.CALIBRATED}.csv"
    points = shapely.points(np.loadtxt(published, delimiter=",", skiprows=1)[:, :2])
    with Station(folder) as station:
        ours = shorelines.versions(station.db, "camera", from_seconds(manly.CALIBRATED))[0].line
    apart = shapely.distance(points, shapely.MultiLineString(list(ours.parts)))
    print(f"The published line lies a median {np.median(apart):.2f} m from ours")


def check_points(field: Path, anchor: Camera) -> None:
    """Landmarks at the beach's own ranges, in alternate strips, are left out of each fit."""
    paths = {manly.epoch(path): path for path in manly.photographs(field)}
    focal_px = handheld.working_focal_px(anchor.lens)
    known = handheld.Known.of(read_picture(paths[manly.CALIBRATED]), anchor, focal_px)
    marks, misses, stated = known.landmarks, [], []
    dips = -np.degrees(np.arcsin(marks.directions[:, 2]))
    folds = [
        (dips > 0.8) & (dips < 11) & (marks.pixels[:, 0] // _STRIP_PX % 2 == k) for k in (0, 1)
    ]
    for epoch in sorted(manly.held_out(field)):
        grey, own = handheld.to_grey(read_picture(paths[epoch])), []
        keypoints = Keypoints.of(grey)
        for fold in folds:
            rest = [replace(known, landmarks=_only(marks, ~fold))]
            found = handheld.solve(grey, rest, anchor.pose.position[2], keypoints=keypoints)
            if not isinstance(found, str):
                own.append(_misses(_only(marks, fold), grey, found.camera) * anchor.lens.fx)
                stated.append(np.radians(found.error_deg) * anchor.lens.fx)
        misses += [np.vstack(own)] if own else []
    distances = [np.hypot(*each.T) for each in misses]
    pooled, bias = np.concatenate(distances), [np.median(each[:, 1]) for each in misses]
    print(
        f"{len(pooled)} check points in {len(misses)} held-out photographs, in pixels of 2048: "
        f"median {np.median(pooled):.2f}, 90% within {np.percentile(pooled, 90):.2f}, worst "
        f"photograph's median {max(map(np.median, distances)):.2f}; photographs' vertical offset "
        f"{np.sqrt(np.mean(np.square(bias))):.2f} RMS, stated error {np.median(stated):.2f}"
    )


def _only(marks: Landmarks, which: np.ndarray) -> Landmarks:
    names = ("pixels", "patches", "directions", "neighbours")
    return replace(marks, **{name: getattr(marks, name)[which] for name in names})


def _misses(marks: Landmarks, grey: np.ndarray, camera: Camera) -> np.ndarray:
    detail = handheld.working_detail(grey, camera.lens, marks.camera.lens.fx, ())
    found = match_landmarks(marks, detail, camera.pose.rotation, 9)
    found = found.only(found.correlation > _CLEAR_MATCH)
    return (found.seen - marks.directions[found.index] @ camera.pose.rotation.T)[:, :2]


def seasons(field: Path, folder: Path, anchor: Camera, scratch: Path) -> None:
    """The photographs, redrawn as one mounted camera's, through drift correction."""
    lens, paths = (
        anchor.lens.resized((1024, 768)),
        {manly.epoch(p): p for p in manly.photographs(field)},
    )
    mounted = Camera(lens, anchor.pose)
    world = anchor.pose.position + mounted.rays(np.mgrid[:1024, :768].T)
    with Station(folder) as station:
        cameras = {
            int(t.timestamp()): pose.camera for t, pose in poses.history(station.db, "manly")
        }
    for epoch, camera in cameras.items():
        if camera:
            picture = resized(read_picture(paths[epoch]), lens.fx / camera.lens.fx)
            source = Camera(camera.lens.resized(picture.shape[1::-1]), camera.pose).project(world)
            redrawn = cv2.remap(
                picture, np.nan_to_num(source, nan=-9).astype("f4"), None, cv2.INTER_LINEAR
            )
            stations.save(scratch / "in", redrawn, "c1", epoch, "snap")
    (scratch / "station.toml").write_text('[site]\nname = "m"\n[[presets]]\nname = "c1"\n')
    camera_json.write(scratch / "camera.json", camera_json.camera_to_dict(mounted))
    reference = next((scratch / "in").glob(f"{manly.CALIBRATED}.*"))
    run("-C", scratch, "calibrate", "import", "c1", scratch / "camera.json", "--image", reference)
    run("-C", scratch, "ingest", scratch / "in")
    with Station(scratch) as station:
        update_poses(station, ALL_TIME, True, no_progress, _here)
    rows, held = exported(scratch, "poses"), manly.held_out(field)
    for title, own in (("held out", [r for r in rows if manly.second(r) in held]), ("all", rows)):
        turns = [float(row["turn_deg"]) for row in own if row["status"] != "rejected"]
        print(
            f"As a mounted camera, {title}: {dict(Counter(row['status'] for row in own))}; "
            f"error median {np.median(turns):.3f}, worst {max(turns):.3f} degrees"
        )


def main() -> None:
    cv2.setNumThreads(1)
    field = field_folder()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1]) if sys.argv[1:] else Path(scratch) / "manly"
        manly.build(field, folder)
        with Station(folder) as station:
            anchor = calibrations.history(station.db)[-1].camera
        solved(field, folder)
        check_points(field, anchor)
        seasons(field, folder, anchor, Path(scratch))
        lines(field, folder)


if __name__ == "__main__":
    main()
