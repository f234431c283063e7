"""`process`: whatever is missing or out of date, from image to shoreline position."""

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from itertools import pairwise
from pathlib import Path

from station.coordinate_system import require_true_scale
from station.drift import tracker
from station.folder import Station
from station.jobs import locks
from station.jobs.fingerprint import fingerprint
from station.jobs.level_checks import require_reachable_levels
from station.jobs.parallel import Runner, run_tasks
from station.jobs.process import chain, changes
from station.jobs.process.bars import SurfSettings, measure_surf, surf_settings
from station.jobs.process.mosaic import VERSION as MOSAIC_VERSION
from station.jobs.process.mosaic import RoundInput, RoundReader, ViewInput, render, render_kind
from station.jobs.process.poses import confirm_anchors, pose_staleness, update_poses
from station.jobs.process.positions import update_positions
from station.jobs.process.remapping import Remapper
from station.jobs.process.runup import update_runup
from station.jobs.process.shoreline import Detector, find_line, station_detector
from station.jobs.process.station_witnesses import object_to_other_features
from station.jobs.progress import Progress, no_progress
from station.jobs.water import shore_levels
from station.shoreline.network import segmentation
from storage import (
    archive,
    facts,
    images,
    inventory,
    line_mappings,
    mosaics,
    shorelines,
    surf,
    unchecked,
)
from storage.database import Database
from storage.files import file_checksum
from storage.formats.imagery.pictures import write_picture
from storage.images import Round
from storage.mosaics import Mosaic
from storage.shorelines import Shoreline
from storage.surf import Surf
from storage.times import ALL_TIME, Span, from_seconds

_PREVIEW_QUALITY = 88
_POSE_PASSES = 4
# Up to this many checked rounds are walked through, so that poses are solved in full batches.
_LONG_RUN = 50
_NOT_MAPPED = "unreadable: it came after another picture of its round was deleted"


@dataclass
class ProcessReport:
    """Counts of rounds, and of the views left out by preset and reason.

    `other_features` counts the station's lines that do not follow its usual feature, by their own.
    `rounds_kept` counts those that keep their earlier line, by why a picture cannot be read.
    """

    processed: int = 0
    up_to_date: int = 0
    mosaics: int = 0
    shorelines: int = 0
    stacks: int = 0
    views_without_tide: int = 0
    views_unconfirmed: Counter[str] = field(default_factory=Counter)
    views_left_out: Counter[str] = field(default_factory=Counter)
    other_features: Counter[str] = field(default_factory=Counter)
    rounds_kept: Counter[str] = field(default_factory=Counter)


@dataclass(frozen=True)
class RoundTask:
    """`weights` is the network's checksum, and `measured` the presets of the stored line."""

    root: Path
    source: RoundInput
    detector: Detector
    surf: SurfSettings | None
    weights: str = ""
    measured: frozenset[str] = frozenset()

    @property
    def fingerprint(self) -> str:
        settings = self.detector.settings
        versions = {"mosaic": MOSAIC_VERSION, "detector": settings.version}
        if self.surf:
            versions["bars"] = self.surf.version
        # A calibration counts by the camera that it gives, whatever its id.
        views = [
            replace(v, record=replace(v.record, calibration_id=None)) for v in self.source.views
        ]
        source = replace(self.source, views=tuple(views))
        return fingerprint(
            "round",
            versions,
            source=source,
            detector=settings,
            bars=self.surf,
            weights=self.weights,
        )


@dataclass(frozen=True)
class Unreadable:
    """A picture that the round's line was found on cannot be read now."""

    source: RoundInput
    reason: str


