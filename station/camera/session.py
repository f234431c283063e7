"""One conversation with a camera: a message at a time, repeated until it is answered.

VISCA has no checksums and loses replies. Every command that Strandline sends is absolute, so it is
safe to repeat, and what matters is read back afterwards.
"""

import errno
import os
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from station.camera import visca
from station.camera.errors import LinkError, NoReply, NotUnderstood, Refused, Restarted
from station.camera.links import Link
from station.camera.visca import Reply
from station.camera.waiter import POLL_S, Waiter

TRIES = 3

_BUSY_TRIES = 6
_BROADCAST_S = 0.3
_LONGEST_BACKLOG = 200
_CHECK = "check its power, the cable and camera.control"
_HINTS = {
    errno.EACCES: "add this user to the group dialout",
    errno.EAGAIN: "close the other program that has it open",
    errno.EBUSY: "close the other program that has it open",
}


class Session:
    """`connect` opens the link, and `name` stands for it in messages."""

    def __init__(
        self,
        connect: Callable[[], Link],
        name: str,
        waiter: Waiter,
        address: int = 1,
        timeout_s: float = 1.0,
    ) -> None:
        self.name, self.timeout_s = name, timeout_s
        self._connect, self._waiter, self._address = connect, waiter, address
        self._link: Link | None = None
        self._replies: deque[Reply] = deque()
        self._running: tuple[int, bytes] | None = None

    def open(self) -> None:
        """Connect afresh, number the chain, and empty the camera's command buffers."""
        self.close()
        with self._guard("cannot open"):
            link = self._link = self._connect()
        for packet in (visca.ADDRESS_SET, visca.CLEAR_ALL) if link.broadcasts else ():
            self._send(packet)
            deadline = self._now() + min(_BROADCAST_S, self.timeout_s)
            # A restart announced before now does not matter. Network cameras do not answer here.
            with suppress(Restarted):
                self._next(deadline)
        if not link.broadcasts:
            with suppress(NoReply, Refused):
                self.start(visca.CLEAR, hurry=True)

    def close(self) -> None:
        link, self._link, self._running = self._link, None, None
        self._replies.clear()
        if link:
            with suppress(OSError):
                link.close()

    def ask(self, message: bytes, fits: Callable[[bytes], bool], *, hurry: bool = False) -> bytes:
        """An inquiry's data. An answer that `fits` rejects is taken for garbled."""
        return self._exchange(message, lambda r: r.kind == "answer" and fits(r.data), hurry).data

    def start(self, message: bytes, *, hurry: bool = False) -> None:
        """Send a command, and return once the camera has taken it."""
        self._running = None
        reply = self._exchange(message, lambda r: r.kind in ("ack", "done"), hurry)
        if reply.kind == "ack":
            self._running = (reply.socket, message)

    def finished(self, timeout_s: float) -> bool:
        """Wait for the last command's completion, which may never come."""
        deadline = self._now() + timeout_s
        while self._running and (reply := self._next(deadline)):
            self._follow(reply)
        return self._running is None

    def _exchange(self, message: bytes, wanted: Callable[[Reply], bool], hurry: bool) -> Reply:
        self._drain(0)
        silences = refusals = 0
        again = False
        while True:
            self._send(visca.packet(message, self._address), again)
            reply = self._first(message, wanted, self.timeout_s / (3 if hurry else 1))
            again = reply is None
            if reply is None:
                silences += 1
                if hurry or silences == TRIES:
                    hint = self._open_link().hindrance or _CHECK
                    raise NoReply(f"the camera at {self.name} does not answer; {hint}")
            elif reply.kind == "error":
                refusals += 1
                self._before_retry(message, reply.data[0], refusals)
            else:
                if silences and reply.kind == "answer":
                    # If the first copy was only late, a second answer is on its way.
                    self._drain(self.timeout_s)
                return reply

    def _first(
        self, message: bytes, wanted: Callable[[Reply], bool], timeout_s: float
    ) -> Reply | None:
        deadline = self._now() + timeout_s
        while reply := self._next(deadline):
            if wanted(reply):
                return reply
            # A socket is one of the camera's command buffers. A refusal that names one while a
            # command is running belongs to that command, and not to this message.
            if reply.refuses and not (reply.socket and self._running):
                return reply
            self._follow(reply)
        return None

    def _before_retry(self, message: bytes, code: int, refusals: int) -> None:
        if code in (visca.BAD_SYNTAX, visca.BAD_LENGTH):
            # Noise on the line can look like a refusal, so only a second one in a row is believed.
            if refusals > 1:
                raise _refusal(message, code)
            return
        if refusals >= (_BUSY_TRIES if code == visca.BUFFER_FULL else TRIES):
            raise _refusal(message, code)
        if code == visca.BUFFER_FULL and refusals == TRIES:
            self._send(visca.packet(visca.CLEAR, self._address))
        self._drain(self.timeout_s / 4)

    def _follow(self, reply: Reply) -> None:
        """Note a reply that may end the running command."""
        if self._running is None:
            return
        socket, message = self._running
        if reply.kind == "done" and reply.socket in (socket, 0):
            self._running = None
        elif reply.refuses:
            self._running = None
            raise _refusal(message, reply.data[0])

    def _drain(self, seconds: float) -> None:
        deadline = self._now() + seconds
        for _ in range(_LONGEST_BACKLOG):
            if not (reply := self._next(deadline)):
                return
            self._follow(reply)

    def _next(self, deadline: float) -> Reply | None:
        """The next reply. Past the deadline, only what has already come."""
        overdue_reads = 0
        while not self._replies:
            start = self._now()
            wait_s = min(max(deadline - start, 0), POLL_S)
            with self._guard("lost"):
                packets = self._open_link().receive(wait_s)
            self._replies.extend(filter(None, map(visca.parse_reply, packets or ())))
            if packets is None:
                # Waiting on a real port does not advance a simulated clock, so do that here.
                self._waiter.clock.sleep(start + wait_s - self._now())
            if wait_s and not self._replies:
                self._waiter.check()
            overdue_reads += not wait_s
            late = packets is None and self._now() >= deadline - 1e-6
            if not self._replies and (late or overdue_reads > _LONGEST_BACKLOG):
                return None
        reply = self._replies.popleft()
        if reply.kind == "restart":
            raise Restarted("the camera restarted; check its power supply if this recurs")
        return reply

    def _send(self, packet: bytes, again: bool = False) -> None:
        with self._guard("lost"):
            self._open_link().send(packet, again=again)

    def _open_link(self) -> Link:
        if self._link is None:
            raise OSError("the connection is closed")
        return self._link

    def _now(self) -> float:
        return self._waiter.clock.monotonic()

    @contextmanager
    def _guard(self, verb: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.close()
            code = error.errno or 0
            cause = os.strerror(code) if code > 0 else error.strerror or str(error)
            hint = _HINTS.get(code, "check the camera's power, the cable and camera.control")
            raise LinkError(f"{verb} the camera at {self.name} ({cause}); {hint}") from None


def _refusal(message: bytes, code: int) -> Refused:
    if code in (visca.BAD_SYNTAX, visca.BAD_LENGTH):
        return NotUnderstood(f"the camera does not know {message.hex(' ')}")
    reason = {visca.BUFFER_FULL: "its buffer stays full", visca.NOT_NOW: "not possible now"}
    return Refused(
        f"the camera refused {message.hex(' ')} ({reason.get(code, f'error {code:02x}')}); "
        "close its menu, and check that no other controller drives it"
    )
