"""MP4 video that browsers and slide programs play."""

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
