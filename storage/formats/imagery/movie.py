"""MP4 video that browsers and slide programs play."""

import io
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

import av
import numpy as np

from storage.files import atomic_path


def write_movie(path: Path, frames: Iterable[np.ndarray], rate_hz: int) -> int:
    """Stream RGB frames at the size of the first, and count them. None writes nothing."""
    frames, count = iter(frames), 0
    if (first := next(frames, None)) is None:
        return 0
    with atomic_path(path) as temporary, av.open(str(temporary), "w", format="mp4") as movie:
        stream = movie.add_stream("libx264", rate_hz, {"preset": "veryfast", "crf": "23"})
        stream.height, stream.width = (max(side // 2 * 2, 2) for side in first.shape[:2])
        stream.pix_fmt = "yuv420p"
        for picture in chain([first], frames):
            movie.mux(stream.encode(av.VideoFrame.from_ndarray(picture, format="rgb24")))
            count += 1
        movie.mux(stream.encode())
    return count


def at_speed(movie: bytes, rate_hz: int, written_hz: int) -> bytes:
    """An MP4 at another frame rate, without encoding it again."""
    retimed = io.BytesIO()
    with av.open(io.BytesIO(movie)) as old, av.open(retimed, "w", format="mp4") as new:
        stream = new.add_stream_from_template(old.streams.video[0])
        for packet in old.demux(video=0):
            if packet.dts is not None:
                packet.time_base = packet.time_base * written_hz / rate_hz
                packet.stream = stream
                new.mux(packet)
    return retimed.getvalue()
