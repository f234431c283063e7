"""The stored bars and rip channels, as series for display and as exports."""

import math
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from station.folder import Station
from station.jobs.morphology.provenance import describe_morphology
from storage import surf
from storage.formats.exports.table_export import TABLE_SUFFIXES, require_suffix, write_table
from storage.surf import QUALITIES, RIP_COLUMNS, Surf
from storage.times import ALL_TIME, Span, iso

if TYPE_CHECKING:
    import pandas as pd

_MEASURES = ("alongshore_m", "x", "y", "cross_shore_m", "offshore_m", "uncertainty_m")
BAR_EXPORT_COLUMNS = ("time", "bar", *_MEASURES, "quality", "water_level_m")
RIP_EXPORT_COLUMNS = ("time", *RIP_COLUMNS, "water_level_m")


@dataclass(frozen=True)
class BarMap:
    """One bar through time. The rasters are (time, alongshore), and NaN where it was not seen."""

    times: np.ndarray
    round_ids: np.ndarray
    alongshore_m: np.ndarray
    cross_shore_m: np.ndarray
    offshore_m: np.ndarray


def round_surf(station: Station, round_id: int) -> Surf | None:
    """One round's crests and rips on the map, or None if they were not looked for."""
    return surf.of_round(station.db, round_id)


def rip_series(station: Station, span: Span = ALL_TIME) -> "pd.DataFrame":
    """A row per rip seen, oldest first: `time`, `round_id` and the fields of `Rip`."""
    return _table(surf.rips(station.db, span), RIP_COLUMNS)


def bar_map(station: Station, span: Span = ALL_TIME, bar: int = 1, most_times: int = 500) -> BarMap:
    """Over more than `most_times` rounds, each stretch of time shows its best-seen round."""
    rounds = surf.coverages(station.db, span)
    seconds, ids, coverage = np.array(rounds, float).reshape(-1, 3).T
    if len(rounds) > most_times:
        stretch = (seconds - seconds[0]) * most_times // (np.ptp(seconds) + 1)
        order = np.lexsort((-coverage, stretch))
        best = order[np.unique(stretch[order], return_index=True)[1]]
        seconds, ids = seconds[best], ids[best]
    crests = [surf.points_of(station.db, int(round_id)) for round_id in ids]
    crests = [points[points["bar"] == bar] for points in crests]
    # The profiles of the latest round, should the grid have changed.
    along = next((p["alongshore_m"] for p in reversed(crests) if len(p)), np.zeros(0))
    rasters = np.full((2, len(crests), len(along)), np.nan, np.float32)
    for row, points in enumerate(crests):
        for raster, name in zip(rasters, ("cross_shore_m", "offshore_m"), strict=True):
            if len(points):
                raster[row] = np.interp(along, points["alongshore_m"], points[name], np.nan, np.nan)
    times = seconds.astype(np.int64).astype("datetime64[s]")
    return BarMap(times, ids.astype(int), along, rasters[0], rasters[1])


def export_bars(station: Station, path: Path, span: Span = ALL_TIME) -> int:
    """A row per round, bar and profile. A round with no bar has one row, with the reason."""
    return _export(station, path, span, "Bar crests", BAR_EXPORT_COLUMNS, _bar_rows(station, span))


def export_rips(station: Station, path: Path, span: Span = ALL_TIME) -> int:
    """A row per rip. A round with none has one row: `none_seen`, or why none could be seen."""
    return _export(
        station, path, span, "Rip channels", RIP_EXPORT_COLUMNS, _rip_rows(station, span)
    )


def _table(rows: list[tuple], columns: tuple[str, ...]) -> "pd.DataFrame":
    import pandas as pd

    table = pd.DataFrame(rows, columns=["time", "round_id", *columns])
    kinds = {"round_id": int, "bars": int, "quality": object, "used_variance": bool}
    table = table.astype({name: kinds.get(name, float) for name in table.columns})
    return table.assign(time=pd.to_datetime(table["time"].astype(int), unit="s", utc=True))


def _bar_rows(station: Station, span: Span) -> Iterator[tuple]:
    for time, found in surf.each(station.db, span):
        when, points, summary = iso(time), found.points, found.summary
        if not summary.bars:
            yield (when, None, *[None] * len(_MEASURES), summary.quality, summary.water_level_m)
            continue
        values = np.column_stack([points[name] for name in _MEASURES]).round(2).tolist()
        for (bar, quality), row in zip(points[["bar", "quality"]].tolist(), values, strict=True):
            cells = (None if math.isnan(value) else value for value in row)
            yield (when, bar, *cells, QUALITIES[quality], summary.water_level_m)


def _rip_rows(station: Station, span: Span) -> Iterator[tuple]:
    for time, found in surf.each(station.db, span):
        summary = found.summary
        reason = "none_seen" if summary.rips == 0 else summary.quality
        if reason in ("good", "doubtful"):
            reason = "no_breaking"
        gap = (*[None] * (len(RIP_COLUMNS) - 1), reason)
        for row in [astuple(rip) for rip in found.rips] or [gap]:
            yield (iso(time), *row, summary.water_level_m)


def _export(
    station: Station,
    path: Path,
    span: Span,
    title: str,
    columns: tuple[str, ...],
    rows: Iterator[tuple[Any, ...]],
) -> int:
    about = describe_morphology(title, station, span)
    if require_suffix(path, (*TABLE_SUFFIXES, ".geojson")) in TABLE_SUFFIXES:
        return write_table(path, columns, rows, about)
    import shapely

    from storage.formats.exports.gis_export import Layer, write_layer

    x = columns.index("x")
    placed = ((*row, None if row[x] is None else shapely.Point(row[x : x + 2])) for row in rows)
    return write_layer(path, Layer(title, "Point", station.crs, columns, placed), about)
