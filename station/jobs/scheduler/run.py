"""`run`: the one process that owns the camera."""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, closing, suppress
from datetime import datetime, timedelta
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any

from station.camera.errors import CameraError, Stopped
from station.camera.passwords import redact
from station.clock import Clock
from station.folder import Station
from station.jobs import clock_check, locks
from station.jobs.capture.rig import REAL_CLOCK, Rig, open_rig
from station.jobs.scheduler import start, switches
from station.jobs.scheduler.camera_requests import CAMERA_BUSY
from station.jobs.scheduler.camera_work import camera_state, perform, round_outcome
from station.jobs.scheduler.checks import require_fit, timetable
from station.jobs.scheduler.housekeeper import Housekeeper
from station.jobs.scheduler.service import notify_systemd
from station.jobs.scheduler.workers import Command, Workers, worker_command
from storage import control, jobs
from storage.database import DatabaseError
from storage.errors import InputError, StrandlineError
from storage.jobs import Job
from storage.times import to_seconds

OpenRig = Callable[[Station, Clock], AbstractContextManager[Rig]]

# After a longer silence, or a clock that leaps years, only so many misses are listed.
_MOST_MISSED = 10_000
_CLOCK_STEP_S = 30

log = logging.getLogger("station.scheduler")


class Scheduler:
    """Takes rounds on time, answers requests between them, and outlives any one failure.

    With no `command`, no background job is started.
    """

    def __init__(
        self,
        root: Path,
        should_stop: Callable[[], bool],
        clock: Clock = REAL_CLOCK,
        rig: OpenRig = open_rig,
        command: Command | None = worker_command,
        poll_s: float = 0.25,
    ) -> None:
        self._root, self._should_stop, self._clock = root, should_stop, clock
        self._open_rig, self._command, self._poll_s = rig, command, poll_s
        self._excuse = "the scheduler was not running"
        self._offset_s = self._clock_offset_s()
        self._ticked_s = -1e9

    def run(self) -> None:
        with ExitStack() as stack:
            self._station = station = stack.enter_context(Station(self._root, remembered=True))
            stack.enter_context(
                locks.held(station.root, "scheduler", "a scheduler runs here already")
            )
            stack.enter_context(locks.held(station.root, "camera", CAMERA_BUSY))
            start.settle_config(station)
            impatient = stack.enter_context(Station(self._root, remembered=True))
            impatient.use_config(station.config)
            impatient.db.set_patience(0.1)
            workers = Workers(station.root, self._clock, self._command) if self._command else None
            self._keeper = stack.enter_context(
                closing(Housekeeper(impatient, self._clock, workers))
            )
            self._begin()
            while not self._should_stop():
                try:
                    self._step()
                except Exception:
                    log.exception("the scheduler met a fault, and goes on")
                    self._clock.sleep(1)
            log.info("stopping")

    def _begin(self) -> None:
        now = self._clock.now()
        self._config_stamp = self._stamp_of_config()
        self._report_config(self._station.config_error)
        self._timetable = timetable(self._station)
        last = jobs.recent(self._station.db, 1, ("round",), until=now)
        self._set_cursor(last[0].due if last else now)
        self._keeper.write(jobs.mark_interrupted)
        self._keeper.write(control.abandon_requests)
        notify_systemd("READY=1")
        coming = self._station.config.takes_rounds and self._timetable.next_round(now)
        log.info("started; %s", f"the next round is at {coming}" if coming else "no round is due")

    def _step(self) -> None:
        self._reload_config()
        now, offset_s = self._clock.now(), self._clock_offset_s()
        if abs(offset_s - self._offset_s) > _CLOCK_STEP_S:
            log.warning("the clock stepped by %+.0f s", offset_s - self._offset_s)
            self._excuse = "the clock stepped past it, or the computer slept"
            # Coming back from a wrong year, it goes on from the last round that it logged.
            last = jobs.recent(self._station.db, 1, ("round",), until=now)
            self._set_cursor(max([min(self._cursor, now), *(job.due for job in last)]))
        self._offset_s = offset_s
        if self._slot and self._slot <= now:
            self._take_due(now)
        else:
            self._excuse = "the scheduler was held up"
            self._keeper.tick()
            if not self._answer_request():
                wait_s = (self._slot - now).total_seconds() if self._slot else self._poll_s
                self._clock.sleep(min(wait_s, self._poll_s))

    def _set_cursor(self, time: datetime) -> None:
        """Every slot up to this time is dealt with."""
        self._cursor, self._slot = time, None
        if self._station.config.takes_rounds:
            self._slot = next(self._timetable.slots(time), None)
            coming = self._timetable.next_round(max(time, self._clock.now()))
            self._keeper.announce(next=coming and to_seconds(coming))

    def _take_due(self, now: datetime) -> None:
        """Only the latest slot can still be taken. The others are recorded, and never made up."""
        gap_s = self._timetable.shortest_gap_s(now) or 3600
        since = max(self._cursor, now - timedelta(seconds=min(_MOST_MISSED * gap_s, 1e9)))
        slots = list(takewhile(lambda due: due <= now, self._timetable.slots(since)))
        if len(slots) > 1 and clock_check.doubt(self._station, self._clock):
            slots = slots[-1:]
        self._set_cursor(now)
        late = timedelta(seconds=self._station.config.schedule.late_s)
        pause = switches.paused(self._station.db, now)
        for due in filter(self._timetable.in_daylight, slots):
            if pause:
                self._keeper.record(Job("round", due, "skipped", pause))
            elif due != slots[-1] or now - due > late:
                self._keeper.record(Job("round", due, "missed", self._excuse))
            elif not jobs.attempted(self._station.db, due):
                self._capture("round", due)
            notify_systemd("WATCHDOG=1")

    def _capture(self, kind: str, due: datetime, pausable: bool = True) -> tuple[str, Any]:
        self._keeper.record(Job(kind, due, "running"))
        self._keeper.announce(capturing=True)
        result: Any
        if doubt := clock_check.doubt(self._station, self._clock):
            state, result = "failed", doubt
        else:
            limit = {"within_s": (self._slot - due).total_seconds()} if self._slot else {}
            state, result = self._use_camera("capture", limit if kind == "round" else {}, pausable)
        status, reason = round_outcome(result) if state == "done" else ("failed", result)
        round_id = result["round_id"] if state == "done" else None
        if status != "done" and self._should_stop():
            status = "interrupted"
        elif status == "failed" and pausable and self._pause():
            status = "skipped"
        self._keeper.record(Job(kind, due, status, reason, self._clock.now(), round_id))
        self._keeper.announce(capturing=False)
        if status == "done":
            self._keeper.heartbeat()
        self._keeper.hasten("process", "sequences", "retention", "alerts")
        return state, result

    def _use_camera(self, kind: str, arguments: dict[str, Any], pausable: bool) -> tuple[str, Any]:
        """The camera is opened afresh each time, so that no stale link is ever trusted."""
        self._excuse = f"the camera was still busy with the {kind} before it"
        self._keeper.announce(tried=to_seconds(self._clock.now()))
        meanwhile = partial(self._meanwhile, kind == "capture", pausable)
        try:
            with self._open_rig(self._station, self._clock) as rig:
                result = perform(self._station, rig, kind, arguments, meanwhile)
            if kind == "capture" or not self._station.config.fixed_presets:
                self._keeper.announce(camera=camera_state(result))
            return "done", result
        except InputError as error:
            return "refused", redact(str(error))
        except Stopped:
            return "failed", "the scheduler is stopping"
        except (StrandlineError, OSError, DatabaseError) as error:
            if isinstance(error, CameraError):
                self._keeper.announce(camera=str(error))
            return "failed", redact(str(error))
        except Exception as error:
            log.exception("a fault in %s", kind)
            return "failed", redact(f"{type(error).__name__}: {error}")

    def _meanwhile(self, capturing: bool, pausable: bool) -> bool:
        """Called all through the camera's work. True calls it off."""
        if self._clock.monotonic() - self._ticked_s < max(self._poll_s, 1):
            return self._should_stop()
        self._ticked_s, db = self._clock.monotonic(), self._keeper.station.db
        self._keeper.tick()
        with suppress(DatabaseError):
            for request in control.waiting(db, self._clock.now()) if capturing else ():
                if request.kind != "capture" and not self._pause():
                    why = "a round is under way; wait for it, or run `strandline pause`"
                    control.leave_waiting(db, request.id, "failed", why)
        return self._should_stop() or (pausable and self._pause())

    def _pause(self) -> bool:
        return switches.paused(self._station.db, self._clock.now()) is not None

    def _answer_request(self) -> bool:
        db, now = self._keeper.station.db, self._clock.now()
        try:
            request = next(iter(control.waiting(db, now)), None)
            if request is None or not control.leave_waiting(db, request.id, "running"):
                return False
        except DatabaseError:
            return False
        if request.kind == "capture":
            state, result = self._capture("capture", now, "queued" in request.arguments)
        else:
            state, result = self._use_camera(request.kind, request.arguments, pausable=False)
        self._keeper.write(
            partial(control.answer, request_id=request.id, state=state, result=result)
        )
        return True

    def _reload_config(self) -> None:
        """A saved station.toml takes effect between rounds. A wrong one is reported, not used."""
        if (stamp := self._stamp_of_config()) == self._config_stamp:
            return
        self._config_stamp = stamp
        try:
            with Station(self._root) as fresh:
                require_fit(fresh)
                self._timetable = timetable(fresh)
        except InputError as error:
            self._report_config(error)
        except OSError as error:
            self._report_config(InputError(str(error)))
        except DatabaseError:
            self._config_stamp = None
            raise
        else:
            for each in (self._station, self._keeper.station):
                each.use_config(fresh.config)
            start.note_running_on(fresh)
            self._set_cursor(self._clock.now() - timedelta(seconds=1))
            self._report_config(None)
            log.info("station.toml was read again")

    def _stamp_of_config(self) -> int | None:
        try:
            return self._station.config_path.stat().st_mtime_ns
        except OSError:
            return None

    def _report_config(self, error: InputError | None) -> None:
        if error:
            log.warning("the scheduler keeps its earlier config: %s", error)
        self._keeper.station.config_error = error
        self._keeper.announce(config_error=error and str(error))

    def _clock_offset_s(self) -> float:
        return self._clock.now().timestamp() - self._clock.monotonic()
