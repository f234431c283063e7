"""Network cameras on loopback: GStreamer's RTSP server, and one that gives single pictures."""

import base64
import hashlib
import re
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import cv2
import numpy as np

SYSTEM_PYTHON = Path("/usr/bin/python3")
PASSWORD = "s3cr@t/w#ve"


class NoServer(Exception):
    pass


class RtspServer:
    def __init__(self, process, port):
        self.process = process
        self.address = f"rtsp://viewer:${{CAMERA_PASSWORD}}@127.0.0.1:{port}/beach"

    def paint(self, level):
        print(level, file=self.process.stdin, flush=True)
        self.process.stdout.readline()


@contextmanager
def rtsp_server(*files):
    if not SYSTEM_PYTHON.exists():
        raise NoServer(f"there is no {SYSTEM_PYTHON}")
    command = [SYSTEM_PYTHON, "-I", Path(__file__).with_name("rtsp_server.py"), PASSWORD, *files]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as process:
        try:
            if not (port := process.stdout.readline()):
                raise NoServer(process.stderr.read().strip().rpartition("\n")[2])
            yield RtspServer(process, int(port))
        finally:
            process.kill()


@contextmanager
def http_server(answer):
    """`answer` takes the request, and gives the status, headers and body."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, headers, body = answer(self)
            try:
                self.send_response(status)
                for name, value in ({"Content-Length": len(body)} | headers).items():
                    if value is not None:
                        self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(body)
            except ConnectionError:
                pass

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


class StillCamera:
    """A grey JPEG with a counter in its corner. `login` is None, Basic, MD5 or SHA-256."""

    def __init__(self, level=100, login=None):
        self.level, self.login = level, login
        self.served = self.refused = 0
        self.spoil = lambda status, headers, body: (status, headers, body)

    def __call__(self, request):
        given = request.headers.get("Authorization", "")
        if self.login and not self._admits(given, request.path):
            self.refused += bool(given)
            digest = f'Digest realm="cam", nonce="n1", qop="auth", algorithm={self.login}'
            offer = 'Basic realm="cam"' if self.login == "Basic" else digest
            return 401, {"WWW-Authenticate": offer}, b""
        self.served += 1
        picture = np.full((48, 64, 3), self.level, np.uint8)
        picture[:8] = 200 * (self.served >> np.arange(64) // 8 & 1)[:, None]
        jpeg = cv2.imencode(".jpg", picture)[1].tobytes()
        return self.spoil(200, {"Content-Type": "image/jpeg"}, jpeg)

    def _admits(self, given, path):
        if self.login == "Basic":
            return given == "Basic " + base64.b64encode(f"viewer:{PASSWORD}".encode()).decode()

        def digest(*parts):
            return hashlib.new(self.login.replace("-", ""), ":".join(parts).encode()).hexdigest()

        said = dict(re.findall(r'(\w+)="?([^",]*)', given))
        count = (said.get("nc", ""), said.get("cnonce", ""), "auth")
        right = digest(digest("viewer", "cam", PASSWORD), "n1", *count, digest("GET", path))
        return said.get("response") == right
