"""One view: aim, settle, lock, watch, and prove that the camera held still."""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from station.camera.errors import LinkError, NoReply, VideoError
from station.camera.profiles import Aim
from station.camera.video import Frame, Frames
from station.config.camera import PresetConfig
from station.folder import Station
from station.imaging.reduction import Reducer
from station.jobs.capture.rig import Rig
from station.jobs.ingest.originals import original, original_path
from station.jobs.stack_cutting import Cutter, StackLine
from storage import archive, images, sequences
from storage.files import atomic_path, write_new
from storage.formats.imagery.pictures import encode_picture, inspect_picture
from storage.images import Exposure, Image
from storage.stacks import StackFile
from storage.times import Span, to_seconds

_WATCH_HEAD_S = 60
_LONGEST_FRAME_S = 1.0


@dataclass(frozen=True)
class SequenceFile:
    path: str
    frames: int
    bytes: int
    sha256: str


@dataclass(frozen=True)
class Take:
    """A finished exposure. Its pictures are still in memory, and its sequence on disk."""

    exposure: Exposure
    products: dict[str, np.ndarray]
    sequence: SequenceFile | None
    warnings: list[str] = field(default_factory=list)
    cutter: Cutter | None = None


@dataclass(frozen=True)
class StoredView:
    """A view whose files are on disk, and whose rows are to be added. `scenes` are by checksum."""

    exposure: Exposure
    images: list[Image]
    sequence: SequenceFile | None
    warnings: list[str]
    stacks: Sequence[StackFile] = ()
    scenes: dict[str, str] = field(default_factory=dict)


def take_view(
    station: Station,
    rig: Rig,
    preset: PresetConfig,
    target: Aim,
    *,
    keep_sequence: bool,
    patience_s: float,
    on_frame: Callable[[Frame], None],
    lines: Sequence[StackLine] = (),
) -> Take:
    """Raises `CameraError` or `Stopped` rather than return a view that cannot be trusted."""
    config, watched_s = station.config.capture, 0.0
    aim, settings = _set_up(station, rig, preset, target)

    def watched() -> Frames:
        nonlocal watched_s
        with closing(rig.video.frames(config.frames_expected, config.rate_hz, patience_s)) as each:
            for frame in each:
                yield frame
                on_frame(frame)
                if frame.offset_s >= watched_s + _WATCH_HEAD_S:
                    watched_s = frame.offset_s
                    # The picture does not need the control link, and the check below restores it.
                    with suppress(LinkError, NoReply):
                        rig.head.require_unmoved(aim)
        try:
            rig.head.require_unmoved(aim)
        except (LinkError, NoReply):
            rig.head.connect(patience_s)
            rig.head.require_unmoved(aim)

    def stamp(first: datetime) -> datetime:
        return unused_time(first, times_in_use(station, preset.name, first))

    take = expose(station, preset.name, watched(), stamp, keep_sequence, lines)
    settings |= take.exposure.settings
    return replace(take, exposure=replace(take.exposure, **asdict(aim), settings=settings))


def expose(
    station: Station,
    preset: str,
    frames: Frames,
    stamp: Callable[[datetime], datetime],
    keep_sequence: bool,
    lines: Sequence[StackLine] = (),
) -> Take:
    """Reduce the frames, and sample the `lines`. `stamp` turns their start into the view's time.

    It leaves the database alone, so any thread may call it.
    """
    config = station.config.capture
    with ExitStack() as stack:
        first = next(stack.enter_context(closing(frames)))
        time = stamp(first.time)
        keeper = _Keeper(station, preset, time, keep_sequence)
        stack.callback(keeper.discard)
        keeper.add(first)
        reducer, offsets = Reducer(first.picture), [first.offset_s]
        cutter, start_s = Cutter(lines, reducer.shape), first.time.timestamp() - first.offset_s
        cutter.add(start_s + first.offset_s, first.picture)
        for frame in frames:
            # A stream that comes back at another size shows other pixels.
            if frame.picture.shape == reducer.shape:
                reducer.add(frame.picture)
                keeper.add(frame)
                cutter.add(start_s + frame.offset_s, frame.picture)
                offsets.append(frame.offset_s)
        _require_coverage(station, offsets)
        sequence = keeper.finish()
    counts = (config.frames_expected, reducer.count)
    settings = {"interlaced": True} if first.interlaced else {}
    exposure = Exposure(preset, time, config.exposure_s, *counts, settings=settings)
    products = reducer.products() | {"snap": first.still()}
    return Take(exposure, products, sequence, keeper.warnings, cutter)


def write_view(station: Station, take: Take) -> StoredView:
    """All of a view's pictures, or none; and then its timestacks."""
    try:
        view = _write_pictures(station, take)
    except OSError as error:
        if take.sequence is None:
            raise
        # The pictures matter more, and the sequence's room will hold them.
        (station.root / take.sequence.path).unlink(missing_ok=True)
        lost = f"the sequence of {take.exposure.preset} was not kept ({error.strerror})"
        view = _write_pictures(
            station, replace(take, sequence=None, warnings=[*take.warnings, lost])
        )
    preset, time = view.exposure.preset, view.exposure.time
    try:
        stacks = take.cutter.write(station, preset, time) if take.cutter else []
    except OSError as error:
        lost = f"the timestacks of {preset} were not kept ({error.strerror})"
        return replace(view, warnings=[*view.warnings, lost])
    return replace(view, stacks=stacks)


