"""Frames from a video file, or from pictures in a folder."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.imagery.pictures import MAX_PIXELS, SUFFIXES, find_pictures, read_picture


def read_frames(
    paths: Sequence[Path], skip: Callable[[InputError], None]
) -> Iterator[tuple[Path, np.ndarray]]:
    """RGB frames in order, each with its file. What cannot be read is passed to `skip`."""
    for path in find_pictures(paths, recursive=False):
        try:
            if path.suffix.lower() in SUFFIXES:
                yield path, read_picture(path)
            else:
                yield from ((path, frame) for frame in _video_frames(path))
        except InputError as error:
            skip(error)


def _video_frames(path: Path) -> Iterator[np.ndarray]:
    import av

    count = 0
    try:
        with path.open("rb") as file, av.open(file) as container:
            if not container.streams.video:
                raise InputError("the file holds no video", path)
            stream = container.streams.video[0]
            if stream.width * stream.height > MAX_PIXELS:
                raise InputError(f"a frame has more than {MAX_PIXELS:,} pixels; reduce it", path)
            stream.thread_type = "AUTO"
            for frame in container.decode(stream):
                count += 1
                yield frame.to_ndarray(format="rgb24")
            if count < stream.frames:
                raise InputError(f"only {count} of its {stream.frames} frames could be read", path)
    except av.FFmpegError as error:
        cause = f"the video is damaged after {count} frames" if count else "this is not a video"
        raise InputError(f"{cause} ({error.strerror})", path) from None
