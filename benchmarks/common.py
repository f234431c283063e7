"""What the benchmarks share."""

import os
import sys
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
