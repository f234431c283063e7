"""The operator's password: stored as a salted scrypt hash, and slow to guess."""

import hashlib
import hmac
import json
import math
import secrets
import threading
import time
import unicodedata
from collections import deque
from collections.abc import Callable
from pathlib import Path

from storage.errors import InputError
from storage.files import atomic_path

PASSWORD_NAME = "dashboard.password"
LEAST_LENGTH = 10

_COST = {"n": 2**15, "r": 8, "p": 3}
_FREE_TRIES = 5
_FIRST_WAIT_S = 30
_LONGEST_WAIT_S = 900
_FORGET_S = 86_400
# The limit for all addresses together.
_MOST_TRIES_A_MINUTE = 20


def set_password(folder: Path, password: str) -> None:
    """Replace the password, which logs everyone out."""
    if len(password) < LEAST_LENGTH:
        raise InputError(f"the password needs at least {LEAST_LENGTH} characters")
    salt = secrets.token_hex(16)
    record = {"scrypt": _COST, "salt": salt, "hash": _hash(password, salt, _COST)}
    with atomic_path(folder / PASSWORD_NAME) as temporary:
        temporary.touch()
        temporary.chmod(0o600)
        temporary.write_text(json.dumps(record), encoding="ascii")


def remove_password(folder: Path) -> None:
    (folder / PASSWORD_NAME).unlink(missing_ok=True)


def password_version(folder: Path) -> str | None:
    """A value that changes with the password, or None if none is set."""
    try:
        return hashlib.sha256((folder / PASSWORD_NAME).read_bytes()).hexdigest()
    except FileNotFoundError:
        return None


class Doorkeeper:
    """Checks passwords for one server, making each address wait longer after each failure."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._failures: dict[str, tuple[int, float]] = {}
        self._recent: deque[float] = deque(maxlen=_MOST_TRIES_A_MINUTE)

    def admit(self, folder: Path, password: str, address: str) -> None:
        """Return if the password is right; else `InputError` says why not."""
        # One at a time, so that parallel guesses cannot slip past the count.
        with self._lock:
            now = self._clock()
            self._failures = {a: f for a, f in self._failures.items() if now - f[1] < _FORGET_S}
            if (wait_s := self._wait_s(address, now)) > 0:
                raise InputError(f"too many wrong passwords; try again in {math.ceil(wait_s)} s")
            if _matches(folder / PASSWORD_NAME, password):
                self._failures.pop(address, None)
                return
            self._failures[address] = (self._failures.get(address, (0, 0))[0] + 1, now)
            self._recent.append(now)
        raise InputError("that is not the password")

    def _wait_s(self, address: str, now: float) -> float:
        count, last = self._failures.get(address, (0, now))
        own = 0.0
        if count >= _FREE_TRIES:
            own = last + min(_FIRST_WAIT_S * 2 ** (count - _FREE_TRIES), _LONGEST_WAIT_S) - now
        shared = self._recent[0] + 60 - now if len(self._recent) == _MOST_TRIES_A_MINUTE else 0
        return max(own, shared)


def _matches(path: Path, password: str) -> bool:
    try:
        record = json.loads(path.read_bytes())
        given = _hash(password, record["salt"], record["scrypt"])
        return hmac.compare_digest(given, record["hash"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError("the stored password is unreadable; run `strandline password`") from None


def _hash(password: str, salt: str, cost: dict[str, int]) -> str:
    typed = unicodedata.normalize("NFKC", password).encode(errors="surrogatepass")
    n, r, p = cost["n"], cost["r"], cost["p"]
    return hashlib.scrypt(typed, salt=bytes.fromhex(salt), n=n, r=r, p=p, maxmem=2**27).hex()
