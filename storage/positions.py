"""Shoreline positions on transects."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from storage.database import Database, to_json
from storage.records import EVERYTHING, SAMPLE, Position, Selection
from storage.times import ALL_TIME, Span

EXPORT_COLUMNS = (
    "time",
    "transect",
    "source",
    "position_m",
    "water_level_m",
    "corrected_m",
    "uncertainty_m",
    "quality",
)
LATER_COLUMNS = ("origin", "method", "reason", "corrected_uncertainty_m")
SERIES_COLUMNS = (
    *EXPORT_COLUMNS,
    "origin",
    "shoreline_id",
    "round_id",
    "view_id",
    *LATER_COLUMNS[2:],
)

ISO_TIME = "strftime('%Y-%m-%dT%H:%M:%SZ', time, 'unixepoch')"
_IN_ORDER = "ORDER BY time, source, shoreline_id"
# Whether a position was imported as corrected only: it equals its corrected value, though the water
# was not at the reference level.
_ONLY_CORRECTED = (
    "CASE WHEN corrected_m = position_m THEN ifnull(abs(water_level_m - (SELECT reference_level_m "
    "FROM transects WHERE id = transect_id)) > 0.001, 1) ELSE 0 END"
)
_BATCH = 20_000
_PER_METRE = 10**7
_SAMPLED = ("position_m", "corrected_m", "uncertainty_m")
_UNKNOWN = -(10**15)


def stale_shorelines(db: Database, key: str, span: Span = ALL_TIME) -> list[int]:
    """Ids of the lines in force whose positions were not made under `key`."""
    # Three range queries can use the index, where `IS NOT` would read every line.
    each = (
        f"SELECT id, time FROM shorelines WHERE positions_key {other} AND in_force "
        "AND origin != 'tabulated' AND +time BETWEEN ?2 AND ?3"
        for other in ("IS NULL", "< ?1", "> ?1")
    )
    sql = f"SELECT id FROM ({' UNION ALL '.join(each)}) ORDER BY +time"
    return [row["id"] for row in db.rows(sql, (key, *span.seconds))]


def replace(db: Database, shoreline_id: int, positions: Sequence[Position], key: str) -> None:
    """All of a line's positions. A line that was itself replaced meanwhile is passed over."""
    with db.transaction():
        sql = "UPDATE shorelines SET positions_key = ? WHERE id = ?"
        if db.execute(sql, (key, shoreline_id)).rowcount:
            db.execute("DELETE FROM positions WHERE shoreline_id = ?", (shoreline_id,))
            merge(db, shoreline_id, positions)


def merge(db: Database, shoreline_id: int, positions: Iterable[Position]) -> int:
    """Add to a line's positions, and count those that were new or changed.

    A line can outlive a view that it names, whose id may then be given to another round's.
    """
    with db.transaction():
        changed = db.connection.executemany(
            "INSERT INTO positions (shoreline_id, transect_id, position_m, water_level_m, "
            "corrected_m, uncertainty_m, quality, view_id, outlier, reason) "
            "SELECT ?1, id, ?4, ?5, ?6, ?7, ?3, "
            "(SELECT v.id FROM views v JOIN shorelines s USING (round_id) "
            "WHERE v.id = ?8 AND s.id = ?1), 0, ?9 FROM transects "
            "WHERE name = ?2 ON CONFLICT (shoreline_id, transect_id) DO UPDATE SET "
            "(position_m, water_level_m, corrected_m, uncertainty_m, quality, outlier, reason) "
            "= (?4, ?5, ?6, ?7, ?3, 0, ?9) WHERE "
            "(position_m, water_level_m, corrected_m, uncertainty_m, quality) "
            "IS NOT (?4, ?5, ?6, ?7, ?3)",
            [(shoreline_id, *vars(position).values()) for position in positions],
        ).rowcount
        db.execute(
            "UPDATE shorelines SET found = "
            "(SELECT count(position_m) FROM positions WHERE shoreline_id = ?1) WHERE id = ?1",
            (shoreline_id,),
        )
        db.execute(
            "INSERT OR IGNORE INTO changed_positions "
            "SELECT source, time FROM shorelines WHERE id = ?",
            (shoreline_id,),
        )
        return changed


def export_rows(
    db: Database, span: Span = ALL_TIME, transect: str | None = None
) -> Iterator[tuple[Any, ...]]:
    """Rows of `EXPORT_COLUMNS`, streamed in order of time."""
    return rows(db, Selection(span, () if transect is None else (transect,)))


def rows(
    db: Database,
    selection: Selection = EVERYTHING,
    columns: Sequence[str] = EXPORT_COLUMNS,
    lines: Sequence[int] | None = None,
) -> Iterator[tuple[Any, ...]]:
    """Streamed in order of time, which is ISO text; the column `seconds` is Unix time.

    `lines` are the ids of the only lines to read.
    """
    spelled = {"time": ISO_TIME, "seconds": "time"}
    listed = ", ".join(spelled.get(column, column) for column in columns)
    if lines is None:
        return select(db, listed, selection, _IN_ORDER)
    among = "AND shoreline_id IN (SELECT value FROM json_each(?))"
    return select(db, listed, selection, f"{among} {_IN_ORDER}", to_json(lines))


