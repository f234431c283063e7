"""The history in CF NetCDF: positions as time series, lines as geometries, rates by transect."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from storage.errors import InputError
from storage.files import require_file
from storage.formats import netcdf
from storage.formats.exports.columns import COLUMNS, About
from storage.formats.exports.gis_export import Layer
from storage.projections import reproject
from storage.quality import quality_code
from storage.records import Transect
from storage.times import from_seconds, iso, to_seconds

_GIVEN = ("position_m", "water_level_m", "corrected_m", "uncertainty_m")
MEASURES = (*_GIVEN, "corrected_uncertainty_m")
LABELS = ("time", "source", "origin", "method")
_TIMES_PER_WRITE = 256
_MOST_VALUES = 20_000_000


@dataclass(frozen=True)
class Stations:
    """The transects of a file by name, with those that have a place on the map."""

    names: Sequence[str]
    placed: Sequence[Transect]
    crs: str | None


def write_positions(
    path: Path,
    stations: Stations,
    lines: Mapping[int, Sequence[str]],
    rows: Iterable[Sequence[Any]],
    about: About,
) -> int:
    """`lines` gives each line's `LABELS` by its id, in order.

    Rows follow that order, and hold the line's id, the transect, `MEASURES` and the quality.
    """
    # A coordinate must ascend strictly, which two sources at one instant would break.
    distinct = len({labels[0] for labels in lines.values()}) == len(lines)
    shape = ("transect", "time" if distinct else "line")
    place = {name: index for index, name in enumerate(stations.names)}
    step = {line_id: index for index, line_id in enumerate(lines)}
    count = 0
    with netcdf.create(path, "Shoreline positions", about, stations.crs) as file:
        located = _add_stations(file, stations)
        file.featureType = "timeSeries"
        file["transect"].cf_role = "timeseries_id"
        file.createDimension(shape[1], len(lines))
        for index, name in enumerate(LABELS):
            _add(file, name, shape[1:], [labels[index] for labels in lines.values()])
        chunks = (min(len(place), 256) or 1, min(len(step), _TIMES_PER_WRITE) or 1)
        for name in MEASURES:
            _add(file, name, shape, chunksizes=chunks).set_var_chunk_cache(2**22)
        netcdf.add_quality(file, shape)
        known = (row for row in rows if row[0] in step)
        for block, group in groupby(known, lambda row: step[row[0]] // _TIMES_PER_WRITE):
            batch, first = list(group), block * _TIMES_PER_WRITE
            cells = ([place[row[1]] for row in batch], [step[row[0]] - first for row in batch])
            values = np.full((len(MEASURES) + 1, len(place), max(cells[1]) + 1), np.nan)
            values[:-1, *cells] = np.array([row[2:-1] for row in batch], float).T
            values[-1] = -1
            values[-1][cells] = [quality_code(row[-1]) for row in batch]
            for name, layer in zip((*MEASURES, "quality"), values, strict=True):
                file[name][:, first : first + layer.shape[1]] = layer
            count += len(batch)
        for name in (*MEASURES, "quality"):
            file[name].setncatts(located)
            file[name].coordinates = f"time source {located.get('coordinates', '')}".strip()
    return count


def write_by_transect(
    path: Path, stations: Stations, columns: Sequence[str], rows: Sequence[Any], about: About
) -> int:
    """One row per station, whose name is the first column."""
    with netcdf.create(path, "Results by transect", about, stations.crs) as file:
        located = _add_stations(file, stations)
        for index, name in enumerate(columns[1:], start=1):
            _add(file, name, ("transect",), [row[index] for row in rows]).setncatts(located)
    return len(rows)


def write_lines(path: Path, layer: Layer, about: About) -> int:
    with netcdf.create(path, "Shorelines", about, layer.crs) as file:
        for dimension in ("line", "part", "node"):
            file.createDimension(dimension, None)
        file.createVariable("geometry", "i4").setncatts(
            {
                "geometry_type": "line",
                "node_coordinates": "x y",
                "node_count": "node_count",
                "part_node_count": "part_node_count",
                "grid_mapping": "crs",
            }
        )
        file.createVariable("node_count", "i4", ("line",)).long_name = "nodes in each line"
        file.createVariable("part_node_count", "i4", ("part",)).long_name = "nodes in each part"
        for name in "xy":
            _add(file, name, ("node",), chunksizes=(2**14,)).setncatts(
                {"axis": name.upper(), "standard_name": f"projection_{name}_coordinate"}
            )
        # No variable names `geometry`: the IOOS checker then demands that it run along the nodes.
        for name in layer.columns:
            variable = _add(file, name, ("line",))
            if name != "time":
                variable.coordinates, variable.grid_mapping = "time", "crs"
        for batch in layer.batches():
            shapes = [row[-1] for row in batch]
            x, y = shapely.get_coordinates(shapes).T
            added = {
                name: _stored(name, [row[i] for row in batch])
                for i, name in enumerate(layer.columns)
            }
            added |= {"x": x, "y": y, "node_count": shapely.get_num_coordinates(shapes)}
            added["part_node_count"] = shapely.get_num_coordinates(shapely.get_parts(shapes))
            ends = {name: len(file[name]) for name in added}
            for name, values in added.items():
                file[name][ends[name] : ends[name] + len(values)] = values
        return len(file.dimensions["line"])


def read_positions(path: Path) -> dict[str, list[str]]:
    """A file from `write_positions`, as the columns that a CSV export would have."""
    with _open(path, "position_m") as file:
        quality = file["quality"][:].T
        step, place = np.nonzero(quality >= 0)
        columns = {name: np.array(_texts(file[name]))[step] for name in LABELS}
        columns["transect"] = np.array(_texts(file["transect"]))[place]
        columns |= {name: np.array(_as_texts(file[name][:][place, step])) for name in _GIVEN}
        columns["quality"] = np.array(file["quality"].flag_meanings.split())[quality[step, place]]
    return {name: list(map(str, cells)) for name, cells in columns.items()}


def read_lines(path: Path) -> tuple[dict[str, list[str]], np.ndarray, str]:
    """The fields, the shapes and the coordinate system of a file from `write_lines`."""
    with _open(path, "part_node_count") as file:
        ends = np.cumsum(file["part_node_count"][:])
        offsets = (
            np.r_[0, ends],
            np.r_[0, np.searchsorted(ends, np.cumsum(file["node_count"][:])) + 1],
        )
        points = np.column_stack([file["x"][:], file["y"][:]])
        shapes = shapely.from_ragged_array(shapely.GeometryType.MULTILINESTRING, points, offsets)
        named = [name for name in COLUMNS if name in file.variables and name not in ("x", "y")]
        return {name: _texts(file[name]) for name in named}, shapes, file["crs"].crs_wkt


@contextmanager
def _open(path: Path, telltale: str) -> Iterator[Any]:
    import netCDF4

    require_file(path)
    foreign = "this is not the NetCDF file that Strandline exports for these; save it as CSV"
    try:
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            if max(variable.size for variable in file.variables.values()) > _MOST_VALUES:
                raise InputError(f"it holds over {_MOST_VALUES:,} values; export it in parts", path)
            if telltale not in file.variables:
                raise InputError(foreign, path)
            yield file
    except (OSError, LookupError, AttributeError, ValueError):
        raise InputError(foreign, path) from None


def _add_stations(file: Any, stations: Stations) -> dict[str, str]:
    """The transects' names and ends. Returns the attributes that tie a variable to them."""
    file.createDimension("transect", len(stations.names))
    # As characters, since a variable of strings named like its dimension is no CF coordinate.
    file.createDimension("name_length", max((len(n.encode()) for n in stations.names), default=1))
    names = file.createVariable("transect", "S1", ("transect", "name_length"))
    names[:] = np.array([name.encode() for name in stations.names], "S")[:, None].view("S1")
    names.long_name, names._Encoding = COLUMNS["transect"].meaning, "utf-8"
    placed = {t.name: (*t.start, *t.end) for t in stations.placed}
    ends = np.array([placed.get(name, [np.nan] * 4) for name in stations.names]).reshape(-1, 4)
    known, degrees = np.isfinite(ends[:, 0]), np.full((len(ends), 2), np.nan)
    if not stations.crs or not known.any():
        return {}
    degrees[known] = reproject(ends[known, :2], stations.crs, "EPSG:4326")
    # CF allows one variable for each axis of the grid mapping, so the seaward ends are plain data.
    for name, values, units, standard_name, meaning in (
        ("x", ends[:, 0], "m", "projection_x_coordinate", "easting of the landward end"),
        ("y", ends[:, 1], "m", "projection_y_coordinate", "northing of the landward end"),
        ("end_x", ends[:, 2], "m", "", "easting of the seaward end"),
        ("end_y", ends[:, 3], "m", "", "northing of the seaward end"),
        ("lon", degrees[:, 0], "degrees_east", "longitude", "longitude of the landward end"),
        ("lat", degrees[:, 1], "degrees_north", "latitude", "latitude of the landward end"),
    ):
        variable = netcdf.add(file, name, ("transect",), values, fill_value=np.nan)
        variable.units, variable.long_name = units, meaning
        if standard_name:
            variable.standard_name = standard_name
    return {"coordinates": "lat lon x y", "grid_mapping": "crs"}


