"""Opening the camera that the config describes."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from station.camera.addresses import parse_control, video_kind
from station.camera.driver import ViscaCamera
from station.camera.links import open_link
from station.camera.live import LiveRules, LiveVideo
from station.camera.passwords import expand, redact
from station.camera.session import Session
from station.camera.video import VideoSource
from station.camera.waiter import Waiter
from station.clock import Clock
from station.config.camera import CameraConfig
from station.folder import Station
from storage.errors import InputError

REAL_CLOCK = Clock()


@dataclass(frozen=True)
class Rig:
    """The open camera."""

    head: ViscaCamera
    video: VideoSource
    waiter: Waiter

    @property
    def clock(self) -> Clock:
        return self.waiter.clock

    @property
    def warnings(self) -> list[str]:
        return [*self.head.warnings, *self.video.warnings]


def open_rig(station: Station, clock: Clock = REAL_CLOCK) -> AbstractContextManager[Rig]:
    """Control and video, closed on exit. Raises `CameraError` if the camera does not answer.

    The video connects only when frames are wanted, so the head can be moved without it.
    """
    waiter = Waiter(clock)
    return connected(build_head(station, waiter), build_video(station, waiter), waiter)


@contextmanager
def connected(head: ViscaCamera, video: VideoSource, waiter: Waiter) -> Iterator[Rig]:
    with closing(head), closing(video):
        head.connect()
        yield Rig(head, video, waiter)


def camera_config(station: Station) -> CameraConfig:
    if station.config.camera is None:
        raise InputError(
            "this needs a [camera] section with model, control and video", station.config_path
        )
    return station.config.camera


def build_head(station: Station, waiter: Waiter) -> ViscaCamera:
    """The driver, not yet connected."""
    config = camera_config(station)
    address = parse_control(expand(config.control))
    connect = partial(open_link, address, config.baud, config.reply_port, config.reply_timeout_s)
    place = 1 if address.scheme == "visca-ip" else config.address
    session = Session(connect, str(address), waiter, place, config.reply_timeout_s)
    return ViscaCamera(session, config.model_profile, waiter, config.mount)


def build_video(station: Station, waiter: Waiter) -> VideoSource:
    from station.camera.replay import ReplayVideo
    from station.camera.stream import Source, StreamFeed

    config = camera_config(station)
    location, name = expand(config.video), redact(config.video)
    kind = video_kind(location)
    if kind == "replay":
        return ReplayVideo(station.root / Path(location).expanduser(), waiter, config.interlaced)
    source = Source(
        location,
        name,
        config.video_timeout_s,
        device=kind == "device",
        options={key: str(value) for key, value in config.video_options.items()},
        interlaced=config.interlaced,
        analogue=config.model_profile.analogue,
    )
    rules = LiveRules(config.video_latency_s, config.video_timeout_s, config.detect_frozen)
    return LiveVideo(partial(StreamFeed, source), name, rules, waiter.on(REAL_CLOCK))
