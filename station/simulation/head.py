"""A simulated EVI-D70: its side of VISCA, and where its head really points."""

import math
import random
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from station.simulation.faults import Faults
from station.simulation.motors import Motor
from station.simulation.sensor import OFF, ON, Sensor

Send = Callable[[bytes], None]

BOOT_S = 6.0
UNPLUGGED_S = 5.0

_STEP_DEG = 0.075
_ZOOM_STEPS_PER_S = 8000
_ZOOM_STOPS = (0x0000, 0x1606, 0x2151, 0x2860, 0x2CB5, 0x3060, 0x32D3, 0x3545, 0x3727, 0x38A9)
_ZOOM_STOPS_ABOVE_10 = (0x3A42, 0x3B4B, 0x3C85, 0x3D75, 0x3E4E, 0x3EF7, 0x3FA0, 0x4000)
# Zoom positions and their magnifications. The last is the end of the digital zoom.
_LENS = ((*_ZOOM_STOPS, *_ZOOM_STOPS_ABOVE_10, 0x7AC0), (*range(1, 19), 18 * 12))
_SYNTAX, _FULL, _CANCELLED, _EMPTY, _IMPOSSIBLE = 0x02, 0x03, 0x04, 0x05, 0x41


class _Error(Exception):
    """Carries the VISCA error code."""


@dataclass(frozen=True)
class _Job:
    """A command in a socket. It is complete when its motors have stopped."""

    motors: tuple[Motor, ...]
    send: Send

    @property
    def end(self) -> float:
        return max((motor.arrival for motor in self.motors), default=-math.inf)


