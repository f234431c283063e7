"""Matroska video in which every frame keeps its own time, to the millisecond."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, Self

import av
import numpy as np

from storage.errors import InputError
from storage.files import require_file

_START_TAG = "START_UNIX_S"
_TICK = Fraction(1, 1000)


class TimedVideoWriter:
    """Streams RGB frames to disk as Motion JPEG, or as FFV1 if `lossless`."""

    def __init__(self, path: Path, rate_hz: float, *, lossless: bool = False) -> None:
        self.count = 0
        self._container = av.open(f"file:{path}", "w", format="matroska")
        self._rate = Fraction(rate_hz).limit_denominator(1000) or _TICK
        self._lossless = lossless
        self._stream: Any = None
        self._start_s, self._tick = 0.0, -1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            if self._stream is not None and exception[0] is None:
                self._container.mux(self._stream.encode(None))
        finally:
            self._container.close()

    def add(self, seconds: float, picture: np.ndarray) -> None:
        if self._stream is None:
            self._begin(seconds, picture)
        frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(picture), format="rgb24")
        self._tick = max(round((seconds - self._start_s) / _TICK), self._tick + 1)
        frame.pts, frame.time_base = self._tick, _TICK
        self._container.mux(self._stream.encode(frame))
        self.count += 1

    def _begin(self, seconds: float, picture: np.ndarray) -> None:
        self._start_s = seconds
        self._container.metadata[_START_TAG] = f"{seconds:.6f}"
        codec, layout = ("ffv1", "bgr0") if self._lossless else ("mjpeg", "yuvj444p")
        options = {} if self._lossless else {"qmin": "2", "qmax": "2"}
        stream = self._stream = self._container.add_stream(codec, self._rate, options)
        stream.height, stream.width = picture.shape[:2]
        stream.pix_fmt = layout
        stream.time_base = stream.codec_context.time_base = _TICK


def read_timed_video(path: Path) -> Iterator[tuple[float, np.ndarray]]:
    """Each frame's Unix time and RGB picture."""
    require_file(path)
    try:
        with path.open("rb") as file, av.open(file) as container:
            if _START_TAG not in container.metadata:
                raise InputError("this video holds no start time; give a kept sequence", path)
            start_s = float(container.metadata[_START_TAG])
            for frame in container.decode(video=0):
                yield start_s + frame.time, frame.to_ndarray(format="rgb24")
    except av.FFmpegError as error:
        raise InputError(
            f"the sequence is damaged ({error.strerror}); restore it from a backup", path
        ) from None
