"""An operator's decisions on lines. Each outlasts any reprocessing, and each can be undone."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from station.folder import Station
from station.jobs.process.positions import update_positions
from storage import shorelines
from storage.errors import InputError
from storage.records import EVERYTHING, Line, Selection
from storage.shorelines import Entry, Shoreline
from storage.times import Span, iso

# Where nothing tells how well a line was placed, it is taken as drawn to two cells.
_DRAWN_CELLS = 2


def queue(station: Station, selection: Selection = EVERYTHING, limit: int = 50) -> list[Entry]:
    """The lines that nobody has judged, the most doubtful first."""
    return shorelines.undecided(station.db, selection, limit)


def decisions(station: Station, limit: int = 50) -> list[Entry]:
    """The decisions in force, the latest first."""
    return shorelines.decisions(station.db, limit)


def line_at(station: Station, time: datetime, source: str = "camera") -> Shoreline:
    if versions := shorelines.versions(station.db, source, time):
        return versions[0]
    near = shorelines.nearest(station.db, time, (source,))
    hint = f"the nearest is at {iso(near.time)}" if near else "check --source"
    raise InputError(f"there is no {source} line at {iso(time)}; {hint}")


def entry_at(station: Station, time: datetime, source: str = "camera") -> Entry:
    line_at(station, time, source)
    return shorelines.entries(station.db, Selection(Span(time, time), sources=(source,)))[0]


def accept(station: Station, shoreline_id: int, note: str = "") -> int:
    """Keep a line exactly as it is now, and trust all of it. Returns the new version's id."""
    judged = _judged(station, shoreline_id)
    if not judged.line.parts:
        raise InputError("there is no line to accept; draw one, reject it, or undo")
    vertices = judged.line.vertices.copy()
    vertices["confidence"] = 1
    line = replace(judged.line, vertices=vertices)
    return _decide(station, replace(judged, line=line, origin="accepted"), note)


def reject(station: Station, shoreline_id: int, note: str = "") -> int:
    """Turn a line's positions into gaps. Returns the new version's id."""
    judged = _judged(station, shoreline_id)
    nothing = replace(judged, line=Line.from_parts([]), origin="rejected", reason="rejected")
    return _decide(station, nothing, note)


def redraw(station: Station, shoreline_id: int, parts: Sequence[np.ndarray], note: str = "") -> int:
    """Replace a line by parts of (x, y) map points. Returns the new version's id."""
    drawn = [np.asarray(part, float) for part in parts]
    if not drawn or not all(map(_is_line, drawn)):
        raise InputError("each part of a line needs at least two distinct points of x and y")
    judged = _judged(station, shoreline_id)
    versions = shorelines.versions(station.db, judged.source, judged.time)
    line = redrawn_line(station, drawn, versions)
    edited = replace(judged, line=line, origin="edited", method="drawn", settings={}, reason="")
    return _decide(station, edited, note)


def undo(station: Station, shoreline_id: int) -> int:
    """Take back the latest decision on a line. Returns the id of the version now in force."""
    judged = _judged(station, shoreline_id)
    if not shorelines.undo(station.db, judged.source, judged.time):
        raise InputError(f"there is no decision to undo on the line at {iso(judged.time)}")
    update_positions(station, Span(judged.time, judged.time))
    return line_at(station, judged.time, judged.source).id


def redrawn_line(
    station: Station, parts: Sequence[np.ndarray], versions: Sequence[Shoreline]
) -> Line:
    """New parts, with the water level, uncertainty and view of the nearest earlier vertex."""
    from scipy.spatial import KDTree

    cell_m = station.config.grid.cell_m if station.config.grid else np.nan
    line = Line.from_parts(parts, uncertainty_m=_DRAWN_CELLS * cell_m)
    seen = next((v.line.seen for v in versions if v.line.seen is not None), None)
    earlier = next((version.line for version in versions if version.line.parts), None)
    if earlier is None:
        return replace(line, seen=seen)
    vertices = earlier.vertices[KDTree(earlier.points).query(line.points)[1]]
    vertices["confidence"] = 1
    return Line(line.parts, vertices, seen)


def _is_line(part: np.ndarray) -> bool:
    shaped = part.ndim == 2 and part.shape[1] == 2 and len(part) > 1
    return bool(shaped and np.isfinite(part).all() and np.ptp(part, axis=0).any())


def _judged(station: Station, shoreline_id: int) -> Shoreline:
    shoreline = shorelines.by_id(station.db, shoreline_id)
    if shoreline is None:
        raise InputError("this line was processed again since it was shown; look at the new one")
    return shoreline


def _decide(station: Station, decision: Shoreline, note: str) -> int:
    new = shorelines.save(station.db, decision, note)
    update_positions(station, Span(decision.time, decision.time))
    return new
