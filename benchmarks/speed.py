"""Processing, mosaics and start-up, each beside its peer or floor."""

import importlib.util
import itertools
import shutil
import subprocess
import sys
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


def main():
    with tempfile.TemporaryDirectory() as scratch:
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
    main()
