"""Opening the camera that the config describes."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import cycle

from station.camera.driver import ViscaCamera
from station.camera.links import Link
from station.camera.video import PolledVideo, VideoSource
from station.clock import Clock
from station.folder import Station
from storage.errors import InputError
from storage.formats.video import read_frames

REAL_CLOCK = Clock()


@dataclass(frozen=True)
class Rig:
    """The open camera."""

    head: ViscaCamera
    video: VideoSource
    clock: Clock


@contextmanager
def open_rig(station: Station, clock: Clock = REAL_CLOCK) -> Iterator[Rig]:
    """Control and video, closed on exit. Raises `CameraError` if the camera does not answer."""
    config = station.config.camera
    if config is None:
        raise InputError("this needs a [camera] section", station.config_path)
    frames = cycle(read_frames([station.root / config.video], lambda error: None))
    with closing(ViscaCamera(Link(config.control), clock)) as head:
        yield Rig(head, PolledVideo(lambda: next(frames)[1], clock), clock)
