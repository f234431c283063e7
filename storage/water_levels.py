"""The tide and wave records."""

import math
from datetime import datetime
from typing import TYPE_CHECKING

from storage import ledger_rows
from storage.database import Database
from storage.times import ALL_TIME, Span

if TYPE_CHECKING:
    import numpy as np

# From the least trusted to the most. A file that does not say is `measured`.
GRADES = ("predicted", "preliminary", "measured", "verified")
# Each kind of wave period, and the peak period over it in a JONSWAP spectrum of the usual shape.
PERIODS = {"peak": 1.0, "zero_crossing": 1.29, "energy": 1.11, "mean": 1.2}


def add(
    db: Database,
    seconds: "np.ndarray",
    levels_m: "np.ndarray",
    origin: str,
    grades: "np.ndarray | None" = None,
) -> int:
    """Store samples and count the changes. At one time the better grade wins, then the newer."""
    ranks = [GRADES.index("measured")] * len(seconds) if grades is None else map(int, grades)
    times, levels = map(float, seconds), map(float, levels_m)
    records = (
        {"time": round(time), "water_level_m": level, "grade": rank, "origin": origin}
        for time, level, rank in zip(times, levels, ranks, strict=True)
    )
    return ledger_rows.put(db, "water_levels", records)


def withdraw(db: Database, table: str, span: Span) -> int:
    """Take the samples in a span out of `water_levels` or `waves`, and count them."""
    return ledger_rows.remove(db, table, "time BETWEEN ? AND ?", span.seconds)


def series(db: Database, span: Span = ALL_TIME) -> "tuple[np.ndarray, np.ndarray, np.ndarray]":
    """Unix seconds, levels in metres and indices in `GRADES`, oldest first."""
    import numpy as np

    sql = (
        "SELECT time, water_level_m, grade FROM water_levels WHERE time BETWEEN ? AND ? ORDER BY 1"
    )
    samples = np.fromiter(db.connection.execute(sql, span.seconds), dtype="i8,f8,i1")
    return samples["f0"], samples["f1"], samples["f2"]


def count(db: Database, table: str) -> int:
    """The samples in `water_levels` or `waves`."""
    return int(db.value(f"SELECT count(*) FROM {table}"))


def extent(db: Database) -> tuple[int, int] | None:
    """The first and last Unix time with a water level."""
    first, last = (db.value(f"SELECT {end}(time) FROM water_levels") for end in ("min", "max"))
    return None if first is None else (first, last)


def recent_mean(db: Database) -> float | None:
    """The mean of the last hundred samples."""
    last = "SELECT water_level_m FROM water_levels ORDER BY time DESC LIMIT 100"
    return db.value(f"SELECT avg(water_level_m) FROM ({last})")


def add_waves(db: Database, rows: "np.ndarray", origin: str) -> int:
    """Store rows of Unix seconds, height, period and direction, and count the changes.

    A fifth column is the period's kind, as an index in `PERIODS`. Without it, it is the peak.
    """
    columns = ("wave_height_m", "period_s", "direction_deg")
    records = (
        {"time": round(time), "origin": origin, "period_kind": int(sum(values[3:]))}
        | {name: None if math.isnan(v) else v for name, v in zip(columns, values, strict=False)}
        for time, *values in rows.tolist()
    )
    return ledger_rows.put(db, "waves", records)


def waves(db: Database, span: Span = ALL_TIME) -> "np.ndarray":
    """Rows of Unix seconds, height, peak period and direction, oldest first."""
    import numpy as np

    rows = waves_as_given(db, span)
    rows[:, 2] *= np.array(list(PERIODS.values()))[rows[:, 4].astype(int)]
    return rows[:, :4]


def waves_as_given(db: Database, span: Span = ALL_TIME) -> "np.ndarray":
    """Rows as `add_waves` takes them, oldest first."""
    import numpy as np

    sql = "SELECT time, wave_height_m, period_s, direction_deg, period_kind FROM waves"
    rows = db.connection.execute(f"{sql} WHERE time BETWEEN ? AND ? ORDER BY time", span.seconds)
    return np.array(rows.fetchall(), float).reshape(-1, 5)


def latest_wave_height(db: Database, since: datetime, until: datetime) -> float | None:
    sql = "SELECT wave_height_m FROM waves WHERE time BETWEEN ? AND ? ORDER BY time DESC LIMIT 1"
    return db.value(sql, Span(since, until).seconds)


def wave_checksum(db: Database) -> tuple[float, ...]:
    """Sums that change with the wave record."""
    sums = "total(wave_height_m * (time % 997 + 1)), total(period_s), total(direction_deg)"
    return tuple(db.rows(f"SELECT count(*), {sums} FROM waves")[0])
