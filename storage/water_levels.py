"""The tide record."""

import numpy as np

from storage.database import Database
from storage.times import ALL_TIME, Span


def add(db: Database, seconds: np.ndarray, levels_m: np.ndarray, origin: str) -> int:
    """Store samples, the newer import winning at a shared time. Returns how many changed."""
    return db.execute_many(
        "INSERT INTO water_levels VALUES (?, ?, ?) ON CONFLICT (time) DO UPDATE "
        "SET water_level_m = excluded.water_level_m, origin = excluded.origin "
        "WHERE water_level_m != excluded.water_level_m",
        ((int(time), float(level), origin) for time, level in zip(seconds, levels_m, strict=True)),
    )


def series(db: Database, span: Span = ALL_TIME) -> tuple[np.ndarray, np.ndarray]:
    """Unix seconds and levels in metres, oldest first."""
    sql = "SELECT time, water_level_m FROM water_levels WHERE time BETWEEN ? AND ? ORDER BY time"
    samples = np.fromiter(db.connection.execute(sql, span.seconds), dtype="i8,f8")
    return samples["f0"], samples["f1"]
