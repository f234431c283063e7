"""Locks that the system releases when their process dies."""

import fcntl
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from storage.errors import StrandlineError

FOLDER = ".locks"


class Busy(StrandlineError):
    """Another process is doing the same thing."""


@contextmanager
def held(root: Path, name: str, busy: str, wait_s: float = 0.5) -> Iterator[None]:
    """Hold a station's lock, or raise `Busy` with that message. The wait outlasts an `is_held`."""
    (root / FOLDER).mkdir(exist_ok=True)
    with (root / FOLDER / name).open("a") as file:
        deadline = time.monotonic() + wait_s
        while True:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if time.monotonic() > deadline:
                    raise Busy(busy) from None
                time.sleep(0.05)
        yield


def is_held(root: Path, name: str) -> bool:
    try:
        with (root / FOLDER / name).open() as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except FileNotFoundError:
        pass
    return False
