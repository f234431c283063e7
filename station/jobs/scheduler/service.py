"""What the scheduler owes the system that it runs on: logs, signals and the watchdog."""

import logging
import logging.handlers
import os
import signal
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from station.camera.passwords import redact

_LOG_BYTES, _LOGS_KEPT = 5_000_000, 5


class _Redacting(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return redact(super().format(record))


@contextmanager
def logging_to(root: Path) -> Iterator[None]:
    """To logs/strandline.log, which is rotated, and to standard error."""
    (root / "logs").mkdir(exist_ok=True)
    path = root / "logs" / "strandline.log"
    formatter = _Redacting("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%SZ")
    formatter.converter = time.gmtime
    file = logging.handlers.RotatingFileHandler(path, "a", _LOG_BYTES, _LOGS_KEPT, "utf-8")
    logger, handlers = logging.getLogger("station"), (file, logging.StreamHandler())
    logger.setLevel(logging.INFO)
    for handler in handlers:
        handler.setFormatter(formatter)
        logger.addHandler(handler)
    try:
        yield
    finally:
        for handler in handlers:
            logger.removeHandler(handler)
            handler.close()


def stop_signal() -> threading.Event:
    """Set by SIGTERM or Ctrl+C."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    return stop


def notify_systemd(state: str) -> None:
    """Send READY=1 or WATCHDOG=1, if systemd started this process."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
            link.setblocking(False)
            link.sendto(state.encode(), "\0" + address[1:] if address[0] == "@" else address)
