"""Background jobs, each in a process of its own with a time limit."""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import IO

from station.clock import Clock
from storage.jobs import Job

Command = Callable[[Path, str, int], Sequence[str]]


def worker_command(root: Path, kind: str, limit_s: int) -> list[str]:
    # -P keeps a folder called station in the working directory from being imported.
    return [
        sys.executable,
        "-P",
        "-m",
        "station.jobs.scheduler.worker",
        str(root),
        kind,
        str(limit_s),
    ]


@dataclass(frozen=True)
class _Running:
    process: "subprocess.Popen[bytes]"
    output: IO[bytes]
    began: datetime
    deadline_s: float


class Workers:
    """At most one process per kind of job. Nothing here waits for one."""

    def __init__(self, root: Path, clock: Clock, command: Command = worker_command) -> None:
        self._root, self._clock, self._command = root, clock, command
        self._running: dict[str, _Running] = {}

    def start(self, kind: str, limit_s: int) -> bool:
        """False if the last one of that kind is still at work."""
        if kind in self._running:
            return False
        output = tempfile.TemporaryFile()  # noqa: SIM115
        process = subprocess.Popen(
            self._command(self._root, kind, limit_s),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        deadline_s = self._clock.monotonic() + limit_s
        self._running[kind] = _Running(process, output, self._clock.now(), deadline_s)
        return True

    def collect(self) -> list[Job]:
        """The jobs that have ended. One that is over its limit is killed."""
        ended = []
        for kind, job in list(self._running.items()):
            late = self._clock.monotonic() > job.deadline_s
            if job.process.poll() is None:
                if late:
                    _kill(job)
                continue
            del self._running[kind]
            with job.output as output:
                output.seek(max(output.seek(0, os.SEEK_END) - 2000, 0))
                said = output.read().decode(errors="replace").strip().rpartition("\n")[2]
            if (code := job.process.returncode) < 0:
                limit = "it passed schedule.job_limit_s and was ended; it will go on from there"
                said = limit if late else f"it died of signal {-code}"
            ended.append(
                Job(kind, job.began, "failed" if code else "done", said, self._clock.now())
            )
        return ended

    def close(self) -> None:
        """Every job can be killed and run again."""
        for job in self._running.values():
            _kill(job)
            with suppress(subprocess.TimeoutExpired):
                job.process.wait(5)
            job.output.close()
        self._running.clear()


def _kill(job: _Running) -> None:
    if job.process.poll() is None:
        with suppress(ProcessLookupError):
            os.killpg(job.process.pid, signal.SIGKILL)
