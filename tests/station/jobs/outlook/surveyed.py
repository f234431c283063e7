"""A station of imported surveys on three transects, 50 m apart, with a wall 10 m along them."""

import numpy as np
import pandas as pd

from tests.commands import run
from tests.station.jobs.history import beach

FIRST = np.datetime64("2018-01-01")
ZONE = '[[zones]]\nname = "Club"\nfirst = "A"\nlast = "C"\ntrigger_m = 30\nberm_height_m = 3\n'


def make(folder, config=ZONE):
    beach.open_beach(folder, config).close()
    (folder / "wall.csv").write_text("transect,back_m\nA,10\nB,10\nC,10\n")
    run("-C", folder, "import", "back-of-beach", folder / "wall.csv")
    return folder


def survey(folder, days, widths_m, source="survey"):
    """`widths_m` is by day, or by (day, transect)."""
    positions_m = 10 + np.reshape(widths_m, (len(days), -1)) * np.ones(3)
    rows = [
        (f"{FIRST + int(day)}T02:00:00Z", name, round(position_m, 2))
        for day, own in zip(days, positions_m, strict=True)
        for name, position_m in zip(beach.NAMES, own, strict=True)
    ]
    pd.DataFrame(rows, columns=["time", "transect", "position_m"]).to_csv(
        folder / "s.csv", index=False
    )
    run("-C", folder, "import", "positions", folder / "s.csv", "--source", source, "--corrected")


def waves(folder, days, heights_m):
    times = [f"{FIRST + int(day)}T00:00:00Z" for day in days]
    pd.DataFrame({"time": times, "wave_height_m": heights_m}).to_csv(folder / "w.csv", index=False)
    run("-C", folder, "import", "waves", folder / "w.csv")
