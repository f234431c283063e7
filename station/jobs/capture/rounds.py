"""One round: every preset watched, reduced and archived."""

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import astuple, dataclass, field

from station.camera.driver import APPROACH_DEG
from station.camera.errors import CameraError, NoPicture, Stopped, VideoError
from station.camera.passwords import redact
from station.camera.profiles import Aim
from station.camera.video import Frame
from station.config.camera import PresetConfig
from station.config.model import StationConfig
from station.folder import Station
from station.jobs.capture.exposure import StoredView, Take, take_view, write_view
from station.jobs.capture.fixed import FixedCameras
from station.jobs.capture.rig import Rig
from station.jobs.progress import Progress, no_progress
from station.jobs.stack_cutting import StackPlan, plan_stacks
from storage import images, sequences, sight, stacks
from storage.database import DatabaseError
from storage.errors import InputError

STOPPED = "stopped before its exposure was complete"

# Later than this, starting a view again would push the round into the next one.
_RETRY_WITHIN_S = 120
_DEFAULT_RECOVERY_S = 30
# For estimating a round's length: slow figures for an EVI-D70 at 9600 baud.
_TURN_DEG_PER_S = 60
_ZOOM_S = 3
_COMMANDS_S = 4

log = logging.getLogger("station.camera")


@dataclass(frozen=True)
class CaptureReport:
    """`failed` gives the reason for each preset that was not stored."""

    round_id: int | None
    captured: list[str]
    failed: dict[str, str]
    warnings: list[str] = field(default_factory=list)


def aimed_presets(config: StationConfig) -> list[PresetConfig]:
    """The views that the head takes, in order."""
    return [preset for preset in config.presets if preset.aimed]


def preset_aim(preset: PresetConfig) -> Aim:
    if preset.pan_deg is None or preset.tilt_deg is None:
        missing = "pan_deg" if preset.pan_deg is None else "tilt_deg"
        raise InputError(f"{missing} is missing; add it to the preset")
    return Aim(preset.pan_deg, preset.tilt_deg, preset.zoom)


def require_presets(station: Station) -> list[PresetConfig]:
    """The presets of a round. One with neither an aim nor a video only files ingested images."""
    if presets := [preset for preset in station.config.presets if preset.aimed or preset.video]:
        return presets
    raise InputError(
        "there is no preset to capture; add [[presets]] with name and video for a fixed camera, "
        "or aim a pan-tilt camera and run `strandline camera save NAME`",
        station.config_path,
    )


def round_duration_s(config: StationConfig) -> float:
    """How long a round takes without faults. Fixed cameras work while the head does."""
    # A fixed camera's old frames are dropped once to prove it live, and again when all begin.
    fixed_s = [config.capture.exposure_s + 2 * p.video_latency_s for p in config.fixed_presets]
    return max([_head_duration_s(config), *fixed_s])


def _head_duration_s(config: StationConfig) -> float:
    presets = aimed_presets(config)
    latency_s = config.camera.video_latency_s if config.camera else 0
    view_s = config.capture.exposure_s + config.capture.settle_s + latency_s + _COMMANDS_S
    total_s = len(presets) * view_s
    for before, after in zip(presets[-1:] + presets, presets, strict=False):
        pan_deg = abs((after.pan_deg or 0) - (before.pan_deg or 0))
        tilt_deg = abs((after.tilt_deg or 0) - (before.tilt_deg or 0))
        total_s += (max(pan_deg, tilt_deg) + 2 * APPROACH_DEG) / _TURN_DEG_PER_S
        total_s += _ZOOM_S * (after.zoom != before.zoom)
    return total_s


def capture_round(
    station: Station,
    rig: Rig,
    *,
    keep_sequence: bool = False,
    should_stop: Callable[[], bool] = lambda: False,
    progress: Progress = no_progress,
    within_s: float = math.inf,
) -> CaptureReport:
    """Capture each preset now. One that fails does not stop the others.

    `should_stop` is asked about every second. Once it says so, the exposure under way is dropped.
    With `keep_sequence`, each view's frames are kept too. The next round is due `within_s`, and a
    dead fixed camera is not waited for so long that the others would miss it.
    """
    presets = require_presets(station)
    work = _Round(station, rig, keep_sequence, progress)
    spare_s = within_s - station.config.capture.exposure_s if len(presets) > 1 else math.inf
    fixed = FixedCameras(
        station, station.config.fixed_presets, rig.clock, keep_sequence, spare_s, work.plan.lines
    )
    try:
        with closing(fixed), suppress(Stopped), rig.waiter.watching(should_stop):
            for preset in work.reach_head():
                work.capture(preset)
                work.collect(fixed)
            while fixed.busy:
                work.collect(fixed, patient=True)
                rig.waiter.check()
    finally:
        work.collect(fixed)
    work.finish()
    captured = [preset.name for preset in presets if preset.name in work.stored]
    failed = {p.name: work.failed.get(p.name, STOPPED) for p in presets if p.name not in captured}
    return CaptureReport(work.round_id, captured, failed, rig.warnings + work.warnings)


def _stack_plan(station: Station, rig: Rig) -> StackPlan:
    """No fault in it may cost the round its pictures."""
    try:
        return plan_stacks(station, rig.clock.now())
    except Exception as error:
        log.exception("a fault in planning the timestacks")
        return StackPlan({}, dict.fromkeys(station.config.runup.transects, str(error)))


