"""A CF NetCDF time series as a table."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from storage.errors import InputError
from storage.formats.netcdf import unix_seconds
from storage.formats.tables import roles, zones
from storage.formats.tables.cells import MOST_ROWS, Row, Table, frame_of
from storage.formats.tables.layouts import recognise
from storage.formats.tables.options import ReadOptions
from storage.times import parse_zone

_MOST_CELLS = 60_000_000
_BLOCK = 20_000
_DATUMS = ("vertical_datum", "sea_level_datum", "datum")
_LABELS = ("station_name", "station", "platform_code", "name")


def netcdf_table(path: Path, options: ReadOptions, kind: str) -> Table:
    """A row for each time and each place, with the variables that lie along the same dimensions."""
    try:
        with netCDF4.Dataset(path) as file, warnings.catch_warnings():
            # About valid ranges of another type than their variable's, which are then not used.
            warnings.simplefilter("ignore")
            return _table(file, _series(file, path, options, kind), path, options, kind)
    except (OSError, RuntimeError, ValueError, TypeError, IndexError, OverflowError) as error:
        raise InputError(f"this cannot be read as a NetCDF time series ({error})", path) from None


def _series(file: Any, path: Path, options: ReadOptions, kind: str) -> list[Any]:
    """The clock, and then the variables that share the dimensions of the levels or waves."""
    variables = list(file.variables.values())
    clocks = [v for v in variables if " since " in str(getattr(v, "units", "")) and v.ndim]
    clocks.sort(key=lambda v: (v.name not in file.dimensions, -v.size))
    series = [
        v
        for v in variables
        if v not in clocks and v.dtype is not str and v.dtype.kind in "fiu"
        if any(set(clock.dimensions) <= set(v.dimensions) for clock in clocks)
    ]
    if not series:
        cause = "it has no variable along a time with units like 'days since'"
        raise InputError(recognise(kind, "", list(file.variables)).refusal or cause, path)
    given = {name.casefold() for _, name in options.columns}
    quantity = "<wave>" if kind == "waves" else "<level>"
    wanted = [v for v in series if v.name.casefold() in given] or [
        v for v in series if roles.says(f"{v.name} {_meaning(v)}", quantity)
    ]
    # A spectrum has a dimension more than the series beside it.
    shapes = Counter(v.dimensions for v in wanted or series)
    dimensions = min(shapes, key=lambda shape: (len(shape), -shapes[shape]))
    series = [v for v in series if v.dimensions == dimensions]
    if not 0 < series[0].size <= min(MOST_ROWS, _MOST_CELLS // len(series)):
        cause = f"it is empty, or over the limit of {MOST_ROWS:,} rows or {_MOST_CELLS:,} values"
        raise InputError(f"{cause}; cut it to one place", path)
    return [next(v for v in clocks if set(v.dimensions) <= set(dimensions)), *series]


def _table(file: Any, variables: list[Any], path: Path, options: ReadOptions, kind: str) -> Table:
    clock, *series = variables
    columns = {"time": _spread(_times(clock, path, options), clock.dimensions, series[0])}
    for name in series[0].dimensions:
        if name not in clock.dimensions and len(file.dimensions[name]) > 1:
            columns[name] = _spread(_labels(file, name), (name,), series[0])
    legend = {}
    for variable in series:
        unit = str(getattr(variable, "units", "")).strip()
        title = _name(variable, series) + f" ({unit})" * (unit not in ("", "1"))
        columns[title], legend[title] = _values(variable), _meaning(variable)
    dated = ~np.isnat(columns["time"])
    options.reading.drop((~dated).sum(), "without a time")
    options.reading.note("Layout", "CF NetCDF")
    frame = frame_of(enumerate(_rows([each[dated] for each in columns.values()]), 1), len(columns))
    datums = (getattr(each, name, "") for each in (file, *series) for name in _DATUMS)
    notes = [f"datum: {datum}" for datum in datums if isinstance(datum, str) and datum]
    return Table(path, list(columns), frame, options, kind, notes=notes, legend=legend)


def _name(variable: Any, series: list[Any]) -> str:
    """A flag that the variables point to judges them, whatever it is called."""
    pointing = [v for v in series if variable.name in _ancillary(v)[:1]]
    if pointing and hasattr(variable, "flag_values"):
        own = f"{pointing[0].name}_QC" if len(pointing) == 1 else "flag"
        return own if all(v.name != own for v in series) else str(variable.name)
    return str(variable.name)


def _ancillary(variable: Any) -> list[str]:
    return str(getattr(variable, "ancillary_variables", "")).split()


def _values(variable: Any) -> np.ndarray:
    """A flag is given as the words of its meaning."""
    values, codes = variable[:].ravel(), getattr(variable, "flag_values", ())
    codes = codes.replace(",", " ").split() if isinstance(codes, str) else np.ravel(codes)
    words = str(getattr(variable, "flag_meanings", "")).split()
    if not (key := dict(zip(map(float, codes), words, strict=False))):
        return values
    distinct, at = np.unique(np.ma.filled(values.astype(float), np.nan), return_inverse=True)
    return np.array([key.get(c, f"{c:g}" if c == c else "") for c in distinct.tolist()], object)[at]


def _meaning(variable: Any) -> str:
    return str(getattr(variable, "standard_name", "") or getattr(variable, "long_name", ""))


def _times(clock: Any, path: Path, options: ReadOptions) -> np.ndarray:
    calendar = str(getattr(clock, "calendar", "standard")).lower()
    if calendar not in ("standard", "gregorian", "proleptic_gregorian"):
        raise InputError(f"its calendar, {calendar}, has no real dates; convert its times", path)
    values = np.ma.filled(clock[:].astype(float), np.nan)
    if not np.isfinite(values).any():
        raise InputError("the file holds no rows of data", path)
    seconds = np.rint(unix_seconds(values, _with_offset(clock, path, options), calendar))
    return np.where(np.isfinite(seconds), seconds, -(2.0**63)).astype(np.int64).view("M8[s]")


def _with_offset(clock: Any, path: Path, options: ReadOptions) -> str:
    """The clock's units. A zone such as AEST or UTC+10 would be passed over, unlike +1000."""
    if not (found := re.fullmatch(r"(.*\d) +([A-Z]{3,4}(?:[+-][\d:.]+)?) *", clock.units)):
        return str(clock.units)
    given = parse_zone(options.timezone) if options.timezone else None
    if not (zone := zones.zone_named(found[2], given)):
        raise InputError(f"the zone {found[2]!r} has several meanings; give --timezone", path)
    return f"{found[1]}{' 00:00' * (':' not in found[1])} {datetime.now(zone):%z}"


