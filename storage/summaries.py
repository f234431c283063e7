"""Daily summaries of the positions, kept a month to a row so that a decade reads at once."""

import zlib
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from storage.database import Database, to_json
from storage.records import DAY

# What `read_positions` gives. NaN is unknown.
STORED = np.dtype(
    [
        ("shoreline_id", "i8"),
        ("transect_id", "i8"),
        ("position_m", "f8"),
        ("water_level_m", "f8"),
        ("corrected_m", "f8"),
        ("uncertainty_m", "f8"),
        ("state", "i1"),
        ("outlier", "?"),
    ]
)
GOOD, DOUBTFUL, MISSED, IMPORTED_OUTLIER, OTHER = range(5)
LINE = np.dtype(
    [("id", "i8"), ("time", "i8"), ("tide_m", "f8"), ("level_error_m", "f8"), ("decided", "?")]
)


def changed_times(db: Database) -> dict[str, list[int]]:
    """By source, the Unix times whose positions changed since they were summarised."""
    return _by_source(db, "SELECT source, time FROM changed_positions")


def expire(db: Database, source: str, months: Iterable[int]) -> None:
    """Turn a source's changed times into the months that must be summarised again."""
    with db.transaction():
        db.execute_many(
            "INSERT INTO position_summaries (source, month) VALUES (?, ?) "
            "ON CONFLICT (source, month) DO UPDATE SET key = NULL",
            [(source, int(month)) for month in months],
        )
        db.execute("DELETE FROM changed_positions WHERE source = ?", (source,))


def expire_other_settings(db: Database, key: str) -> None:
    """Start afresh if any summary was made under other settings."""
    if db.value("SELECT 1 FROM position_summaries WHERE key != ?", (key,)):
        with db.transaction():
            db.execute("DELETE FROM position_summaries")
            db.execute(
                "INSERT OR IGNORE INTO changed_positions "
                "SELECT source, time FROM shorelines WHERE in_force"
            )


def empty(db: Database) -> None:
    """Drop what every month holds, as when the ids that it names have changed."""
    db.execute(
        "UPDATE position_summaries SET key = NULL, checksum = 0, slope_sums = x'', days = x''"
    )


def expired(db: Database) -> dict[str, list[int]]:
    """By source, the months that must be summarised again."""
    sql = "SELECT source, month FROM position_summaries WHERE key IS NULL ORDER BY source, month"
    return _by_source(db, sql)


def writes_by_others(db: Database) -> int:
    """A number that changes whenever another connection commits."""
    return int(db.value("PRAGMA data_version"))


def measured_lines(db: Database, source: str, first: int, last: int, margin: int) -> np.ndarray:
    """A `LINE` for each of a source's lines in force with any position, oldest first.

    They run from one Unix time to another, with up to `margin` more on either side.
    """
    lines = (
        "SELECT id, time, tide_m, level_error_m, decided IS NOT NULL FROM shorelines "
        "WHERE source = ?1 AND in_force AND found AND time"
    )
    sql = (
        f"SELECT * FROM ({lines} < ?2 ORDER BY time DESC LIMIT ?4) UNION ALL "
        f"{lines} BETWEEN ?2 AND ?3 UNION ALL "
        f"SELECT * FROM ({lines} > ?3 ORDER BY time LIMIT ?4) ORDER BY time"
    )
    return np.array(db.connection.execute(sql, (source, first, last, margin)).fetchall(), LINE)


def read_positions(db: Database, shoreline_ids: Sequence[int]) -> np.ndarray:
    sql = (
        "SELECT shoreline_id, transect_id, position_m, water_level_m, corrected_m, uncertainty_m, "
        f"CASE quality WHEN 'good' THEN {GOOD} WHEN 'doubtful' THEN {DOUBTFUL} "
        f"WHEN 'no_line' THEN {MISSED} WHEN 'outlier' THEN {IMPORTED_OUTLIER} ELSE {OTHER} END, "
        "outlier FROM positions WHERE shoreline_id IN (SELECT value FROM json_each(?))"
    )
    return np.array(db.connection.execute(sql, (to_json(shoreline_ids),)).fetchall(), STORED)


def save(db: Database, source: str, month: int, key: str, days: np.ndarray, sums: bytes) -> None:
    """`sums` is what the month says of the slopes, kept apart so that all months read quickly."""
    blob = days.tobytes()
    db.execute(
        "INSERT OR REPLACE INTO position_summaries VALUES (?, ?, ?, ?, ?, ?)",
        (source, month, key, zlib.crc32(blob), sums, blob),
    )


def set_outliers(db: Database, changed: np.ndarray) -> None:
    """Store the `outlier` field of these `STORED` positions."""
    db.execute_many(
        "UPDATE positions SET outlier = ?3 WHERE shoreline_id = ?1 AND transect_id = ?2",
        changed[["shoreline_id", "transect_id", "outlier"]].tolist(),
    )


def set_doubts(db: Database, doubts: Iterable[tuple[int, float]]) -> None:
    db.execute_many(
        "UPDATE shorelines SET doubt = ?2 WHERE id = ?1 AND doubt != ?2 AND decided IS NULL", doubts
    )


def load(db: Database, sources: Sequence[str]) -> np.ndarray:
    """The `DAY` records of these sources, whose places in the list become their `source`."""
    # Grown in place, since joining arrays would hold a decade's records twice.
    joined, ends = bytearray(), [0]
    for source in sources:
        sql = "SELECT days FROM position_summaries WHERE source = ? ORDER BY month"
        for (days,) in db.execute(sql, (source,)):
            joined += days
        ends.append(len(joined) // DAY.itemsize)
    records = np.frombuffer(joined, DAY)
    records["source"] = np.repeat(np.arange(len(sources)), np.diff(ends))
    return records


def slope_sums(db: Database) -> Iterator[bytes]:
    sql = "SELECT slope_sums FROM position_summaries ORDER BY source, month"
    return (sums for (sums,) in db.execute(sql))


def count(db: Database) -> int:
    """How many `DAY` records there are."""
    return int(db.value("SELECT total(length(days)) FROM position_summaries")) // DAY.itemsize


def checksums(db: Database) -> list[tuple[str, int, int]]:
    """The source, month and checksum of each summary that holds anything."""
    sql = "SELECT source, month, checksum FROM position_summaries WHERE checksum ORDER BY 1, 2"
    return db.connection.execute(sql).fetchall()


def _by_source(db: Database, sql: str) -> dict[str, list[int]]:
    grouped: dict[str, list[int]] = {}
    for source, number in db.rows(sql):
        grouped.setdefault(source, []).append(number)
    return grouped
