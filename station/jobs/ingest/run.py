"""Taking existing images into the archive. The source files are only read."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from station.folder import Station
from station.jobs.ingest import placement
from station.jobs.ingest.identity import (
    ASSUMED,
    Candidate,
    Hints,
    identify,
    note_candidates,
    unclear,
)
from station.jobs.ingest.originals import (
    archive_original,
    keep_apart,
    original,
    original_path,
    read_for_archive,
    restore_original,
)
from station.jobs.ingest.plausible_times import doubtful_times
from station.jobs.progress import Progress, no_progress
from storage import archive, calibrations, images, ledger, sight
from storage.calibrations import Calibration
from storage.errors import InputError
from storage.file_moves import finish_moves
from storage.files import checksum
from storage.formats.imagery.picture_names import compile_pattern
from storage.formats.imagery.pictures import (
    PictureInfo,
    find_pictures,
    inspect_picture,
    passed_over,
)
from storage.formats.tables.reading import Reading
from storage.images import KINDS, Exposure, Image
from storage.times import iso, parse_zone


@dataclass
class IngestReport:
    """`set_aside` gives the reason by path, and `reading` how the others were identified.

    `restored` counts those already present whose file had been pruned, lost or damaged.
    """

    added: int = 0
    already_present: int = 0
    set_aside: dict[str, str] = field(default_factory=dict)
    reading: Reading = field(default_factory=Reading)
    restored: int = 0


def ingest(
    station: Station,
    paths: Sequence[Path],
    hints: Hints | None = None,
    progress: Progress = no_progress,
    *,
    dry_run: bool = False,
) -> IngestReport:
    """Copy pictures, and folders of them, into the archive. `undo` takes them out again.

    A picture that cannot be taken is set aside with its reason, and the others go on.

    Args:
        station: The open station.
        paths: Files, and folders to search. They are only read.
        hints: The preset, time or kind, where names and EXIF do not tell.
        progress: Called with a stage's name, the count done and the total.
        dry_run: Read and report, and store nothing.

    Returns:
        Counts as `added` and `already_present`, and in `set_aside` the reasons by path.

    Raises:
        InputError: A path holds no picture, or a hint names no preset, kind or zone.

    Example:
        >>> with Station("my-station") as station:
        ...     ingest(station, [Path("new-images")], Hints(preset="c1")).added
        1
    """
    hints = hints or Hints()
    files, unread = _find(station, paths, hints)
    report = IngestReport(set_aside={str(path): why for path, why in unread.items()})
    given = ", ".join(str(path.absolute()) for path in paths[:3])
    given += f" and {len(paths) - 3:,} more" if len(paths) > 3 else ""
    with ledger.recording(station.db, "ingest", given, {"hints": hints}):
        _ingest(station, files, hints, progress, report, dry_run)
    return report


def _ingest(
    station: Station,
    files: list[Path],
    hints: Hints,
    progress: Progress,
    report: IngestReport,
    dry_run: bool,
) -> None:
    def refuse(path: Path, cause: str) -> None:
        report.set_aside[str(path)] = cause
        if not dry_run:
            images.set_aside(station.db, path.name, cause)

    candidates, taken, unread = [], [], len(report.set_aside)
    for path in files:
        try:
            candidates.append(identify(station, path, hints))
        except InputError as error:
            refuse(path, error.cause)
    held = unclear(station, candidates) | doubtful_times(station, candidates, hints)
    for path, cause in held.items():
        refuse(path, cause)
    versions = calibrations.history(station.db)
    for moment in _moments([each for each in candidates if each.path not in held]):
        companions, tried = {item.preset for item in moment}, dict[Hashable, str]()
        for item in moment:
            try:
                if dry_run:
                    added = _try(station, item, versions, report.reading, tried)
                else:
                    added = _take(station, item, companions, versions, report)
            except InputError as error:
                refuse(item.path, error.cause)
            else:
                taken.append(item)
                report.added += added
                report.already_present += not added
            progress("Ingesting", len(taken) + len(report.set_aside) - unread, len(files))
    note_candidates(taken, report.reading)


def _find(
    station: Station, paths: Sequence[Path], hints: Hints
) -> tuple[list[Path], dict[Path, str]]:
    """The files to take, once the options are known to be sound, and those that cannot be read."""
    if hints.preset:
        station.preset(hints.preset)
    if hints.timezone:
        parse_zone(hints.timezone)
    if hints.pattern:
        compile_pattern(hints.pattern)
    if hints.kind and hints.kind not in KINDS:
        raise InputError(f"--kind {hints.kind!r} is none of {', '.join(KINDS)}")
    if hints.time_from not in (None, "name", "exif"):
        raise InputError(f"--time-from {hints.time_from!r} is neither name nor exif")
    ours = [station.root / archive.DERIVED, station.root / archive.REFERENCES]
    withdrawn = station.root / archive.WITHDRAWN
    if not any(path.resolve().is_relative_to(withdrawn) for path in paths):
        ours.append(withdrawn)

    def is_theirs(path: Path) -> bool:
        return not any(map(path.resolve().is_relative_to, ours))

    files = list(filter(is_theirs, find_pictures(paths)))
    named = set(files)
    unread = {p: why for p, why in passed_over(paths).items() if is_theirs(p) and p not in named}
    if not files and not unread:
        raise InputError(f"no pictures (JPEG, PNG, TIFF, HEIC) in {', '.join(map(str, paths))}")
    return files, unread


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
    station: Station,
    item: Candidate,
    companions: set[str],
    versions: Sequence[Calibration],
    report: IngestReport,
) -> bool:
    """Archive one picture. False if it is there already."""
    db, data, how = station.db, _content(station, item), (versions, report.reading)
    known = _place(station, item, data)[1]
    info = None if known and known.sha256 == checksum(data) else _checked(station, item, data, *how)
    # The place is chosen, written and listed under one lock, or another ingest could take it too.
    with db.transaction():
        finish_moves(db, station.root)
        exposure, known = _place(station, item, data)
        if known and known.sha256 == checksum(data):
            report.restored += restore_original(station, known, data)
            placement.claim(db, exposure, known, companions, ledger.UNCHANGED)
            return False
        info = info or _checked(station, item, data, *how)
        image = original(station, exposure, item.kind, item.path.suffix, data, info.size)
        sight.note_scene(db, image.sha256, info.scene)
        if known:
            keep_apart(station, image, data)
            placement.claim(db, exposure, image, companions, ledger.HELD)
        else:
            archive_original(station, image, data)
            placement.claim(db, exposure, image, companions, "added")
            placement.place(db, exposure, image, companions, station.config.ingest.round_gap_s)
            images.clear_set_aside(db, item.path.name)
    if known:
        raise _taken_by_another(item)
    return True


def _try(
    station: Station,
    item: Candidate,
    versions: Sequence[Calibration],
    reading: Reading,
    tried: dict[Hashable, str],
) -> bool:
    """As `_take`, but it only reads. `tried` has the checksums of what would be there by now."""
    data = _content(station, item)
    known, own = _place(station, item, data)[1], checksum(data)
    key = own if station.preset(item.preset).handheld else (item.preset, item.kind, item.time)
    if (there := known.sha256 if known else tried.get(key)) == own:
        return False
    _checked(station, item, data, versions, reading)
    if there:
        raise _taken_by_another(item)
    tried[key] = own
    return True


def _content(station: Station, item: Candidate) -> bytes:
    return read_for_archive(station, Exposure(item.preset, item.time), item.path)


def _place(station: Station, item: Candidate, data: bytes) -> tuple[Exposure, Image | None]:
    """Where a picture belongs, and the archived one that is there."""
    db, exposure = station.db, Exposure(item.preset, item.time)
    if station.preset(item.preset).handheld:
        exposure = placement.own_second(db, exposure, item.kind, checksum(data))
    view = placement.view_for(db, exposure, item.kind)
    path = original_path(station, exposure, item.kind, item.path.suffix)
    return exposure, (view.images.get(item.kind) if view else None) or images.at_path(db, path)


def _checked(
    station: Station,
    item: Candidate,
    data: bytes,
    versions: Sequence[Calibration],
    reading: Reading,
) -> PictureInfo:
    info = inspect_picture(data, item.path)
    calibration = calibrations.in_force(versions, item.preset, item.time)
    mounted = not station.preset(item.preset).handheld
    if calibration and mounted and (reason := calibration.shape_mismatch(info.size)):
        raise InputError(reason)
    if info.bits:
        reading.warn(f"16-bit pictures that use only {info.bits} bits are scaled to the full range")
    return info


def _taken_by_another(item: Candidate) -> InputError:
    kind = "; its name does not tell its kind, so see --kind" * (item.kind_origin == ASSUMED)
    return InputError(
        f"the archive holds a different {item.kind} of {item.preset} at {iso(item.time)}, "
        "and originals are never overwritten; check its time and preset, or if the archived "
        f"one is wrong, `strandline undo` its ingest{kind}"
    )