class SimulatedHead:
    """`seconds` is the clock that it runs on. It is not thread-safe.

    `lacking` holds the starts of messages, in hex, that get a syntax error: a simpler model.
    `light_stops` brightens the scene, which is also brighter to the right, towards the sun.
    `slip_deg` is how far the pan has been forced round; the status tells of it until a reset.
    """

    def __init__(
        self,
        seconds: Callable[[], float],
        seed: int = 0,
        *,
        backlash_deg: float = 0.1,
        scatter_deg: float = 0.015,
        ceiling: bool = False,
    ) -> None:
        self.seconds = seconds
        self.faults = Faults(seed)
        self.lacking: set[str] = set()
        self.model_id = 0x040E
        self.light_stops = self.slip_deg = 0.0
        self.announce: Send = lambda packet: None
        slack = backlash_deg / _STEP_DEG
        self.pan = Motor(-0x8DB, 0x8DB, slack)
        self.tilt = Motor(-0x4B0, 0x190, slack) if ceiling else Motor(-0x190, 0x4B0, slack)
        self.zoom = Motor(0, 0x7AC0)
        self.sensor = Sensor(seconds, lambda: self.light_stops + self._glare_stops())
        self._ceiling, self._scatter_deg, self._random = ceiling, scatter_deg, random.Random(seed)
        self._miss_deg = (0.0, 0.0)
        self._address, self._powered, self._moved = 1, True, False
        self._sockets: dict[int, _Job] = {}
        self._memories: dict[int, tuple[list[float], dict[int, int]]] = {}
        self._boots_at: float | None = None
        self._plugged_at = -math.inf

    def pointing(self) -> tuple[float, float, float]:
        """True pan and tilt in degrees, which the readings miss a little, and magnification."""
        time = self.seconds()
        pan = self.pan.load(time) * _STEP_DEG + self._miss_deg[0] + self.slip_deg
        tilt = self.tilt.load(time) * _STEP_DEG + self._miss_deg[1]
        return pan, tilt, float(np.interp(self.zoom.load(time), *_LENS))

    @property
    def plugged(self) -> bool:
        return self.seconds() >= self._plugged_at

    @property
    def shows_picture(self) -> bool:
        return self._powered and (self._boots_at is None or self.seconds() >= self._boots_at)

    @property
    def next_event(self) -> float:
        """When `advance` next has something to send."""
        ends = [job.end for job in self._sockets.values()]
        return min(ends, default=math.inf) if self._boots_at is None else self._boots_at

    def reboot(self, seconds: float = BOOT_S) -> None:
        """A power cut. The camera is deaf while it starts, and then announces itself."""
        self._sockets.clear()
        self._powered, self._moved = True, False
        self._reset()
        self.zoom.go(0, _ZOOM_STEPS_PER_S, self.seconds())
        self.sensor.reset()
        self._boots_at = self.seconds() + seconds

    def unplug(self, seconds: float = UNPLUGGED_S) -> None:
        self._plugged_at = self.seconds() + seconds

    def advance(self) -> None:
        """Send what has fallen due."""
        time = self.seconds()
        if self._boots_at is not None and time >= self._boots_at:
            self._boots_at = None
            self._reply(self.announce, 0x38)
        for socket, job in sorted(self._sockets.items(), key=lambda item: item[1].end):
            if time >= job.end:
                del self._sockets[socket]
                if not self.faults.strikes("lost-completion"):
                    self._reply(job.send, 0x50 + socket)

    def receive(self, packet: bytes, send: Send) -> None:
        """Take one packet. Its replies go to `send`, now or in a later `advance`."""
        self.advance()
        self.sensor.adapt()
        if self.faults.strikes("reboot"):
            self.reboot()
        if self.faults.strikes("unplug"):
            self.unplug()
        if self._boots_at is not None or not self.plugged or self.faults.strikes("lost-message"):
            return
        if packet[0] == 0x88:
            self._broadcast(packet, send)
        elif packet[0] == 0x80 + self._address:
            try:
                self._message(packet[1:-1], send)
            except _Error as error:
                self._reply(send, 0x60, error.args[0])
            self.advance()

    def _broadcast(self, packet: bytes, send: Send) -> None:
        if len(packet) == 4 and packet[1] == 0x30 and 1 <= packet[2] <= 7:
            self._address = packet[2]
            send(bytes([0x88, 0x30, self._address + 1, 0xFF]))
        elif packet.hex() == "88010001ff":
            self._clear()
            send(packet)

    def _message(self, body: bytes, send: Send) -> None:
        text = body.hex()
        if text.startswith(tuple(self.lacking)) or not body:
            raise _Error(_SYNTAX)
        if text == "010001":
            self._clear()
            self._reply(send, 0x50)
        elif text in ("21", "22"):
            socket = body[0] - 0x20
            job = self._sockets.pop(socket, None)
            for motor in job.motors if job else ():
                motor.stop(self.seconds())
            self._reply(send, 0x60 + socket, _CANCELLED if job else _EMPTY)
        elif body[0] == 0x09:
            self._reply(send, 0x50, *self._inquiry(text[2:]))
        else:
            self._command(text, send)

    def _command(self, text: str, send: Send) -> None:
        run = self._parse(text)
        socket = next((number for number in (1, 2) if number not in self._sockets), None)
        if socket is None or self.faults.strikes("buffer-full"):
            raise _Error(_FULL)
        try:
            if not self._powered and not text.startswith("010400"):
                raise _Error(_IMPOSSIBLE)
            motors = run() or ()
        except _Error as error:
            self._reply(send, 0x60 + socket, error.args[0])
            return
        self._sockets[socket] = _Job(motors, send)
        if not self.faults.strikes("lost-ack"):
            self._reply(send, 0x40 + socket)

    def _parse(self, text: str) -> Callable[[], tuple[Motor, ...] | None]:
        """A function that carries the command out, and returns the motors that it has started."""
        if found := re.fullmatch("01060([23])(..)(..)((?:0.){4})((?:0.){4})", text):
            goals = [(_value(digits) ^ 0x8000) - 0x8000 for digits in found.groups()[3:]]
            for index, motor in enumerate((self.pan, self.tilt)):
                if found[1] == "3":
                    goals[index] += round(motor.reading(self.seconds()))
                if not motor.low <= goals[index] <= motor.high:
                    raise _Error(_SYNTAX)
            speeds = _speeds(found[2], found[3])
            return lambda: self._turn(goals, speeds)
        if found := re.fullmatch("010601(..)(..)0([123])0([123])", text):
            ways, speeds = found.groups()[2:], _speeds(found[1], found[2])
            return lambda: self._drive(ways, speeds)
        if text in ("010604", "010605"):
            return self._home if text == "010604" else self._reset
        if found := re.fullmatch("010447((?:0.){4})", text):
            if (goal := _value(found[1])) > (0x7AC0 if self.sensor.stored[0x06] == ON else 0x4000):
                raise _Error(_SYNTAX)
            return lambda: self._zoom_to(goal)
        if found := re.fullmatch("01043f0([012])0([0-5])", text):
            action, slot = found[1], int(found[2])
            return lambda: self._memory(action, slot)
        if text in ("01040002", "01040003"):
            return lambda: self._power(text.endswith("2"))
        if text in ("01060802", "01060803", "01041801", "01041802", "01041005"):
            return lambda: None  # remote control and one-push triggers
        if found := re.fullmatch("0104(..)((?:0.)+)", text):
            code, value = int(found[1], 16), _value(found[2])
            if Sensor.width(code) == len(found[2]) // 2 and Sensor.accepts(code, value):
                return lambda: self._set(code, value)
        raise _Error(_SYNTAX)

    def _inquiry(self, text: str) -> bytes:
        time = self.seconds()
        match text:
            case "0002":
                return bytes.fromhex(f"0020{self.model_id:04x}010002")
            case "0400":
                return bytes([ON if self._powered else OFF])
            case "0447":
                return _spread(self.zoom.reading(time))
            case "0466":
                return bytes([ON if self._ceiling else OFF])
            case "0610":
                return self._status(time).to_bytes(2)
            case "0611":
                return b"\x18\x17"
            case "0612":
                return _spread(self.pan.reading(time)) + _spread(self.tilt.reading(time))
        if re.fullmatch("04..", text) and (width := Sensor.width(code := int(text[2:], 16))):
            return _spread(self.sensor.read(code))[-width:]
        raise _Error(_SYNTAX)

    def _status(self, time: float) -> int:
        pan, tilt = self.pan.reading(time), self.tilt.reading(time)
        ends = (pan == self.pan.low, pan == self.pan.high)
        ends_of_tilt = (tilt == self.tilt.high, tilt == self.tilt.low)
        motion = 1 if time < max(self.pan.arrival, self.tilt.arrival) else 2 * self._moved
        flags = (*ends, *ends_of_tilt, bool(self.slip_deg))
        return 0x2000 | motion << 10 | sum(flag << bit for bit, flag in enumerate(flags))

    def _turn(self, goals: list[int], speeds: tuple[float, float]) -> tuple[Motor, ...]:
        for motor, goal, speed in zip((self.pan, self.tilt), goals, speeds, strict=True):
            motor.go(goal, speed, self.seconds())
        scatter = self._scatter_deg
        self._miss_deg = (self._random.gauss(0, scatter), self._random.gauss(0, scatter))
        self._moved = True
        return self.pan, self.tilt

    def _drive(self, ways: tuple[str, ...], speeds: tuple[float, float]) -> None:
        """Run until told to stop. Way 1 is left for pan and up for tilt."""
        ends = ((self.pan.low, self.pan.high), (self.tilt.high, self.tilt.low))
        for motor, way, end, speed in zip((self.pan, self.tilt), ways, ends, speeds, strict=True):
            time = self.seconds()
            motor.go(motor.reading(time) if way == "3" else end[int(way) - 1], speed, time)

    def _home(self) -> tuple[Motor, ...]:
        return self._turn([0, 0], _speeds("18", "17"))

    def _reset(self) -> tuple[Motor, ...]:
        self.slip_deg = 0.0
        return self._home()

    def _zoom_to(self, goal: float) -> tuple[Motor, ...]:
        self.zoom.go(goal, _ZOOM_STEPS_PER_S, self.seconds())
        return (self.zoom,)

    def _memory(self, action: str, slot: int) -> tuple[Motor, ...]:
        if action == "0":
            self._memories.pop(slot, None)
        elif action == "1":
            readings = [motor.reading(self.seconds()) for motor in (self.pan, self.tilt, self.zoom)]
            self._memories[slot] = (readings, dict(self.sensor.stored))
        elif slot in self._memories:
            (pan, tilt, zoom), stored = self._memories[slot]
            self.sensor.stored.update(stored)
            return self._turn([round(pan), round(tilt)], _speeds("18", "17")) + self._zoom_to(zoom)
        return ()

    def _power(self, on: bool) -> tuple[Motor, ...]:
        waking, self._powered = on and not self._powered, on
        return self._home() if waking else ()

    def _set(self, code: int, value: int) -> None:
        if self.sensor.automatic(code):
            raise _Error(_IMPOSSIBLE)
        self.sensor.write(code, value)

    def _clear(self) -> None:
        for job in self._sockets.values():
            for motor in job.motors:
                motor.stop(self.seconds())
        self._sockets.clear()

    def _glare_stops(self) -> float:
        return 1.5 * math.sin(math.radians(self.pan.reading(self.seconds()) * _STEP_DEG))

    def _reply(self, send: Send, *body: int) -> None:
        packet = bytes([0x80 + 0x10 * self._address, *body, 0xFF])
        send(self.faults.garble(packet) if self.faults.strikes("garbled-reply") else packet)


def _speeds(pan: str, tilt: str) -> tuple[float, float]:
    """Steps per second: from 1.7 degrees a second up to 100 in pan and 90 in tilt."""
    rates = []
    for code, top, fastest in ((int(pan, 16), 0x18, 100), (int(tilt, 16), 0x17, 90)):
        if not 1 <= code <= top:
            raise _Error(_SYNTAX)
        rates.append((1.7 + (fastest - 1.7) * ((code - 1) / (top - 1)) ** 1.5) / _STEP_DEG)
    return rates[0], rates[1]


def _value(digits: str) -> int:
    return int(digits[1::2], 16)


def _spread(value: float) -> bytes:
    return bytes(int(digit, 16) for digit in f"{round(value) % 0x10000:04x}")
