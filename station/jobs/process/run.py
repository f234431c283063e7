"""`process`: whatever is missing or out of date, from image to shoreline position."""

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path

from station.folder import Station
from station.jobs import locks
from station.jobs.fingerprint import fingerprint
from station.jobs.parallel import Runner, run_tasks
from station.jobs.process import last_run
from station.jobs.process.bars import SurfSettings, measure_surf, surf_settings
from station.jobs.process.mosaic import VERSION as MOSAIC_VERSION
from station.jobs.process.mosaic import RoundInput, RoundReader, ViewInput, render, render_kind
from station.jobs.process.poses import update_poses
from station.jobs.process.positions import update_positions
from station.jobs.process.shoreline import Detector, find_line, station_detector
from station.jobs.process.station_witnesses import object_to_other_features
from station.jobs.progress import Progress, no_progress
from storage import archive, images, inventory, mosaics, shorelines, surf
from storage.formats.imagery.pictures import write_picture
from storage.mosaics import Mosaic
from storage.shorelines import Shoreline
from storage.surf import Surf
from storage.times import ALL_TIME, Span

_PREVIEW_QUALITY = 88


@dataclass
class ProcessReport:
    """Counts of rounds, and of the views left out by preset and reason.

    `other_features` counts the station's lines that do not follow its usual feature, by their own.
    """

    processed: int = 0
    up_to_date: int = 0
    mosaics: int = 0
    shorelines: int = 0
    views_without_tide: int = 0
    views_left_out: Counter[str] = field(default_factory=Counter)
    other_features: Counter[str] = field(default_factory=Counter)


@dataclass(frozen=True)
class RoundTask:
    root: Path
    source: RoundInput
    detector: Detector
    surf: SurfSettings | None

    @property
    def fingerprint(self) -> str:
        settings = self.detector.settings
        versions = {"mosaic": MOSAIC_VERSION, "detector": settings.version}
        if self.surf:
            versions["bars"] = self.surf.version
        return fingerprint("round", versions, source=self.source, detector=settings, bars=self.surf)


@dataclass(frozen=True)
class RoundResult:
    mosaic: Mosaic
    views: tuple[ViewInput, ...]
    shoreline: Shoreline
    surf: Surf | None


def process(
    station: Station,
    span: Span = ALL_TIME,
    force: bool = False,
    progress: Progress = no_progress,
    run: Runner = run_tasks,
) -> ProcessReport:
    """Bring the rounds up to date, from pose to position. It can be stopped and run again.

    Args:
        station: The open station.
        span: Only the rounds that begin in it; by default all.
        force: Redo those that are up to date too.
        progress: Called with a stage's name, the count done and the total.
        run: Like `map`; it spreads the work over the cores by default.

    Returns:
        Counts of rounds `processed` and `up_to_date`, of `mosaics` and `shorelines`, and of
        `views_left_out` by preset and reason.

    Raises:
        InputError: The config has no grid.
        StrandlineError: Another `process` is at work on the station.

    Example:
        >>> with Station("my-station") as station:
        ...     process(station, force=True).shorelines
        3
    """
    with locks.held(station.root, "process", "another `process` is at work on this station"):
        began_with = last_run.note_begun(station)
        report = _process(station, span, force, progress, run)
        if span == ALL_TIME:
            last_run.note_processed(station, began_with)
        return report


def staleness(station: Station) -> Callable[[images.Round], bool]:
    """A test of whether a round's stored result differs from what its inputs would now give."""
    reader, detector, bars = RoundReader(station), station_detector(station), surf_settings(station)
    return lambda each: _is_stale(
        station, RoundTask(station.root, reader.read(each), detector, bars)
    )


def _process(
    station: Station, span: Span, force: bool, progress: Progress, run: Runner
) -> ProcessReport:
    detector, bars = station_detector(station), surf_settings(station)
    update_poses(station, span, force, progress, run)
    reader = RoundReader(station)

    def task_for(round_: images.Round) -> RoundTask:
        return RoundTask(station.root, reader.read(round_), detector, bars)

    rounds = images.rounds(station.db, span)
    frozen = inventory.frozen_rounds(station.db)
    stale = [r for r in rounds if r.id not in frozen and (force or _is_stale(station, task_for(r)))]
    report = ProcessReport(up_to_date=len(rounds) - len(stale))
    for result in run(process_round, map(task_for, stale)):
        with station.db.transaction():
            mosaics.save(station.db, result.mosaic, [view.record for view in result.views])
            shorelines.save(station.db, result.shoreline)
            surf.save(station.db, result.mosaic.round_id, result.surf)
        _count(report, result)
        progress("Mosaics and shorelines", report.processed, len(stale))
    report.other_features = object_to_other_features(station.db)
    update_positions(station, span, progress)
    return report


def process_round(task: RoundTask) -> RoundResult:
    """One round's mosaic and line. It reads and writes the archive, never the database."""
    source, round_ = task.source, task.source.round
    rendering = render(task.root, source)
    path, reason = None, ""
    if rendering.image is None:
        reason = Counter(v.record.reason for v in rendering.left_out).most_common(1)[0][0]
    else:
        path = archive.derived_path("mosaics", round_.time, ".jpg")
        write_picture(task.root / path, rendering.image, _PREVIEW_QUALITY)
    coverage = float(rendering.layout.seen.mean())
    variance = render_kind(task.root, rendering, "var")
    line, feature = find_line(rendering, task.detector, variance)
    return RoundResult(
        Mosaic(round_.id, round_.time, task.fingerprint, source.grid, path, coverage, reason),
        rendering.used + rendering.left_out,
        Shoreline(
            round_.time,
            "camera",
            line,
            task.detector.settings.method,
            {**asdict(task.detector.settings), "feature": feature},
            reason.partition(":")[0],
            round_id=round_.id,
        ),
        measure_surf(rendering, line, task.surf, variance) if task.surf else None,
    )


def _is_stale(station: Station, task: RoundTask) -> bool:
    round_id = task.source.round.id
    known = mosaics.of_round(station.db, round_id)
    if known is None or known.fingerprint != task.fingerprint:
        return bool(task.source.views)
    # A file that could not be read may have been restored since.
    records = mosaics.views_of_round(station.db, round_id)
    return any(record.reason.startswith("unreadable") for record in records)


def _count(report: ProcessReport, result: RoundResult) -> None:
    report.processed += 1
    report.mosaics += result.mosaic.path is not None
    report.shorelines += bool(result.shoreline.line.parts)
    for view in result.views:
        if view.record.reason:
            report.views_left_out[f"{view.preset}: {view.record.reason}"] += 1
        elif view.record.water_level_m is None:
            report.views_without_tide += 1
