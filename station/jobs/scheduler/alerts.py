"""Telling the webhook of each alert once, and of each recovery once."""

import json
import logging
import threading
import urllib.error
import urllib.request
from dataclasses import replace
from http.client import HTTPException
from typing import Any

from station.camera.passwords import expand
from station.folder import Station
from storage import alerts
from storage.alerts import Alert
from storage.errors import InputError
from storage.times import iso, now

_TIMEOUT_S = 10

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


def post(address: str, content: dict[str, Any]) -> str | None:
    """Why it was not delivered, or None. The address may be a secret, so it is never quoted."""
    try:
        headers = {"Content-Type": "application/json", "User-Agent": "strandline"}
        url = expand(address)
        if not url.startswith(("http://", "https://")):
            return "its address does not begin with https:// or http://"
        request = urllib.request.Request(url, json.dumps(content).encode(), headers)
        with urllib.request.urlopen(request, timeout=_TIMEOUT_S):
            return None
    except urllib.error.HTTPError as error:
        error.close()
        return f"it answered {error.code}"
    except InputError as error:
        return error.cause
    except (OSError, ValueError, HTTPException) as error:
        return f"it cannot be reached ({type(getattr(error, 'reason', error)).__name__})"


class Messenger:
    """Delivers on a thread, so that a slow network delays no round."""

    def __init__(self) -> None:
        self.failure: str | None = None
        self._unrecorded: Alert | None = None
        self._sending: tuple[threading.Thread, Alert] | None = None

    @property
    def busy(self) -> bool:
        return self._sending is not None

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
            self.advance(station, _TIMEOUT_S)

    def _send(self, address: str, content: dict[str, Any]) -> None:
        self.failure = post(address, content)


def _post_aside(station: Station, alert: Alert) -> None:
    content = message(station.config.site.name, alert)
    log.error(content["text"])
    if address := station.config.alerts.webhook:
        threading.Thread(target=post, args=(address, content), daemon=True).start()
