"""Tables of time and water level."""

from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.table import NO_OPTIONS, ReadOptions, read_table


def read_tides(path: Path, options: ReadOptions = NO_OPTIONS) -> tuple[np.ndarray, np.ndarray]:
    """Unix seconds and levels in metres. Rows with no level are dropped."""
    table = read_table(path, options)
    seconds = table.times(table.require("time", "dates", "date", "datetime"))
    levels = table.numbers(table.require("water_level_m", "water level", "tide", "level"))
    known = np.isfinite(levels)
    if not known.any():
        raise InputError("the file holds no water levels", path)
    return seconds[known], levels[known]
