"""Commands and inquiries that a camera may lack."""

import logging
from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from station.camera import visca
from station.camera.errors import NoReply, NotUnderstood, Refused
from station.camera.profiles import Profile
from station.camera.session import Session

T = TypeVar("T")

_COMPLETION_S = 1.5
_PATIENT_FOR = 2


class Features:
    """Tries each message until the camera shows that it lacks it, and then skips it.

    `name` is the feature as the operator knows it. An inquiry without one is not warned of.
    """

    def __init__(self, session: Session, profile: Profile) -> None:
        self.warnings: list[str] = []
        self._session, self._profile = session, profile
        self._lacking: set[bytes] = set()
        self._ignored = 0
        self._known: bytes = visca.ASK_POSITION

    def greet(self) -> None:
        """Prove that the camera answers, if only with an error."""
        for message in (visca.ASK_POSITION, visca.ASK_VERSION):
            try:
                self._known = message
                self._ping(hurry=message == visca.ASK_VERSION)
            except NoReply:
                if message == visca.ASK_VERSION:
                    self._known = visca.ASK_POSITION
                    raise
            else:
                return

    def put(self, name: str, message: bytes, *, warn: bool = True) -> bool:
        """Run a quick command, and tell whether the camera took it."""

        def run(hurry: bool) -> bool:
            self._session.start(message, hurry=hurry)
            self._session.finished(_COMPLETION_S * self._session.timeout_s)
            return True

        return name not in self._profile.lacks and bool(self._try(message, run, warn and name))

    def ask(self, message: bytes, fits: Callable[[bytes], bool], name: str = "") -> bytes | None:
        return self._try(message, lambda hurry: self._session.ask(message, fits, hurry=hurry), name)

    def mode(self, setting: int) -> int | None:
        data = self.ask(visca.ask(setting), lambda data: len(data) == 1 and data[0] <= 0x20)
        return data[0] if data else None

    def level(self, setting: int, name: str = "") -> int | None:
        """A position or gain. PTZOptics gives some in two nibbles, where Sony gives four."""
        data = self.ask(visca.ask(setting), lambda d: len(d) in (2, 4) and max(d) < 16, name)
        return visca.number(data) if data else None

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            _log_once(text)

    def _try(self, message: bytes, run: Callable[[bool], T], name: str | bool) -> T | None:
        if message in self._lacking:
            return None
        try:
            # A camera that ignores what it does not know would cost seconds per setting.
            return run(self._ignored >= _PATIENT_FOR and message != self._known)
        except NoReply:
            if message == self._known:
                raise
            self._ping()
            self._ignored += 1
            self._lacking.add(message)
        except NotUnderstood:
            self._lacking.add(message)
        except Refused:
            if message == self._known:
                raise
        if name:
            self.warn(f"the camera does not take the {name} setting, so it is skipped")
        return None

    def _ping(self, *, hurry: bool = False) -> None:
        try:
            self._session.ask(self._known, bool, hurry=hurry)
        except Refused:
            return


@lru_cache(maxsize=256)
def _log_once(text: str) -> None:
    """A scheduler opens the camera for every round, and should not log this for every round."""
    logging.getLogger(__name__).warning(text)
