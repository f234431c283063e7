"""What tide and wave records share: their times, their gaps, and one series to a file."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.tables import series, titles
from storage.formats.tables.cells import recoded
from storage.formats.tables.table import ReadOptions, Table, read_table
from storage.formats.tables.times import find_stamps, read_times

_PREDICTED_YEARS = 5
_MOST_VARIABLES = 60
_PARTS = ("year", "month", "day", "hour", "minute", "second")


def open_record(path: Path, options: ReadOptions, kind: str) -> Table:
    """A gauge's or buoy's file, with a column for each of its variables."""
    table = read_table(path, options, kind)
    if not table.header:
        return _with_titles(table)
    variable, value = (table.roles.get(role, [None])[0] for role in ("variable", "value"))
    if variable is None or value is None:
        return table
    frame, header = table.frame.copy(deep=False), list(table.header)
    unit = "".join(f" ({text})" for text in titles.brackets(header[value]))
    for name in filter(None, frame[variable].unique().tolist()[:_MOST_VARIABLES]):
        frame[len(header)] = table.column(value).where(frame[variable] == name, "")
        header.append(name + unit)
    table.reading.use(None, header[variable], header[value])
    table.reading.unused += header[table.width :]
    header[variable], frame[variable], frame[value] = "", "", ""
    return replace(table, header=header, frame=frame)


def _with_titles(table: Table) -> Table:
    """With no header, a row may begin with its year, month, day and hour, and end with a unit."""
    cells = table.frame.iloc[0].tolist()
    chosen = [table.locate(name, f"--column {role}") for role, name in table.options.columns]
    before = cells[: min(sum(map(bool, cells)) - 1, len(_PARTS), *(at for at in chosen if at > 2))]
    found = re.match(r"(?:1[89]|20)\d\d(?: \d\d?){2,}(?!\S)", " ".join(before))
    roles = dict(enumerate(_PARTS[: len(found[0].split()) if found else 0]))
    roles |= {at: "unit" for at, cell in enumerate(cells) if titles.unit_named(cell)}
    if not found and "time" not in table.roles:
        roles[0] = "time"
    # What comes before the time says whose it is.
    roles |= {0: "place"} if table.roles.get("time", [0])[0] and not cells[0].isdigit() else {}
    return table.assuming((role, at) for at, role in roles.items())


def one_series(
    table: Table, values: np.ndarray, bad: np.ndarray, noun: str, rank: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each time in Unix seconds, its first row, and its `values` (n, m), in the file's order.

    Rows that are all NaN are dropped, and so are those whose time has one of a higher `rank`.
    A file that holds several series is refused.
    """
    known = np.isfinite(values).any(axis=1)
    table.reading.drop((~known & bad).sum(), "with a bad flag")
    table.reading.drop((~known & ~bad).sum(), f"without a {noun}, or with a null code")
    if not known.any():
        cause = f"all its {noun}s are flagged as bad; to keep them, give --column flag=none"
        raise InputError(cause if bad.any() else f"the file holds no {noun}s", table.path)
    if (stamps := find_stamps(table)) is None:
        raise table.lacks("time")
    if len(rows := np.flatnonzero(known).astype(np.int32)) < len(known):
        stamps, values = replace(stamps, texts=stamps.texts[known], rows=rows), values[known]
    seconds = read_times(table, stamps, _PREDICTED_YEARS).wall
    table.reading.note_times(seconds)
    _require_one_place(table, seconds, rows)
    if (seconds[1:] > seconds[:-1]).all() or (seconds[1:] < seconds[:-1]).all():
        return seconds, rows, values
    used = [
        *stamps.columns,
        *(table.roles[role][0] for role in table.roles if role in table.reading.columns),
    ]
    return _joined(
        table, seconds, rows, values, np.zeros(len(rows)) if rank is None else rank[rows], used
    )


def _joined(
    table: Table,
    seconds: np.ndarray,
    rows: np.ndarray,
    values: np.ndarray,
    rank: np.ndarray,
    used: Collection[int],
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    import pandas as pd

    best = rank == pd.Series(rank).groupby(seconds).transform("max").to_numpy()
    table.reading.drop((~best).sum(), "with a better grade at their time")
    seconds, rows, values, rule = seconds[best], rows[best], values[best], table.options.duplicates
    pairs = rows[np.concatenate([series.clashes(seconds, column) for column in values.T])]
    if len(pairs) and not rule:
        one, other = map(table.line, pairs[0])
        cause = f"rows of the same second have different values, as on lines {one} and {other}"
        also = "; or, if they are repeats of one series, give --duplicates first, last or mean"
        if (column := series.telling_column(table, pairs, used)) is not None:
            raise series.choose_rows(table, column, cause, also)
        raise InputError(
            f"{cause}, and no column tells them apart. If a part of the time was not read, name it "
            f"with --column hour=NAME or minute=NAME; if clocks went back, give --timezone{also}",
            table.path,
        )
    groups = pd.DataFrame(values).groupby(seconds, sort=False)
    merged = groups.last() if rule == "last" else groups.first()
    if rule == "mean":
        merged[0] = groups[0].mean()
    how = f"--duplicates {rule}" if len(pairs) else "they agree"
    table.reading.drop(len(rows) - len(merged), f"joined to another row of their time ({how})")
    first = ~pd.Index(seconds).duplicated()
    return seconds[first], rows[first], merged.to_numpy(copy=True)


def _require_one_place(table: Table, seconds: np.ndarray, rows: np.ndarray) -> None:
    """Two gauges need not share a time to be mixed. One that follows another may be renamed."""
    for role in ("place", "variable", "datum"):
        for column in (at for at in table.roles.get(role, ()) if not series.is_chosen(table, at)):
            places = recoded(table.frame[column], str.lower).replace("", None).factorize()[0][rows]
            places = places[np.argsort(seconds, kind="stable")]
            count = len(np.unique(places := places[places >= 0]))
            if count > 1 and (role != "place" or np.count_nonzero(np.diff(places)) >= count):
                raise series.choose_rows(table, column, f"its rows are of {count} series")
            if count > 1:
                names = ", ".join(table.frame[column].unique().tolist()[:12])
                table.reading.note(table.title(column), names, "one after another, so one series")
