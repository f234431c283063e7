"""An HTTP address that gives one picture for each request."""

import time
import warnings
import zlib
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import Any
from urllib.parse import unquote, urlsplit

import requests
from requests.auth import HTTPBasicAuth, HTTPDigestAuth
from urllib3.exceptions import InsecureRequestWarning

from station.camera.live import Feed, RawFrame
from station.camera.logins import refuses_login
from station.camera.stream import Source, StreamFeed
from storage.errors import InputError
from storage.formats.imagery.pictures import decode_picture, inspect_picture

_READ_S = 0.25
_LONGEST_PAUSE_S = 0.5
# A busy camera turns the odd request down, which should cost only that frame.
_MOST_FAULTS_RUNNING = 3
_MOST_BYTES = 64 * 2**20
_SIGNATURES = (b"\xff\xd8\xff", b"\x89PNG")
_START_BYTES = 1024
_NEXT_JPEG = b"\xff\xd9\xff\xd8"

# Cameras sign their own certificates, so as with FFmpeg only `tls_verify` has them checked.
warnings.filterwarnings("ignore", category=InsecureRequestWarning)


class _NoStill(Exception):
    """The camera answered, but not with one picture."""


class HttpCamera:
    """Opens feeds on an HTTP address, and learns from its answers whether it is a stream."""

    def __init__(self, source: Source, rate_hz: float) -> None:
        self.source, self.pause_s = source, min(0.5 / rate_hz, _LONGEST_PAUSE_S)
        self.gives_stills: bool | None = None

    def connect(self) -> Feed:
        return StreamFeed(self.source) if self.gives_stills is False else _StillFeed(self)


class _StillFeed:
    """Asks for a picture only when one is due, and never for two at once."""

    def __init__(self, camera: HttpCamera) -> None:
        self._camera, self._client = camera, _Client(camera.source)
        self._pending: Future[RawFrame | None] | None = None
        self._stream: StreamFeed | None = None
        self._asked_s, self._streamed = 0.0, 0
        self._faults = 0
        self._asked: SimpleQueue[Future[RawFrame | None] | None] = SimpleQueue()
        # An executor's thread would hold up the program's exit.
        Thread(target=_serve, args=(self._asked, self._frame), name="video", daemon=True).start()

    def read(self, due_s: float) -> RawFrame | None:
        if self._stream:
            raw = self._stream.read(due_s)
            self._streamed += bool(raw)
            # FFmpeg reads a single picture too, as a stream of one frame.
            if self._streamed > 1:
                self._camera.gives_stills = False
            return raw
        if self._pending is None:
            # The first request is made at once, as a stream would be opened at once.
            due_s = max(due_s, self._asked_s + self._camera.pause_s) if self._asked_s else 0
            time.sleep(min(max(due_s - time.monotonic(), 0), _READ_S))
            if time.monotonic() < due_s:
                return None
            self._asked_s = time.monotonic()
            self._pending = Future()
            self._asked.put(self._pending)
        try:
            self._pending.exception(_READ_S)
        except TimeoutError:
            return None
        answered, self._pending = self._pending, None
        try:
            return answered.result()
        except _NoStill as error:
            self._faults += 1
            if not self._camera.gives_stills:
                self._stream = StreamFeed(self._camera.source)
            elif self._faults >= _MOST_FAULTS_RUNNING:
                raise self._camera.source.failure(str(error)) from None
            return None

    def close(self) -> None:
        """A request under way is not waited for: its own time-out ends it."""
        self._asked.put(None)
        self._client.close()
        if self._stream:
            self._stream.close()

    def _frame(self) -> RawFrame | None:
        """Fetch and decode one picture; None if it is cut short."""
        asked_s, source = self._asked_s, self._camera.source
        data, name = self._client.picture(), Path(source.name)
        self._camera.gives_stills, self._faults = True, 0
        try:
            inspect_picture(data, name)
            picture = decode_picture(data, name)
        except InputError:
            return None
        # The checksum is of the pixels, since a frozen camera may stamp each file with a new time.
        return RawFrame(asked_s, zlib.crc32(picture.data), lambda: picture, bool(source.interlaced))


class _Client:
    """Logs in as the camera asks: Basic, or Digest with MD5 or SHA-256."""

    def __init__(self, source: Source) -> None:
        self._source, parts, options = source, urlsplit(source.location), source.options
        self._url = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
        self._login = unquote(parts.username or "").encode(), unquote(parts.password or "").encode()
        session = self._session = requests.Session()
        session.trust_env = False  # a proxy in the environment must not see the password
        session.verify = options.get("tls_verify") == "1" and options.get("ca_file", True)
        session.headers["Cache-Control"] = "no-cache"
        session.headers["User-Agent"] = options.get("user_agent", "strandline")
        for line in options.get("headers", "").splitlines():
            name, _, value = line.partition(":")
            session.headers[name.strip()] = value.strip()

    def close(self) -> None:
        self._session.close()

    def picture(self) -> bytes:
        try:
            with self._get() as response:
                if response.status_code in (401, 403):
                    raise self._source.refusal(f"{response.status_code} {response.reason}")
                if not response.ok:
                    raise _NoStill(f"{response.status_code} {response.reason}")
                data = _body(response)
                if data.startswith(_SIGNATURES):
                    return data
                if refuses_login(data):
                    raise self._source.refusal("it answers that the login failed")
                raise _NoStill("its answer is not a picture")
        except requests.Timeout:
            raise self._source.failure(f"silent for {self._source.timeout_s:g} s") from None
        except (OSError, ValueError) as error:
            # The error's text holds the address, and so perhaps a password.
            raise _NoStill(type(error).__name__) from None

    def _get(self) -> requests.Response:
        session = self._session
        response = session.get(self._url, stream=True, timeout=self._source.timeout_s)
        if response.status_code != 401 or session.auth or not any(self._login):
            return response
        response.close()
        if "digest" in response.headers.get("WWW-Authenticate", "").lower():
            session.auth = HTTPDigestAuth(*(part.decode() for part in self._login))
        else:
            session.auth = HTTPBasicAuth(*self._login)
        return self._get()


def _body(response: requests.Response) -> bytes:
    """A whole picture, or the beginning of anything else."""
    if "multipart" in response.headers.get("Content-Type", "").lower():
        raise _NoStill("it is a stream")
    data, endless = bytearray(), "Content-Length" not in response.headers
    for chunk in response.iter_content(16384):
        data += chunk
        if len(data) >= _START_BYTES and not data.startswith(_SIGNATURES):
            break
        if len(data) > _MOST_BYTES or (endless and data.count(_NEXT_JPEG) > 2):
            raise _NoStill("it is a stream")
    return bytes(data)


def _serve(asked: "SimpleQueue[Future[RawFrame | None] | None]", work: Callable[[], Any]) -> None:
    """One thread makes all of a feed's requests, since a digest login is kept by thread."""
    while future := asked.get():
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)
