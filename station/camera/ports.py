"""Bytes to and from a serial line or a socket. Every failure here is an OSError."""

import errno
import socket
import time
from typing import Protocol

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
    """One datagram per read, from any port of the camera's host and from no other host."""

    def __init__(self, host: str, port: int, local_port: int = 0) -> None:
        family, kind, _, _, camera = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
        self._camera = camera
        with socket.socket(family, kind) as probe:
            probe.connect(self._camera)  # sends nothing; it finds the interface facing the camera
            local_host, _, *scope = probe.getsockname()
        if (local_host, local_port) == self._camera[:2]:
            local_port = 0
        self._socket = socket.socket(family, kind)
        try:
            self._socket.bind((local_host, local_port, *scope))
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                self._socket.close()
                raise
            # Another program has the port. A camera that answers to the sender still works.
            self._socket.bind((local_host, 0, *scope))

    def write(self, data: bytes) -> None:
        self._socket.settimeout(_SEND_TIMEOUT_S)
        self._socket.sendto(data, self._camera)

    def read(self, timeout_s: float) -> bytes:
        deadline = time.monotonic() + timeout_s
        while True:
            self._socket.settimeout(max(deadline - time.monotonic(), 0))
            try:
                data, sender = self._socket.recvfrom(4096)
            except (TimeoutError, BlockingIOError):
                return b""
            if sender[0] == self._camera[0]:
                return data

    def close(self) -> None:
        self._socket.close()
