"""What the benchmarks share."""

import os
import subprocess
import sys
import timeit
from pathlib import Path

# A child's peak starts at its parent's size, so the parent must be small.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


def field_folder():
    """The real data, without which a benchmark that needs it is skipped."""
    folder = Path(os.environ.get("STRANDLINE_FIELD_DATA", "../shared/field")).resolve()
    if not folder.is_dir():
        print(f"Skipped: no field data at {folder}; set STRANDLINE_FIELD_DATA")
        sys.exit(0)
    return folder


def resident_mb(peak=False, process="self"):
    name = "VmHWM" if peak else "VmRSS"
    lines = Path(f"/proc/{process}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(name)) / 1024


def command(*arguments, source=None):
    """Wall seconds and peak megabytes of one whole `strandline` command's largest process.

    `source` is a folder with another version of the code to run.
    """
    line = [sys.executable, "-m", "station", *map(str, arguments)]
    launch = [sys.executable, "-c", _LAUNCHER, *line]
    done = subprocess.run(launch, capture_output=True, text=True, cwd=source)
    if done.returncode:
        sys.exit(f"{' '.join(line)} failed")
    return tuple(map(float, done.stdout.split()))


def best_s(work, repeats=3):
    return min(timeit.repeat(work, number=1, repeat=repeats))
