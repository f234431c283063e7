"""The logins that one dashboard server has granted. They end with the server."""

import hashlib
import secrets
import threading
import time
from collections.abc import Callable

LOGIN_S = 12 * 3600


class Logins:
    """Each login is a random token, which says nothing of the password.

    It holds for `LOGIN_S`, and only for the `password_version` that it was granted under.
    """

    def __init__(self, clock: Callable[[], float] = time.time) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._granted: dict[bytes, tuple[str, float]] = {}

    def grant(self, version: str) -> str:
        token, now = secrets.token_urlsafe(32), self._clock()
        with self._lock:
            self._granted = {k: v for k, v in self._granted.items() if now - v[1] < LOGIN_S}
            self._granted[_digest(token)] = (version, now)
        return token

    def holds(self, token: object, version: str) -> bool:
        """`token` is whatever a browser offered."""
        with self._lock:
            granted = self._granted.get(_digest(token))
        return bool(granted and granted[0] == version and abs(self._clock() - granted[1]) < LOGIN_S)

    def end(self, token: object) -> None:
        with self._lock:
            self._granted.pop(_digest(token), None)


def _digest(token: object) -> bytes:
    """Looked up by digest, so that the time of a refusal tells nothing of a real token."""
    return hashlib.sha256(str(token).encode(errors="replace")).digest()
