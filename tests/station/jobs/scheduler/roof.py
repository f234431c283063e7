"""The real scheduler on the simulated camera and a fast clock."""

import json
import threading
from contextlib import contextmanager
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

from station.clock import FastClock
from station.folder import Station
from station.jobs.scheduler.run import Scheduler
from station.jobs.simulated.camera import simulated_rig
from station.simulation.head import SimulatedHead
from storage import jobs
from tests.station.camera.bench import PRESETS, START, renderer, write_config

CAMERA = 'control = "serial://simulated"\nvideo = "frames"'


class SteppedClock(FastClock):
    step_s = 0

    def now(self):
        return super().now() + timedelta(seconds=self.step_s)


class Roof:
    def __init__(self, folder, extra="", presets=PRESETS, seed=0, **config):
        self.folder = write_config(folder, CAMERA, presets=f"{presets}\n{extra}", **config)
        self.station = Station(folder)
        self.clock = SteppedClock(START - timedelta(seconds=30))
        self.head = SimulatedHead(self.clock.monotonic, seed, scatter_deg=0)
        self._render = renderer(self.head)

    def run(self, hours, events=None, command=None, poll_s=20, each=lambda: None):
        """`events` are actions by the hour, counted from the start of this run, when they occur."""
        start, pending = self.clock.monotonic(), dict(events or {})

        def should_stop():
            each()
            elapsed = (self.clock.monotonic() - start) / 3600
            for hour in [hour for hour in sorted(pending) if hour <= elapsed]:
                pending.pop(hour)()
            return elapsed >= hours

        def rig(station, clock):
            return simulated_rig(self.head, self._render, clock)

        Scheduler(self.folder, should_stop, self.clock, rig, command, poll_s).run()

    def log(self, *kinds):
        return jobs.recent(self.station.db, 10**6, kinds or ("round",))[::-1]

    def outcomes(self):
        return [job.status for job in self.log()]


@contextmanager
def webhook(refusals=0):
    """A loopback address, and the list of what was posted to it, or the paths requested.

    Below it, /301 and the like redirect to it.
    """
    heard, left = [], [refusals]

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            heard.append(self.path)
            self.send_response(200)
            self.end_headers()

        def do_POST(self):
            content = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if self.path[-3:].isdigit():
                self.send_response(int(self.path[-3:]))
                self.send_header("Location", "/hook")
                self.end_headers()
                return
            left[0] -= 1
            heard.extend([content] if left[0] < 0 else [])
            self.send_response(200 if left[0] < 0 else 503)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/hook", heard
        finally:
            server.shutdown()
