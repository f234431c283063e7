"""Positions as text, a line at a time, for a CSV export of millions.

SQLite spells and joins numbers several times as fast as Python fetches and writes them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from storage.database import Database
from storage.positions import EXPORT_COLUMNS, ISO_TIME, select
from storage.records import Selection


@dataclass(frozen=True)
class TextBlock:
    """One line's positions, by column. `lengths` holds those of the export, blank where unknown."""

    time: str
    source: str
    origin: str
    method: str
    transect_ids: list[str]
    lengths: list[list[str]]
    qualities: list[str]
    reasons: list[str]


def text_blocks(db: Database, selection: Selection) -> Iterator[TextBlock]:
    """The rows of `positions.rows`, in the same order."""
    names = (*EXPORT_COLUMNS[3:7], "corrected_uncertainty_m")
    arrays = ", ".join(f"json_group_array({name})" for name in names)
    columns = (
        f"{ISO_TIME}, source, origin, method, group_concat(transect_id), "
        f"group_concat(quality, char(31)), group_concat(reason), {arrays}"
    )
    tail = "GROUP BY time, source, shoreline_id ORDER BY time, source, shoreline_id"
    for row in select(db, columns, selection, tail):
        time, source, origin, method, ids, flags, reasons, *joined = row
        lengths = [array[1:-1].replace("null", "").split(",") for array in joined]
        verdicts = flags.split("\x1f"), reasons.split(",")
        yield TextBlock(time, source, origin, method, ids.split(","), lengths, *verdicts)
