"""Six fixed 1080p H.264 cameras over RTSP, beside the cost of only decoding their streams.

`python -m benchmarks.cameras [SECONDS] [STREAM_HZ] [HEIGHT]`; it needs the RTSP tests' packages.
"""

import os
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path

import av
import cv2
import numpy as np

from station.folder import Station
from storage import images
from tests.station.camera.servers import PASSWORD, NoServer, rtsp_server

CAMERAS, RATE_HZ, BITS_PER_S, GROUP_S = 6, 2, 4_000_000, 2

# A smaller batch makes a short exposure allocate the totals that one of ten minutes does.
_CAPTURE = """
import atexit, resource, sys
from benchmarks.common import resident_mb
from station.cli.main import main
from station.imaging import reduction
reduction._BATCH = 8
atexit.register(lambda: print(resident_mb(peak=True), sum(resource.getrusage(0)[:2])))
main(["-C", sys.argv[1], "capture"])
"""


def encode(path, seconds, stream_hz, height):
    """Drifting, grainy texture. One group of pictures is encoded, and repeated."""
    width, count, random = height * 16 // 9, GROUP_S * stream_hz, np.random.default_rng(0)
    coarse = random.integers(40, 216, (height // 24, width // 12, 3), np.uint8)
    scene = cv2.resize(coarse, (2 * width, height), interpolation=cv2.INTER_CUBIC)
    grain = random.integers(0, 12, (height + count, width, 3), np.uint8)
    with av.open(path, "w") as container:
        options = {"preset": "veryfast", "bf": "0", "g": str(count), "b": str(BITS_PER_S)}
        stream = container.add_stream("libx264", stream_hz, options, width=width, height=height)
        packets = []
        for index in range(count):
            picture = scene[:, 3 * index : 3 * index + width] + grain[index : index + height]
            packets += stream.encode(av.VideoFrame.from_ndarray(picture))
        packets += stream.encode()
        for index in range(seconds * stream_hz):
            model = packets[index % count]
            packet = av.Packet(bytes(model))
            packet.stream, packet.is_keyframe = stream, model.is_keyframe
            packet.time_base, packet.pts, packet.dts = Fraction(1, stream_hz), index, index
            container.mux(packet)


def decoding_cores(path, stream_hz):
    """The floor: the cores that decoding all the streams takes, with nothing done to them."""
    began = time.process_time()
    with av.open(path) as container:
        for _ in zip(range(GROUP_S * stream_hz), container.decode(video=0), strict=False):
            pass
    return CAMERAS * (time.process_time() - began) / GROUP_S


def main(seconds=60, stream_hz=25, height=1080):
    with tempfile.TemporaryDirectory() as name:
        folder, load = Path(name), os.getloadavg()[0]
        encode(video := folder / "stream.mkv", seconds + 30, stream_hz, height)
        floor = decoding_cores(video, stream_hz)
        with rtsp_server(video) as server:
            address = server.address.replace("/beach", "/file")
            presets = (f'[[presets]]\nname = "c{n}"\nvideo = "{address}"\n' for n in range(CAMERAS))
            capture = f"[capture]\nexposure_s = {seconds}\nrate_hz = {RATE_HZ}\nmin_coverage = 0\n"
            config = f'[site]\nname = "bench"\n{capture}{"".join(presets)}'
            (folder / "station.toml").write_text(config)
            environment, began = os.environ | {"CAMERA_PASSWORD": PASSWORD}, time.monotonic()
            command = [sys.executable, "-c", _CAPTURE, name]
            done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True)
            wall_s = time.monotonic() - began
        with Station(folder) as station:
            views = [view.exposure for view in images.views_of_round(station.db, 1)]
    peak_mb, cpu_s = map(float, done.stdout.split()[-2:])
    expected = CAMERAS * seconds * RATE_HZ
    print(
        f"{CAMERAS} streams of {height}p at {stream_hz} frames/s, used at {RATE_HZ} for {seconds} "
        f"s: {expected - sum(view.frames_used for view in views)} of {expected} frames lost, "
        f"{len({view.time for view in views})} start times, {peak_mb:.0f} MB, {cpu_s:.1f} CPU s in "
        f"{wall_s:.1f} s; decoding alone takes {floor:.2f} cores; load before {load:.1f}"
    )


if __name__ == "__main__":
    try:
        main(*map(int, sys.argv[1:]))
    except NoServer as cause:
        print(f"Skipped: no RTSP server ({cause}); .ci/run lists its packages")
