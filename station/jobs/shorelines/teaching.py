"""`shoreline teach`: a site model from accepted lines, of files or of a station."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from station.folder import Station
from station.jobs.process.mosaic import RoundReader, render
from station.jobs.process.shoreline import plan_view, station_detector
from station.jobs.progress import Progress, no_progress
from station.jobs.shorelines.models import STATION_MODEL, write_model
from station.jobs.shorelines.plan_files import FileOptions, read_plan_view
from station.shoreline.detection import make_lesson
from station.shoreline.detector.site_model import Lesson, train
from station.shoreline.detector.strip import even
from storage import shorelines
from storage.errors import InputError
from storage.files import write_bytes
from storage.formats.pictures import find_pictures
from storage.formats.plan_picture import read_reference_line
from storage.images import Round
from storage.times import iso

LEAST_LESSONS, MOST_LESSONS = 3, 40
_EARLIER_MODEL = "site-model.earlier.json"
_TOO_FAR = "its line is not near any edge of sand; check the sea's side"


@dataclass
class TeachReport:
    """The model's file, what taught it, and why anything else could not."""

    model: Path
    taught_by: list[str] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)


def teach_files(
    paths: Sequence[Path], out: Path, options: FileOptions, progress: Progress = no_progress
) -> TeachReport:
    """Each picture has its line beside it, as `<stem>.reference.csv`."""

    def lesson(path: Path) -> Lesson | str:
        try:
            line = read_reference_line(path.with_suffix(".reference.csv"))
            return make_lesson(read_plan_view(path, options)[0], options.sea, line) or _TOO_FAR
        except InputError as error:
            return str(error)

    pictures = find_pictures(paths)
    pictures = pictures[:: -(-len(pictures) // MOST_LESSONS) or 1]
    return _teach(out, ((path.name, lesson(path)) for path in pictures), len(pictures), progress)


def teach_station(station: Station, progress: Progress = no_progress) -> TeachReport:
    """From the newest lines that were accepted or corrected. The next `process` uses the model."""
    detector, reader = station_detector(station, taught=False), RoundReader(station)

    def lesson(line: shorelines.Shoreline) -> Lesson | str:
        rendering = render(station.root, reader.read(Round(line.round_id or 0, line.time)))
        if rendering.image is None:
            return "its round has no usable image"
        cells = np.vstack([even(station.grid.world_to_cells(p), 1) for p in line.line.parts])
        return make_lesson(plan_view(rendering, detector), detector.settings.sea, cells) or _TOO_FAR

    lines = [line for line in shorelines.trusted(station.db) if line.round_id and line.line.parts]
    lines, path = lines[-MOST_LESSONS:], station.root / STATION_MODEL
    before = path.read_bytes() if path.exists() else None
    report = _teach(path, ((iso(line.time), lesson(line)) for line in lines), len(lines), progress)
    if before:
        write_bytes(station.root / _EARLIER_MODEL, before)
    return report


def undo_teaching(station: Station) -> bool:
    """Go back to the model before the last, or to none. False if there was none to undo."""
    path, earlier = station.root / STATION_MODEL, station.root / _EARLIER_MODEL
    taught = path.exists()
    if earlier.exists():
        earlier.replace(path)
    else:
        path.unlink(missing_ok=True)
    return taught


def _teach(
    out: Path, outcomes: Iterable[tuple[str, Lesson | str]], count: int, progress: Progress
) -> TeachReport:
    report, lessons = TeachReport(out), []
    for done, (name, outcome) in enumerate(outcomes, start=1):
        if isinstance(outcome, str):
            report.skipped[name] = outcome
        else:
            report.taught_by.append(name)
            lessons.append(outcome)
        progress("Teaching", done, count + 1)
    if len(lessons) < LEAST_LESSONS:
        reasons = "".join(f"\n  {name}: {why}" for name, why in report.skipped.items())
        raise InputError(
            f"a site model needs at least {LEAST_LESSONS} accepted or corrected lines, and about "
            f"ten do best; there are {len(lessons)}{reasons}"
        )
    write_model(out, train(lessons), report.taught_by)
    progress("Teaching", count + 1, count + 1)
    return report
