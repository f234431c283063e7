"""Bringing lines and positions into the history."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from station.folder import Station
from station.jobs.history.line_versions import store_line
from station.jobs.process.positions import update_positions
from station.jobs.progress import Progress, no_progress
from storage import ledger, shorelines, tabulated, transects
from storage.errors import InputError
from storage.formats.gis import AS_DECLARED, Placing
from storage.formats.positions import Positions, read_positions
from storage.formats.shorelines import read_shorelines
from storage.formats.table import NO_OPTIONS, ReadOptions
from storage.formats.transects import MOST_TRANSECTS
from storage.records import Position, Selection
from storage.times import Span, from_seconds, iso


@dataclass(frozen=True)
class Description:
    """What the user says of a file's contents.

    `source` outranks the file's own, and `uncertainty_m` fills in where it has none.
    `corrected` says that all is at the reference level already.
    """

    source: str | None = None
    uncertainty_m: float | None = None
    corrected: bool = False

    def __post_init__(self) -> None:
        if self.uncertainty_m is not None and not 0 < self.uncertainty_m < math.inf:
            raise InputError("--uncertainty must be above zero, in metres")


AS_WRITTEN = Description()


@dataclass
class LinesReport:
    """`astray` counts the stored lines that cross none of the transects."""

    added: int = 0
    edited: int = 0
    unchanged: int = 0
    astray: int = 0


@dataclass
class PositionsReport:
    """`outranked` positions have a line at their time; `repeated` ones contradict another."""

    stored: int = 0
    unchanged: int = 0
    outranked: int = 0
    repeated: int = 0
    unplaced_transects: list[str] = field(default_factory=list)


def import_shorelines(
    station: Station,
    path: Path,
    described: Description = AS_WRITTEN,
    placing: Placing = AS_DECLARED,
    options: ReadOptions = NO_OPTIONS,
    time: datetime | None = None,
    progress: Progress = no_progress,
) -> LinesReport:
    """Add a file's lines. One that differs from the line of its time and source outranks it."""
    db, report, stored = station.db, LinesReport(), set()
    found = read_shorelines(path, station.crs, placing, options, time)
    given = {"described": described, "placing": placing, "options": options, "time": time}
    with db.transaction(), ledger.recording(db, "import shorelines", path, given):
        for line in found:
            source = described.source or line.source or _source_at(station, line.time)
            line = replace(line, source=source, corrected=line.corrected or described.corrected)
            outcome, line_id = store_line(station, line, described.uncertainty_m, path)
            setattr(report, outcome, getattr(report, outcome) + 1)
            stored.add(line_id)
    update_positions(station, progress=progress)
    if transects.load(db):
        report.astray = len(stored & shorelines.without_positions(db))
    return report


def import_positions(
    station: Station,
    path: Path,
    described: Description = AS_WRITTEN,
    options: ReadOptions = NO_OPTIONS,
    progress: Progress = no_progress,
) -> PositionsReport:
    """Add a table's positions to those of their source and time, all of them or none."""
    db, report = station.db, PositionsReport()
    table = read_positions(path, options)
    names = list(dict.fromkeys(table.transect))
    if len(names) > MOST_TRANSECTS:
        raise InputError(f"it names over {MOST_TRANSECTS:,} transects; check its columns", path)
    moments = defaultdict(list)
    for row, (source, second) in enumerate(zip(table.source, table.seconds.tolist(), strict=True)):
        moments[described.source or source or "imported", second].append(row)
    given = {"described": described, "options": options}
    with db.transaction(), ledger.recording(db, "import positions", path, given):
        transects.add_names(db, names)
        for done, ((source, second), rows) in enumerate(moments.items(), start=1):
            part = table.take(np.array(rows))
            tidal = bool(part.timed.all()) and not described.corrected
            distinct = _distinct(part, described, report)
            changed = tabulated.add(db, source, from_seconds(second), distinct, tidal, path.name)
            if changed is None:
                report.outranked += len(rows)
            else:
                report.stored += changed
                report.unchanged += len(distinct) - changed
            progress("Importing", done, len(moments))
    update_positions(station, progress=progress)
    placed = {transect.name for transect in transects.load(db)}
    report.unplaced_transects = [name for name in names if name not in placed]
    return report


def _source_at(station: Station, time: datetime) -> str:
    """A line with no source is an edit of the one line that has its very time, if any has."""
    there = shorelines.entries(station.db, Selection(Span(time, time)))
    lines = [entry.source for entry in there if entry.origin != "tabulated"]
    if len(lines) > 1:
        raise InputError(f"{' and '.join(lines)} have lines at {iso(time)}; choose with --source")
    return lines[0] if lines else "imported"


def _distinct(part: Positions, described: Description, report: PositionsReport) -> list[Position]:
    """One position per transect: the first that is no gap."""
    gap = np.isnan(part.position_m)
    numbers = np.column_stack(
        [
            part.position_m,
            part.water_level_m,
            part.position_m if described.corrected else part.corrected_m,
            np.where(
                np.isnan(part.uncertainty_m), described.uncertainty_m or np.nan, part.uncertainty_m
            ),
        ]
    )
    numbers[gap, 2:] = np.nan
    kept: dict[str, Position] = {}
    for name, quality, row in zip(part.transect, part.quality, numbers.tolist(), strict=True):
        position = Position(name, quality, *(None if math.isnan(value) else value for value in row))
        if name not in kept or kept[name].position_m is None:
            kept[name] = position
        elif position.position_m not in (None, kept[name].position_m):
            report.repeated += 1
    return list(kept.values())
