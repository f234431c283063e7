"""Processing, mosaics and start-up, each beside its peer or floor.

`python -m benchmarks.speed COMMIT` times only `process`, in turn with that commit of the project.
"""

import compileall
import importlib.util
import io
import itertools
import resource
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import scipy.io

from benchmarks.common import best_s, command, field_folder
from station.folder import Station
from station.jobs.process.mosaic import RoundReader, render
from storage import images
from tests import stations
from tests.commands import run
from tests.field import duck


def processing(field, folder):
    paths = sorted((field / "duck" / "images").glob("*.jpg"))
    cv2.setNumThreads(1)
    decoding_s = best_s(lambda: [cv2.imread(str(path)).shape for path in paths])
    cv2.setNumThreads(-1)
    for name in ("fixed poses", "drift"):
        for number, path in enumerate(paths[:6] if name == "drift" else (), start=1):
            camera = field / "duck" / "cameras" / f"C{number}_FixedMultiCamDemo.mat"
            run("-C", folder, "calibrate", "import", f"c{number}", camera, "--image", path)
        wall_s, peak = min(command("-C", folder, "process", "--force") for _ in range(3))
        print(
            f"process, {name}: {wall_s:.2f} s, {peak:.0f} MB; decoding {decoding_s:.2f} s; "
            f"{wall_s / decoding_s:.1f} times"
        )


def mosaic(field, folder):
    with Station(folder) as station:
        source, levels = RoundReader(station).read(images.rounds(station.db)[0]), itertools.count()

        def at_a_new_level():
            level_m = 0.1 * next(levels)
            render(
                folder,
                replace(source, views=tuple(replace(v, level_m=level_m) for v in source.views)),
            )

        ours = best_s(at_a_new_level, 5)
        theirs = coastal_image_lib_s(field, station.grid)
    print(
        f"One mosaic, from its files: {ours:.3f} s; CoastalImageLib {theirs:.1f} s; "
        f"{theirs / ours:.0f} times"
    )


def coastal_image_lib_s(field, grid):
    sys.path.append(importlib.util.find_spec("coastalimagelib").submodule_search_locations[0])
    warnings.simplefilter("ignore")
    import corefunctions as peer
    from skimage.exposure import match_histograms

    peer.match_histograms = lambda image, reference, multichannel: match_histograms(
        image, reference
    )
    cameras = []
    for path in sorted((field / "duck" / "cameras").glob("C*.mat")):
        values = scipy.io.loadmat(path, squeeze_me=True)
        pose = values["extrinsics"].copy()
        pose[:2], pose[3] = grid.world_to_local(pose[:2]), pose[3] + np.radians(grid.angle_deg)
        cameras.append(peer.CameraData(values["intrinsics"], pose, nc=3))
        cameras[-1].Ud = "None"
    paths = list(map(str, sorted((field / "duck" / "images").glob("*.jpg"))[:6]))
    return best_s(
        lambda: peer.mergeRectify(paths, cameras, peer.XYZGrid(grid.x_m, grid.y_m, 0.5, 0.5, 0.1)),
        1,
    )


def scaling(scratch):
    for rounds in (200, 2000):
        folder = stations.build(scratch / str(rounds))
        first = stations.save(scratch / f"in{rounds}", stations.picture())
        for hour in range(1, rounds):
            shutil.copy(
                first,
                first.with_name(
                    first.name.replace(str(stations.NOON), str(stations.NOON + 3600 * hour))
                ),
            )
        run("-C", folder, "ingest", first.parent)
        wall_s, peak = command("-C", folder, "process")
        print(f"process of {rounds} small rounds: {wall_s:.1f} s, {peak:.0f} MB")


def beside_commit(field, scratch, commit):
    """Duck's eight rounds with drift. The older code sets the station up, and ours takes a copy."""
    packed = subprocess.run(["git", "archive", commit], capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(scratch / "source")
    sources, site = {commit: scratch / "source", "now": Path.cwd()}, field / "duck"
    (scratch / commit).mkdir()
    shutil.copyfile(site / "station.toml", scratch / commit / "station.toml")
    steps = [
        ("import", "tides", site / "tide.csv"),
        ("import", "transects", site / "transects.geojson"),
    ]
    for number, path in enumerate(sorted((site / "images").glob("*.jpg"))[:6], start=1):
        camera = site / "cameras" / f"C{number}_FixedMultiCamDemo.mat"
        steps.append(("calibrate", "import", f"c{number}", camera, "--image", path))
    for step in (*steps, ("ingest", site / "images")):
        command("-C", scratch / commit, *step, source=sources[commit])
    shutil.copytree(scratch / commit, scratch / "now")
    for source, package in itertools.product(
        sources.values(), ("calibration", "station", "storage")
    ):
        compileall.compile_dir(source / package, quiet=1)
    runs = {name: [] for name in sources}
    for _, (name, source) in itertools.product(range(3), sources.items()):
        before_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        wall_s, peak = command("-C", scratch / name, "process", "--force", source=source)
        runs[name].append(
            (sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before_s, wall_s, peak)
        )
    for name, measured in runs.items():
        cpu_s, wall_s, peak = map(statistics.median, zip(*measured, strict=True))
        print(f"{name}: {cpu_s:.2f} s of processor time, {wall_s:.2f} s, {peak:.0f} MB")


def main(commit=None):
    with tempfile.TemporaryDirectory() as scratch:
        if commit:
            beside_commit(field_folder(), Path(scratch), commit)
            return
        scaling(Path(scratch))
        floor_s = best_s(
            lambda: subprocess.run([sys.executable, "-c", "import typer"], check=True), 5
        )
        for arguments in (("--help",), ("-C", Path(scratch) / "2000", "status")):
            print(
                f"{arguments[-1]}: {min(command(*arguments)[0] for _ in range(5)):.2f} s; "
                f"importing Typer {floor_s:.2f} s"
            )
        field = field_folder()
        folder = duck.build_station(field, Path(scratch) / "duck")
        mosaic(field, folder)
        processing(field, folder)


if __name__ == "__main__":
    main(*sys.argv[1:])
