"""The first stage of processing: a pose for every calibrated view."""

from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from itertools import islice
from pathlib import Path

from station.drift.tracker import Track
from station.folder import Station
from station.jobs.parallel import Runner, run_tasks
from station.jobs.process.chain import UNREADABLE, Chain, head_of, is_handheld
from station.jobs.process.registration import RegistrationTask, register_views
from station.jobs.process.shoreline import sea_side
from station.jobs.progress import Progress
from storage import calibrations, images, inventory, poses, view_cameras
from storage.calibrations import Calibration
from storage.times import ALL_TIME, Span, from_seconds
from storage.view_cameras import ViewCamera

_VIEWS_PER_TASK = 8
_VIEWS_PER_FIXED_TASK = 500


def update_poses(
    station: Station, span: Span, force: bool, progress: Progress, run: Runner = run_tasks
) -> None:
    """Pose the views of the rounds in `span`.

    Each calibration's views are registered in order of time, and calibrations side by side.
    """
    span = Span(span.since, span.until and poses.last_view_time(station.db, span))
    versions = calibrations.history(station.db)
    walks = []
    for version in versions:
        if own := _span_in_force(versions, version, span):
            walks.append(_Walk(station, _chain(station, version), own, force))
    total = sum(walk.total for walk in walks)
    while work := [(walk, task) for walk in walks if (task := walk.next_task())]:
        results = run(register_views, (task for _, task in work))
        for (walk, _), found in zip(work, results, strict=True):
            walk.store(found)
            progress("Poses", sum(walk.done for walk in walks), total)
    confirm_anchors(station)
    if total:
        progress("Poses", total, total)


def pose_staleness(station: Station) -> Callable[[images.Round], bool]:
    """A test of whether `update_poses` would solve any of a round's views again."""
    db, versions = station.db, calibrations.history(station.db)
    chains = {version.id: _chain(station, version) for version in versions}

    def is_stale(view: images.View) -> bool:
        preset, time = view.exposure.preset, view.exposure.time
        if (version := calibrations.in_force(versions, preset, time)) is None:
            return False
        chain, known, earlier = (
            chains[version.id],
            poses.of_view(db, view.id),
            poses.last_before(db, preset, time),
        )
        track = earlier.track if earlier and earlier.calibration_id == version.id else ""
        entered = view_cameras.of_view(db, preset, time) if chain.handheld else None
        return not chain.made(known, view, track, entered)

    return lambda round_: any(map(is_stale, images.views_of_round(db, round_.id)))


def _chain(station: Station, version: Calibration) -> Chain:
    source = None
    if version.reference_path:
        digest = Path(version.reference_path).stem
        source = images.view_with_checksum(station.db, version.preset, digest)
    head = head_of(source.exposure) if source else None
    config = station.config
    handheld = is_handheld(config, version.preset)
    level_m, gate = config.tide.default_level_m, config.shoreline.quality_gate
    seaward = _seaward(station) if config.grid and not version.reference_path else None
    return Chain(version, config.drift, handheld, head, level_m, gate, seaward)


def _seaward(station: Station) -> tuple[float, float]:
    side = {"right": (1, 0), "left": (-1, 0), "top": (0, 1), "bottom": (0, -1)}[sea_side(station)]
    east, north = (side @ station.grid.axes).round(2).tolist()
    return east, north


def confirm_anchors(station: Station) -> None:
    """Mark the first picture of each calibration with no image by whether a later view agrees."""
    versions = calibrations.history(station.db)
    for version in versions:
        _confirm_anchor(station, versions, version)


def _confirm_anchor(station: Station, versions: list[Calibration], version: Calibration) -> None:
    db, span = station.db, _span_in_force(versions, version, ALL_TIME)
    if version.reference_path or not span:
        return
    text = poses.last_track(db, version.preset, span)
    if not (text and (track := Track.from_json(text)).anchor):
        return
    taken = from_seconds(int(track.anchor_s))
    for view_id in poses.view_ids(db, version.preset, Span(taken, taken)):
        pose = poses.of_view(db, view_id)
        if pose and pose.confirmed != track.confirmed:
            poses.save(db, replace(pose, confirmed=track.confirmed))


class _Walk:
    """Goes through one chain's views, passing over those whose stored pose is up to date."""

    def __init__(self, station: Station, chain: Chain, span: Span, force: bool) -> None:
        self._station, self._chain, self._force = station, chain, force
        version = chain.calibration
        ids = poses.view_ids(station.db, version.preset, span)
        self._views = filter(None, (images.view_by_id(station.db, view_id) for view_id in ids))
        earlier = span.since and poses.last_before(station.db, version.preset, span.since)
        self._track = earlier.track if earlier and earlier.calibration_id == version.id else ""
        self._frozen = inventory.frozen_rounds(station.db, span)
        self.total, self.done = len(ids), 0

    def next_task(self) -> RegistrationTask | None:
        chain = self._chain
        looks = chain.config.enabled or chain.handheld
        for view in self._views:
            known = poses.of_view(self._station.db, view.id)
            if view.round_id in self._frozen:
                self.done += 1
                if known and known.calibration_id == chain.calibration.id:
                    self._track = known.track
                continue
            current = chain.made(known, view, self._track, self._entered(view))
            if self._force or not known or not current:
                more = (_VIEWS_PER_TASK if looks else _VIEWS_PER_FIXED_TASK) - 1
            elif known.reason.startswith(UNREADABLE):
                more = 0  # The file may have been restored since.
            else:
                self._track, self.done = known.track, self.done + 1
                continue
            views = (
                view,
                *(v for v in islice(self._views, more) if v.round_id not in self._frozen),
            )
            entered = {each.id: self._entered(each) for each in views}
            return RegistrationTask(self._station.root, chain, self._track, views, entered)
        return None

    def _entered(self, view: images.View) -> ViewCamera | None:
        if not self._chain.handheld:
            return None
        return view_cameras.of_view(self._station.db, view.exposure.preset, view.exposure.time)

    def store(self, found: list[poses.ViewPose]) -> None:
        db = self._station.db
        with db.transaction():
            for pose in found:
                known = poses.of_view(db, pose.view_id)
                if pose != known and not _would_be_lost(known, pose):
                    poses.save(db, pose)
        self._track, self.done = found[-1].track, self.done + len(found)


def _would_be_lost(known: poses.ViewPose | None, new: poses.ViewPose) -> bool:
    """A pose that was measured outlasts its picture, which may yet be restored."""
    if known is None or known.calibration_id != new.calibration_id:
        return False
    return new.reason.startswith(UNREADABLE) and not known.reason.startswith(UNREADABLE)


def _span_in_force(versions: list[Calibration], version: Calibration, span: Span) -> Span | None:
    """The part of `span` in which no other version outranks this one, if any."""
    later = [v for v in versions[versions.index(version) + 1 :] if v.preset == version.preset]
    ends = [span.until] if span.until else []
    if later:
        if later[0].valid_from is None:
            return None
        ends.append(later[0].valid_from - timedelta(seconds=1))
    since = max(filter(None, (span.since, version.valid_from)), default=None)
    until = min(ends, default=None)
    return None if since and until and since > until else Span(since, until)
