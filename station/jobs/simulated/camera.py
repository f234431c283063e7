"""The real driver on the simulated camera: in this process, or served for any client."""

import tempfile
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from station.camera.driver import ViscaCamera
from station.camera.links import BareLink
from station.camera.live import LiveRules, LiveVideo, RawFrame
from station.camera.profiles import PROFILES
from station.camera.session import Session
from station.camera.video import PolledVideo, VideoSource
from station.camera.waiter import POLL_S, Waiter
from station.clock import Clock
from station.jobs.capture.rig import Rig
from station.simulation.control_server import ControlServer, Transport
from station.simulation.head import SimulatedHead
from station.simulation.video_server import MjpegServer, Render, VideoOutput
from station.simulation.wires import DirectPort

_FRAME_S = 0.2
_RULES = LiveRules(latency_s=0.1, timeout_s=10)


@dataclass(frozen=True)
class ServedCamera:
    """`control` and `video` are the addresses for station.toml."""

    control: str
    video: str
    head: SimulatedHead


@contextmanager
def simulated_rig(
    head: SimulatedHead, render: Render, clock: Clock, *, live: bool = True
) -> Iterator[Rig]:
    """A rig with no sockets or threads, which never really waits if the clock is fast.

    `render` gives the scene's present picture. If `live`, it passes through the camera's exposure
    and video faults, and must differ from frame to frame; otherwise it is used as it is.
    """
    waiter = Waiter(clock)
    name = "the simulator"
    session = Session(lambda: BareLink(DirectPort(head, clock.sleep)), name, waiter)
    video: VideoSource = PolledVideo(render, waiter)
    if live:
        video = LiveVideo(lambda: _Feed(VideoOutput(head, render), clock), name, _RULES, waiter)
    camera = ViscaCamera(session, PROFILES["evi-d70"], waiter)
    with closing(Rig(lambda: camera, lambda: video, waiter)) as rig:
        yield rig


@contextmanager
def serve_camera(
    transport: Transport = "tcp",
    *,
    port: int = 0,
    link: Path | None = None,
    video_port: int = 0,
    rate_hz: float = 10,
    speed: float = 1,
    faults: Mapping[str, float] | None = None,
    seed: int = 0,
    swash: bool = False,
) -> Iterator[ServedCamera]:
    """A camera over the simulated beach, on loopback. `speed` hurries its motors and restarts."""
    from station.simulation.scene import Scene

    began = time.monotonic()
    head = SimulatedHead(lambda: (time.monotonic() - began) * speed, seed)
    for kind, probability in (faults or {}).items():
        head.faults.set_rate(kind, probability)
    with ExitStack() as stack:
        if transport == "serial" and link is None:
            link = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "camera"
        control = ControlServer(head, transport, port=port, link=link and link.absolute())
        stack.enter_context(closing(control))

        def pointing() -> tuple[float, float, float]:
            with control.lock:
                return head.pointing()

        scene = Scene(pointing, time.time, irregular=swash)
        video = MjpegServer(
            lambda: VideoOutput(head, scene.picture, control.lock), rate_hz, video_port
        )
        stack.enter_context(closing(video))
        yield ServedCamera(control.address, video.address, head)


class _Feed:
    """Renders only the frames that are due."""

    def __init__(self, output: VideoOutput, clock: Clock) -> None:
        self._output, self._clock = output, clock
        self._next_s = clock.monotonic()

    def read(self, due_s: float) -> RawFrame | None:
        wait_s = max(due_s, self._next_s) - self._clock.monotonic()
        self._clock.sleep(min(wait_s + 1e-5, POLL_S))
        if wait_s + 1e-5 > POLL_S:
            return None
        seconds = self._clock.monotonic()
        self._next_s = seconds + _FRAME_S
        if (picture := self._output.picture()) is None:
            return None
        return RawFrame(seconds, zlib.crc32(picture.data), lambda: picture)

    def close(self) -> None:
        """Do nothing, since it holds nothing open."""
