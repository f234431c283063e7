"""What must be settled before the scheduler can begin: room on the disk, and a schedule."""

import logging
from collections.abc import Callable
from pathlib import Path

from station.clock import Clock
from station.config import memory
from station.config.loader import parse_config
from station.folder import Station
from station.jobs.maintenance import disk
from station.jobs.maintenance.retention import apply_retention
from station.jobs.scheduler.alerts import tell_without_database
from station.jobs.scheduler.checks import require_fit
from station.jobs.scheduler.service import notify_systemd
from storage.database import DatabaseError, lacks_room
from storage.errors import InputError

_RETRY_S = 60

log = logging.getLogger("station.scheduler")


def wait_for_room(root: Path, should_stop: Callable[[], bool], clock: Clock) -> bool:
    """On a full disk, delete what may go, and then wait for the operator. False if stopped."""
    pruned = told = False
    while not should_stop():
        with disk.open_even_if_full(root) as station:
            if not disk.is_full(station):
                return True
            if not pruned:
                pruned = True
                _prune(station)
                continue
            log.error(disk.FULL)
            notify_systemd("READY=1")
            told = told or tell_without_database(station.config, "disk_low", disk.FULL)
        for _ in range(_RETRY_S):
            notify_systemd("WATCHDOG=1")
            if should_stop():
                return False
            clock.sleep(1)
        pruned = False
    return False


def _prune(station: Station) -> None:
    try:
        for what, count in apply_retention(station).items():
            log.warning("the disk was full; deleted %d %s", count, what)
    except DatabaseError as error:
        if not lacks_room(error):
            raise


def settle_config(station: Station) -> None:
    """A config whose rounds would overlap gives way to the last one that the scheduler ran on."""
    try:
        require_fit(station)
    except InputError as error:
        if (text := memory.recall(station.root, memory.LAST_RUN)) is None:
            raise
        station.use_config(parse_config(text, station.config_path))
        station.config_error = station.config_error or error
        require_fit(station)
    else:
        note_running_on(station)


def note_running_on(station: Station) -> None:
    if station.config_text != memory.recall(station.root, memory.LAST_RUN):
        memory.remember(station.config_path, station.config_text, memory.LAST_RUN)
