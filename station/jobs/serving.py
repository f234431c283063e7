"""Starting the dashboard, as a process of its own."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

FOLDER_VARIABLE = "STRANDLINE_STATION"


def serve_dashboard(folder: Path, host: str, port: int) -> NoReturn:
    """Become the Streamlit server, so that signals reach it directly."""
    spec = find_spec("dashboard")
    assert spec is not None and spec.origin is not None
    options = {
        "server.address": host,
        "server.port": port,
        "server.headless": "true",
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": "false",
        "client.toolbarMode": "minimal",
    }
    command = [
        sys.executable,
        "-P",
        "-m",
        "streamlit",
        "run",
        str(Path(spec.origin).with_name("app.py")),
    ]
    command += [f"--{name}={value}" for name, value in options.items()]
    sys.stdout.flush()
    os.execve(sys.executable, command, {**os.environ, FOLDER_VARIABLE: str(folder.resolve())})