class _Round:
    def __init__(self, station: Station, rig: Rig, keep_sequence: bool, progress: Progress) -> None:
        self.round_id: int | None = None
        self.stored: set[str] = set()
        self.failed: dict[str, str] = {}
        self.plan = _stack_plan(station, rig)
        self.warnings = [
            f"no timestack of {name}: {why}" for name, why in self.plan.problems.items()
        ]
        self._station, self._rig = station, rig
        self._keep_sequence, self._progress = keep_sequence, progress
        camera = station.config.camera
        self._patience_s = camera.recovery_s if camera else _DEFAULT_RECOVERY_S
        self._in_doubt = False
        self._reached = False
        self._mistakes: list[InputError] = []
        self._unrecorded: list[StoredView] = []

    def reach_head(self) -> list[PresetConfig]:
        """The presets that the head can take. If it is the only camera, its failure is raised."""
        presets = aimed_presets(self._station.config)
        try:
            if presets:
                self._rig.video.check()
                self._rig.connect(self._patience_s)
                self._reached = True
        except (CameraError, InputError) as error:
            if not self._station.config.fixed_presets:
                raise
            self.failed |= {preset.name: str(error) for preset in presets}
            return []
        return presets

    def capture(self, preset: PresetConfig) -> None:
        with self._noting_failure(preset.name):
            target = preset_aim(preset)
            self._rig.head.profile.require_reach(target)
            self._keep(write_view(self._station, self._take(preset, target)))
        self._record()

    def collect(self, fixed: FixedCameras, *, patient: bool = False) -> None:
        for name, outcome in fixed.finished(patient=patient):
            try:
                with self._noting_failure(name), suppress(Stopped):
                    self._keep(outcome.result())
            except Exception as error:
                log.exception("a fault in the capture of %s", name)
                self.failed[name] = redact(f"{type(error).__name__}: {error}")
            if isinstance(mistake := outcome.exception(), InputError):
                self._mistakes.append(mistake)
            self._record()

    def finish(self) -> None:
        """Raises `InputError` if the config let no camera even begin."""
        self._record()
        if self._reached and not self._in_doubt and self._station.config.capture.lock_exposure:
            with suppress(CameraError):
                self._rig.head.settings.release()
        if len(self._mistakes) == len(require_presets(self._station)):
            raise self._mistakes[0]

    def _keep(self, view: StoredView) -> None:
        self.warnings += view.warnings
        self._unrecorded.append(view)

    @contextmanager
    def _noting_failure(self, name: str) -> Iterator[None]:
        try:
            yield
        except (CameraError, InputError) as error:
            self.failed[name] = str(error)
        except OSError as error:
            self.failed[name] = f"it cannot be saved ({error.strerror}); check the disk"

    def _take(self, preset: PresetConfig, target: Aim, *, retry: bool = True) -> Take:
        """A view, begun again once if it fails early."""
        config, rig = self._station.config.capture, self._rig
        start_s = rig.clock.monotonic()

        def on_frame(frame: Frame) -> None:
            done = min(round(frame.offset_s * config.rate_hz) + 1, config.frames_expected)
            self._progress(f"Capturing {preset.name}", done, config.frames_expected)

        try:
            if self._in_doubt:
                rig.head.connect(self._patience_s)
                self._in_doubt = False
            with closing(rig.video):
                return take_view(
                    self._station,
                    rig,
                    preset,
                    target,
                    keep_sequence=self._keep_sequence,
                    patience_s=self._patience_s,
                    on_frame=on_frame,
                    lines=self.plan.lines.get(preset.name, ()),
                )
        except CameraError as error:
            waited_in_vain = self._in_doubt or isinstance(error, NoPicture)
            self._in_doubt |= not isinstance(error, VideoError)
            if waited_in_vain:
                # Each later preset waits no longer than it would have taken anyway.
                self._patience_s = min(self._patience_s, config.exposure_s)
            if waited_in_vain or not retry or rig.clock.monotonic() - start_s > _RETRY_WITHIN_S:
                raise
            self.warnings.append(f"began {preset.name} again: {error}")
            log.warning(self.warnings[-1])
        return self._take(preset, target, retry=False)

    def _record(self) -> None:
        """Add the rows of the views on disk. While the database is locked, they wait their turn."""
        db = self._station.db
        try:
            while self._unrecorded:
                view = self._unrecorded[0]
                exposure, sequence = view.exposure, view.sequence
                with db.transaction():
                    round_id = self.round_id or images.add_round(db, exposure.time, "capture")
                    view_id = images.add_view(db, round_id, exposure)
                    for sha256, scene in view.scenes.items():
                        sight.note_scene(db, sha256, scene)
                    for image in view.images:
                        images.add_image(db, view_id, image)
                    if sequence:
                        sequences.add(db, view_id, *astuple(sequence))
                    for stack in view.stacks:
                        stacks.add(db, view_id, stack)
                self.round_id = round_id
                self.stored.add(exposure.preset)
                del self._unrecorded[0]
        except DatabaseError as error:
            for view in self._unrecorded:
                folder = view.images[0].path.rpartition("/")[0]
                self.failed[view.exposure.preset] = (
                    f"station.db did not take it ({error}); `strandline ingest {folder}` will"
                )
