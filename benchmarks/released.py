"""`process` of the eight Duck rounds with drift correction, in turn with an earlier release.

`python -m benchmarks.released COMMIT` names another release. It needs the git history.
"""

import compileall
import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.common import command, field_folder

FIRST_RELEASE = "f2eedfa"
REPEATS = 5


def checked_out(commit, folder):
    packed = subprocess.run(["git", "archive", commit], capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(folder)
    return folder


def build_station(field, folder, source):
    """Each release sets up its own station, so that neither has to migrate one."""
    # An installed package has its bytecode.
    for package in ("calibration", "station", "storage"):
        compileall.compile_dir(source / package, quiet=1)
    duck = field / "duck"
    folder.mkdir()
    (folder / "station.toml").write_text((duck / "station.toml").read_text())
    steps = [
        ("import", "tides", duck / "tide.csv"),
        ("import", "transects", duck / "transects.geojson"),
    ]
    for number, path in enumerate(sorted((duck / "images").glob("*.jpg"))[:6], start=1):
        camera = duck / "cameras" / f"C{number}_FixedMultiCamDemo.mat"
        steps.append(("calibrate", "import", f"c{number}", camera, "--image", path))
    for step in (*steps, ("ingest", duck / "images"), ("process",)):
        command("-C", folder, *step, source=source)
    return folder


def main(commit=FIRST_RELEASE):
    field = field_folder()
    with tempfile.TemporaryDirectory() as scratch:
        sources = {commit: checked_out(commit, Path(scratch, "source")), "now": Path.cwd()}
        folders = {n: build_station(field, Path(scratch, n), at) for n, at in sources.items()}
        runs = {name: [] for name in sources}
        for _ in range(REPEATS):
            for name, source in sources.items():
                runs[name].append(command("-C", folders[name], "process", "--force", source=source))
    for name, measured in runs.items():
        times, peaks = zip(*measured, strict=True)
        print(
            f"{name}: median {statistics.median(times):.2f} s "
            f"({min(times):.2f} to {max(times):.2f}), {max(peaks):.0f} MB"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
