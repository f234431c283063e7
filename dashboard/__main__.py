"""The server that `strandline dashboard` becomes: `python -m dashboard HOST PORT UPLOAD_MB`."""

import gc
import sys
from importlib import import_module
from pathlib import Path

from streamlit import net_util
from streamlit.web import cli

from dashboard.readiness import keep_answers_ready
from dashboard.theme import STREAMLIT_THEME


def serve(host: str, port: str, upload_limit_mb: str) -> None:
    # Streamlit would ask a public service for this machine's address.
    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)
    options = {
        "server.address": host,
        "server.port": port,
        "server.headless": "true",
        "server.fileWatcherType": "none",
        "server.maxUploadSize": upload_limit_mb,
        "browser.gatherUsageStats": "false",
        "client.toolbarMode": "minimal",
        "client.showErrorDetails": "none",
        "client.showErrorLinks": "false",
        "runner.magicEnabled": "false",
        "global.developmentMode": "false",
        **{f"theme.{name}": value for name, value in STREAMLIT_THEME.items()},
    }
    # Now, so that the first visitor does not wait for the libraries.
    import_module("dashboard.views.shoreline")
    # Streamlit collects garbage after every page, and would walk the libraries each time.
    gc.freeze()
    keep_answers_ready()
    flags = [f"--{name}={value}" for name, value in options.items()]
    cli.main(["run", str(Path(__file__).with_name("app.py")), *flags], prog_name="strandline")


if __name__ == "__main__":
    serve(*sys.argv[1:])
