"""The files in deploy/: the proxy on a real nginx, and the container's by reading."""

import re
import shutil
import socket
import ssl
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.dashboard.browser import served

DEPLOY = Path(__file__).parents[1] / "deploy"
NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
NAME = "beach.example.org"


@contextmanager
def proxy(folder, site, upstream):
    """The port of an nginx that serves the site on loopback."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    site = re.sub(r"/etc/ssl/\w+", str(folder), site).replace("443", f"127.0.0.1:{port}")
    site = site.replace("http://127.0.0.1:8501", upstream)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}}\n"
        f"http {{ access_log off; {paths}\n{site}}}"
    )
    with subprocess.Popen([NGINX, "-e", "stderr", "-c", folder / "nginx.conf"]) as server:
        try:
            while server.poll() is None and not (folder / "pid").exists():
                time.sleep(0.02)
            yield port
        finally:
            server.terminate()


def websocket_status(folder, port, origin):
    context = ssl.create_default_context(cafile=folder / f"{NAME}.pem")
    request = (
        f"GET /_stcore/stream HTTP/1.1\r\nHost: {NAME}:{port}\r\nOrigin: {origin}\r\n"
        "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
        "Sec-WebSocket-Key: c3RyYW5kbGluZS10ZXN0cw==\r\nSec-WebSocket-Protocol: streamlit\r\n\r\n"
    )
    plain = socket.create_connection(("127.0.0.1", port), 60)
    with context.wrap_socket(plain, server_hostname=NAME) as line:
        line.sendall(request.encode())
        return int(line.recv(4096).split()[1])


@pytest.mark.skipif(not (NGINX and shutil.which("openssl")), reason="needs nginx and openssl")
def test_the_websocket_passes_the_proxy_on_any_port(tmp_path):
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-keyout", f"{NAME}.key"]
    subject = ["-subj", f"/CN={NAME}", "-addext", f"subjectAltName=DNS:{NAME}"]
    command = ["openssl", "req", "-x509", "-nodes", *key, *subject, "-out", f"{NAME}.pem"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    (tmp_path / "station").mkdir()
    with served(tmp_path / "station") as (dashboard, _):
        site = (DEPLOY / "nginx.conf").read_text()
        with proxy(tmp_path, site, dashboard) as port:
            assert websocket_status(tmp_path, port, f"https://{NAME}:{port}") == 101
            assert websocket_status(tmp_path, port, "https://elsewhere.example") == 403
        with proxy(tmp_path, site.replace("$http_host", "$host"), dashboard) as port:
            assert websocket_status(tmp_path, port, f"https://{NAME}:{port}") == 403


def test_the_container_owns_its_volume_gets_secrets_and_demands_no_device():
    compose, image = ((DEPLOY / name).read_text() for name in ("compose.yaml", "Containerfile"))
    uid, gid = re.search(r"STRANDLINE_USER:-(\d+):(\d+)", compose).groups()
    volume, mount = re.search(r"STRANDLINE_FOLDER:-(\w+)\}:([/\w]+)", compose).groups()
    assert f"install -d -o {uid} -g {gid} {mount}" in image
    assert f"\nvolumes:\n  {volume}:" in compose
    unit = (DEPLOY / "strandline.service").read_text()
    assert re.search(r"EnvironmentFile=-(.*)", unit)[1] in compose
    assert "devices" not in compose
