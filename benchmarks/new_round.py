"""What one new round and its tide cost to ingest, process and report, in a short and a long record.

The long record's older rounds are copies of one processed round's rows, an hour apart.
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from station.folder import Station
from storage import ledger, water_levels
from tests import stations
from tests.commands import run
from tests.stations import NOON, picture, save

HOUR = 3600
REPEATS = 3
# The latest rounds are real, since a new water level has them checked again.
REAL = 12
# The rows that are copied, with the columns that differ in the copy numbered `n`.
_AT = f"{NOON} + {HOUR} * n"
_NEW = "1000 * n"
_COPIED = {
    "rounds": ("id = 1", {"id": f"id + {_NEW}", "time": _AT}),
    "views": ("round_id = 1", {"id": f"id + {_NEW}", "round_id": f"1 + {_NEW}", "time": _AT}),
    "images": (
        "view_id < 3",
        {
            "id": "NULL",
            "view_id": f"view_id + {_NEW}",
            "path": "path || n",
            "sha256": "sha256 || n",
        },
    ),
    "poses": ("view_id < 3", {"view_id": f"view_id + {_NEW}"}),
    "mosaics": ("round_id = 1", {"round_id": f"1 + {_NEW}"}),
    "mosaic_views": ("view_id < 3", {"view_id": f"view_id + {_NEW}"}),
    "surf": ("round_id = 1", {"round_id": f"1 + {_NEW}"}),
    "view_outcomes": ("round_id = 1", {"round_id": f"1 + {_NEW}", "time": _AT}),
    "shorelines": ("id = 1", {"id": f"1 + {_NEW}", "round_id": f"1 + {_NEW}", "time": _AT}),
    "shoreline_shapes": ("shoreline_id = 1", {"shoreline_id": f"1 + {_NEW}"}),
    "positions": (
        "shoreline_id = 1",
        {"shoreline_id": f"1 + {_NEW}", "position_m": "position_m + n * 7919 % 100 / 50.0"},
    ),
}


def add_tide(folder, first, last, automatic=False):
    seconds = NOON + np.arange(first * HOUR, last * HOUR, 360)
    with Station(folder) as station, ledger.recording(station.db, "fetch", automatic=automatic):
        water_levels.add(station.db, seconds, np.sin(seconds / 7116).round(3), "gauge")


def pictures(folder, hour):
    for preset in stations.CAMERA_Y:
        save(
            folder.with_name(f"in-{hour}"), picture(50 + hour % 23 / 10), preset, NOON + HOUR * hour
        )
    return folder.with_name(f"in-{hour}")


def build(folder, rounds):
    stations.build(folder)
    add_tide(folder, -1, rounds)
    for hour in (0, *range(rounds - REAL, rounds)):
        run("-C", folder, "ingest", pictures(folder, hour))
    run("-C", folder, "process")
    copies = rounds - REAL - 1
    numbers = f"WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c WHERE n < {copies})"
    with Station(folder) as station, station.db.transaction():
        for table, (chosen, changed) in _COPIED.items():
            names = [row["name"] for row in station.db.rows(f"PRAGMA table_info({table})")]
            values = ", ".join(changed.get(name, name) for name in names)
            station.db.execute(
                f"{numbers} INSERT INTO {table} SELECT {values} FROM c, {table} WHERE {chosen}"
            )
        station.db.execute("DELETE FROM unchecked_rounds")
        station.db.execute(
            "INSERT OR IGNORE INTO changed_positions SELECT source, time FROM shorelines"
        )
    run("-C", folder, "process")


def cpu_s(*arguments):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    line = [sys.executable, "-m", "station", *map(str, arguments)]
    subprocess.run(line, capture_output=True, check=arguments[-1] != "status")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def measure(folder, rounds):
    costs = []
    for hour in range(rounds, rounds + REPEATS):
        add_tide(folder, hour, hour + 1, automatic=True)
        commands = (("ingest", pictures(folder, hour)), ("process",), ("status",))
        costs.append([cpu_s("-C", folder, *command) for command in commands])
    return np.min(costs, axis=0)


def main():
    print("Rounds  CPU seconds: ingest  process  status")
    for rounds in (20, 20_000):
        with tempfile.TemporaryDirectory() as scratch:
            build(folder := Path(scratch) / "station", rounds)
            print(f"{rounds:>6,}", *(f"{cost:8.2f}" for cost in measure(folder, rounds)))


if __name__ == "__main__":
    main()