def _write_pictures(station: Station, take: Take) -> StoredView:
    """Under the first second whose names are free, since even an unlisted file is an original."""
    suffix, exposure = f".{station.config.capture.image_format}", take.exposure
    while any(
        (station.root / original_path(station, exposure, kind, suffix)).exists()
        for kind in take.products
    ):
        exposure = replace(exposure, time=exposure.time + timedelta(seconds=1))
    written, scenes = list[Image](), {}
    try:
        for kind, picture in take.products.items():
            data, size = encode_picture(picture, suffix), (picture.shape[1], picture.shape[0])
            image = original(station, exposure, kind, suffix, data, size)
            write_new(station.root / image.path, data)
            written.append(image)
            if kind == "timex":
                scenes[image.sha256] = inspect_picture(data, Path(image.path)).scene
    except OSError:
        for image in written:
            (station.root / image.path).unlink(missing_ok=True)
        raise
    return StoredView(exposure, written, take.sequence, take.warnings, scenes=scenes)


def times_in_use(station: Station, preset: str, around: datetime) -> set[int]:
    """The Unix seconds of the preset's views within an hour."""
    span = Span(around - timedelta(hours=1), around + timedelta(hours=1))
    return {to_seconds(v.exposure.time) for v in images.views_between(station.db, span, preset)}


def unused_time(time: datetime, in_use: set[int]) -> datetime:
    """Names hold whole seconds, and an original is never overwritten, even if the clock steps."""
    while to_seconds(time) in in_use:
        time += timedelta(seconds=1)
    return time


def _set_up(
    station: Station, rig: Rig, preset: PresetConfig, target: Aim
) -> tuple[Aim, dict[str, Any]]:
    config, head = station.config.capture, rig.head
    head.settings.prepare(autofocus=preset.focus is None, lock=config.lock_exposure)
    aim = head.move(target)
    rig.video.start()
    rig.waiter.sleep(config.settle_s)
    held = head.settings.hold(focus=preset.focus, lock=config.lock_exposure)
    return aim, {"model": head.profile.name, **held}


def _require_coverage(station: Station, offsets_s: list[float]) -> None:
    """Judged by time, not by count, since a stream may simply be slower than `rate_hz`."""
    config = station.config.capture
    length_s = config.frames_expected / config.rate_hz
    gaps_s = np.diff([*offsets_s, length_s])
    frame_s = max(1 / config.rate_hz, _LONGEST_FRAME_S)
    lost_s = (gaps_s[gaps_s > 1.5 * frame_s] - frame_s).sum()
    # One frame is no mean, however short the exposure.
    alone = len(offsets_s) == 1 and config.frames_expected > 2 and config.min_coverage > 0
    if alone or 1 - lost_s / length_s < config.min_coverage:
        raise VideoError(
            f"only {len(offsets_s)} of {config.frames_expected} frames were usable; "
            "check the video and the PC's load, or lower capture.min_coverage"
        )


class _Keeper:
    """Streams a view's frames to its sequence file. If the disk fills, only that is given up."""

    def __init__(self, station: Station, preset: str, time: datetime, wanted: bool) -> None:
        self.warnings: list[str] = []
        self._config, self._preset, self._wanted = station.config.capture, preset, wanted
        self._name = sequences.sequence_path(preset, station.config.preset_numbers[preset], time)
        self._path = station.root / self._name
        self._files = ExitStack()
        self._writer: Any = None
        self._root, self._reserve_gb = station.root, station.config.retention.reserve_gb
        self._full = False

    def add(self, frame: Frame) -> None:
        if not self._wanted or self._full:
            return
        try:
            if not archive.has_room(self._root, self._reserve_gb):
                self._full, self._wanted = True, self._writer is not None
                fate = "cut short" if self._wanted else "not kept"
                self.warnings.append(f"the sequence of {self._preset} was {fate}: the disk is full")
                return
            if self._writer is None:
                self._open()
            self._writer.add(frame.time.timestamp(), frame.picture)
        except OSError as error:
            self._give_up(error)

    def finish(self) -> SequenceFile | None:
        if not self._wanted:
            return None
        try:
            self._files.close()
            with self._path.open("rb") as file:
                sha256 = hashlib.file_digest(file, "sha256").hexdigest()
                return SequenceFile(self._name, self._writer.count, file.tell(), sha256)
        except OSError as error:
            self._give_up(error)
            return None

    def discard(self) -> None:
        """Remove the file, unless it is finished."""
        with suppress(OSError), self._files:
            raise InterruptedError

    def _open(self) -> None:
        from storage.timed_video import TimedVideoWriter

        partial = self._files.enter_context(atomic_path(self._path, overwrite=False))
        config = self._config
        writer = TimedVideoWriter(partial, config.rate_hz, lossless=config.lossless_sequences)
        self._writer = self._files.enter_context(writer)

    def _give_up(self, error: OSError) -> None:
        self._wanted = False
        self.discard()
        self.warnings.append(f"the sequence of {self._preset} was not kept ({error.strerror})")