def spread_lines(db: Database, span: Span, most: int) -> list[int]:
    """The ids of up to `most` of each source's lines in force, evenly drawn through its record."""
    sql = (
        "SELECT group_concat(id) FROM (SELECT id, source FROM shorelines "
        "WHERE in_force AND time BETWEEN ? AND ? ORDER BY time) GROUP BY source"
    )
    each = (np.fromstring(ids, np.int64, sep=",") for (ids,) in db.execute(sql, span.seconds))
    drawn = (ids[np.arange(most) * (len(ids) - 1) // (most - 1)] for ids in each)
    return [number for ids in drawn for number in np.unique(ids).tolist()]


def count(db: Database, selection: Selection, most: int) -> int:
    """How many positions are selected, counting no further than `most`."""
    condition, parameters = _condition(selection)
    sql = f"SELECT count(*) FROM (SELECT 1 FROM current_positions WHERE {condition} LIMIT ?)"
    return int(db.value(sql, (*parameters, most)))


def samples(db: Database, selection: Selection, sources: Sequence[str]) -> Iterator[np.ndarray]:
    """Batches of `SAMPLE` for a rate, with transects' ids, and sources as indices in `sources`.

    There are no gaps, and only usable positions unless qualities are selected. `rise_m` is 0,
    except that it is NaN for a position that is only known as corrected.
    """
    # Each line's positions are fetched as one text of integers, which takes half the time of rows
    # of floats.
    whole = (
        f"2 * transect_id + {_ONLY_CORRECTED}",
        *(
            f"ifnull(CAST(round({name} * {_PER_METRE}) AS INTEGER), {_UNKNOWN})"
            for name in _SAMPLED
        ),
    )
    columns = ", ".join(["time, source, count(*)", *(f"group_concat({term})" for term in whole)])
    tail = "AND position_m IS NOT NULL GROUP BY time, source, shoreline_id"
    cursor = select(db, columns, selection.usable, tail)
    lines = _BATCH // (db.value("SELECT count(*) FROM transects") or 1) or 1
    codes = {source: code for code, source in enumerate(sources)}
    while found := cursor.fetchmany(lines):
        times, own, counts, *joined = zip(*found, strict=True)
        ids, *lengths = (np.fromstring(",".join(text), np.int64, sep=",") for text in joined)
        batch = np.zeros(len(ids), SAMPLE)
        batch["time"], batch["transect"] = np.repeat(times, counts), ids // 2
        batch["source"] = np.repeat([codes[source] for source in own], counts)
        batch["rise_m"][ids % 2 == 1] = np.nan
        for name, values in zip(_SAMPLED, lengths, strict=True):
            batch[name] = np.where(values == _UNKNOWN, np.nan, values / _PER_METRE)
        yield batch


def qualities(db: Database) -> list[str]:
    return [row[0] for row in db.rows("SELECT DISTINCT quality FROM positions ORDER BY 1")]


def commonest_fault(db: Database, shoreline_id: int) -> str:
    """The commonest reason among a line's positions that are doubtful, outlying or missed."""
    sql = (
        "SELECT iif(reason = '', quality, reason) FROM current_positions WHERE shoreline_id = ? "
        "AND (reason != '' OR quality = 'no_line') GROUP BY 1 ORDER BY count(*) DESC, 1"
    )
    return db.value(sql, (shoreline_id,)) or ""


def crossing_lines(db: Database, selection: Selection) -> set[int]:
    """Ids of the lines with a position on any selected transect."""
    found = select(db, "shoreline_id", selection, "AND position_m IS NOT NULL")
    return {shoreline_id for (shoreline_id,) in found}


def select(db: Database, columns: str, selection: Selection, tail: str, *bound: Any) -> Any:
    """A cursor on the selected positions in force. `tail` is SQL that follows the condition."""
    condition, parameters = _condition(selection)
    sql = f"SELECT {columns} FROM current_positions WHERE {condition} {tail}"
    return db.connection.execute(sql, (*parameters, *bound))


def _condition(selection: Selection) -> tuple[str, list[Any]]:
    listed = "(SELECT value FROM json_each(?))"
    terms, parameters = ["time BETWEEN ? AND ?"], list[Any](selection.span.seconds)
    for term, values in (
        (f"transect_id IN (SELECT id FROM transects WHERE name IN {listed})", selection.transects),
        # The unary plus keeps SQLite on the index of time, so that nothing needs sorting.
        (f"+source IN {listed}", selection.sources),
        (f"quality IN {listed}", selection.qualities),
    ):
        if values:
            terms.append(term)
            parameters.append(to_json(values))
    return " AND ".join(terms), parameters
