"""Why a camera turned a login down."""

import re
import socket
import ssl
from urllib.parse import urlsplit

_PORTS = {"rtsp": 554, "rtsps": 322, "http": 80, "https": 443}
_LONGEST_HEAD = 16384
# Reolink answers 200 with a JSON error, and Foscam with a result of -2 or -3.
_REFUSAL = re.compile(
    rb'(?i)"rspCode"\s*:\s*-(?:6|7|27|105|50[1-7])\b|auth_warning_info'
    rb'|"detail"\s*:\s*"[^"]*(?:log ?in|password|lock|user)|<CGI_Result>\s*<result>-[23]<'
)


def refuses_login(body: bytes) -> bool:
    """Whether an answer that is no picture says that the login failed."""
    return bool(_REFUSAL.search(body))


def unsupported_digest(location: str, timeout_s: float) -> str | None:
    """The digest that the camera asks for, such as SHA-256, if FFmpeg cannot give it.

    FFmpeg knows only MD5, and answers the last digest that is offered.
    """
    try:
        head = _challenge(location, timeout_s)
    except (OSError, ValueError, KeyError):
        return None
    offers = re.findall(r"(?im)^www-authenticate:\s*digest\b(.*)", head)
    named = re.search(r'(?i)\balgorithm\s*=\s*"?([\w-]+)', offers[-1]) if offers else None
    return named[1] if named and not named[1].upper().startswith("MD5") else None


def _challenge(location: str, timeout_s: float) -> str:
    """The head of the answer to a request with no login."""
    parts = urlsplit(location)
    host, scheme = parts.netloc.rpartition("@")[2], parts.scheme.lower()
    path = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    request = (
        f"DESCRIBE {scheme}://{host}{path} RTSP/1.0\r\nCSeq: 1\r\nAccept: application/sdp"
        if scheme.startswith("rtsp")
        else f"GET {path} HTTP/1.1\r\nHost: {host}\r\nConnection: close"
    )
    line = socket.create_connection((parts.hostname, parts.port or _PORTS[scheme]), timeout_s)
    if scheme in ("rtsps", "https"):
        # Cameras sign their own certificates, and no login is sent.
        context = ssl.create_default_context()
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        line = context.wrap_socket(line)
    with line:
        line.sendall(f"{request}\r\n\r\n".encode())
        head = b""
        while b"\r\n\r\n" not in head and len(head) < _LONGEST_HEAD and (more := line.recv(4096)):
            head += more
    return head.partition(b"\r\n\r\n")[0].decode("latin-1")
