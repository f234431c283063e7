"""Bringing lines and positions into the history."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

import numpy as np
import shapely

from station.folder import Station
from station.jobs.history.review import redrawn_line
from station.jobs.history.series import sloped_transects
from station.jobs.process.positions import update_positions
from station.jobs.progress import Progress, no_progress
from station.shoreline.correction import correct_line
from storage import positions, shorelines, transects
from storage.errors import InputError
from storage.formats.gis import AS_DECLARED, Placing
from storage.formats.positions import Positions, read_positions
from storage.formats.shorelines import FileLine, read_shorelines
from storage.formats.table import NO_OPTIONS, ReadOptions
from storage.formats.transects import MOST_TRANSECTS
from storage.records import LEAST_CONFIDENCE, Line, Position, Selection
from storage.shorelines import Shoreline
from storage.times import Span, from_seconds, iso

_SAME_LINE_M = 0.02
_FARTHEST_EDIT_M = 5000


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
    with db.transaction():
        for line in found:
            source = described.source or line.source or _source_at(station, line.time)
            line = replace(line, source=source, corrected=line.corrected or described.corrected)
            versions = shorelines.versions(db, source, line.time)
            versions = [version for version in versions if version.origin != "tabulated"]
            shoreline = _edit(station, line, versions, path) if versions else _new(station, line)
            if shoreline is None:
                report.unchanged += 1
                continue
            unknown = np.isnan(shoreline.line.vertices["uncertainty_m"])
            shoreline.line.vertices["uncertainty_m"][unknown] = described.uncertainty_m or np.nan
            stored.add(shorelines.save(db, replace(shoreline, settings={"file": path.name})))
            report.edited += bool(versions)
            report.added += not versions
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
    with db.transaction():
        transects.add_names(db, names)
        for done, ((source, second), rows) in enumerate(moments.items(), start=1):
            part = table.take(np.array(rows))
            tidal = bool(part.timed.all()) and not described.corrected
            holder = _holder(station, source, from_seconds(second), tidal, path)
            if holder is None:
                report.outranked += len(rows)
            else:
                distinct = _distinct(part, described, report)
                changed = positions.merge(db, holder, distinct)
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


def _shape(line: Line | FileLine) -> shapely.Geometry:
    return shapely.MultiLineString(list(line.parts))


def _new(station: Station, found: FileLine) -> Shoreline:
    level_m = found.water_level_m
    if found.corrected and math.isnan(level_m):
        level_m = station.config.history.reference_level_m
    line = Line.from_parts(found.parts, level_m, found.uncertainty_m)
    if found.doubtful:
        line.vertices["confidence"] = LEAST_CONFIDENCE / 2
    return Shoreline(found.time, found.source, line, "file", origin="imported", tidal=found.timed)


def _edit(
    station: Station, found: FileLine, versions: list[Shoreline], path: Path
) -> Shoreline | None:
    """None if the line was not touched since its export, or is the one in force."""
    if found.is_as_exported:
        return None
    earlier = next((version.line for version in versions if version.line.parts), None)
    if earlier is None:
        line = _new(station, replace(found, doubtful=False)).line
    elif _shape(found).distance(_shape(earlier)) > _FARTHEST_EDIT_M:
        raise InputError(
            f"the line of {iso(found.time)} is over {_FARTHEST_EDIT_M / 1000:g} km from the one "
            "that it would replace; name the file's coordinate system with --crs",
            path,
        )
    else:
        line = redrawn_line(station, found.parts, versions)
        for name in ("uncertainty_m", "water_level_m"):
            line.vertices[name][np.isnan(line.vertices[name])] = getattr(found, name)
        if found.corrected:
            line = _at_its_own_level(station, line, path)
    if _shape(line).hausdorff_distance(_shape(versions[0].line)) <= _SAME_LINE_M:
        return None
    return replace(versions[0], line=line, origin="edited", method="file", reason="")


def _at_its_own_level(station: Station, line: Line, path: Path) -> Line:
    """Undo the correction of an edited line, so that it lies where the image shows the water."""
    reference_m, levels = station.config.history.reference_level_m, line.vertices["water_level_m"]
    levels[np.isnan(levels)] = reference_m
    if np.allclose(levels, reference_m):
        return line
    sloped, slopes = sloped_transects(station)
    if not sloped:
        raise InputError("a corrected line cannot be placed with no slope; set history.slope", path)
    return replace(line, parts=correct_line(line, sloped, -slopes, reference_m).parts)


def _holder(station: Station, source: str, time: datetime, tidal: bool, path: Path) -> int | None:
    """The record that a time's imported positions belong to; None if a line is in force."""
    if versions := shorelines.versions(station.db, source, time):
        return versions[0].id if versions[0].origin == "tabulated" else None
    empty = Shoreline(time, source, Line.from_parts([]), "file", {"file": path.name}, tidal=tidal)
    return shorelines.save(station.db, replace(empty, origin="tabulated"))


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
