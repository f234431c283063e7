"""An operator's decisions on lines. Each outlasts any reprocessing, and each can be undone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from station.folder import Station
from station.history.splice import splice
from station.jobs.process.positions import update_positions
from station.shoreline import verdict
from storage import positions, shorelines
from storage.doubts import commonest_reason, explained
from storage.errors import InputError
from storage.records import EVERYTHING, Line, Selection
from storage.shorelines import Entry, Shoreline
from storage.times import Span, iso

# Where nothing tells how well a line was placed, it is taken as drawn to two cells.
_DRAWN_CELLS = 2
# A vertex this close to where it was has not been touched, despite rounding in a file.
_UNTOUCHED_M = 0.02


@dataclass(frozen=True)
class Stretch:
    """An unbroken run of doubtful vertices, as (x, y) on the map, with its commonest reason."""

    points: np.ndarray
    reason: str


def queue(station: Station, selection: Selection = EVERYTHING, limit: int = 50) -> list[Entry]:
    """The lines that nobody has judged, the most doubtful first."""
    entries = shorelines.undecided(station.db, selection, limit)
    return [_with_reason(station, entry) for entry in entries]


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
    entry = shorelines.entries(station.db, Selection(Span(time, time), sources=(source,)))[0]
    return _with_reason(station, entry)


def doubtful_stretches(line: Line) -> list[Stretch]:
    """Where a line needs a look, in its own order."""
    doubtful = line.where(line.doubtful)
    ends = np.cumsum([len(part) for part in doubtful.parts], dtype=int)
    return [
        Stretch(part, explained(commonest_reason(doubtful.doubts[end - len(part) : end])))
        for part, end in zip(doubtful.parts, ends, strict=True)
    ]


def accept(station: Station, shoreline_id: int, note: str = "") -> int:
    """Keep a line exactly as it is now, and trust all of it. Returns the new version's id."""
    judged = _judged(station, shoreline_id)
    if not judged.line.parts:
        raise InputError("there is no line to accept; draw one, reject it, or undo")
    line = verdict.trusted(judged.line)
    return _decide(station, replace(judged, line=line, origin="accepted"), note)


def reject(station: Station, shoreline_id: int, note: str = "") -> int:
    """Turn a line's positions into gaps. Returns the new version's id."""
    judged = _judged(station, shoreline_id)
    nothing = replace(judged, line=Line.from_parts([]), origin="rejected", reason="rejected")
    return _decide(station, nothing, note)


def redraw(station: Station, shoreline_id: int, parts: Sequence[np.ndarray], note: str = "") -> int:
    """Replace a line by parts of (x, y) map points. Returns the new version's id.

    What was drawn is good. A vertex that has not moved stays as it was, even if doubtful.
    """
    drawn = [np.asarray(part, float) for part in parts]
    if not drawn or not all(map(_is_line, drawn)):
        raise InputError("each part of a line needs at least two distinct points of x and y")
    judged = _judged(station, shoreline_id)
    versions = shorelines.versions(station.db, judged.source, judged.time)
    line = with_untouched(redrawn_line(station, drawn, versions), versions)
    edited = replace(judged, line=line, origin="edited", method="drawn", settings={}, reason="")
    return _decide(station, edited, note)


def mend(station: Station, shoreline_id: int, drawn: np.ndarray, note: str = "") -> int:
    """Replace the stretch between the ends of some (x, y) points. Returns the new version's id."""
    if not _is_line(drawn := np.asarray(drawn, float)):
        raise InputError("a stretch needs at least two distinct points of x and y")
    parts = splice(_judged(station, shoreline_id).line.parts, drawn)
    return redraw(station, shoreline_id, parts, note)


def undo(station: Station, shoreline_id: int) -> int:
    """Take back the latest decision on a line. Returns the id of the version now in force."""
    judged = _judged(station, shoreline_id)
    if not shorelines.undo(station.db, judged.source, judged.time):
        raise InputError(f"there is no decision to undo on the line at {iso(judged.time)}")
    update_positions(station, Span(judged.time, judged.time), fit=False)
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
    return verdict.trusted(Line(line.parts, vertices, seen))


def with_untouched(line: Line, versions: Sequence[Shoreline]) -> Line:
    """An edited line, with the earlier verdict on each vertex that has not moved."""
    from scipy.spatial import KDTree

    earlier = next((version.line for version in versions if version.line.parts), None)
    if earlier is None:
        return line
    moved_m, nearest = KDTree(earlier.points).query(line.points)
    untouched, vertices = moved_m <= _UNTOUCHED_M, line.vertices.copy()
    for name in ("confidence", "doubts"):
        vertices[name][untouched] = earlier.vertices[name][nearest[untouched]]
    return replace(line, vertices=vertices)


def _with_reason(station: Station, entry: Entry) -> Entry:
    """A line whose vertices are all good may still be in doubt at its transects."""
    if entry.reason:
        return entry
    return replace(entry, reason=explained(positions.commonest_fault(station.db, entry.id)))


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
    update_positions(station, Span(decision.time, decision.time), fit=False)
    return new
