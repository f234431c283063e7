"""The beach's elevation from the stored lines of a tidal cycle."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from station.folder import Station
from station.jobs.process.bars import shore_frame
from station.jobs.water import wave_record
from station.morphology.intertidal import LEAST_LINES, LEAST_RANGE_M, IntertidalMap, map_intertidal
from station.tide.errors import setup_error_m, wave_scale_m
from storage import shorelines
from storage.errors import InputError
from storage.intertidal import last_line_time
from storage.records import Line, Selection
from storage.shorelines import Entry
from storage.times import ALL_TIME, Span, iso

TIDAL_DAY = timedelta(hours=25)
MOST_LINES = 60


@dataclass(frozen=True)
class IntertidalSummary:
    """The first and last line used, and what was mapped. The last two are medians."""

    since: datetime
    until: datetime
    lines: int
    offset_m: float
    lowest_m: float
    highest_m: float
    area_m2: float
    slope: float
    uncertainty_m: float


def intertidal_map(
    station: Station,
    span: Span = ALL_TIME,
    sources: tuple[str, ...] = (),
    offset_m: float | None = None,
) -> tuple[IntertidalMap, IntertidalSummary]:
    """From the lines in force, by default the camera's. `InputError` says why there is no map.

    A span that lacks an end is one tidal day: from its start, or up to its last line.
    """
    if offset_m is None:
        offset_m = station.config.morphology.intertidal_offset_m
    if not abs(offset_m) <= 5:
        raise InputError("--offset must be between -5 and 5 metres")
    frame = shore_frame(station)
    entries = _entries(station, span, sources or ("camera",))
    period = f"from {iso(entries[0].time)} to {iso(entries[-1].time)}"
    used = {entry: line for entry in entries if (line := _levelled(station, entry))}
    if not used:
        raise InputError(
            f"no line {period} has a water level; run `strandline import tides`, then `process`"
        )
    found = map_intertidal(list(used.values()), frame, offset_m)
    if found is None:
        levels = np.concatenate([line.vertices["water_level_m"] for line in used.values()])
        raise InputError(
            f"too little of a tide was seen {period} (lines: {len(used)}, range of levels: "
            f"{np.nanmax(levels) - np.nanmin(levels):.2f} m). A map needs {LEAST_LINES} lines over "
            f"{LEAST_RANGE_M} m that move with the tide; widen --since and --until"
        )
    found = _with_setup_error(station, found, list(used))
    times, elevation = [entry.time for entry in used], found.elevation_m
    figures = (
        *(np.nanmin(elevation), np.nanmax(elevation)),
        np.isfinite(elevation).sum() * frame.grid.cell_m**2,
        *(np.nanmedian(found.slope), np.nanmedian(found.uncertainty_m)),
    )
    rounded = (round(float(figure), 3) for figure in figures)
    return found, IntertidalSummary(times[0], times[-1], len(used), offset_m, *rounded)


def _with_setup_error(station: Station, found: IntertidalMap, lines: list[Entry]) -> IntertidalMap:
    """Waves move all of a day's lines alike, so their scatter does not show this error."""
    waves = wave_record(station)
    scale_m = np.mean([wave_scale_m(waves.at(line.time.timestamp())) for line in lines])
    shared_m = setup_error_m(float(scale_m), found.slope)[:, None]
    return replace(found, uncertainty_m=np.hypot(found.uncertainty_m, shared_m).astype("f4"))


def _entries(station: Station, span: Span, sources: tuple[str, ...]) -> list[Entry]:
    db = station.db
    if span.since and not span.until:
        span = Span(span.since, span.since + TIDAL_DAY)
    elif not span.since and (last := last_line_time(db, sources, span)):
        span = Span(last - TIDAL_DAY, last)
    entries = [e for e in shorelines.entries(db, Selection(span, sources=sources)) if e.has_line]
    if not entries:
        raise InputError(
            f"there is no line from {' or '.join(sources)} in that time; run `strandline process`, "
            "or check --since, --until and --source"
        )
    some = np.linspace(0, len(entries) - 1, min(len(entries), MOST_LINES)).round().astype(int)
    return [entries[index] for index in some]


def _levelled(station: Station, entry: Entry) -> Line | None:
    """The line with the record's tide wherever it has no level of its own."""
    shoreline = shorelines.by_id(station.db, entry.id)
    if shoreline is None:
        return None
    vertices = shoreline.line.vertices.copy()
    levels = vertices["water_level_m"]
    if entry.tide_m is not None:
        levels[np.isnan(levels)] = entry.tide_m
    return None if np.isnan(levels).all() else replace(shoreline.line, vertices=vertices)
