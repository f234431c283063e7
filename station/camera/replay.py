"""A video file or a folder of frames in place of a camera.

Every view replays it from the start, in a loop if it is short. Equal frames are no fault here.
"""

from collections.abc import Generator, Iterator
from itertools import cycle
from pathlib import Path

import av
import numpy as np

from station.camera.video import Frames, paced
from station.camera.waiter import Waiter
from storage.errors import InputError
from storage.formats.imagery.pictures import MAX_PIXELS, SUFFIXES, find_pictures, read_picture

Pictures = Generator[tuple[np.ndarray, bool] | None, None, None]

_ASSUMED_RATE_HZ = 25


class ReplayVideo:
    def __init__(self, path: Path, waiter: Waiter, interlaced: bool | None = None) -> None:
        self.warnings: list[str] = []
        self._path, self._waiter, self._interlaced = path, waiter, interlaced

    def check(self) -> None:
        pictures = self._pictures(1)
        next(filter(None, pictures))
        pictures.close()

    def start(self) -> None:
        """Do nothing, since a replay has no buffer to clear."""

    def wait_until_live(self, patience_s: float) -> None:
        """Return at once, since a replay is always live."""

    def frames(self, count: int, rate_hz: float, patience_s: float = 0) -> Frames:
        return paced(self._pictures(rate_hz), count, rate_hz, self._waiter)

    def close(self) -> None:
        """A file is open only while its frames are read."""

    def _pictures(self, rate_hz: float) -> Pictures:
        if not self._path.exists():
            raise InputError("no such file or folder; check `video` in station.toml", self._path)
        if self._path.is_dir() or self._path.suffix.lower() in SUFFIXES:
            return self._from_folder()
        return self._from_video(rate_hz)

    def _from_folder(self) -> Pictures:
        """One picture per frame, in natural order."""
        paths = find_pictures([self._path], recursive=False)
        damaged = set()
        for path in cycle(paths):
            try:
                yield read_picture(path), bool(self._interlaced)
            except InputError as error:
                damaged.add(path)
                if len(damaged) == len(paths):
                    raise
                self._warn(f"skipped {error}")
                yield None
        raise InputError("the folder holds no pictures; check `video` in station.toml", self._path)

    def _from_video(self, rate_hz: float) -> Pictures:
        """What the video shows at each multiple of 1 / `rate_hz`."""
        slot, lap_start_s = 0, 0.0
        while True:
            for end_s, frame in self._lap():
                picture = None
                # Containers round times, commonly to a millisecond.
                while slot / rate_hz < lap_start_s + end_s - 0.002:
                    picture = frame.to_ndarray(format="rgb24") if picture is None else picture
                    flagged = bool(frame.interlaced_frame)
                    yield picture, flagged if self._interlaced is None else self._interlaced
                    slot += 1
                self._waiter.check()
            lap_start_s += max(end_s, 0.004)

    def _lap(self) -> Iterator[tuple[float, "av.VideoFrame"]]:
        """Each frame, with the time at which the next replaces it."""
        shown, first_s, time_s, step_s = None, 0.0, 0.0, 0.0
        try:
            with self._path.open("rb") as file, av.open(file) as container:
                for stream in container.streams.video[:1]:
                    if stream.width * stream.height > MAX_PIXELS:
                        raise InputError(f"a frame has over {MAX_PIXELS:,} pixels", self._path)
                    step_s = 1 / float(stream.average_rate or _ASSUMED_RATE_HZ)
                    for frame in container.decode(stream):
                        if shown is None:
                            first_s = frame.time or 0.0
                        else:
                            time_s = time_s + step_s if frame.time is None else frame.time - first_s
                            yield time_s, shown
                        shown = frame
        except av.FFmpegError as error:
            if shown is not None:
                self._warn(f"{self._path}: damaged after {time_s:.1f} s ({error.strerror})")
        if shown is None:
            raise InputError("this is not a video; check `video` in station.toml", self._path)
        yield time_s + step_s, shown

    def _warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
