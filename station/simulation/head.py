"""A simulated EVI-D70: its VISCA replies, and where its head really points."""

import socket
import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

_ZOOM_TABLE = {0x0000: 1, 0x1606: 2, 0x2151: 3, 0x2860: 4, 0x3060: 6, 0x38A9: 10, 0x4000: 18}


@dataclass
class _Axis:
    speed: float
    start: float = 0
    goal: int = 0
    since: float = 0

    def at(self, time: float) -> float:
        travel = self.speed * (time - self.since)
        return self.start + float(np.clip(self.goal - self.start, -travel, travel))

    def go(self, goal: int, time: float) -> None:
        self.start, self.goal, self.since = self.at(time), goal, time


class SimulatedHead:
    """`seconds` is the clock that the motors run on."""

    def __init__(self, seconds: Callable[[], float], seed: int = 0) -> None:
        self._seconds = seconds
        self._pan, self._tilt, self._zoom = _Axis(1300), _Axis(950), _Axis(8000)
        self._random = np.random.default_rng(seed)
        self._slack = np.zeros(2)

    def pointing(self) -> tuple[float, float, float]:
        """True pan and tilt in degrees, which the readings miss a little, and magnification."""
        time = self._seconds()
        zoom = np.interp(self._zoom.at(time), list(_ZOOM_TABLE), list(_ZOOM_TABLE.values()))
        pan, tilt = np.array([self._pan.at(time), self._tilt.at(time)]) * 0.075 + self._slack
        return float(pan), float(tilt), float(zoom)

    def answer(self, packet: bytes) -> bytes:
        time, text = self._seconds(), packet[1:-1].hex()
        if text == "090612":
            return self._report(self._pan.at(time), self._tilt.at(time))
        if text == "090447":
            return self._report(self._zoom.at(time))
        if text.startswith("010602"):
            for axis, digits in ((self._pan, text[11:18:2]), (self._tilt, text[19:26:2])):
                axis.go((int(digits, 16) ^ 0x8000) - 0x8000, time)
            self._slack = self._random.normal(0, 0.015, 2)
        elif text.startswith("010447"):
            self._zoom.go(int(text[7::2], 16), time)
        else:
            return bytes.fromhex("906002ff")
        return bytes.fromhex("9041ff9051ff")

    @staticmethod
    def _report(*values: float) -> bytes:
        digits = "".join(f"{round(value) % 0x10000:04x}" for value in values)
        return bytes([0x90, 0x50, *(int(digit, 16) for digit in digits), 0xFF])


def serve_tcp(head: SimulatedHead) -> str:
    """Answer one connection on loopback in the background, and return its address."""
    listener = socket.create_server(("127.0.0.1", 0))

    def serve() -> None:
        with listener, listener.accept()[0] as connection:
            pending = b""
            while data := connection.recv(256):
                *packets, pending = (pending + data).split(b"\xff")
                for packet in packets:
                    connection.sendall(head.answer(packet + b"\xff"))

    threading.Thread(target=serve, daemon=True).start()
    return f"tcp://127.0.0.1:{listener.getsockname()[1]}"