@dataclass(frozen=True)
class RoundResult:
    source: RoundInput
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
        Counts of rounds `processed` and `up_to_date`, of `mosaics`, `shorelines` and
        `stacks`, and of `views_left_out` by preset and reason.

    Raises:
        InputError: The config has no grid, or `site.crs` is out of scale at the site.
        StrandlineError: Another `process` is at work on the station.

    Example:
        >>> with Station("my-station") as station:
        ...     process(station, force=True).shorelines
        3
    """
    require_true_scale(station.config, station.db)
    require_reachable_levels(station)
    with locks.held(station.root, "process", "another `process` is at work on this station"):
        report = _update_rounds(station, span, force, progress, run)
        lift = facts.get(station.db, facts.RUNUP_LIFT)
        report.stacks = update_runup(station, span, force, progress, run)
        if facts.get(station.db, facts.RUNUP_LIFT) != lift:
            # The stacks have given the site another lift, and so its lines other levels.
            _update_rounds(station, span, False, progress, run)
            update_runup(station, span, False, progress, run)
        return report


def _update_rounds(
    station: Station, span: Span, force: bool, progress: Progress, run: Runner
) -> ProcessReport:
    detector, bars = station_detector(station), surf_settings(station)
    changes.list_changed_rounds(station, _shared_inputs(station, detector, bars))
    if force:
        unchecked.add_span(station.db, span)
    _update_poses(station, span, force, progress, run)
    report = _Rounds(station, detector, bars).update(span, force, progress, run)
    report.other_features = object_to_other_features(station.db)
    update_positions(station, span, progress)
    return report


def staleness(station: Station) -> Callable[[Round], bool]:
    """A test of whether `process` would change a round's pose or line."""
    rounds = _Rounds(station, station_detector(station), surf_settings(station))
    pose_is_stale = pose_staleness(station)

    def is_stale(round_: Round) -> bool:
        task, frozen = rounds.task(round_), inventory.is_frozen(station.db, round_.id)
        redone = not frozen and (_is_stale(station, task) or pose_is_stale(round_))
        return redone or bool(rounds.remapper.pending(task.source, frozen))

    return is_stale


def _shared_inputs(station: Station, detector: Detector, bars: SurfSettings | None) -> list[str]:
    """Digests that change with anything that all rounds depend on."""
    empty = RoundInput(Round(0, from_seconds(0)), station.grid, station.config.mosaic, ())
    task = RoundTask(station.root, empty, detector, bars, _weights(detector))
    posing = fingerprint("poses", {"pose": chain.VERSION, "tracker": tracker.VERSION})
    return [changes.stamp(station), task.fingerprint, posing]


def _weights(detector: Detector) -> str:
    return file_checksum(segmentation.WEIGHTS) if detector.settings.method == "default" else ""


def _update_poses(
    station: Station, span: Span, force: bool, progress: Progress, run: Runner
) -> None:
    """Pose the unchecked rounds, and then those that follow a pose whose track has changed."""
    db = station.db
    # Taking the last views out changes no pose, but may leave the first one alone again.
    confirm_anchors(station)
    for attempt in range(_POSE_PASSES):
        mark, rounds = unchecked.mark(db), unchecked.rounds(db, span, unposed=True)
        if not rounds:
            return
        # A change that is still spreading after two passes is followed to the end in one walk.
        stretches = _stretches(db, rounds) if attempt < 2 else [Span(rounds[0].time, span.until)]
        for stretch in stretches:
            update_poses(station, stretch, force and not attempt, progress, run)
        unchecked.note_posed(db, (each.id for each in rounds), mark)


def _stretches(db: Database, rounds: list[Round]) -> list[Span]:
    """Spans that hold these rounds, and no long run of others."""
    stretches = [Span(rounds[0].time, rounds[0].time)]
    for before, after in pairwise(rounds):
        if images.count_rounds(db, Span(before.time, after.time), _LONG_RUN) < _LONG_RUN:
            stretches[-1] = Span(stretches[-1].since, after.time)
        else:
            stretches.append(Span(after.time, after.time))
    return stretches


