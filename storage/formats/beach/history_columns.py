"""The columns that tables of transects, lines and positions have in common."""

from datetime import datetime

import numpy as np

from storage.errors import InputError
from storage.formats.maps import points
from storage.formats.tables import measures
from storage.formats.tables.names import labels
from storage.formats.tables.table import Table
from storage.formats.tables.times import find_stamps, read_times
from storage.times import iso, now


def times(
    table: Table, given: datetime | None = None, any_zone: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Unix seconds, and whether each has a time of day. `given` is for a file of one time."""
    stamps = find_stamps(table, dates_suffice=True)
    if given:
        if stamps and stamps.texts.replace("", None).nunique() > 1:
            raise InputError("it has several times of its own; leave out --time", table.path)
        table.reading.note("Time", iso(given), "from --time")
        return np.full(len(table), int(given.timestamp())), np.ones(len(table), bool)
    if stamps is None:
        cause = f"no time or date column among {table.choices()}; name one with --column time=NAME"
        raise InputError(f"{cause}, or give --time{table.hint}", table.path)
    found = read_times(table, stamps, bare="all" if any_zone else "dates")
    table.reading.note_times(found.wall)
    # A bare year is its 1 July, which may be yet to come.
    if (ahead := found.wall > now().timestamp() + (185 if found.coarse else 2) * 86_400).any():
        cause = f"{stamps.texts.iloc[ahead.argmax()]!r} is in the future"
        raise table.error(ahead.argmax(), f"{cause}; correct it, or give --date-order")
    return found.wall, found.timed


def sources(table: Table) -> list[str]:
    return [source or table.fact("source") for source in labels(table, "source")]


def levels(table: Table) -> np.ndarray:
    if (column := table.role("level")) is None:
        return np.full(len(table), np.nan)
    measures.datum_of(table, column)
    return measures.lengths(table, column, "Unit of levels", 5, asked=False).metres


def uncertainties(table: Table, unit: str | None = None) -> np.ndarray:
    """With no unit of their own they have that of --units, or else `unit`."""
    if (column := table.role("uncertainty")) is None:
        return np.full(len(table), np.nan)
    asked = measures.stated_units(table, column, shared=False)[0] is None
    found = measures.lengths(table, column, "Unit of uncertainty", asked=asked, otherwise=unit)
    values = np.where(
        np.isin(measures.numbers(table, column), (-9, -99, -999)), np.nan, found.metres
    )
    if (values < 0).any():
        cause = "the uncertainty is negative; correct it, or give it as a --null code"
        raise table.error((values < 0).argmax(), cause)
    return values


def coordinates(table: Table, x: int, y: int, system: str | None) -> np.ndarray:
    found = points.plan(table, x, y, system)
    if (missing := ~np.isfinite(found).all(axis=1)).any():
        raise table.error(missing.argmax(), "a coordinate is missing or a null code; fill it in")
    return found


def unbroken(run: np.ndarray) -> list[np.ndarray]:
    """Evenly spaced points as lines, broken where a step is over five times the usual."""
    steps = np.linalg.norm(np.diff(run, axis=0), axis=1)
    return np.split(run, np.flatnonzero(steps > 5 * np.median(steps)) + 1) if len(steps) else []
