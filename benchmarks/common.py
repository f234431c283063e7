"""What the benchmarks share."""

import os
import subprocess
import sys
import time
import timeit
from pathlib import Path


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


def command(*arguments):
    """Wall seconds and peak megabytes of one whole `strandline` command."""
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    line = [sys.executable, "-m", "station", *map(str, arguments)]
    _, status, used = os.wait4(subprocess.Popen(line, stdout=quiet, stderr=quiet).pid, 0)
    if status:
        sys.exit(f"{' '.join(line)} failed")
    return time.perf_counter() - start, used.ru_maxrss / 1024


def best_s(work, repeats=3):
    return min(timeit.repeat(work, number=1, repeat=repeats))
