"""A small station on the simulated camera, and mocks of simpler cameras."""

import itertools
import socketserver
import threading
from contextlib import contextmanager
from datetime import UTC, datetime

import numpy as np

from station.clock import FastClock
from station.folder import Station
from station.jobs.capture.rounds import capture_round
from station.jobs.simulated.camera import simulated_rig
from station.simulation.head import SimulatedHead
from storage import images
from storage.formats.imagery.pictures import read_picture, write_picture

START = datetime(2024, 5, 1, 2, tzinfo=UTC)
NAMES = ["north", "middle", "south"]
PRESETS = """
[[presets]]
name = "north"
pan_deg = -40
tilt_deg = -12

[[presets]]
name = "middle"
pan_deg = 3
tilt_deg = -6
zoom = 2

[[presets]]
name = "south"
pan_deg = 45
tilt_deg = -15
"""
ONE_PRESET = PRESETS[: PRESETS.index("[[presets]]", 5)]
QUICK = "exposure_s = 0.2\nrate_hz = 20\nsettle_s = 0"


def write_config(folder, camera="", capture="exposure_s = 20\nrate_hz = 0.5", presets=PRESETS):
    folder.mkdir(exist_ok=True)
    section = f"[camera]\n{camera}\n" if camera else ""
    text = f'[site]\nname = "Test"\n\n{section}\n[capture]\n{capture}\n{presets}'
    (folder / "station.toml").write_text(text)
    return folder


def write_frames(folder, levels=(10, 20, 30, 60)):
    for index, level in enumerate(levels):
        write_picture(folder / "frames" / f"{index}.png", np.full((24, 32, 3), level, np.uint8))
    return folder / "frames"


def renderer(head):
    """A picture that changes with a hundredth of a degree. Its last row counts the frames."""
    counter = itertools.count()

    def render():
        pan, tilt, zoom = head.pointing()
        rows, columns = np.indices((24, 32))
        waves = np.sin(columns / zoom + 5 * pan) + np.sin(rows / zoom + 5 * tilt)
        picture = np.repeat((110 + 40 * waves).astype(np.uint8)[..., None], 3, axis=2)
        picture[-1] = 160 * (next(counter) >> np.arange(32) & 1)[:, None]
        return picture

    return render


class Bench:
    """The real driver and capture on a fast clock."""

    def __init__(self, folder, seed=0, **config):
        self.station = Station(write_config(folder, **config))
        self.clock = FastClock(START)
        self.head = SimulatedHead(self.clock.monotonic, seed, scatter_deg=0)
        self.render = renderer(self.head)

    def rig(self):
        return simulated_rig(self.head, self.render, self.clock)

    def round(self, **options):
        with self.rig() as rig:
            return capture_round(self.station, rig, **options)

    def views(self, report):
        return stored_views(self.station, report.round_id)

    def results(self, report):
        """All that is stored of each view, but for its time and the frame counter."""
        return {
            name: (
                (view.exposure.pan_deg, view.exposure.tilt_deg, view.exposure.zoom),
                view.exposure.settings,
                view.exposure.frames_used,
                {kind: picture(self.station, view, kind)[:-1].tobytes() for kind in view.images},
            )
            for name, view in self.views(report).items()
        }


def stored_views(station, round_id):
    return {view.exposure.preset: view for view in images.views_of_round(station.db, round_id)}


def picture(station, view, kind):
    return read_picture(station.root / view.images[kind].path)


def at_frame(preset, frame, action):
    """A progress callback that acts once, in mid-exposure."""
    pending = [action]

    def progress(stage, done, total):
        if pending and stage.endswith(preset) and done >= frame:
            pending.pop()()

    return progress


class MinimalCamera:
    """Knows moves, zoom and perhaps their inquiries, and gives `otherwise` to the rest."""

    def __init__(self, otherwise="906002ff", taken="9041ff9051ff", reports=True, nibbles=8):
        self.heard = []
        self.otherwise, self.taken, self.reports = otherwise, taken, reports
        self.position, self.zoom = bytes(nibbles), bytes(4)

    def answer(self, packet):
        self.heard.append(text := packet.hex())
        if text.startswith("81010602"):
            self.position = packet[6:-1]
        elif text.startswith("81010447"):
            self.zoom = packet[4:-1]
        elif self.reports and text in ("81090612ff", "81090447ff"):
            return b"\x90\x50" + (self.position if text == "81090612ff" else self.zoom) + b"\xff"
        else:
            return bytes.fromhex(self.otherwise)
        return bytes.fromhex(self.taken)


@contextmanager
def serving(mock):
    """The mock's TCP address."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            pending = b""
            while data := self.request.recv(256):
                *packets, pending = (pending + data).split(b"\xff")
                for packet in packets:
                    self.request.sendall(mock.answer(packet + b"\xff"))

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"tcp://127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()
