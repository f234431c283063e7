"""Live video from real RTSP and HTTP servers on loopback, and replay."""

import itertools
import signal
from contextlib import closing, contextmanager, nullcontext
from types import SimpleNamespace

import av
import numpy as np
import pytest

from station.camera import stream as streams
from station.camera.errors import VideoError
from station.camera.live import LiveRules, LiveVideo, RawFrame
from station.camera.replay import ReplayVideo
from station.camera.stream import Source, StreamFeed
from station.camera.video import Frame
from station.camera.waiter import Waiter
from station.clock import Clock, FastClock
from station.folder import Station
from station.jobs.capture.rig import build_video
from station.simulation.head import SimulatedHead
from station.simulation.video_server import MjpegServer, VideoOutput
from storage.errors import InputError
from tests.commands import run
from tests.station.camera.bench import (
    ONE_PRESET,
    START,
    MinimalCamera,
    renderer,
    serving,
    write_config,
    write_frames,
)


@contextmanager
def live(folder, address, timeout_s=5, poll=lambda: False):
    camera = f'control = "serial://unused"\nvideo = "{address}"\nvideo_latency_s = 0.3\n'
    write_config(folder, camera + f"video_timeout_s = {timeout_s}")
    waiter = Waiter(Clock())
    with Station(folder) as station, waiter.watching(poll):
        video = build_video(station, waiter)
        with closing(video):
            yield video


def test_no_rtsp_frame_of_the_previous_view_enters(tmp_path, rtsp):
    with live(tmp_path, rtsp.address) as video:
        rtsp.paint(40)
        video.start()
        Clock().sleep(1)
        rtsp.paint(160)
        frames = list(video.frames(5, 5))
    # H.264 shifts a flat grey by a few levels; a time may be out by half an interval.
    assert [np.median(frame.picture) for frame in frames] == pytest.approx([160] * 5, abs=4)
    assert [frame.offset_s for frame in frames] == pytest.approx(np.arange(5) / 5, abs=0.1)


def test_a_stalled_rtsp_server_is_noticed_and_reopened(tmp_path, rtsp):
    def resume_once_noticed():
        if video.warnings:
            rtsp.process.send_signal(signal.SIGCONT)

    with (
        live(tmp_path, rtsp.address, 1, resume_once_noticed) as video,
        closing(video.frames(300, 5, patience_s=10)) as frames,
    ):
        next(frames)
        rtsp.process.send_signal(signal.SIGSTOP)
        after = next(frame for frame in frames if video.warnings)
    assert "silent" in video.warnings[0]
    # The stall is noticed only after the time-out of one second.
    assert after.offset_s > 1


def test_a_password_reaches_only_the_server(tmp_path, rtsp, monkeypatch, caplog):
    with serving(MinimalCamera()) as control:
        camera = f'control = "{control}"\nvideo = "{rtsp.address}"\nrecovery_s = 0\n'
        capture = "exposure_s = 0.6\nrate_hz = 5\nsettle_s = 0"
        write_config(tmp_path, camera + "video_latency_s = 0", capture, ONE_PRESET)
        outcomes = [run("-C", tmp_path, "capture"), run("-C", tmp_path, "camera", "status")]
        monkeypatch.setenv("CAMERA_PASSWORD", "s3cr-wrong")
        outcomes.append(run("-C", tmp_path, "capture", "--json", status=1))
        assert "401" in outcomes[-1].err
        monkeypatch.delenv("CAMERA_PASSWORD")
        assert "CAMERA_PASSWORD" in run("-C", tmp_path, "capture", status=2).err
    assert "s3cr" not in caplog.text + str(outcomes)
    assert not any(b"s3cr" in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())


def test_a_frozen_http_stream_is_noticed_and_reopened(tmp_path):
    head = SimulatedHead(lambda: 0)
    render = renderer(head)
    with (
        closing(MjpegServer(lambda: VideoOutput(head, render), 20)) as server,
        live(tmp_path, server.address, timeout_s=0.5) as video,
    ):
        pictures = []
        with closing(video.frames(600, 10, patience_s=10)) as frames:
            while not any("is frozen" in warning for warning in video.warnings):
                pictures.append(next(frames).picture.tobytes())
                if len(pictures) == 2:
                    head.faults.inject("frozen-video")
    assert len(set(pictures)) == len(pictures) > 2


def test_a_missing_device_is_named(tmp_path):
    with (
        live(tmp_path, "/dev/video-not-fitted") as video,
        pytest.raises(VideoError, match=r"video-not-fitted \(No such file"),
    ):
        next(video.frames(1, 1))


def test_a_grabber_with_no_frame_ready_is_asked_again(tmp_path, monkeypatch):
    with av.open(tmp_path / "grabber.nut", "w") as container:
        stream = container.add_stream("rawvideo", 30, width=16, height=480, pix_fmt="yuyv422")
        for level in (50, 50, 90):
            frame = av.VideoFrame.from_ndarray(np.full((480, 16, 3), level, np.uint8))
            container.mux(stream.encode(frame))

    class Grabber:
        def __init__(self, container):
            self.streams, self.format = container.streams, container.format
            self.packets = container.demux()

        def demux(self, video):
            for packet in self.packets:
                yield packet
                raise BlockingIOError

    with av.open(tmp_path / "grabber.nut") as container:
        monkeypatch.setattr(av, "open", lambda *_, **options: nullcontext(Grabber(container)))
        with closing(StreamFeed(Source("it", "it", 1, device=True, analogue=True))) as feed:
            shots = list(itertools.islice(filter(None, map(feed.read, itertools.repeat(0))), 3))
    assert shots[0].checksum == shots[1].checksum != shots[2].checksum
    assert shots[2].interlaced
    # The trip through YUV rounds by a level or two.
    assert shots[2].picture().mean() == pytest.approx(90, abs=2)


