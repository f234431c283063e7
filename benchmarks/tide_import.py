"""Peak memory and processor time of importing ten years of six-minute water levels.

The floor is a process that only loads the same libraries and opens the station. Run it with
PYTHONPATH at another checkout to measure that one.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

ROWS = 876_000
LAYOUTS = {
    "floor, 2 rows": ("time,level_m", "{0}Z,{1:.3f}", 2),
    "time and level": ("time,level_m", "{0}Z,{1:.3f}", ROWS),
    "CoastSat, 16 digits": ("dates,tide", "{0}+00:00,{1!r}", ROWS),
    "NOAA, 8 columns": (
        "Date Time (GMT), Water Level, Sigma, O or I (for verified), F, R, L, Quality",
        "{0},{1:.3f},0.023,0,0,0,0,v",
        ROWS,
    ),
}


def measure(folder: Path, header: str, row: str, count: int) -> str:
    (folder / "station.toml").write_text('[site]\nname = "a"\n')
    with (folder / "tide.csv").open("w") as file:
        file.write(f"{header}\n")
        for step in range(count):
            time = np.datetime64("2010-01-01T00:00:00") + 360 * step
            file.write(row.format(time, float(np.sin(step / 19.77))) + "\n")
    command = [sys.executable, "-m", "station", "import", "tides", "tide.csv"]
    child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    return f"{usage.ru_maxrss / 1024:6.0f} MB {usage.ru_utime + usage.ru_stime:6.1f} s"


if __name__ == "__main__":
    for name, layout in LAYOUTS.items():
        with tempfile.TemporaryDirectory() as scratch:
            print(f"{name:<22}{measure(Path(scratch), *layout)}", flush=True)
