"""Starting the dashboard, as a process of its own."""

import ipaddress
import os
import socket
import sys
from pathlib import Path
from typing import NoReturn

from station.config.dashboard import DashboardConfig
from station.config.loader import load_config
from station.folder import CONFIG_NAME
from station.jobs.display.password import password_version
from storage.errors import InputError, StrandlineError

FOLDER_VARIABLE = "STRANDLINE_STATION"


def is_loopback(host: str) -> bool:
    """Whether a name or address can only mean this machine. No name is looked up."""
    try:
        address = ipaddress.ip_address(host.strip("[]"))
    except ValueError:
        return host.casefold() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def serve_dashboard(folder: Path, host: str, port: int) -> NoReturn:
    """Become the server, so that signals reach it directly. The folder may still be empty."""
    if not folder.is_dir():
        raise InputError("there is no such folder; make it, or check -C", folder)
    if not is_loopback(host) and password_version(folder) is None:
        raise InputError(
            f"others could reach the dashboard on {host or 'every address'}, so it needs an "
            "operator password; set one with `strandline password`"
        )
    path = folder / CONFIG_NAME
    config = load_config(path).dashboard if path.exists() else DashboardConfig()
    _require_free(host, port)
    arguments = [host, str(port), str(config.upload_limit_mb)]
    # Without MALLOC_ARENA_MAX, glibc keeps a pool of freed memory for each of the server's threads.
    environment = os.environ | {FOLDER_VARIABLE: str(folder.resolve()), "MALLOC_ARENA_MAX": "2"}
    sys.stdout.flush()
    os.execve(sys.executable, [sys.executable, "-P", "-m", "dashboard", *arguments], environment)


def _require_free(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise StrandlineError(
            f"cannot listen on {host}, port {port}: {cause}; give another --port or --host"
        ) from None