class _Rounds:
    """The stage that makes the unchecked rounds' mosaics and lines."""

    def __init__(self, station: Station, detector: Detector, bars: SurfSettings | None) -> None:
        self._station, self._db = station, station.db
        self._shared = (detector, bars, _weights(detector))
        self._reader, self.remapper = RoundReader(station), Remapper(station, shore_levels(station))

    def task(self, round_: Round) -> RoundTask:
        measured = line_mappings.measured_presets(self._db, round_.id)
        return RoundTask(self._station.root, self._reader.read(round_), *self._shared, measured)

    def update(self, span: Span, force: bool, progress: Progress, run: Runner) -> ProcessReport:
        db, mark, stale, current = self._db, unchecked.mark(self._db), [], []
        for round_ in unchecked.rounds(db, span):
            task = self.task(round_)
            if inventory.is_frozen(db, round_.id):
                self._keep(task.source)
            elif task.source.views and (force or _is_stale(self._station, task)):
                stale.append(round_)
                continue
            else:
                self.remapper.follow(task.source)
            current.append(round_.id)
        unchecked.strike_off(db, current, mark)
        report = ProcessReport(up_to_date=images.count_rounds(db, span) - len(stale))
        for done, result in enumerate(run(process_round, map(self.task, stale)), start=1):
            with db.transaction():
                if isinstance(result, Unreadable):
                    self._keep(result.source)
                    unchecked.add(db, [result.source.round.id])
                    report.rounds_kept[result.reason] += 1
                else:
                    self._store(result)
                    _count(report, result)
                unchecked.strike_off(db, [result.source.round.id], mark)
            progress("Mosaics and shorelines", done, len(stale))
        return report

    def _store(self, result: RoundResult) -> None:
        db, round_id = self._db, result.mosaic.round_id
        mosaics.save(db, result.mosaic, [view.record for view in result.views])
        self.remapper.record(shorelines.save(db, result.shoreline), round_id, result.views)
        self.remapper.follow(result.source)
        shorelines.measure_again(db, round_id)
        surf.save(db, round_id, result.surf)

    def _keep(self, source: RoundInput) -> None:
        """A round whose pictures cannot be had keeps its line, which is only moved."""
        db, round_id = self._db, source.round.id
        known = {record.view_id: record for record in mosaics.views_of_round(db, round_id)}
        measured, records = line_mappings.measured_presets(db, round_id), []
        for view in source.views:
            before = known.get(view.record.view_id)
            reason = before.reason if before else view.record.reason or _NOT_MAPPED
            records.append(replace(view.record, reason="" if view.preset in measured else reason))
        if set(records) != set(known.values()) or self.remapper.pending(source, detected=True):
            with db.transaction():
                self.remapper.follow(source, detected=True)
                mosaics.note_remapped(db, round_id, records)


def process_round(task: RoundTask) -> RoundResult | Unreadable:
    """One round's mosaic and line. It reads and writes the archive, never the database."""
    source, round_ = task.source, task.source.round
    rendering = render(task.root, source)
    for view in rendering.left_out:
        if view.preset in task.measured and view.record.reason.startswith(chain.UNREADABLE):
            return Unreadable(source, view.record.reason)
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
        source,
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
    records = mosaics.views_of_round(station.db, round_id)
    used = {(record.view_id, record.calibration_id) for record in records}
    if used != {(v.record.view_id, v.record.calibration_id) for v in task.source.views}:
        return True
    # A file that could not be read may have been restored since.
    return any(record.reason.startswith(chain.UNREADABLE) for record in records)


def _count(report: ProcessReport, result: RoundResult) -> None:
    report.processed += 1
    report.mosaics += result.mosaic.path is not None
    report.shorelines += bool(result.shoreline.line.parts)
    for view in result.views:
        if view.record.reason:
            report.views_left_out[f"{view.preset}: {view.record.reason}"] += 1
        elif view.record.water_level_m is None:
            report.views_without_tide += 1
        if not (view.record.reason or view.confirmed):
            report.views_unconfirmed[view.preset] += 1