def _add(file: Any, name: str, shape: tuple[str, ...], values: Any = None, **options: Any) -> Any:
    column = COLUMNS[name]
    if name.endswith("time"):
        variable = file.createVariable(name, "f8", shape)
        variable.setncatts(netcdf.TIME)
    elif column.kind is float:
        variable = file.createVariable(name, "f8", shape, zlib=True, fill_value=np.nan, **options)
        variable.units = column.units
    else:
        variable = file.createVariable(name, str if column.kind is str else "i4", shape)
    variable.long_name = column.meaning
    if values:
        variable[:] = _stored(name, values)
    return variable


def _stored(name: str, values: Sequence[Any]) -> np.ndarray:
    if name.endswith("time"):
        return np.array([v and to_seconds(datetime.fromisoformat(v)) for v in values], float)
    return np.array(values, object if COLUMNS[name].kind is str else COLUMNS[name].kind)


def _texts(variable: Any) -> list[str]:
    if variable.name != "time":
        return _as_texts(variable[:])
    # Another program may have saved the file again, with its own epoch.
    seconds = netcdf.unix_seconds(variable[:], variable.units)
    return [iso(from_seconds(round(second))) for second in seconds]


def _as_texts(values: np.ndarray) -> list[str]:
    return ["" if value != value else str(value) for value in values.tolist()]
