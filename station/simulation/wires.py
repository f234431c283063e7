"""The simulated camera's end of a connection: framing, and a cable within one process."""

import errno
from collections import deque
from collections.abc import Callable

from station.simulation.head import Send, SimulatedHead

_LONGEST_PACKET = 16


class BareFraming:
    """Packets as on a serial line. A split reply is two calls of `send`."""

    def __init__(self, head: SimulatedHead, send: Send) -> None:
        self._head, self._send, self._pending = head, send, bytearray()

    def feed(self, data: bytes) -> None:
        self._head.announce = self.reply
        for byte in data:
            self._pending.append(byte)
            if byte == 0xFF or len(self._pending) >= _LONGEST_PACKET:
                packet, self._pending = bytes(self._pending), bytearray()
                if byte == 0xFF:
                    self._head.receive(packet, self.reply)

    def reply(self, packet: bytes) -> None:
        faults = self._head.faults
        if faults.strikes("split-reply"):
            cut = faults.random.randrange(1, len(packet))
            self._send(packet[:cut])
            packet = packet[cut:]
        self._send(packet)


class SonyFraming:
    """VISCA over IP. A number that does not advance is refused, and a reset zeroes the count."""

    def __init__(self, head: SimulatedHead) -> None:
        self._head, self._last = head, 0

    def feed(self, datagram: bytes, send: Send) -> None:
        kind, number, payload = datagram[:2].hex(), datagram[4:8], datagram[8:]
        if not payload or int.from_bytes(datagram[2:4]) != len(payload):
            return

        def answer(kind: str, data: bytes) -> None:
            send(bytes.fromhex(kind) + len(data).to_bytes(2) + number + data)

        if (kind, payload) == ("0200", b"\x01"):
            self._last = 0
            answer("0201", b"\x01")
        elif kind not in ("0100", "0110", "0120"):
            answer("0200", b"\x0f\x02")
        elif not 0 < (int.from_bytes(number) - self._last) % 2**32 < 2**31:
            answer("0200", b"\x0f\x01")
        elif payload[0] == 0x81:
            lost = self._head.faults.struck["lost-message"]
            self._head.receive(payload, lambda packet: answer("0111", packet))
            if self._head.faults.struck["lost-message"] == lost:
                self._last = int.from_bytes(number)


class DirectPort:
    """A serial port to a head in this process. Waiting for a reply calls `sleep` on its clock."""

    def __init__(self, head: SimulatedHead, sleep: Callable[[float], None]) -> None:
        self._head, self._sleep = head, sleep
        self._inbox: deque[bytes] = deque()
        self._framing = BareFraming(head, self._inbox.append)
        self._require_plugged()

    def write(self, data: bytes) -> None:
        self._require_plugged()
        self._framing.feed(data)

    def read(self, timeout_s: float) -> bytes:
        self._require_plugged()
        head = self._head
        head.advance()
        if not self._inbox and timeout_s:
            self._sleep(min(timeout_s, head.next_event - head.seconds() + 1e-4))
            head.advance()
        return self._inbox.popleft() if self._inbox else b""

    def close(self) -> None:
        self._inbox.clear()

    def _require_plugged(self) -> None:
        if not self._head.plugged:
            raise OSError(errno.ENODEV, "No such device")
