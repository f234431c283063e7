"""A file's line as a version of its source's line at that time, and taking it back."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from station.folder import Station
from station.jobs.history.review import redrawn_line, with_untouched
from station.jobs.history.series import sloped_transects
from station.shoreline import verdict
from station.shoreline.correction import correct_line
from storage import ledger, shorelines, withdrawals
from storage.errors import InputError
from storage.formats.beach.shorelines import FileLine
from storage.formats.imagery.argus import anonymous
from storage.ledger import Claim, Key
from storage.records import VERTEX, Line
from storage.shorelines import Shoreline
from storage.times import Span, from_seconds, iso, to_seconds

SUBJECT = "shorelines"
_SAME_LINE_M = 0.02
_FARTHEST_EDIT_M = 5000


def store_line(
    station: Station, line: FileLine, uncertainty_m: float | None, path: Path
) -> tuple[str, int]:
    """Store a line whose source is settled. Returns `added`, `edited` or `unchanged`, and its id.

    `uncertainty_m` fills in where it has none.
    """
    db, second, path = station.db, to_seconds(line.time), Path(anonymous(str(path)))
    with db.transaction():
        # Its id keeps its rank among the line's versions whenever it is stored again.
        line_id = withdrawals.reserve_line_id(db)
        outcome = _store(station, line, uncertainty_m, path, line_id)
        plain = asdict(line) | {"time": second, "vertices": line.vertices.tobytes()}
        offered = {"id": line_id, "line": plain, "file": path.name}
        offered |= {"uncertainty_m": uncertainty_m, "outcome": outcome}
        ledger.claim(db, SUBJECT, [((second, line.source), None, offered)], {outcome: 1})
    return outcome, line_id


def withdraw_lines(station: Station, span: Span, sources: Sequence[str]) -> int:
    """Take out the lines that came from files, with any decisions on them, and count them."""
    keys = withdrawals.file_lines(station.db, span, sources)
    for key in keys:
        offered = {"id": withdrawals.reserve_line_id(station.db), "outcome": "removed"}
        ledger.claim(station.db, SUBJECT, [(key, None, offered)], {"removed": 1})
        _apply(station, key, offered)
    return len(keys)


def replay_lines(station: Station, keys: set[Key]) -> None:
    """Make the lines at these times and sources what the claims in force make them."""
    db = station.db
    by_key: dict[Key, list[Claim]] = {}
    for claim in ledger.claims_on(db, SUBJECT, keys):
        by_key.setdefault(claim.key, []).append(claim)
    for (second, source), claims in by_key.items():
        ids = [claim.offered["id"] for claim in claims]
        withdrawals.reset_line(db, second, source, ids)
        for claim, own, following in zip(claims, ids, [*ids[1:], 2**62], strict=True):
            if claim.in_force:
                _apply(station, claim.key, claim.offered)
            elif claim.offered["outcome"] in ("added", "edited"):
                # Decisions that were taken on the line go with it.
                withdrawals.shelve_versions(db, second, source, own, following)


def _apply(station: Station, key: Key, offered: dict[str, Any]) -> None:
    second, source = key
    if "line" in offered:
        parts = tuple(map(np.array, offered["line"]["parts"]))
        vertices = np.frombuffer(offered["line"]["vertices"], VERTEX)
        own = {"time": from_seconds(second), "parts": parts, "vertices": vertices}
        line = FileLine(**offered["line"] | own)
        _store(station, line, offered["uncertainty_m"], Path(offered["file"]), offered["id"])
    else:
        first = withdrawals.first_file_version(station.db, second, source)
        withdrawals.shelve_versions(station.db, second, source, first, offered["id"])


def _store(
    station: Station, line: FileLine, uncertainty_m: float | None, path: Path, line_id: int
) -> str:
    versions = [
        version
        for version in shorelines.versions(station.db, line.source, line.time)
        if version.origin == "detected" or (version.origin != "tabulated" and version.id < line_id)
    ]
    shoreline = _edit(station, line, versions, path) if versions else _new(station, line)
    if shoreline is None:
        return ledger.UNCHANGED
    unknown = np.isnan(shoreline.line.vertices["uncertainty_m"])
    shoreline.line.vertices["uncertainty_m"][unknown] = uncertainty_m or np.nan
    shorelines.save(station.db, replace(shoreline, settings={"file": path.name}), as_id=line_id)
    return "edited" if versions else "added"


def _shape(line: Line | FileLine) -> shapely.Geometry:
    return shapely.MultiLineString(list(line.parts))


def _new(station: Station, found: FileLine) -> Shoreline:
    line = Line(found.parts, found.vertices.copy())
    if found.corrected:
        levels = line.vertices["water_level_m"]
        levels[np.isnan(levels)] = station.config.history.reference_level_m
    return Shoreline(found.time, found.source, line, "file", origin="imported", tidal=found.timed)


def _edit(
    station: Station, found: FileLine, versions: list[Shoreline], path: Path
) -> Shoreline | None:
    """None if the line was not touched since its export, or is the one in force."""
    if found.is_as_exported:
        return None
    earlier = next((version.line for version in versions if version.line.parts), None)
    if earlier is None:
        line = verdict.trusted(_new(station, found).line)
    elif _shape(found).distance(_shape(earlier)) > _FARTHEST_EDIT_M:
        raise InputError(
            f"the line of {iso(found.time)} is over {_FARTHEST_EDIT_M / 1000:g} km from the one "
            "that it would replace; name the file's coordinate system with --crs",
            path,
        )
    else:
        line = redrawn_line(station, found.parts, versions)
        exported = bool(found.signature) or versions[-1].origin == "detected"
        for name in ("uncertainty_m", "water_level_m"):
            # An export gives only a line's medians, so its earlier vertices know better.
            first, second = (line.vertices[name], found.vertices[name])[:: 1 if exported else -1]
            line.vertices[name] = np.where(np.isnan(first), second, first)
        if found.corrected:
            line = _at_its_own_level(station, line, path)
        line = with_untouched(line, versions)
    if _is_same(line, versions[0].line):
        return None
    return replace(versions[0], line=line, origin="edited", method="file", reason="")


def _is_same(line: Line, known: Line) -> bool:
    """A corrected uncertainty is a change, though no vertex has moved."""
    if not _shape(line).hausdorff_distance(_shape(known)) <= _SAME_LINE_M:
        return False
    ours, theirs = (
        set(each.vertices["uncertainty_m"].round(3).astype(str)) for each in (line, known)
    )
    return ours <= theirs | {"nan"}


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
