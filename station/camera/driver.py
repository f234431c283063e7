"""Driving an EVI-D70 over VISCA."""

from dataclasses import dataclass

import numpy as np

from station.camera.links import CameraError, Link
from station.clock import Clock

_DEG_PER_UNIT = 0.075
_ZOOM_CODES = (0x0000, 0x1606, 0x2151, 0x2860, 0x2CB5, 0x3060, 0x32D3, 0x3545, 0x3727, 0x38A9)
_ZOOMS = range(1, len(_ZOOM_CODES) + 1)
_REPLY_S = 2.0
_MOVE_S = 20.0


@dataclass(frozen=True)
class Aim:
    pan_deg: float
    tilt_deg: float
    zoom: float


class ViscaCamera:
    def __init__(self, link: Link, clock: Clock) -> None:
        self._link, self._clock = link, clock

    def close(self) -> None:
        self._link.close()

    def aim(self) -> Aim:
        pan, tilt, zoom = self._codes()
        magnification = float(np.interp(zoom, _ZOOM_CODES, _ZOOMS))
        return Aim(pan * _DEG_PER_UNIT, tilt * _DEG_PER_UNIT, magnification)

    def move(self, target: Aim) -> Aim:
        """Go to an absolute aim, wait until the head reports it, and return what it reports."""
        pan, tilt = round(target.pan_deg / _DEG_PER_UNIT), round(target.tilt_deg / _DEG_PER_UNIT)
        zoom = round(float(np.interp(target.zoom, _ZOOMS, _ZOOM_CODES)))
        self._ask(b"\x01\x06\x02\x18\x14" + _nibbles(pan) + _nibbles(tilt), 0x40)
        self._ask(b"\x01\x04\x47" + _nibbles(zoom), 0x40)
        deadline = self._clock.monotonic() + _MOVE_S
        while self._codes() != (pan, tilt, zoom):
            if self._clock.monotonic() > deadline:
                raise CameraError(f"the head did not reach {target}; check that it moves freely")
            self._clock.sleep(0.25)
        return self.aim()

    def _codes(self) -> tuple[int, int, int]:
        position, zoom = self._ask(b"\x09\x06\x12", 0x50), self._ask(b"\x09\x04\x47", 0x50)
        return _number(position[:4]), _number(position[4:]), _number(zoom)

    def _ask(self, message: bytes, answer: int) -> bytes:
        self._link.send(b"\x81" + message + b"\xff")
        while True:
            reply = self._link.receive(_REPLY_S)
            if reply[1] & 0xF0 == 0x60:
                raise CameraError(f"the camera refused {message.hex(' ')} with {reply.hex(' ')}")
            if reply[1] == answer or answer == reply[1] & 0xF0 == 0x40:
                return reply[2:-1]


def _nibbles(value: int) -> bytes:
    return bytes((value >> shift) & 0xF for shift in (12, 8, 4, 0))


def _number(nibbles: bytes) -> int:
    return int.from_bytes(bytes.fromhex(nibbles.hex()[1::2]), signed=True)
