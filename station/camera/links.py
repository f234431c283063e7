"""VISCA packets over a port: bare, or inside the datagrams of Sony's VISCA over IP."""

import struct
from typing import Protocol

from station.camera.addresses import ControlAddress
from station.camera.ports import Port, SerialPort, TcpPort, UdpPort

_LONGEST_NOISE = 256

_HEADER = struct.Struct(">HHI")
_COMMAND, _INQUIRY, _REPLY, _CONTROL, _CONTROL_REPLY = 0x0100, 0x0110, 0x0111, 0x0200, 0x0201
_RESET, _BAD_NUMBER = b"\x01", b"\x0f\x01"


class Link(Protocol):
    broadcasts: bool
    """Whether address set and the broadcast IF_Clear exist on it."""
    hindrance: str
    """What on this PC may keep replies away, with its remedy; usually nothing."""

    def send(self, packet: bytes, *, again: bool = False) -> None:
        """`again` marks the repeat of a packet that got no reply."""

    def receive(self, timeout_s: float) -> list[bytes] | None:
        """The packets that one read completes, which may be none; None if nothing came."""

    def close(self) -> None: ...


class BareLink:
    broadcasts, hindrance = True, ""

    def __init__(self, port: Port) -> None:
        self._port, self._pending = port, b""

    def send(self, packet: bytes, *, again: bool = False) -> None:
        self._port.write(packet)

    def receive(self, timeout_s: float) -> list[bytes] | None:
        if not (data := self._port.read(timeout_s)):
            return None
        *whole, rest = (self._pending + data).split(b"\xff")
        self._pending = rest[-_LONGEST_NOISE:]
        return [packet + b"\xff" for packet in whole]

    def close(self) -> None:
        self._port.close()


class SonyIpLink:
    """Numbers each message, and passes on only the replies that belong to the present one."""

    broadcasts = False

    def __init__(self, port: Port, reset_timeout_s: float, hindrance: str = "") -> None:
        self.hindrance = hindrance
        self._port, self._reset_timeout_s = port, reset_timeout_s
        self._number: int | None = None
        self._command_number: int | None = None
        self._packet = b""
        self._may_resync = self._misnumbered = self._stuck_at_one = False

    def send(self, packet: bytes, *, again: bool = False) -> None:
        # Some makes give every reply the sequence number 1, and soon refuse higher numbers.
        self._stuck_at_one |= again and self._misnumbered
        self._packet, self._may_resync, self._misnumbered = packet, True, False
        if self._number is None or self._stuck_at_one:
            self._reset()
        elif not again:
            self._number = (self._number + 1) % 2**32
        self._transmit()

    def receive(self, timeout_s: float) -> list[bytes] | None:
        if not (datagram := self._port.read(timeout_s)):
            return None
        kind, number, payload = _unwrap(datagram)
        if kind in (_CONTROL, _CONTROL_REPLY) and payload == _BAD_NUMBER and self._may_resync:
            # The camera restarted, or had received this packet already. Every command sent is
            # absolute, so running it once more is harmless and brings a completion back.
            self._may_resync = False
            self._reset()
            self._transmit()
        if kind != _REPLY:
            return []
        packets = [part + b"\xff" for part in payload.split(b"\xff")[:-1] if part]
        if number == self._number:
            return packets
        # Only a completion or an error may come late, under its command's sequence number.
        endings = [p for p in packets if p[1] >> 4 == 6 or (p[1] >> 4 == 5 and len(p) == 3)]
        self._misnumbered |= number <= 1 and len(endings) < len(packets)
        return endings if number == self._command_number else []

    def close(self) -> None:
        self._port.close()

    def _transmit(self) -> None:
        inquiry = self._packet[1] == 0x09
        if not inquiry:
            self._command_number = self._number
        self._port.write(wrap(_INQUIRY if inquiry else _COMMAND, self._number or 0, self._packet))

    def _reset(self) -> None:
        """Zero the camera's counter. Not every make answers this, so silence is no failure."""
        self._port.write(wrap(_CONTROL, 0, _RESET))
        self._number, self._command_number = 1, None
        for _ in range(8):
            datagram = self._port.read(self._reset_timeout_s)
            if not datagram or _unwrap(datagram)[::2] == (_CONTROL_REPLY, _RESET):
                break


def wrap(kind: int, number: int, payload: bytes) -> bytes:
    return _HEADER.pack(kind, len(payload), number) + payload


def _unwrap(datagram: bytes) -> tuple[int, int, bytes]:
    if len(datagram) < _HEADER.size:
        return 0, 0, b""
    kind, length, number = _HEADER.unpack_from(datagram)
    return kind, number, datagram[_HEADER.size : _HEADER.size + length]


def open_link(address: ControlAddress, baud: int, reply_port: int, timeout_s: float) -> Link:
    if address.scheme == "serial":
        return BareLink(SerialPort(address.target, baud))
    if address.scheme == "tcp":
        return BareLink(TcpPort(address.target, address.port, 2 * timeout_s))
    if address.scheme == "udp":
        return BareLink(UdpPort(address.target, address.port))
    port = UdpPort(address.target, address.port, reply_port)
    taken = (
        f"UDP port {reply_port} of this PC, to which Sony cameras answer, is taken by another "
        f"program; end that program (`ss -ulpn sport = :{reply_port}` names it)"
    )
    return SonyIpLink(port, timeout_s, taken if port.displaced else "")
