"""Byte links to a camera."""

import serial

from station.camera.errors import CameraError
from storage.errors import InputError


class Link:
    """VISCA packets over a serial line or a TCP connection."""

    def __init__(self, address: str) -> None:
        scheme, _, target = address.partition("://")
        if scheme not in ("serial", "tcp"):
            raise InputError(
                "camera.control must look like serial:///dev/ttyUSB0 or tcp://HOST:PORT"
            )
        try:
            self._port = serial.serial_for_url(
                target if scheme == "serial" else f"socket://{target}"
            )
        except serial.SerialException as error:
            raise CameraError(f"cannot open {address} ({error}); check the cable") from None

    def send(self, packet: bytes) -> None:
        self._port.write(packet)

    def receive(self, timeout_s: float) -> bytes:
        self._port.timeout = timeout_s
        packet = self._port.read_until(b"\xff")
        if not packet.endswith(b"\xff"):
            raise CameraError("the camera did not answer; check its power and cable")
        return packet

    def close(self) -> None:
        self._port.close()
