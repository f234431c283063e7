"""Bytes to and from a serial line or a socket. Every failure here is an OSError."""

import errno
import select
import socket
import time
from contextlib import suppress
from typing import Any, Protocol

import serial

_SERIAL_POLL_S = 0.02
_SEND_TIMEOUT_S = 2.0


class Port(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self, timeout_s: float) -> bytes:
        """What has come, or nothing once the time is up."""

    def close(self) -> None: ...


class SerialPort:
    """8N1 without flow control, since packets hold the XON and XOFF bytes."""

    def __init__(self, device: str, baud: int) -> None:
        try:
            self._serial = serial.Serial(
                device, baud, timeout=_SERIAL_POLL_S, write_timeout=_SEND_TIMEOUT_S, exclusive=True
            )
        except ValueError as error:
            raise OSError(str(error)) from None

    def write(self, data: bytes) -> None:
        self._serial.write(data)

    def read(self, timeout_s: float) -> bytes:
        deadline = time.monotonic() + timeout_s
        while not (waiting := self._serial.in_waiting) and time.monotonic() < deadline:
            if first := self._serial.read(1):
                return first
        return self._serial.read(waiting)

    def close(self) -> None:
        self._serial.close()


class TcpPort:
    def __init__(self, host: str, port: int, timeout_s: float) -> None:
        self._socket = socket.create_connection((host, port), timeout_s)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def write(self, data: bytes) -> None:
        self._socket.settimeout(_SEND_TIMEOUT_S)
        self._socket.sendall(data)

    def read(self, timeout_s: float) -> bytes:
        self._socket.settimeout(timeout_s)
        try:
            data = self._socket.recv(4096)
        except (TimeoutError, BlockingIOError):
            return b""
        if not data:
            raise OSError("the camera closed the connection")
        return data

    def close(self) -> None:
        self._socket.close()


class UdpPort:
    """One datagram per read, from any port of the camera's host and from no other host.

    Stations on one PC share `local_port`: each socket is connected, so the system hands it only
    its own camera's datagrams. `displaced` tells that a program which does not share has the port.
    """

    def __init__(self, host: str, port: int, local_port: int = 0) -> None:
        family, kind, _, _, camera = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
        self._camera, self.displaced = camera, False
        with socket.socket(family, kind) as probe:
            probe.connect(camera)  # sends nothing; it finds the interface facing the camera
            local_host, _, *scope = probe.getsockname()
        if (local_host, local_port) == camera[:2]:
            local_port = 0
        self._sockets: list[socket.socket] = []
        try:
            self._listen(family, (local_host, local_port, *scope))
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise
            # A camera that answers to the sender still works.
            self.displaced = True
            self._listen(family, (local_host, 0, *scope))

    def write(self, data: bytes) -> None:
        self._sockets[0].settimeout(_SEND_TIMEOUT_S)
        # The refusal of an earlier datagram shows here. It counts as silence.
        with suppress(ConnectionRefusedError):
            self._sockets[0].send(data)

    def read(self, timeout_s: float) -> bytes:
        deadline = time.monotonic() + timeout_s
        while ready := select.select(self._sockets, [], [], max(deadline - time.monotonic(), 0))[0]:
            ready[0].setblocking(False)
            with suppress(ConnectionRefusedError, BlockingIOError):
                return ready[0].recv(4096)
        return b""

    def close(self) -> None:
        while self._sockets:
            self._sockets.pop().close()

    def _listen(self, family: int, local: tuple[Any, ...]) -> None:
        """Open one socket for the camera's own port, and one for any other port of its host."""
        if not local[1]:
            # With SO_REUSEADDR, port 0 could be given a port that another station has. So a free
            # one is found first, without it.
            with socket.socket(family, socket.SOCK_DGRAM) as probe:
                probe.bind(local)
                local = probe.getsockname()
        try:
            for peer in (self._camera, (self._camera[0], 0, *self._camera[2:])):
                self._sockets.append(each := socket.socket(family, socket.SOCK_DGRAM))
                each.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                each.bind(local)
                each.connect(peer)
        except OSError:
            self.close()
            raise
