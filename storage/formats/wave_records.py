"""Tables of wave height, period and direction, from a buoy or a hindcast."""

from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats import gauges
from storage.formats.table import NO_OPTIONS, ReadOptions, Table, read_table

_HEIGHTS = (
    *("wave_height", "hs", "hm0", "hsig", "wvht", "swh", "vhm0", "significant_wave_height"),
    *("h1/3", "height", "示性波高", "波高", "浪高"),
)
_PERIODS = (
    *("period_s", "peak_period_s", "tp", "tp_s", "dpd", "peak_period", "vtpk", "pp1d", "尖峰週期"),
    *("period", "wave_period", "tm", "tz", "apd", "週期", "平均週期", "波浪週期"),
)
_DIRECTIONS = ("direction_deg", "direction", "dp", "mwd", "dir", "wave_direction", "vmdr", "波向")


def read_waves(
    path: Path, options: ReadOptions = NO_OPTIONS, units: str | None = None
) -> np.ndarray:
    """Rows of Unix seconds, significant height (m), period (s) and direction; NaN if unknown."""
    table = read_table(path, options)
    column = gauges.titled(table, _HEIGHTS)
    column = table.require("wave_height_m", *_HEIGHTS[1:5]) if column is None else column
    heights = gauges.lengths_m(table, column, units, 30)
    periods, directions = _within(table, _PERIODS, 0.5, 40), _within(table, _DIRECTIONS, 0, 360)
    rows = np.column_stack([gauges.record_times(table), heights.round(3), periods, directions])
    if not (heights >= 0).any():
        raise InputError("the file holds no wave heights", path)
    return rows[heights >= 0]


def _within(table: Table, names: tuple[str, ...], low: float, high: float) -> np.ndarray:
    """Buoys write 99 or 999 for a missing value."""
    column = table.find(*names)
    values = np.full(len(table.rows), np.nan) if column is None else table.numbers(column)
    return np.where((values >= low) & (values <= high), values, np.nan)
