"""Positions on transects: one to a row, or CoastSat's one column to a transect."""

import re
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats import history_columns as columns
from storage.formats.gis import is_gis, read_features
from storage.formats.table import NO_OPTIONS, ReadOptions, Table, read_table
from storage.formats.table_export import from_text

_POSITION = ("position_m", "position", "distance", "distance_m", "chainage", "位置", "距離")
_CORRECTED = ("corrected_m", "corrected", "corr_m")
_NO_TRANSECT = ("satname", "geoaccuracy", "cloud_cover", "source", "quality", "index")
_QUALITIES = ("good", "doubtful", "outlier", "rejected")


@dataclass(frozen=True)
class Positions:
    """Equally long arrays, NaN or empty where the file says nothing. `timed`: not a bare date."""

    seconds: np.ndarray
    timed: np.ndarray
    source: np.ndarray
    transect: np.ndarray
    position_m: np.ndarray
    water_level_m: np.ndarray
    corrected_m: np.ndarray
    uncertainty_m: np.ndarray
    quality: np.ndarray

    def take(self, chosen: np.ndarray) -> "Positions":
        return Positions(*(getattr(self, field.name)[chosen] for field in fields(self)))


def read_positions(path: Path, options: ReadOptions = NO_OPTIONS) -> Positions:
    table = _table(path, options)
    seconds, timed = columns.times(table)
    source = np.array(columns.labels(table, "source"), object)
    if table.find("dates", "satname") is not None:
        source[source == ""] = "coastsat"
    if table.find(*columns.TRANSECT) is None and columns.find_length(table, *_POSITION) is None:
        names, position = _by_column(table)
        row = np.repeat(np.arange(len(seconds)), len(names) // len(seconds))
        corrected = np.full(len(row), np.nan)
    else:
        names, position = _by_row(table)
        row = np.arange(len(seconds))
        corrected = columns.metres(table, columns.find_length(table, *_CORRECTED))
    if np.isnan(position).all() and table.find("quality") is None:
        raise InputError("the file holds no positions", path)
    return Positions(
        seconds[row],
        timed[row],
        source[row],
        np.array(names, object),
        position,
        columns.metres(table, columns.find_length(table, *columns.LEVEL))[row],
        corrected,
        columns.uncertainties(table)[row],
        _qualities(table, row, np.isnan(position)),
    )


def _table(path: Path, options: ReadOptions) -> Table:
    if path.suffix.lower() == ".nc":
        from storage.formats import history_netcdf

        return history_netcdf.read_positions(path)
    return read_features(path, options=options).table if is_gis(path) else read_table(path, options)


def _by_row(table: Table) -> tuple[list[str], np.ndarray]:
    table.require(*columns.TRANSECT, "name", "id")
    names = columns.labels(table, *columns.TRANSECT, "name", "id")
    if not all(names):
        raise table.error(names.index(""), "the transect is missing; name it")
    column = columns.find_length(table, *_POSITION, *_CORRECTED)
    return names, columns.metres(table, table.require(*_POSITION) if column is None else column)


def _by_column(table: Table) -> tuple[list[str], np.ndarray]:
    known = (*columns.LEVEL, *columns.UNCERTAINTY, *_NO_TRANSECT)
    others = {*columns.time_columns(table), *(columns.find_length(table, name) for name in known)}
    found: dict[str, np.ndarray] = {}
    for column, title in enumerate(table.header):
        # pandas leaves its index unnamed, and calls it "Unnamed: 0" on a second saving.
        if column not in others and title and not title.startswith("Unnamed:"):
            name = re.sub(r"(?i)^transect\s+|\s*[(\[]\w+[)\]]$", "", from_text(title))
            if name in found:
                raise InputError(f"two columns are headed {name!r}; rename one", table.path)
            found[name] = columns.metres(table, column)
    if not found:
        raise InputError(
            "there are no positions; give columns time, transect and position_m, "
            "or time and then one for each transect",
            table.path,
        )
    return list(found) * len(table.rows), np.column_stack(list(found.values())).ravel()


def _qualities(table: Table, row: np.ndarray, gap: np.ndarray) -> np.ndarray:
    quality = np.array(
        ["_".join(text.casefold().split()) for text in columns.labels(table, "quality")], object
    )[row]
    quality[gap & np.isin(quality, ("", "good", "doubtful", "outlier"))] = "no_line"
    quality[quality == ""] = "good"
    unknown = ~gap & ~np.isin(quality, _QUALITIES)
    if unknown.any():
        index = int(unknown.argmax())
        cause = f"the quality {quality[index]!r} is not one of {', '.join(_QUALITIES)}"
        raise table.error(int(row[index]), f"{cause}; change it, or rename the column")
    return quality
