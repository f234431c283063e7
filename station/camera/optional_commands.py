"""Commands and inquiries that a camera may lack."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import TypeVar

from station.camera import visca
from station.camera.errors import NoReply, NotUnderstood, Refused
from station.camera.profiles import Profile
from station.camera.session import Session

T = TypeVar("T")

_COMPLETION_S = 1.5
# After at least this many unanswered messages, the inessential ones are tried in a hurry.
_PATIENT_FOR = 2


class OptionalCommands:
    """Tries each message until the camera shows that it lacks it, and then skips it.

    The failure of a message that has worked before is a fault, and is raised.
    """

    def __init__(self, session: Session, profile: Profile) -> None:
        self.warnings: list[str] = []
        self._session, self._profile = session, profile
        self._lacking: set[bytes] = set()
        self._failed: set[bytes] = set()
        self._working: set[bytes] = set()
        self._ignored = 0
        self._known: bytes = visca.ASK_POSITION

    def greet(self) -> None:
        """Prove that the camera answers, if only with an error."""
        try:
            self._ping()
        except NoReply:
            with suppress(Refused):
                self._session.ask(visca.ASK_VERSION, bool, hurry=True)
            # Either it was still starting, or it ignores the position inquiry.
            try:
                self._ping()
            except NoReply:
                self._known = visca.ASK_VERSION

    def put(self, name: str, message: bytes) -> bool:
        """Run a quick command, and tell whether the camera took it. `name` is for the warning."""

        def run(hurry: bool) -> bool:
            self._session.start(message, hurry=hurry)
            self._session.finished(_COMPLETION_S * self._session.timeout_s)
            return True

        return name not in self._profile.lacks and bool(self._try(message, run, name))

    def ask(self, message: bytes, fits: Callable[[bytes], bool]) -> bytes | None:
        return self._try(message, lambda hurry: self._session.ask(message, fits, hurry=hurry))

    def mode(self, setting: int) -> int | None:
        data = self.ask(visca.ask(setting), lambda data: len(data) == 1 and data[0] <= 0x20)
        return data[0] if data else None

    def level(self, setting: int) -> int | None:
        """A position or gain. PTZOptics gives some in two nibbles, where Sony gives four."""
        data = self.ask(visca.ask(setting), lambda d: len(d) in (2, 4) and max(d) < 16)
        return visca.number(data) if data else None

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            _log_once(text)

    def _try(self, message: bytes, run: Callable[[bool], T], name: str = "") -> T | None:
        if message in self._lacking:
            return None
        essential = message == self._known or message in self._working
        # A camera that ignores what it does not know would cost seconds per setting.
        hurry = not essential and self._ignored >= max(_PATIENT_FOR, len(self._working) // 2)
        try:
            result = run(hurry)
        except NotUnderstood:
            if message in self._working:
                raise
            self._lacking.add(message)
        except (NoReply, Refused) as error:
            if essential:
                raise
            if isinstance(error, NoReply):
                self._ping()
                self._ignored += 1
            # One failure may be noise, or a passing state such as a measurement of white balance.
            (self._lacking if message in self._failed else self._failed).add(message)
        else:
            self._working.add(message)
            return result
        if name:
            self.warn(f"the camera does not take the {name} setting, so it is skipped")
        return None

    def _ping(self) -> None:
        with suppress(Refused):
            self._session.ask(self._known, bool)


@lru_cache(maxsize=256)
def _log_once(text: str) -> None:
    """A scheduler opens the camera for every round, and should not log this for every round."""
    logging.getLogger(__name__).warning(text)
