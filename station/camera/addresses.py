"""What `camera.control` and `camera.video` point at."""

from dataclasses import dataclass
from typing import Literal
from urllib.parse import urlsplit

from storage.errors import InputError

DEFAULT_PORTS = {"visca-ip": 52381, "tcp": 5678, "udp": 1259}
_STREAM_SCHEMES = ("rtsp", "rtsps", "http", "https")


@dataclass(frozen=True)
class ControlAddress:
    """`target` is a device or a host."""

    scheme: str
    target: str
    port: int = 0

    def __str__(self) -> str:
        host = f"[{self.target}]" if self.port and ":" in self.target else self.target
        return f"{self.scheme}://{host}" + (f":{self.port}" if self.port else "")


def parse_control(address: str) -> ControlAddress:
    scheme, _, rest = address.partition("://")
    scheme = scheme.lower()
    if scheme == "serial" and rest:
        if "?" in rest:
            raise InputError("a serial address takes no options; set the speed with camera.baud")
        return ControlAddress(scheme, rest)
    if scheme in DEFAULT_PORTS:
        try:
            parts = urlsplit(address)
            if parts.hostname and parts.port != 0:
                parts.hostname.encode("idna")
                return ControlAddress(scheme, parts.hostname, parts.port or DEFAULT_PORTS[scheme])
        except ValueError:
            raise InputError("the host or port is not valid; a port is from 1 to 65535") from None
    raise InputError(
        "write it like serial:///dev/ttyUSB0, visca-ip://HOST, tcp://HOST:PORT or udp://HOST:PORT"
    )


def video_kind(address: str) -> Literal["device", "stream", "replay"]:
    scheme, found, _ = address.partition("://")
    if not found:
        in_dev = address.startswith("/dev/") and not address.startswith("/dev/shm/")
        return "device" if in_dev else "replay"
    if scheme.lower() not in _STREAM_SCHEMES:
        raise InputError(
            "give a device such as /dev/video0, an rtsp:// or http:// URL, or a file or folder"
        )
    return "stream"
