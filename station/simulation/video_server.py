"""The simulated camera's video: one connection's frames, and Motion JPEG over HTTP."""

import select
import socket
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

import cv2
import numpy as np

from station.simulation.control_server import LOOPBACK
from station.simulation.head import SimulatedHead

Render = Callable[[], np.ndarray]

_JPEG_QUALITY = 92


class VideoOutput:
    """What one connection shows. A frozen or silent one stays so until it is reopened."""

    def __init__(
        self, head: SimulatedHead, render: Render, lock: AbstractContextManager[Any] | None = None
    ) -> None:
        self._head, self._render, self._lock = head, render, lock or nullcontext()
        self._last: np.ndarray | None = None
        self._frozen = self._silent = False

    def picture(self) -> np.ndarray | None:
        head = self._head
        with self._lock:
            self._frozen = self._frozen or head.faults.strikes("frozen-video")
            self._silent = self._silent or head.faults.strikes("silent-video")
            if self._silent or not head.shows_picture:
                return None
        if not self._frozen or self._last is None:
            scene = self._render()
            with self._lock:
                self._last = head.sensor.develop(scene)
        return self._last


class MjpegServer:
    """Serves in the background until closed. It renders only while someone watches."""

    def __init__(self, connect: Callable[[], VideoOutput], rate_hz: float, port: int = 0) -> None:
        closing = self._closing = threading.Event()
        rendering = threading.Lock()

        class Handler(BaseHTTPRequestHandler):
            timeout = 10

            def do_GET(self) -> None:
                output, due = connect(), time.monotonic()
                with suppress(OSError):
                    self.send_response(200)
                    self.send_header("Content-Type", "multipart/x-mixed-replace; boundary=frame")
                    self.end_headers()
                    while not closing.wait(max(due - time.monotonic(), 0)):
                        due = max(due + 1 / rate_hz, time.monotonic())
                        with rendering:
                            picture = output.picture()
                        if picture is not None:
                            self.wfile.write(_part(picture))
                        elif _hung_up(self.connection):
                            return

            def log_message(self, *arguments: object, **options: object) -> None:
                """Requests are not worth a line each."""

        self._server = ThreadingHTTPServer((LOOPBACK, port), Handler)
        self.address = f"http://{LOOPBACK}:{self._server.server_port}/video.mjpg"
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    def close(self) -> None:
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()


def _part(picture: np.ndarray) -> bytes:
    options = (cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY)
    jpeg = bytes(cv2.imencode(".jpg", cv2.cvtColor(picture, cv2.COLOR_RGB2BGR), options)[1])
    header = f"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: {len(jpeg)}\r\n\r\n"
    return header.encode() + jpeg + b"\r\n"


def _hung_up(connection: socket.socket) -> bool:
    return bool(select.select([connection], [], [], 0)[0]) and not connection.recv(256)
