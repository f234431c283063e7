"""How often a rate's 90% interval holds the true rate, on 100 simulated beaches with no trend.

python -m benchmarks.intervals
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.commands import run
from tests.station.history.beaches import wandering

BEACHES = 100
# Years, days between positions, positions on each such day, and gaps of an eighth of the record.
RECORDS = {
    "hourly for 2 years": (2, 1, 6, 0),
    "daily for 5 years": (5, 1, 1, 0),
    "daily, with gaps": (5, 1, 1, 3),
    "monthly for 5 years": (5, 30, 1, 0),
}


def positions(years: int, step: int, each_day: int, gaps: int) -> pd.DataFrame:
    random, size, tables = np.random.default_rng(1), int(years * 365.25), []
    for beach in range(BEACHES):
        truth, kept = wandering(random, size), np.arange(size) % step == 0
        for start in random.integers(size, size=gaps):
            kept[start : start + size // 8] = False
        days = np.flatnonzero(kept).repeat(each_day)
        hours = 24 * days + 9 + np.arange(len(days)) % each_day
        time = np.datetime_as_string(np.datetime64("2015-01-01T00:00") + 60 * hours, timezone="UTC")
        metres = (truth[days] + random.normal(0, 2, len(days))).round(2)
        tables.append(pd.DataFrame({"transect": f"B{beach}", "time": time, "position_m": metres}))
    return pd.concat(tables)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        given, out = Path(scratch) / "positions.csv", Path(scratch) / "rates.csv"
        for name, record in RECORDS.items():
            positions(*record).to_csv(given, index=False)
            for options in ((), ("--independent",)):
                run("shoreline", "rates", given, "--out", out, *options)
                rates = pd.read_csv(out)
                held = (rates["LRR"].abs() <= rates["LCI"]).mean()
                width = rates["LCI"].mean() / rates["LRR"].abs().quantile(0.9)
                print(f"{name:<22}{' '.join(options):<15}{held:.0%} held, {width:.2f} x needed")


if __name__ == "__main__":
    main()
