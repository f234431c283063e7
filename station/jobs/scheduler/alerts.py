"""Telling the webhook of each alert once, and of each recovery once."""

import logging
import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from station.config import memory
from station.config.loader import load_config
from station.config.model import StationConfig
from station.folder import CONFIG_NAME, Station
from station.jobs import locks
from station.jobs.maintenance import disk
from station.jobs.scheduler.webhook import TIMEOUT_S, request
from storage import alerts
from storage.alerts import Alert
from storage.database import DatabaseError, lacks_room
from storage.errors import InputError
from storage.files import write_text
from storage.times import iso, now

log = logging.getLogger("station.alerts")


def message(site: str, alert: Alert) -> dict[str, Any]:
    """`text` suits Slack and its likes as it is."""
    over = alert.told > 0
    words = alert.kind.replace("_", " ")
    return {
        "station": site,
        "alert": alert.kind,
        "state": "recovered" if over else "raised",
        "time": iso(alert.cleared if over and alert.cleared else alert.raised),
        "message": alert.message,
        "text": f"{site}: recovered from {words}" if over else f"{site}: {words}: {alert.message}",
    }


class Messenger:
    """Delivers on a thread, so that a slow network delays no round."""

    def __init__(self) -> None:
        self.failure: str | None = None
        self.heartbeat_failure: str | None = None
        self._beating: threading.Thread | None = None
        self._unrecorded: Alert | None = None
        self._sending: tuple[threading.Thread, Alert] | None = None

    @property
    def busy(self) -> bool:
        return self._sending is not None

    @property
    def failures(self) -> list[str]:
        named = {"webhook": self.failure, "heartbeat": self.heartbeat_failure}
        return [f"the {name} failed: {why}" for name, why in named.items() if why]

    def advance(self, station: Station, wait_s: float = 0) -> None:
        """Note a finished delivery and begin the next. One that failed waits for the next call."""
        if self._sending:
            thread, sent = self._sending
            thread.join(wait_s)
            if thread.is_alive():
                return
            if not self.failure:
                alerts.mark_told(station.db, sent)
            self._sending = None
            if self.failure:
                log.warning("the webhook was not told: %s", self.failure)
                return
        address = station.config.alerts.webhook
        while (alert := alerts.untold(station.db)) and not address:
            log.warning(message(station.config.site.name, alert)["text"])
            alerts.mark_told(station.db, alert)
        if alert and address:
            content = message(station.config.site.name, alert)
            log.warning(content["text"])
            thread = threading.Thread(target=self._send, args=(address, content), daemon=True)
            self._sending = thread, alert
            thread.start()

    def beat(self, station: Station) -> None:
        """Tell the dead-man service, if there is one, that the station lives."""
        if address := station.config.alerts.heartbeat:
            self._beating = threading.Thread(target=self._beat, args=(address,), daemon=True)
            self._beating.start()

    def finish_beat(self, wait_s: float = TIMEOUT_S) -> None:
        if self._beating:
            self._beating.join(wait_s)

    def cry(self, station: Station, trouble: str) -> None:
        """Raise an alert that the database cannot hold, once."""
        if self._unrecorded is None:
            self._unrecorded = Alert(0, "database_failed", trouble, now(), None, 0)
            _post_aside(station, self._unrecorded)

    def calm(self, station: Station) -> None:
        if self._unrecorded:
            _post_aside(station, replace(self._unrecorded, cleared=now(), told=1))
            self._unrecorded = None

    def drain(self, station: Station) -> None:
        self.advance(station)
        while self.busy:
            self.advance(station, TIMEOUT_S)

    def _beat(self, address: str) -> None:
        self.heartbeat_failure = request(address)
        if self.heartbeat_failure:
            log.warning("the heartbeat was not delivered: %s", self.heartbeat_failure)

    def _send(self, address: str, content: dict[str, Any]) -> None:
        self.failure = request(address, content)


def notify(station: Station, problems: dict[str, str], beat: bool) -> list[str]:
    """Do a scheduler's telling where none runs, and return what could not be delivered."""
    messenger = Messenger()
    try:
        alerts.reconcile(station.db, problems, now())
    except DatabaseError as error:
        if not lacks_room(error):
            raise
        told = tell_without_database(station.config, "disk_low", disk.FULL)
        return [] if told else ["the webhook was not told that the disk is full"]
    if beat:
        messenger.beat(station)
    messenger.drain(station)
    messenger.finish_beat()
    return messenger.failures


def tell_of_lost_database(root: Path, trouble: str) -> None:
    """With no database to note it in, a file keeps this from being told more than once a day."""
    told = root / locks.FOLDER / "database-lost"
    if told.exists() and abs(now().timestamp() - told.stat().st_mtime) < 86400:
        return
    try:
        config = load_config(root / CONFIG_NAME, check_crs=False)
    except InputError:
        config = load_config(root / memory.NAME, check_crs=False)
    if config.alerts.webhook and tell_without_database(config, "database_failed", trouble):
        with suppress(OSError):
            write_text(told, "")


def tell_without_database(config: StationConfig, kind: str, trouble: str) -> bool:
    """Post an alert that cannot be recorded. False if it should be tried again."""
    content = message(config.site.name, Alert(0, kind, trouble, now(), None, 0))
    return not (config.alerts.webhook and request(config.alerts.webhook, content))


def _post_aside(station: Station, alert: Alert) -> None:
    content = message(station.config.site.name, alert)
    log.error(content["text"])
    if address := station.config.alerts.webhook:
        threading.Thread(target=request, args=(address, content), daemon=True).start()
