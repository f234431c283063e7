"""The last valid station.toml, which keeps a station running while the real one is wrong."""

import os
from contextlib import suppress
from pathlib import Path

from storage.files import atomic_path

NAME = ".station.last-valid.toml"
# A valid config may still have a schedule that cannot be kept.
LAST_RUN = ".station.last-run.toml"


def recall(root: Path, name: str = NAME) -> str | None:
    try:
        return (root / name).read_bytes().decode()
    except (OSError, UnicodeError):
        return None


def remember(config_path: Path, text: str, name: str = NAME) -> None:
    """A full or read-only disk does not stop the command that read the config."""
    with suppress(OSError), atomic_path(config_path.with_name(name)) as partial:
        # It may hold a password, so it is as private as the config, and has its owner.
        own = config_path.stat()
        partial.touch()
        partial.chmod(own.st_mode | 0o200)
        with suppress(OSError):
            os.chown(partial, own.st_uid, own.st_gid)
        partial.write_bytes(text.encode())