def test_a_reader_that_stalls_finds_frames_from_all_through_the_stall(tmp_path, monkeypatch):
    with av.open(tmp_path / "stream.nut", "w") as container:
        stream = container.add_stream("rawvideo", 25, width=16, height=16, pix_fmt="gray")
        for level in range(50):
            frame = av.VideoFrame.from_ndarray(np.full((16, 16), level, np.uint8), "gray")
            container.mux(stream.encode(frame))
    arrivals = (index / 25 for index in itertools.count())
    monkeypatch.setattr(streams, "time", SimpleNamespace(monotonic=lambda: next(arrivals)))
    monkeypatch.setattr(streams, "_QUEUE_BYTES", 10 * 16 * 16)
    with closing(StreamFeed(Source(str(tmp_path / "stream.nut"), "it", 60))) as feed:
        feed._thread.join()
        seconds = [feed.read(0).seconds for _ in range(10)]
    # Ten frames of the two seconds still give each half-second slot one.
    assert (seconds[0], seconds[-1]) == pytest.approx((0, 1.96)) and max(np.diff(seconds)) < 0.5


def scripted(checksums, steps_s, **rules):
    clock = FastClock(START)

    class Feed:
        def read(self, due_s):
            clock.sleep(next(steps_s))
            return RawFrame(clock.monotonic(), next(checksums), lambda: None)

        def close(self):
            pass

    return LiveVideo(Feed, "it", LiveRules(1, 10, **rules), Waiter(clock))


def test_a_stream_that_loops_a_few_frames_is_frozen_unless_told_otherwise():
    loop = itertools.cycle(range(4)), itertools.repeat(0.04)
    with pytest.raises(VideoError, match="frozen"):
        next(scripted(*loop).frames(10, 2))
    assert len(list(scripted(*loop, detect_frozen=False).frames(10, 2))) == 10


@pytest.mark.parametrize(("source_hz", "used"), [(29.97, 1200), (2, 1200), (1, 600)])
def test_frames_are_evenly_spaced_and_never_used_twice(source_hz, used):
    jitter = np.diff(np.random.default_rng(0).uniform(0, 0.02, 20000))
    video = scripted(itertools.count(), iter(jitter + 1 / source_hz))
    offsets = [frame.offset_s for frame in video.frames(1200, 2)]
    # A slot is met to within one frame of the source, and its jitter.
    assert len(offsets) == pytest.approx(used, abs=1)
    assert np.diff(offsets) == pytest.approx(600 / used, abs=0.06)


def test_an_interlaced_still_has_no_comb_and_no_shift():
    ramp = np.repeat(np.arange(0, 200, 10, dtype=np.uint8), 12).reshape(20, 4, 3)
    woven = ramp.copy()
    woven[1::2] = 255
    assert np.array_equal(Frame(START, 0, woven, interlaced=True).still()[:-1], ramp[:-1])
    assert np.array_equal(Frame(START, 0, woven).still(), woven)


def replayed(path, count, rate_hz):
    video = ReplayVideo(path, Waiter(FastClock(START)))
    video.check()
    return [int(frame.picture[0, 0, 0]) for frame in video.frames(count, rate_hz)], video.warnings


def test_a_folder_is_replayed_in_order_in_a_loop_past_a_damaged_frame(tmp_path):
    folder = write_frames(tmp_path, [7, 7, 7, *range(3, 12)])
    assert replayed(folder, 14, 2) == ([7, 7, 7, *range(3, 12), 7, 7], [])
    (folder / "3.png").write_bytes(b"cut")
    levels, (warning,) = replayed(folder, 5, 2)
    assert levels == [7, 7, 7, 4]
    assert "3.png" in warning


def test_a_video_is_replayed_by_its_own_times(tmp_path):
    with av.open(tmp_path / "beach.mkv", "w") as container:
        stream = container.add_stream("ffv1", 30, width=16, height=16, pix_fmt="bgr0")
        for level in range(30):
            frame = av.VideoFrame.from_ndarray(np.full((16, 16, 3), level, np.uint8))
            container.mux(stream.encode(frame))
    assert replayed(tmp_path / "beach.mkv", 5, 3)[0] == [0, 10, 20, 0, 10]
    assert replayed(tmp_path / "beach.mkv", 31, 30)[0] == [*range(30), 0]


@pytest.mark.parametrize(
    ("name", "cause"), [("gone", "no such file"), (".", "no pictures"), ("a.mp4", "not a video")]
)
def test_nothing_to_replay(tmp_path, name, cause):
    (tmp_path / "a.mp4").write_text("words")
    with pytest.raises(InputError, match=cause):
        replayed(tmp_path / name, 1, 1)
