"""Running independent tasks on all cores."""

import ctypes
import os
import platform
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import Protocol, TypeVar

import cv2

Task = TypeVar("Task")
Result = TypeVar("Result")

# From glibc's malloc.h.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def run_tasks(
    work: Callable[[Task], Result], tasks: Iterable[Task], at_once: int | None = None
) -> Iterator[Result]:
    """Results in the tasks' order, with only a few in memory at once.

    Tasks that need much memory give `at_once`: no more than that run, and only one more waits.

    `work` runs on threads, as OpenCV and NumPy release the GIL. It must not touch the database:
    `tasks` is drawn and results are yielded on the caller's thread, the only writer.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = min(cores or 1, at_once or cores or 1)
    pending: deque[Future[Result]] = deque()
    pool, threads = ThreadPoolExecutor(workers), cv2.getNumThreads()
    try:
        first = list(islice(rest := iter(tasks), workers))
        if len(first) == cores:
            # Every core will be busy, so OpenCV's own threads would only compete.
            cv2.setNumThreads(1)
        for task in chain(first, rest):
            pending.append(pool.submit(work, task))
            if len(pending) > (workers if at_once else 2 * workers):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
        cv2.setNumThreads(threads)


def reuse_freed_memory() -> None:
    """Have the C library keep freed blocks for the next picture, for the rest of this process.

    By default glibc hands each large array back to the system, and faulting its pages in again
    takes a tenth of the time of processing. Other C libraries are left as they are.
    """
    if platform.libc_ver()[0] == "glibc":
        tune = ctypes.CDLL(None).mallopt
        tune(_M_MMAP_THRESHOLD, 32 * 2**20)
        tune(_M_TRIM_THRESHOLD, 256 * 2**20)
        # One heap for all threads, so that what one frees another can use.
        tune(_M_ARENA_MAX, 1)


def on_idle_cores(work: Callable[[Task], Result], parts: Iterable[Task]) -> list[Result]:
    """The parts of one task, side by side unless `run_tasks` already fills the cores."""
    if (idle := cv2.getNumThreads()) <= 1:
        return list(map(work, parts))
    with ThreadPoolExecutor(min(idle, 4)) as pool:
        return list(pool.map(work, parts))


class Runner(Protocol):
    """Whatever runs tasks as `run_tasks` does."""

    def __call__(
        self, work: Callable[[Task], Result], tasks: Iterable[Task]
    ) -> Iterator[Result]: ...
