"""A V4L2 device or an RTSP or HTTP stream, read without pause so that nothing queues up."""

import math
import threading
import time
import zlib
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import av
import numpy as np

from station.camera.errors import LoginRefused, VideoError
from station.camera.live import RawFrame
from station.camera.logins import unsupported_digest

_QUEUE_BYTES = 32 * 2**20
_READ_S = 0.25
_CLOSE_S = 1.0
# These formats carry no timestamps, so FFmpeg assumes 25 frames a second.
_UNTIMED_FORMATS = ("mpjpeg", "mjpeg", "jpeg_pipe", "h264", "hevc")
_NETWORK_OPTIONS = {
    "rtsp_transport": "tcp",  # lost UDP packets smear frames with grey
    "http_proxy": "",  # a proxy in the environment must not see the camera's password
    "allowed_media_types": "video",
    "analyzeduration": "200000",
    "fpsprobesize": "0",
}
# A blocking read of a dead device could never be interrupted. AVFMT_FLAG_NONBLOCK is 4, unnamed.
_DEVICE_OPTIONS = {"fflags": "+4", "fpsprobesize": "0"}
_ANALOGUE_HEIGHTS = (480, 486, 576)


@dataclass(frozen=True)
class Source:
    """`location` may hold a password; `name` is what messages show."""

    location: str = field(repr=False)
    name: str
    timeout_s: float
    device: bool = False
    options: Mapping[str, str] = field(default_factory=dict, repr=False)
    interlaced: bool | None = None
    analogue: bool = False

    def failure(self, cause: str) -> VideoError:
        remedy = "check the camera's power, its cable and the address"
        return VideoError(f"no video from {self.name} ({cause}); {remedy}")

    def refusal(self, cause: str, digest: str | None = None) -> LoginRefused:
        """`digest` is a kind of login that the camera asks for, and that FFmpeg lacks."""
        if digest:
            return LoginRefused(
                f"the camera at {self.name} asks for a {digest} digest login, and FFmpeg has only "
                "MD5; set its digest to MD5 alone, or use its address for single JPEG pictures"
            )
        return LoginRefused(
            f"no video from {self.name} ({cause}); check its user and password. It is not tried "
            "again in this round, since repeats can lock the account"
        )


class StreamFeed:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._frames: deque[RawFrame] = deque()
        self._changed = threading.Condition()
        self._failure: VideoError | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="video", daemon=True)
        self._thread.start()

    def read(self, due_s: float) -> RawFrame | None:
        with self._changed:
            self._changed.wait_for(lambda: self._frames or self._failure, _READ_S)
            if self._frames:
                return self._frames.popleft()
        if self._failure:
            raise self._failure
        return None

    def close(self) -> None:
        """A reader stuck on a silent stream is not waited for: its own time-out ends it."""
        self._closing.set()
        self._thread.join(_CLOSE_S)
        self._frames.clear()

    def _run(self) -> None:
        source = self._source
        failure = source.failure("the stream ended")
        try:
            with self._open() as container:
                if container.streams.video:
                    self._pump(container)
                else:
                    failure = source.failure("the stream holds no video")
        except av.ExitError:
            failure = source.failure(f"silent for {source.timeout_s:g} s")
        except av.HTTPUnauthorizedError:
            digest = unsupported_digest(source.location, source.timeout_s)
            failure = source.refusal("401 Unauthorized", digest)
        except av.HTTPForbiddenError:
            failure = source.refusal("403 Forbidden")
        except (av.FFmpegError, OSError, ValueError) as error:
            # The error's full text holds the address, and so the password.
            failure = source.failure(getattr(error, "strerror", None) or type(error).__name__)
        finally:
            with self._changed:
                self._failure = failure
                self._changed.notify()

    def _open(self) -> Any:
        source = self._source
        options = (_DEVICE_OPTIONS if source.device else _NETWORK_OPTIONS) | dict(source.options)
        return av.open(
            source.location,
            format="v4l2" if source.device else None,
            container_options=options,
            timeout=source.timeout_s,
        )

    def _pump(self, container: Any) -> None:
        timed = container.format.name not in _UNTIMED_FORMATS
        least_delay_s = math.inf
        for frame in self._decoded(container):
            seconds = time.monotonic()
            if timed and frame.time is not None:
                # A frame that was held up on the way keeps its place in time.
                least_delay_s = min(least_delay_s, seconds - frame.time)
                seconds = frame.time + least_delay_s
            raw = RawFrame(seconds, _checksum(frame), _converter(frame), self._is_interlaced(frame))
            room = max(4, _QUEUE_BYTES // sum(plane.buffer_size for plane in frame.planes))
            with self._changed:
                self._frames.append(raw)
                if len(self._frames) > min(room, 256):
                    self._thin()
                self._changed.notify()

    def _thin(self) -> None:
        """Drop the frame that leaves the least gap, so that a short queue outlasts a long stall."""
        gaps_s = np.diff([raw.seconds for raw in self._frames])
        del self._frames[1 + int(np.argmin(gaps_s[:-1] + gaps_s[1:]))]

    def _decoded(self, container: Any) -> Iterator[Any]:
        """Whole frames. After damage, none until the next key frame, as the rest build on it."""
        whole = False
        for packet in self._packets(container):
            try:
                frames = packet.decode()
            except av.InvalidDataError:
                frames, whole = [], False
            for frame in frames:
                whole = (whole or frame.key_frame) and not (frame.is_corrupt or packet.is_corrupt)
                if whole:
                    yield frame

    def _packets(self, container: Any) -> Iterator[Any]:
        while not self._closing.is_set():
            try:
                for packet in container.demux(video=0):
                    if self._closing.is_set():
                        return
                    yield packet
            except BlockingIOError:
                time.sleep(0.005)
            else:
                return

    def _is_interlaced(self, frame: Any) -> bool:
        source = self._source
        if source.interlaced is not None:
            return source.interlaced
        # Frame grabbers seldom flag interlacing. At half height they pass on one field only.
        grabbed = source.device and source.analogue and frame.height in _ANALOGUE_HEIGHTS
        return grabbed or bool(frame.interlaced_frame)


def _converter(frame: Any) -> Any:
    return lambda: frame.to_ndarray(format="rgb24")


def _checksum(frame: Any) -> int:
    """A checksum of the first plane without its padding, which holds whatever was in memory."""
    plane = frame.planes[0]
    stride = abs(plane.line_size)
    rows = np.frombuffer(plane, np.uint8, stride * plane.height).reshape(plane.height, stride)
    pixel_bytes = 1 if len(frame.planes) > 1 else max(frame.format.padded_bits_per_pixel // 8, 1)
    return zlib.crc32(np.ascontiguousarray(rows[:, : plane.width * pixel_bytes]).data)