def _labels(file: Any, dimension: str) -> np.ndarray:
    """What the places along a dimension are called: their names, coordinates or numbers."""
    for name in (*_LABELS, dimension):
        variable = file.variables.get(name)
        if variable is not None and variable.dimensions[:1] == (dimension,):
            values = variable[:]
            values = netCDF4.chartostring(values) if values.dtype.kind == "S" else values
            if values.ndim == 1:
                return np.char.strip(np.asarray(values).astype(str))
    return np.arange(1, len(file.dimensions[dimension]) + 1)


def _spread(values: np.ndarray, dimensions: tuple[str, ...], like: Any) -> np.ndarray:
    sizes = dict(zip(dimensions, values.shape, strict=True))
    order = [dimensions.index(name) for name in like.dimensions if name in sizes]
    shaped = values.transpose(order).reshape([sizes.get(name, 1) for name in like.dimensions])
    return np.broadcast_to(shaped, like.shape).ravel()


def _rows(columns: list[np.ndarray]) -> Iterator[Row]:
    for first in range(0, len(columns[0]), _BLOCK):
        yield from zip(*(_texts(values[first : first + _BLOCK]) for values in columns), strict=True)


def _texts(values: np.ndarray) -> list[str]:
    if values.dtype.kind == "M":
        return list(np.datetime_as_string(values, timezone="UTC").tolist())
    return list(
        np.where(np.ma.getmaskarray(values), "", np.ma.getdata(values).astype(str)).tolist()
    )
