"""Positions as text, a line at a time, for a CSV export of millions.

SQLite spells numbers several times as fast as Python, and does so outside the interpreter's
lock, so stretches of the record are read on two cores at once.
"""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from storage.database import Database
from storage.positions import EXPORT_COLUMNS, ISO_TIME, select
from storage.records import Selection
from storage.times import Span, from_seconds

ROWS_PER_STRETCH = 50_000
_THREADS = 2


@dataclass(frozen=True)
class TextBlock:
    """One line's positions. Each of `numbers` is the four lengths of a row, joined by commas."""

    time: str
    source: str
    origin: str
    method: str
    transect_ids: list[str]
    numbers: list[str]
    qualities: list[str]


def text_blocks(db: Database, selection: Selection) -> Iterator[TextBlock]:
    """The rows of `positions.rows`, in the same order."""
    waiting: deque[Future[list[TextBlock]]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        for span in _stretches(db, selection.span):
            waiting.append(pool.submit(_read, db.path, replace(selection, span=span)))
            if len(waiting) > _THREADS:
                yield from waiting.popleft().result()
        while waiting:
            yield from waiting.popleft().result()


def _stretches(db: Database, span: Span) -> list[Span]:
    sql = "SELECT DISTINCT time FROM shorelines WHERE time BETWEEN ? AND ? ORDER BY time"
    times = [row["time"] for row in db.rows(sql, span.seconds)]
    step = ROWS_PER_STRETCH // (db.value("SELECT count(*) FROM transects") or 1) or 1
    stretches = (times[first : first + step] for first in range(0, len(times), step))
    return [Span(from_seconds(some[0]), from_seconds(some[-1])) for some in stretches]


def _read(path: Path, selection: Selection) -> list[TextBlock]:
    numbers = " || ',' || ".join(f"ifnull({name}, '')" for name in EXPORT_COLUMNS[3:7])
    columns = (
        f"{ISO_TIME}, source, origin, method, group_concat(transect_id), "
        f"group_concat({numbers}, ' '), group_concat(quality, char(31))"
    )
    with closing(Database(path)) as db:
        found = select(
            db, columns, selection, "GROUP BY time, shoreline_id ORDER BY time, shoreline_id"
        )
        return [
            TextBlock(
                time, source, origin, method, ids.split(","), values.split(" "), flags.split("\x1f")
            )
            for time, source, origin, method, ids, values, flags in found
        ]
