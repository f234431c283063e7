"""One request to a data service, repeated while the fault may pass."""

import zlib
from dataclasses import dataclass
from time import sleep
from urllib.parse import urlsplit

import requests

from station.camera.passwords import redact
from storage.errors import StrandlineError

PAUSES_S = (1, 3, 9)

_CONNECT_S = 5
_LONGEST_PAUSE_S = 60
_MOST_BYTES = 200 * 2**20
_PASSING = (408, 429, 500, 502, 503, 504)


class FeedError(StrandlineError):
    """The service gave no usable answer, which says nothing about whether it has the data."""

    def __init__(self, message: str) -> None:
        super().__init__(redact(message))


class TooMuch(FeedError):
    """The span is longer than the service will give at once."""


class TurnedAway(FeedError):
    """The service bars this PC for now, and every further request would prolong that."""


@dataclass(frozen=True)
class Answer:
    status: int
    body: bytes

    @property
    def text(self) -> str:
        return self.body.decode("latin-1")


class Client:
    """Asks one service, leaving `gap_s` between requests."""

    def __init__(self, timeout_s: float, gap_s: float = 0, *, patient: bool = True) -> None:
        self._timeout_s, self._gap_s, self._patient = timeout_s, gap_s, patient
        self._asked = False

    def ask(self, url: str) -> Answer:
        """The last answer. Raises `FeedError` if there is none, or if it bars this PC."""
        if self._asked and self._gap_s:
            sleep(self._gap_s)
        self._asked, answer = True, self._persist(url)
        if answer.status in (403, 429):
            raise TurnedAway(
                f"it answered {answer.status}, as a service does to a PC that has asked too often "
                "or has no right to the data; wait an hour or more, and try again"
            )
        return answer

    def _persist(self, url: str) -> Answer:
        for pause_s in PAUSES_S if self._patient else ():
            try:
                answer, wanted_s = _request(url, self._timeout_s)
            except _Unreachable:
                wanted_s = 0
            else:
                if answer.status not in _PASSING:
                    return answer
            sleep(min(max(pause_s, wanted_s, self._gap_s), _LONGEST_PAUSE_S))
        return _request(url, self._timeout_s)[0]


class _Unreachable(FeedError):
    """No whole answer came."""


def _request(url: str, timeout_s: float) -> tuple[Answer, int]:
    """The answer, and the seconds for which the service asks to be left alone."""
    timeouts = min(_CONNECT_S, timeout_s), timeout_s
    try:
        with requests.Session() as session:
            # A proxy cannot reach this PC's own loopback.
            session.trust_env = urlsplit(url).hostname not in ("127.0.0.1", "localhost", "::1")
            session.headers["User-Agent"] = "strandline"
            with session.get(url, stream=True, timeout=timeouts) as response:
                body = bytearray()
                for chunk in response.iter_content(2**16):
                    body += chunk
                    _require_room(body)
    except requests.Timeout:
        raise _Unreachable("it did not answer in time; check the network") from None
    except requests.exceptions.SSLError:
        raise FeedError("its certificate is not trusted; check url and this PC's clock") from None
    except ValueError:
        raise FeedError("its address is not valid; correct url") from None
    except OSError:
        # The error's text holds the address, and so perhaps a key.
        raise _Unreachable("it cannot be reached, or broke off; check the network") from None
    later = response.headers.get("Retry-After", "")
    wanted_s = int(later) if later.isdecimal() else 0
    return Answer(response.status_code, _unpacked(bytes(body))), wanted_s


def _unpacked(body: bytes) -> bytes:
    """Archives such as NDBC's are gzip files."""
    if not body.startswith(b"\x1f\x8b"):
        return body
    unpacker = zlib.decompressobj(wbits=31)
    try:
        body = unpacker.decompress(body, _MOST_BYTES + 1)
    except zlib.error:
        raise _Unreachable("its gzip file is damaged") from None
    _require_room(body)
    if not unpacker.eof:
        raise _Unreachable("its gzip file is cut short")
    return body


def _require_room(body: bytes | bytearray) -> None:
    if len(body) > _MOST_BYTES:
        raise TooMuch(f"its answer is over the limit of {_MOST_BYTES >> 20} MB")
