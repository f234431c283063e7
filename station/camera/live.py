"""Live video: only fresh frames, evenly spaced, from a stream that is reopened when it fails."""

import logging
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Protocol

import numpy as np

from station.camera.errors import LoginRefused, NoPicture, VideoError
from station.camera.video import Frame, Frames
from station.camera.waiter import Waiter

# A failing grabber can cycle through its last few buffers.
_REMEMBERED_FRAMES = 16
_REOPEN_PAUSE_S = 0.5
_LOGIN_PAUSE_S = 10
# How long past the exposure's end its last frame is waited for.
_DELIVERY_S = 0.5

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class RawFrame:
    """A frame as it came. `seconds` is monotonic; `picture` converts it to RGB on demand."""

    seconds: float
    checksum: int
    picture: Callable[[], np.ndarray]
    interlaced: bool = False


class Feed(Protocol):
    """One connection to a stream."""

    def read(self, due_s: float) -> RawFrame | None:
        """The next frame, or None within a second. Frames before `due_s` may be left out."""

    def close(self) -> None: ...


@dataclass(frozen=True)
class LiveRules:
    latency_s: float
    timeout_s: float
    detect_frozen: bool = True


class LiveVideo:
    """Each view gets a connection of its own, so no buffer on the way holds the previous view."""

    def __init__(
        self, connect: Callable[[], Feed], name: str, rules: LiveRules, waiter: Waiter
    ) -> None:
        self.warnings: list[str] = []
        self._connect, self._name, self._rules, self._waiter = connect, name, rules, waiter
        self._feed: Feed | None = None
        self._recent: deque[int] = deque(maxlen=_REMEMBERED_FRAMES)
        self._first_s: float | None = None
        self._alive_s = self._last_s = 0.0
        self._repeating = False
        self._refusal: LoginRefused | None = None

    def check(self) -> None:
        """Do nothing, since a live address can be checked only by connecting to it."""

    def start(self) -> None:
        self.close()
        if self._refusal:
            raise NoPicture(str(self._refusal))
        self._feed = self._connect()
        self._first_s, self._alive_s, self._repeating = None, self._now(), False

    def wait_until_live(self, patience_s: float) -> None:
        self._first_frame(patience_s)

    def close(self) -> None:
        feed, self._feed = self._feed, None
        if feed:
            feed.close()

    def frames(self, count: int, rate_hz: float, patience_s: float = 0) -> Frames:
        try:
            first = self._first_frame(patience_s)
            began = self._waiter.clock.now() - timedelta(seconds=self._now() - first.seconds)
            yield Frame(began, 0, first.picture(), first.interlaced)
            slot, end_s = 1, first.seconds + count / rate_hz + _DELIVERY_S
            while slot < count and self._now() < end_s:
                previous_s = self._last_s
                try:
                    raw = self._fresh(first.seconds + slot / rate_hz)
                except VideoError as error:
                    self._recover(error)
                    if self._refusal:
                        return
                    continue
                if raw is None:
                    continue
                # A slot takes the frame nearest to its start, so jitter in arrival loses none.
                offset_s = raw.seconds - first.seconds
                lead = min((raw.seconds - previous_s) * rate_hz, 1) / 2
                reached = int(offset_s * rate_hz + lead)
                if reached >= slot and offset_s < count / rate_hz:
                    slot = reached + 1
                    time = began + timedelta(seconds=offset_s)
                    yield Frame(time, offset_s, raw.picture(), raw.interlaced)
        finally:
            self.close()

    def _first_frame(self, patience_s: float) -> RawFrame:
        called_s = self._now()
        due_s = called_s + self._rules.latency_s
        while True:
            try:
                raw = self._fresh(due_s)
            except VideoError as error:
                if self._refusal or self._now() - called_s >= patience_s:
                    raise NoPicture(str(error)) from None
                self._recover(error)
                # A stream may turn down a password in its query by simply hanging up.
                self._waiter.sleep(_LOGIN_PAUSE_S * ("=***" in self._name))
            else:
                if raw and raw.seconds >= due_s:
                    return raw

    def _fresh(self, due_s: float) -> RawFrame | None:
        """The next frame, if it can be trusted."""
        self._waiter.check()
        if self._feed is None:
            self.start()
        assert self._feed
        try:
            raw = self._feed.read(due_s)
        except LoginRefused as error:
            self._refusal = error
            raise
        if raw and self._rules.detect_frozen and raw.checksum in self._recent:
            self._repeating, raw = True, None
        if raw and (self._first_s is None or raw.seconds > self._last_s):
            self._recent.append(raw.checksum)
            self._alive_s, self._last_s, self._repeating = self._now(), raw.seconds, False
            # A server may begin with old frames, and one frame alone may be a frozen one.
            if self._first_s is None:
                self._first_s = raw.seconds
            elif raw.seconds >= self._first_s + self._rules.latency_s:
                return raw
        elif self._now() > max(self._alive_s, due_s) + self._rules.timeout_s:
            fault = "is frozen" if self._repeating else "is silent"
            raise VideoError(
                f"the video at {self._name} {fault}: no new picture for "
                f"{self._rules.timeout_s:g} s; check the camera and its video cable"
            )
        return None

    def _recover(self, error: VideoError) -> None:
        text = f"reopened the video: {error}"
        if text not in self.warnings:
            self.warnings.append(text)
            log.warning(text)
        self.close()
        self._waiter.sleep(_REOPEN_PAUSE_S)

    def _now(self) -> float:
        return self._waiter.clock.monotonic()
