"""Taking existing images into the archive. The source files are only read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from station.folder import Station
from station.jobs.ingest import placement
from station.jobs.ingest.identity import Candidate, Hints, identify
from station.jobs.ingest.originals import original, write_original
from station.jobs.ingest.plausible_times import doubtful_times
from station.jobs.progress import Progress, no_progress
from storage import archive, calibrations, images, ledger, withdrawals
from storage.calibrations import Calibration
from storage.errors import InputError
from storage.files import checksum, read_bytes, write_bytes
from storage.formats.pictures import find_pictures, inspect_picture
from storage.images import KINDS, Exposure
from storage.times import iso, parse_zone


@dataclass
class IngestReport:
    added: int = 0
    already_present: int = 0
    set_aside: dict[str, str] = field(default_factory=dict)


def ingest(
    station: Station,
    paths: Sequence[Path],
    hints: Hints | None = None,
    progress: Progress = no_progress,
) -> IngestReport:
    """Copy pictures and folders of them in. A bad one is set aside with its reason."""
    hints = hints or Hints()
    files = _find(station, paths, hints)
    given = ", ".join(str(path.absolute()) for path in paths[:3])
    given += f" and {len(paths) - 3:,} more" if len(paths) > 3 else ""
    with ledger.recording(station.db, "ingest", given, {"hints": hints}):
        return _ingest(station, files, hints, progress)


def _ingest(station: Station, files: list[Path], hints: Hints, progress: Progress) -> IngestReport:
    report = IngestReport()

    def refuse(path: Path, error: InputError) -> None:
        report.set_aside[str(path)] = error.cause
        images.set_aside(station.db, path.name, error.cause)

    candidates = []
    for path in files:
        try:
            candidates.append(identify(station, path, hints))
        except InputError as error:
            refuse(path, error)
    held = doubtful_times(station, candidates, hints)
    for path, reason in held.items():
        refuse(path, InputError(reason))
    candidates = [candidate for candidate in candidates if candidate.path not in held]
    versions = calibrations.history(station.db)
    for moment in _moments(candidates):
        for candidate in moment:
            try:
                added = _take(station, candidate, {item.preset for item in moment}, versions)
            except InputError as error:
                refuse(candidate.path, error)
            else:
                report.added += added
                report.already_present += not added
            done = report.added + report.already_present + len(report.set_aside)
            progress("Ingesting", done, len(files))
    return report


def _find(station: Station, paths: Sequence[Path], hints: Hints) -> list[Path]:
    """The files to take, once the options are known to be sound."""
    if hints.preset:
        station.preset(hints.preset)
    if hints.timezone:
        parse_zone(hints.timezone)
    if hints.kind and hints.kind not in KINDS:
        raise InputError(f"--kind {hints.kind!r} is none of {', '.join(KINDS)}")
    ours = [station.root / archive.DERIVED, station.root / archive.REFERENCES]
    withdrawn = station.root / archive.WITHDRAWN
    if not any(path.resolve().is_relative_to(withdrawn) for path in paths):
        ours.append(withdrawn)
    files = [p for p in find_pictures(paths) if not any(map(p.resolve().is_relative_to, ours))]
    if not files:
        raise InputError(f"no pictures (JPEG, PNG, TIFF) in {', '.join(map(str, paths))}")
    return files


def _moments(candidates: list[Candidate]) -> Iterator[list[Candidate]]:
    """Pictures taken together, in order of time."""
    moment: list[Candidate] = []
    for candidate in sorted(candidates, key=lambda item: item.time):
        if moment and candidate.time - moment[0].time > placement.SAME_MOMENT:
            yield moment
            moment = []
        moment.append(candidate)
    if moment:
        yield moment


def _take(
    station: Station, item: Candidate, companions: set[str], versions: Sequence[Calibration]
) -> bool:
    """Archive one picture. False if it is there already."""
    db, data, exposure = station.db, read_bytes(item.path), Exposure(item.preset, item.time)
    if station.preset(item.preset).handheld:
        exposure = placement.own_second(db, exposure, item.kind, checksum(data))
    view = placement.view_for(db, exposure, item.kind)
    known = view.images.get(item.kind) if view else None
    if known and known.sha256 == checksum(data):
        if not (station.root / known.path).exists():
            write_bytes(station.root / known.path, data)
        placement.claim(db, exposure, known, companions, ledger.UNCHANGED)
        return False
    size = inspect_picture(data, item.path).size
    calibration = calibrations.in_force(versions, item.preset, item.time)
    mounted = not station.preset(item.preset).handheld
    if calibration and mounted and (reason := calibration.shape_mismatch(size)):
        raise InputError(reason)
    if known:
        image = original(station, exposure, item.kind, item.path.suffix, data, size)
        write_bytes(station.root / withdrawals.kept_path(image), data)
        with db.transaction():
            withdrawals.note_kept(db, image)
            placement.claim(db, exposure, image, companions, ledger.HELD)
        raise InputError(
            f"the archive holds a different {item.kind} of {item.preset} at {iso(item.time)}, "
            "and originals are never overwritten; check its time and preset, or if the archived "
            "one is wrong, `strandline undo` its ingest"
        )
    image = write_original(station, exposure, item.kind, item.path.suffix, data, size)
    with db.transaction():
        placement.claim(db, exposure, image, companions, "added")
        placement.place(db, exposure, image, companions, station.config.ingest.round_gap_s)
        images.clear_set_aside(db, item.path.name)
    return True
