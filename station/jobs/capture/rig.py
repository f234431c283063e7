"""Opening the camera that the config describes."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, closing
from functools import partial
from pathlib import Path

from station.camera.addresses import parse_control, video_kind
from station.camera.driver import ViscaCamera
from station.camera.links import open_link
from station.camera.live import Feed, LiveRules, LiveVideo
from station.camera.passwords import expand, redact
from station.camera.session import Session
from station.camera.video import VideoSource
from station.camera.waiter import Waiter
from station.clock import Clock
from station.config.camera import CameraConfig, PresetConfig
from station.folder import Station
from storage.errors import InputError

REAL_CLOCK = Clock()


class Rig:
    """The pan-tilt camera. Its control and its video are each opened when first wanted.

    So the head moves without the video's password, and a station of fixed cameras needs neither.
    """

    def __init__(
        self, head: Callable[[], ViscaCamera], video: Callable[[], VideoSource], waiter: Waiter
    ) -> None:
        self.waiter, self._build_head, self._build_video = waiter, head, video
        self._head: ViscaCamera | None = None
        self._video: VideoSource | None = None

    @property
    def head(self) -> ViscaCamera:
        return self.connect()

    @property
    def video(self) -> VideoSource:
        self._video = self._video or self._build_video()
        return self._video

    @property
    def clock(self) -> Clock:
        return self.waiter.clock

    @property
    def warnings(self) -> list[str]:
        return [text for part in (self._head, self._video) if part for text in part.warnings]

    def connect(self, patience_s: float = 0) -> ViscaCamera:
        """Raises `CameraError` if the head does not answer within `patience_s`."""
        if self._head is None:
            with ExitStack() as unless_connected:
                head = unless_connected.enter_context(closing(self._build_head()))
                head.connect(patience_s)
                unless_connected.pop_all()
            self._head = head
        return self._head

    def close(self) -> None:
        for part in (self._video, self._head):
            if part:
                part.close()


def open_rig(station: Station, clock: Clock = REAL_CLOCK) -> AbstractContextManager[Rig]:
    waiter = Waiter(clock)
    head, video = partial(build_head, station, waiter), partial(build_video, station, waiter)
    return closing(Rig(head, video, waiter))


def camera_config(station: Station) -> CameraConfig:
    if station.config.camera is None:
        raise InputError(
            "this needs a pan-tilt camera: a [camera] section with model, control and video",
            station.config_path,
        )
    return station.config.camera


def build_head(station: Station, waiter: Waiter) -> ViscaCamera:
    """The driver, not yet connected."""
    config = camera_config(station)
    address = parse_control(expand(config.control))
    connect = partial(open_link, address, config.baud, config.reply_port, config.reply_timeout_s)
    place = 1 if address.scheme == "visca-ip" else config.address
    session = Session(connect, str(address), waiter, place, config.reply_timeout_s)
    return ViscaCamera(session, config.model_profile, waiter, config.mount, config.trust_model)


def build_video(station: Station, waiter: Waiter, fixed: PresetConfig | None = None) -> VideoSource:
    """The video of a fixed camera, or else of the head."""
    from station.camera.replay import ReplayVideo
    from station.camera.stream import Source, StreamFeed

    config = fixed or camera_config(station)
    assert config.video
    location, name = expand(config.video, camera=True), redact(config.video)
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
        analogue=isinstance(config, CameraConfig) and config.model_profile.analogue,
    )
    connect: Callable[[], Feed] = partial(StreamFeed, source)
    if location.lower().startswith("http"):
        from station.camera.stills import HttpCamera

        connect = HttpCamera(source, station.config.capture.rate_hz).connect
    rules = LiveRules(config.video_latency_s, config.video_timeout_s, config.detect_frozen)
    return LiveVideo(connect, name, rules, waiter.on(REAL_CLOCK))
