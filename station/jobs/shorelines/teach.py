"""`shoreline teach`: a site model from accepted lines, of files or of a station."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from station.folder import Station
from station.jobs.process.mosaic import RoundReader, render
from station.jobs.process.shoreline import plan_view, station_detector
from station.jobs.process.site_models import STATION_MODEL, TEACHABLE, write_model
from station.jobs.progress import Progress, no_progress
from station.jobs.shorelines.plan_files import FileOptions, read_plan_view
from station.shoreline.detection import PlanView, Side
from station.shoreline.detector.strip import evenly_spaced
from station.shoreline.network.segmentation import WEIGHTS
from station.shoreline.teaching.lessons import errors_of, example_of, refit
from station.shoreline.teaching.line_training import train
from station.shoreline.teaching.site_model import SiteModel
from station.shoreline.witnesses.error_model import error_model_of
from storage import shorelines
from storage.errors import InputError
from storage.files import write_bytes
from storage.formats.imagery.pictures import find_pictures
from storage.formats.imagery.plan_picture import read_reference_line
from storage.images import Round
from storage.times import iso

Lesson = TypeVar("Lesson")
# Reads a picture and its accepted line's (column, row) when its turn comes, to spare memory.
Reviewed = Callable[[], tuple[PlanView, np.ndarray]]

LEAST_EXAMPLES, MOST_EXAMPLES = 3, 40
_EARLIER_MODEL = "site-model.earlier.json"
_TOO_FAR = "its line is not near any edge of sand; check the sea's side"


@dataclass
class TeachReport:
    """The model's file, what taught it, and why anything else could not.

    Nothing is `written` unless it did clearly better on pictures left out. For the line, a score
    is the share of the accepted lines found within five columns. For `errors` it is the misfit of
    the likely errors, so that less is better.
    """

    model: Path
    errors: bool = False
    taught_by: list[str] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)
    untaught_score: float = 0.0
    taught_score: float = 0.0
    written: bool = False

    @property
    def outcome(self) -> str:
        measure = "its errors misfit by" if self.errors else "it scores"
        scores = f"{self.taught_score:.2f}, against {self.untaught_score:.2f} untaught"
        effect = "" if self.written else " That is no clear gain, so nothing was written."
        return f"On pictures left out of teaching {measure} {scores}.{effect}"


def teach_files(
    paths: Sequence[Path],
    out: Path,
    options: FileOptions,
    progress: Progress = no_progress,
    errors: bool = False,
) -> TeachReport:
    """Each picture has its line beside it, as `<stem>.reference.csv`.

    With `errors` the flag and the uncertainty are taught, for the line of `options.model` if any.
    """

    def read(path: Path) -> tuple[PlanView, np.ndarray]:
        line = read_reference_line(path.with_suffix(".reference.csv"))
        return read_plan_view(path, options)[0], line

    pictures = find_pictures(paths)
    pictures = pictures[:: -(-len(pictures) // MOST_EXAMPLES) or 1]
    reviewed = {path.name: partial(read, path) for path in pictures}
    start = options.model or SiteModel(options.method)
    return _teach(TeachReport(out, errors), reviewed, options.sea, start, progress)


def teach_station(
    station: Station, progress: Progress = no_progress, errors: bool = False
) -> TeachReport:
    """From the newest lines that were accepted or corrected. The next `process` uses the model.

    With `errors` the line stays as it is, and its flag and uncertainty are taught.
    """
    detector, reader = station_detector(station), RoundReader(station)
    if (method := detector.settings.method) not in TEACHABLE:
        raise InputError(f"the {method} method takes no site model; change shoreline.method")

    def read(found: shorelines.Shoreline) -> tuple[PlanView, np.ndarray]:
        rendering = render(station.root, reader.read(Round(found.round_id or 0, found.time)))
        if rendering.image is None:
            raise InputError("its round has no usable image")
        # A mended line may keep doubtful stretches, which nobody has vouched for.
        parts = found.line.where(~found.line.doubtful).parts
        cells = [evenly_spaced(station.grid.world_to_cells(part), 1) for part in parts]
        return plan_view(rendering, detector), np.vstack([np.zeros((0, 2)), *cells])

    lines, path = shorelines.trusted(station.db)[-MOST_EXAMPLES:], station.root / STATION_MODEL
    before = path.read_bytes() if path.exists() else None
    reviewed = {iso(line.time): partial(read, line) for line in lines}
    start = detector.model or SiteModel(method)
    report = _teach(TeachReport(path, errors), reviewed, detector.settings.sea, start, progress)
    if before and report.written:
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
    report: TeachReport,
    reviewed: Mapping[str, Reviewed],
    sea: Side,
    start: SiteModel,
    progress: Progress,
) -> TeachReport:
    if report.errors:
        if start.method != "default":
            raise InputError("only the default method has an error model; leave out --errors")
        known = _lessons(report, reviewed, lambda v, line: errors_of(v, sea, line, start), progress)
        result = refit(known, error_model_of(WEIGHTS))
        scores = result.shipped, result.refitted
        model = replace(start, errors=result.model) if result.model else None
    else:
        learn = partial(example_of, sea=sea, method=start.method)
        training = train(_lessons(report, reviewed, lambda v, line: learn(v, line=line), progress))
        scores = training.untaught, training.taught
        # Any errors that were taught before are those of another line.
        model = SiteModel(start.method, training.model) if training.model else None
    report.untaught_score, report.taught_score = np.round(scores, 2).tolist()
    if model:
        write_model(report.model, model, report.taught_by)
        report.written = True
    progress("Teaching", len(reviewed) + 1, len(reviewed) + 1)
    return report


def _lessons(
    report: TeachReport,
    reviewed: Mapping[str, Reviewed],
    learn: Callable[[PlanView, np.ndarray], Lesson | None],
    progress: Progress,
) -> list[Lesson]:
    """What each picture teaches. The report gains its name, or why it was skipped."""
    lessons = []
    for done, (name, read) in enumerate(reviewed.items(), start=1):
        try:
            if (lesson := learn(*read())) is None:
                raise InputError(_TOO_FAR)
            lessons.append(lesson)
            report.taught_by.append(name)
        except InputError as error:
            report.skipped[name] = str(error)
        progress("Teaching", done, len(reviewed) + 1)
    if len(lessons) < LEAST_EXAMPLES:
        reasons = "".join(f"\n  {name}: {why}" for name, why in report.skipped.items())
        raise InputError(
            f"a site model needs at least {LEAST_EXAMPLES} accepted or corrected lines, and about "
            f"ten do best; there are {len(lessons)}{reasons}"
        )
    return lessons
