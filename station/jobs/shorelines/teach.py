"""`shoreline teach`: a site model from accepted lines, of files or of a station."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from station.folder import Station
from station.jobs.process.mosaic import RoundReader, render
from station.jobs.process.shoreline import plan_view, station_detector
from station.jobs.process.site_models import STATION_MODEL, write_model
from station.jobs.progress import Progress, no_progress
from station.jobs.shorelines.plan_files import FileOptions, read_plan_view
from station.shoreline.detection import Method, example_of
from station.shoreline.detector.site_training import TrainingExample, train
from station.shoreline.detector.strip import even
from storage import shorelines
from storage.errors import InputError
from storage.files import write_bytes
from storage.formats.imagery.pictures import find_pictures
from storage.formats.imagery.plan_picture import read_reference_line
from storage.images import Round
from storage.times import iso

LEAST_EXAMPLES, MOST_EXAMPLES = 3, 40
_EARLIER_MODEL = "site-model.earlier.json"
_TOO_FAR = "its line is not near any edge of sand; check the sea's side"


@dataclass
class TeachReport:
    """The model's file, what taught it, and why anything else could not.

    A score is the share of the accepted lines found within five columns, on pictures left out.
    """

    model: Path
    taught_by: list[str] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)
    untaught_score: float = 0.0
    taught_score: float = 0.0
    moves_line: bool = False

    @property
    def outcome(self) -> str:
        scores = f"{self.taught_score:.2f}, against {self.untaught_score:.2f} untaught"
        effect = (
            "" if self.moves_line else " That is no clear gain, so it leaves the line as it is."
        )
        return f"On pictures left out of teaching it scores {scores}.{effect}"


def teach_files(
    paths: Sequence[Path], out: Path, options: FileOptions, progress: Progress = no_progress
) -> TeachReport:
    """Each picture has its line beside it, as `<stem>.reference.csv`."""

    def example(path: Path) -> TrainingExample | str:
        try:
            line = read_reference_line(path.with_suffix(".reference.csv"))
            view = read_plan_view(path, options)[0]
            return example_of(view, options.sea, line, options.method) or _TOO_FAR
        except InputError as error:
            return str(error)

    pictures = find_pictures(paths)
    pictures = pictures[:: -(-len(pictures) // MOST_EXAMPLES) or 1]
    outcomes = ((path.name, example(path)) for path in pictures)
    return _teach(out, options.method, outcomes, len(pictures), progress)


def teach_station(station: Station, progress: Progress = no_progress) -> TeachReport:
    """From the newest lines that were accepted or corrected. The next `process` uses the model."""
    detector, reader = station_detector(station, taught=False), RoundReader(station)
    method: Method = "colour" if detector.settings.method == "colour" else "default"

    def example(line: shorelines.Shoreline) -> TrainingExample | str:
        rendering = render(station.root, reader.read(Round(line.round_id or 0, line.time)))
        if rendering.image is None:
            return "its round has no usable image"
        cells = np.vstack([even(station.grid.world_to_cells(p), 1) for p in line.line.parts])
        view = plan_view(rendering, detector)
        return example_of(view, detector.settings.sea, cells, method) or _TOO_FAR

    lines = [line for line in shorelines.trusted(station.db) if line.round_id and line.line.parts]
    lines, path = lines[-MOST_EXAMPLES:], station.root / STATION_MODEL
    before = path.read_bytes() if path.exists() else None
    outcomes = ((iso(line.time), example(line)) for line in lines)
    report = _teach(path, method, outcomes, len(lines), progress)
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
    out: Path,
    method: Method,
    outcomes: Iterable[tuple[str, TrainingExample | str]],
    count: int,
    progress: Progress,
) -> TeachReport:
    report, examples = TeachReport(out), []
    for done, (name, outcome) in enumerate(outcomes, start=1):
        if isinstance(outcome, str):
            report.skipped[name] = outcome
        else:
            report.taught_by.append(name)
            examples.append(outcome)
        progress("Teaching", done, count + 1)
    if len(examples) < LEAST_EXAMPLES:
        reasons = "".join(f"\n  {name}: {why}" for name, why in report.skipped.items())
        raise InputError(
            f"a site model needs at least {LEAST_EXAMPLES} accepted or corrected lines, and about "
            f"ten do best; there are {len(examples)}{reasons}"
        )
    training = train(examples, on_colour=method == "colour")
    write_model(out, training.model, report.taught_by)
    report.moves_line = training.model.moves_line
    report.untaught_score, report.taught_score = np.round([training.untaught, training.taught], 2)
    progress("Teaching", count + 1, count + 1)
    return report
