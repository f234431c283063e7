"""The fixed cameras of a round, exposed together, each on a thread of its own."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta

from station.camera.waiter import Waiter
from station.clock import Clock, FastClock
from station.config.camera import PresetConfig
from station.folder import Station
from station.jobs.capture.exposure import StoredView, expose, times_in_use, unused_time, write_view
from station.jobs.capture.rig import build_video
from station.jobs.stack_cutting import StackLine

# Longer than the wait for a key frame on any usual stream.
_GRACE_S = 5.0
# First frames this close together count as one moment.
_TOGETHER = timedelta(seconds=2)
_POLL_S = 0.25


class FixedCameras:
    """Begins at once. Only the thread that made it touches the database.

    No camera is waited for longer than `spare_s`.
    """

    def __init__(
        self,
        station: Station,
        presets: Sequence[PresetConfig],
        clock: Clock,
        keep_sequence: bool,
        spare_s: float,
        lines: Mapping[str, Sequence[StackLine]],
    ) -> None:
        self._spare_s, self._lines = spare_s, lines
        self._station, self._clock, self._keep_sequence = station, clock, keep_sequence
        began = clock.now()
        self._in_use = {s for p in presets for s in times_in_use(station, p.name, began)}
        self._start = _CommonStart(len(presets))
        self._stopping = threading.Event()
        self._pool = ThreadPoolExecutor(max(len(presets), 1), "fixed camera")
        # A simulated clock moves when anything sleeps, so each camera needs its own.
        self._clocks = [
            FastClock(began) if isinstance(clock, FastClock) else clock for _ in presets
        ]
        self._running = {
            self._pool.submit(self._take, preset, Waiter(own)): preset.name
            for preset, own in zip(presets, self._clocks, strict=True)
        }

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def finished(self, *, patient: bool = False) -> Iterator[tuple[str, "Future[StoredView]"]]:
        """Each preset that has ended since the last call. `patient` waits a moment for one."""
        for future in wait(self._running, _POLL_S * patient, FIRST_COMPLETED).done:
            yield self._running.pop(future), future

    def close(self) -> None:
        """Drop the exposures that are still under way."""
        self._stopping.set()
        self._pool.shutdown()
        for own in self._clocks:
            if own is not self._clock:
                self._clock.sleep((own.now() - self._clock.now()).total_seconds())

    def _take(self, preset: PresetConfig, waiter: Waiter) -> StoredView:
        station, config = self._station, self._station.config.capture
        with waiter.watching(self._stopping.is_set):
            try:
                video = build_video(station, waiter, preset)
                video.check()
            except BaseException:
                self._start.arrive()
                raise
            with closing(video):
                try:
                    video.wait_until_live(min(preset.recovery_s, self._spare_s))
                finally:
                    self._start.arrive()
                self._start.wait()
                frames = video.frames(config.frames_expected, config.rate_hz, preset.recovery_s)
                lines = self._lines.get(preset.name, ())
                take = expose(station, preset.name, frames, self._stamp, self._keep_sequence, lines)
        stored = write_view(station, take)
        return replace(stored, warnings=[*stored.warnings, *video.warnings])

    def _stamp(self, first: datetime) -> datetime:
        return unused_time(self._start.shared(first), self._in_use)


class _CommonStart:
    """Holds the live cameras back for the others, but not for long: a late one begins late."""

    def __init__(self, count: int) -> None:
        self._awaited, self._lock, self._go = count, threading.Lock(), threading.Event()
        self._time: datetime | None = None

    def arrive(self) -> None:
        """One more camera is live, or has failed."""
        with self._lock:
            self._awaited -= 1
            if not self._awaited:
                self._go.set()

    def wait(self) -> None:
        self._go.wait(_GRACE_S)
        self._go.set()

    def shared(self, first: datetime) -> datetime:
        """One time for all the views that began together, which gives them one water level."""
        with self._lock:
            self._time = self._time or first
        return self._time if abs(first - self._time) <= _TOGETHER else first
