"""Running independent tasks on all cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import Protocol, TypeVar

import cv2

Task = TypeVar("Task")
Result = TypeVar("Result")


def run_tasks(work: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
    """Results in the tasks' order, with only a few in memory at once.

    `work` runs on threads, as OpenCV and NumPy release the GIL. It must not touch the database:
    `tasks` is drawn and results are yielded on the caller's thread, the only writer.
    """
    workers = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = workers or 1
    pending: deque[Future[Result]] = deque()
    pool, threads = ThreadPoolExecutor(workers), cv2.getNumThreads()
    try:
        first = list(islice(rest := iter(tasks), workers))
        if len(first) == workers:
            # Every core will be busy, so OpenCV's own threads would only compete.
            cv2.setNumThreads(1)
        for task in chain(first, rest):
            pending.append(pool.submit(work, task))
            if len(pending) > 2 * workers:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
        cv2.setNumThreads(threads)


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
