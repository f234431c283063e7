"""VISCA's bytes. A message is a packet without its address byte and terminator."""

import re
from dataclasses import dataclass
from typing import Literal

from station.camera.profiles import Profile

ADDRESS_SET = bytes.fromhex("88 30 01 ff")
CLEAR_ALL = bytes.fromhex("88 01 00 01 ff")

CLEAR = bytes.fromhex("01 00 01")
RESET = bytes.fromhex("01 06 05")
CLOSE_MENU = bytes.fromhex("01 06 06 03")
WIDE_DYNAMIC_RANGE_OFF = bytes.fromhex("01 7e 04 00 00")
VISIBILITY_ENHANCER_OFF = bytes.fromhex("01 04 3d 03")
TELE_CONVERT_OFF = bytes.fromhex("01 7e 04 36 03")
AUTO_FRAMING_OFF = bytes.fromhex("01 7e 04 3a 00")
ASK_VERSION = bytes.fromhex("09 00 02")
ASK_STATUS = bytes.fromhex("09 06 10")
ASK_POSITION = bytes.fromhex("09 06 12")

# Camera settings, for `put` and `ask`.
POWER, NIGHT_MODE, DIGITAL_ZOOM, STABILISER, WHITE_BALANCE = 0x00, 0x01, 0x06, 0x34, 0x35
FOCUS_MODE, EXPOSURE_MODE, IDLE_TIMER, NIGHT_TIMER = 0x38, 0x39, 0x40, 0x41
RED_GAIN, BLUE_GAIN, ZOOM, FOCUS, SHUTTER, IRIS, GAIN = 0x43, 0x44, 0x47, 0x48, 0x4A, 0x4B, 0x4C
AUTO_NIGHT_MODE, SLOW_SHUTTER, FLIP = 0x51, 0x5A, 0x66
ON, OFF = 0x02, 0x03
AUTOMATIC, MANUAL_EXPOSURE, MANUAL_WHITE_BALANCE = 0x00, 0x03, 0x05

BAD_LENGTH, BAD_SYNTAX, BUFFER_FULL, CANCELLED, NO_SOCKET, NOT_NOW = 1, 2, 3, 4, 5, 0x41

# Some firmware answers from the wrong address, so any is accepted.
_SENDER = rb"[\x80\x88\x90\xa0\xb0\xc0\xd0\xe0\xf0]"
# Searching finds a reply after line noise, or after a packet that lost its terminator.
_REPLY = re.compile(_SENDER + rb"([\x00-\x7f]+)\xff\Z")
# The version holds whole bytes, which may look like the start of a reply.
_VERSION = re.compile(rb"\A" + _SENDER + rb"(\x50\x00[^\x00\xff][^\xff]{4}[\x01\x02])\xff\Z")


@dataclass(frozen=True)
class Reply:
    kind: Literal["ack", "done", "answer", "error", "restart", "broadcast"]
    socket: int = 0
    data: bytes = b""

    @property
    def refuses(self) -> bool:
        """Whether it is an error other than "cancelled", which only follows a repeated command."""
        return self.kind == "error" and self.data[0] not in (CANCELLED, NO_SOCKET)


def packet(message: bytes, address: int = 1) -> bytes:
    return bytes([0x80 + address, *message, 0xFF])


def put(setting: int, value: int, width: int = 1) -> bytes:
    """Set a mode (`width` 1) or a position (`width` 4)."""
    return bytes([0x01, 0x04, setting]) + nibbles(value, width)


def ask(setting: int) -> bytes:
    return bytes([0x09, 0x04, setting])


def move(profile: Profile, pan: int, tilt: int) -> bytes:
    head = bytes([0x01, 0x06, 0x02, profile.pan_speed, profile.tilt_speed])
    return head + nibbles(pan, profile.nibbles[0]) + nibbles(tilt, profile.nibbles[1])


def position(profile: Profile, data: bytes) -> tuple[int, int]:
    split = profile.nibbles[0]
    return number(data[:split], signed=True), number(data[split:], signed=True)


def nibbles(value: int, width: int) -> bytes:
    return bytes((value >> 4 * place) & 0xF for place in reversed(range(width)))


def number(data: bytes, *, signed: bool = False) -> int:
    value = sum(nibble << 4 * place for place, nibble in enumerate(reversed(data)))
    return value - (1 << 4 * len(data)) if signed and data[0] & 8 else value


def parse_reply(raw: bytes) -> Reply | None:
    """None for noise, and for notices such as alarms and remote-control echoes."""
    match = _VERSION.match(raw) or _REPLY.search(raw)
    if match is None:
        return None
    first, data = match[1][0], match[1][1:]
    if first == 0x38 and not data:
        return Reply("restart")
    if match[0][0] == 0x88:
        return Reply("broadcast", data=match[1])
    kind, socket = divmod(first, 16)
    if kind == 4 and not data:
        return Reply("ack", socket)
    if kind == 5:
        return Reply("answer" if data else "done", socket, data)
    return Reply("error", socket, data) if kind == 6 and len(data) == 1 else None
