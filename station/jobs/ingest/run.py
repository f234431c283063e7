"""Taking existing images into the archive. The source files are only read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

from station.folder import Station
from station.jobs.ingest.identity import Candidate, Hints, identify
from station.jobs.ingest.originals import write_original
from station.jobs.progress import Progress, no_progress
from storage import archive, calibrations, images
from storage.calibrations import Calibration
from storage.errors import InputError
from storage.files import checksum, read_bytes, write_bytes
from storage.formats.pictures import find_pictures, inspect_picture
from storage.images import KINDS, Exposure, View
from storage.times import Span, iso, parse_zone

# An Argus station stamps the cameras and products of one collection a few seconds apart.
_SAME_MOMENT = timedelta(seconds=20)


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
    own = station.root / archive.ARCHIVE
    ours = (station.root / archive.DERIVED, own / "references")
    files = [p for p in find_pictures(paths) if not any(map(p.resolve().is_relative_to, ours))]
    if not files:
        raise InputError(f"no pictures (JPEG, PNG, TIFF) in {', '.join(map(str, paths))}")
    return files


def _moments(candidates: list[Candidate]) -> Iterator[list[Candidate]]:
    """Pictures taken together, in order of time."""
    moment: list[Candidate] = []
    for candidate in sorted(candidates, key=lambda item: item.time):
        if moment and candidate.time - moment[0].time > _SAME_MOMENT:
            yield moment
            moment = []
        moment.append(candidate)
    if moment:
        yield moment


def _take(
    station: Station, item: Candidate, companions: set[str], versions: Sequence[Calibration]
) -> bool:
    """Archive one picture. False if it is there already."""
    data = read_bytes(item.path)
    view = _view_for(station, item)
    if view and (known := view.images.get(item.kind)):
        if known.sha256 != checksum(data):
            inspect_picture(data, item.path)
            raise InputError(
                f"the archive holds a different {item.kind} of {item.preset} at {iso(item.time)}, "
                "and originals are never overwritten; check its time and preset"
            )
        if not (station.root / known.path).exists():
            write_bytes(station.root / known.path, data)
        return False
    size = inspect_picture(data, item.path).size
    calibration = calibrations.in_force(versions, item.preset, item.time)
    if calibration and (reason := calibration.size_mismatch(size)):
        raise InputError(reason)
    exposure = Exposure(item.preset, item.time)
    image = write_original(station, exposure, item.kind, item.path.suffix, data, size)
    db = station.db
    with db.transaction():
        if view:
            view_id = view.id
        else:
            view_id = images.add_view(db, _round_for(station, item, companions), exposure)
        images.add_image(db, view_id, image)
        images.clear_set_aside(db, item.path.name)
    return True


def _near(station: Station, time: datetime, reach: timedelta, preset: str | None) -> list[View]:
    views = images.views_between(station.db, Span(time - reach, time + reach), preset)
    return sorted(views, key=lambda view: abs(view.exposure.time - time))


def _view_for(station: Station, item: Candidate) -> View | None:
    """The stored view that this picture is a product of."""
    for view in _near(station, item.time, _SAME_MOMENT, item.preset):
        known = view.images.get(item.kind)
        name = known and Path(known.path).name
        if not name or name.startswith(f"{int(item.time.timestamp())}."):
            return view
    return None


def _round_for(station: Station, item: Candidate, companions: set[str]) -> int:
    """The nearest round that has none of the presets taken with this picture, or a new one."""
    gap = timedelta(seconds=station.config.ingest.round_gap_s)
    for neighbour in _near(station, item.time, gap, None):
        held = [view.exposure for view in images.views_of_round(station.db, neighbour.round_id)]
        if not any(
            other.preset == item.preset
            or (other.preset in companions and abs(other.time - item.time) > _SAME_MOMENT)
            for other in held
        ):
            return neighbour.round_id
    return images.add_round(station.db, item.time, "ingest")
