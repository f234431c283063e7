"""Running the same tasks on a Dask cluster whose workers share the archive."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from station.folder import CONFIG_NAME
from station.jobs.parallel import Result, Runner, Task
from storage.errors import InputError, StrandlineError

_CONNECT_S = 15


@contextmanager
def dask_runner(address: str, root: Path) -> Iterator[Runner]:
    """Results come back here in order, so this process stays the only writer of the database."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install Strandline with its [dask] extra"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError):
        raise StrandlineError(
            f"no Dask scheduler answers at {address}; check it is running"
        ) from None

    def run(work: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        pending: deque[Any] = deque()
        ahead = 4 * max(sum(client.nthreads().values()), 2)
        try:
            for task in tasks:
                pending.append(client.submit(_on_worker, root, work, task, pure=False))
                if len(pending) > ahead:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        except KilledWorker:
            raise StrandlineError(
                "one task killed several workers; give them more memory"
            ) from None

    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_S)
        except TimeoutError:
            raise StrandlineError(f"the scheduler at {address} has no worker; start one") from None
        yield run


def _on_worker(root: Path, work: Callable[[Task], Result], task: Task) -> Result:
    # Otherwise every image would be recorded as unreadable.
    if not (root / CONFIG_NAME).exists():
        raise StrandlineError(
            f"a worker cannot see {root}; mount the station there on every machine"
        )
    return work(task)
