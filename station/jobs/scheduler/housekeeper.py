"""All that the scheduler does besides using the camera, in steps too short to delay it."""

import logging
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from station.camera.passwords import redact
from station.clock import Clock
from station.folder import Station
from station.jobs import inbox
from station.jobs.outlook import watch
from station.jobs.report.monthly import due_report
from station.jobs.scheduler import health
from station.jobs.scheduler.alerts import Messenger
from station.jobs.scheduler.service import notify_systemd
from station.jobs.scheduler.workers import Workers
from storage import alerts, control, jobs, sequences
from storage.database import Database, DatabaseError
from storage.jobs import Job
from storage.times import to_seconds

_EVERY_S = {"beat": 10, "alerts": 30, "process": 1800, "sequences": 1800, "retention": 900}
_EVERY_S |= {"pulse": 600, "zones": 30, "report": 1800}
_FEEDS = {"tide_feed": "tides", "wave_feed": "waves"}
_EVERY_S |= dict.fromkeys((*inbox.SOURCES, *_FEEDS), 30)
_MOST_WAITING_WRITES = 20_000

log = logging.getLogger("station.scheduler")


class Housekeeper:
    """`station` must give up quickly on a locked database. Writes then wait their turn here."""

    def __init__(self, station: Station, clock: Clock, workers: Workers | None) -> None:
        self.station, self._clock, self._workers = station, clock, workers
        self._beat: dict[str, Any] = {}
        self._next_s = dict.fromkeys(_EVERY_S, 0.0)
        self._writes: deque[Callable[[Database], object]] = deque(maxlen=_MOST_WAITING_WRITES)
        self._messenger = Messenger()

    def write(self, change: Callable[[Database], object]) -> None:
        self._writes.append(change)
        with suppress(DatabaseError):
            self._flush()

    def record(self, job: Job) -> None:
        job = replace(job, reason=redact(job.reason))
        level = logging.INFO if job.status in ("running", "done", "skipped") else logging.WARNING
        log.log(level, "%s of %s %s %s", job.kind, f"{job.due:%F %TZ}", job.status, job.reason)
        self.write(partial(jobs.record, job=job))

    def announce(self, **facts: Any) -> None:
        """Add to what `status` is told."""
        if facts.items() - self._beat.items():
            self._beat |= facts
            self.hasten("beat")

    def heartbeat(self) -> None:
        self._messenger.beat(self.station)

    def hasten(self, *chores: str) -> None:
        self._next_s |= dict.fromkeys(chores, 0.0)

    def tick(self) -> None:
        notify_systemd("WATCHDOG=1")
        for job in self._workers.collect() if self._workers else ():
            if job.reason != "nothing to do" or self._last_failed(job.kind):
                self.record(job)
            if job.reason != "nothing to do" and job.kind in ("images", "tides", *_FEEDS):
                self.hasten("process")
            if job.kind in ("process", "zones"):
                self.hasten("zones" if job.kind == "process" else "alerts")
        try:
            self._flush()
            for chore in _EVERY_S:
                if self._clock.monotonic() >= self._next_s[chore] and self._do(chore):
                    self._next_s[chore] = self._clock.monotonic() + self._every_s(chore)
            if self._messenger.busy:
                self._messenger.advance(self.station)
        except (DatabaseError, OSError) as error:
            self._survive(error)

    def close(self) -> None:
        if self._workers:
            self._workers.close()
        self._messenger.finish_beat(2)
        with suppress(DatabaseError):
            self.station.db.set_patience(5)
            self._flush()
            if self._messenger.busy:
                self._messenger.advance(self.station, 2)

    def _do(self, chore: str) -> bool:
        station, time = self.station, self._clock.now()
        if chore == "beat":
            warning = "; ".join(self._messenger.failures) or None
            beat = {**self._beat, "time": to_seconds(time), "warning": warning}
            control.set_switch(station.db, "heartbeat", beat)
        elif chore == "alerts":
            alerts.reconcile(station.db, health.troubles(station, time, self._clock), time)
            self._messenger.advance(station)
            self._messenger.calm(station)
        elif chore == "pulse":
            # Where cameras upload their images, there is no round to beat after.
            if not (station.config.takes_rounds or alerts.active(station.db)):
                self.heartbeat()
        elif self._workers and self._has_work(chore):
            return self._workers.start(chore, station.config.schedule.job_limit_s)
        return True

    def _every_s(self, chore: str) -> float:
        feed = self.station.config.feeds.get(_FEEDS.get(chore, ""))
        return feed.every_s if feed else _EVERY_S[chore]

    def _has_work(self, kind: str) -> bool:
        if kind in _FEEDS:
            return _FEEDS[kind] in self.station.config.feeds
        if kind in inbox.SOURCES:
            return bool(inbox.entries(self.station, kind))
        if kind == "zones":
            return watch.is_due(self.station)
        if kind == "report":
            return bool(due_report(self.station, self._clock.now()))
        if kind == "sequences":
            return bool(self.station.config.grid and sequences.between(self.station.db))
        return kind == "retention" or self.station.config.grid is not None

    def _last_failed(self, kind: str) -> bool:
        return any(job.status == "failed" for job in jobs.recent(self.station.db, 1, (kind,)))

    def _flush(self) -> None:
        while self._writes:
            self._writes[0](self.station.db)
            self._writes.popleft()

    def _survive(self, error: Exception) -> None:
        """On a full disk the database takes no alert, and that is when one is most needed."""
        if "locked" in str(error):
            return
        if self._clock.monotonic() >= self._next_s["retention"]:
            self._next_s["retention"] = self._clock.monotonic() + _EVERY_S["retention"]
            with suppress(OSError):
                self._do("retention")
        self._messenger.cry(self.station, f"station.db cannot be written ({error}); check the disk")
