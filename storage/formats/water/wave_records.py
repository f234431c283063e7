"""Tables of wave height, period and direction, from a buoy or a hindcast."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.tables import measures, roles, titles
from storage.formats.tables.flags import flagged
from storage.formats.tables.table import NO_OPTIONS, ReadOptions, Table
from storage.formats.water import gauges
from storage.water_levels import PERIODS

_MOST_HEIGHT_M = 30
# Heights with no unit are taken for metres only if half of them are under this.
_USUAL_HEIGHT_M = 6


def read_waves(path: Path, options: ReadOptions = NO_OPTIONS) -> np.ndarray:
    """Rows of Unix seconds, significant height (m), period (s), direction, and the period's kind.

    The kind is an index in `PERIODS`. What is not known is NaN.
    """
    table = gauges.open_record(path, options, "waves")
    height = table.need("height")
    found = measures.lengths(table, height, apart_m=2)
    heights = np.where(found.metres < 0, np.nan, found.metres)
    heights[bad := flagged(table, height, "height", np.isfinite(heights))] = np.nan
    _require_a_sea(table, replace(found, metres=heights))
    values = np.column_stack([heights, _within(table, "period", 0.5, 40), _bearings(table)])
    if "period" in table.roles:
        # Zeros for both height and period are how some records write a gap.
        values[(heights == 0) & np.isnan(values[:, 1])] = np.nan
    # Only where each variable has a row of its own can a period's height be in another row.
    values[bad | (table.frame[height] != "").to_numpy(bool) & np.isnan(heights)] = np.nan
    seconds, rows, merged = gauges.one_series(table, values, bad, "wave height")
    known = np.isfinite(merged[:, 0])
    options.reading.drop((~known).sum(), "with a period or a direction but no height")
    if not known.any():
        raise InputError("the file holds no wave heights", path)
    labels = {"Heights": "m", "Periods": "s", "Directions": "degrees"}
    for (label, unit), column in zip(labels.items(), merged[known].T, strict=True):
        options.reading.note_range(label, column, unit)
    kinds = _period_kinds(table)[rows]
    return np.column_stack([seconds, merged[:, 0].round(3), merged[:, 1:], kinds])[known]


def _require_a_sea(table: Table, heights: measures.Lengths) -> None:
    units, metres = f"give --units ({titles.UNIT_CHOICES})", heights.metres
    if (wild := metres > _MOST_HEIGHT_M).any():
        cause = f"a height of {metres[wild][0]:g} m cannot be right"
        raise table.error(wild.argmax(), f"{cause}; {units}, or give a null code with --null")
    if not heights.unit and (metres > _USUAL_HEIGHT_M).sum() > np.isfinite(metres).sum() / 2 >= 12:
        cause = f"most of its heights are over {_USUAL_HEIGHT_M}, and it names no unit"
        raise InputError(f"{cause}; {units}", table.path)


def _described(table: Table, role: str) -> str:
    return "" if (at := table.role(role)) is None else table.described(at)


def _period_kinds(table: Table) -> np.ndarray:
    names = list(PERIODS)
    if (at := table.role("period_kind")) is not None:
        return table.mapped(at, lambda cell: names.index(cell) if cell in names else 0)
    described = _described(table, "period")
    kind = next((name for name in names if roles.says(described, f"<{name}>")), None)
    if kind and PERIODS[kind] != 1:
        use = f"{PERIODS[kind]:g} times it is used as the peak period"
        table.reading.note("Period", f"the {kind.replace('_', '-')} period; {use}")
    elif described and not kind:
        table.reading.note("Period", "the peak period", "assumed; head a mean one Tz or Tm01")
    return np.full(len(table), names.index(kind or "peak"))


def _bearings(table: Table) -> np.ndarray:
    """Where the waves come from, in degrees."""
    described = _described(table, "direction")
    if roles.says(described, r"\brad(?:ians?)?\b"):
        values = np.degrees(_within(table, "direction", -np.pi, 2 * np.pi)) % 360
    else:
        values = _within(table, "direction", 0, 360)
    if roles.says(described, r"\bto direction\b|\btowards?\b|\bgoing to\b"):
        table.reading.note("Direction", "turned from where waves go to where they come from")
        return (values + 180) % 360
    return values


def _within(table: Table, role: str, low: float, high: float) -> np.ndarray:
    """Buoys write 99 or 999 for a missing value."""
    if (column := table.role(role)) is None:
        return np.full(len(table), np.nan)
    values = measures.numbers(table, column)
    sound = (values >= low) & (values <= high)
    return np.where(sound & ~flagged(table, column, role, sound), values, np.nan)
