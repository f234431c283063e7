"""Reading users' files, and writing ours whole or not at all."""

import errno
import hashlib
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from storage.errors import InputError

PARTIAL_PREFIX = ".partial-"


def require_file(path: Path) -> None:
    """Refuse a path that is no file, in the user's terms."""
    if path.is_dir():
        raise InputError("this is a folder; give a file", path)
    if not path.exists():
        raise InputError("no such file; check the path", path)


def read_bytes(path: Path, limit_mb: int = 1024) -> bytes:
    """A whole file, refused quickly if it is larger than any real one of its kind."""
    require_file(path)
    try:
        if path.stat().st_size > limit_mb * 2**20:
            raise InputError(f"the file is larger than the limit of {limit_mb} MB; split it", path)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"the file cannot be read ({error.strerror})", path) from error


@contextmanager
def atomic_path(path: Path, overwrite: bool = True) -> Iterator[Path]:
    """Yield a temporary path, which is synced and renamed to `path` if the block succeeds."""
    if path.is_dir():
        raise InputError("this is a folder; give a file name to write", path)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{PARTIAL_PREFIX}{secrets.token_hex(6)}{path.suffix}")
    try:
        yield partial
        _sync(partial, os.O_RDWR)
        partial.replace(path) if overwrite else _name_if_free(partial, path)
    finally:
        partial.unlink(missing_ok=True)
    if os.name == "posix":
        _sync(path.parent, os.O_RDONLY)


def write_bytes(path: Path, data: bytes) -> None:
    with atomic_path(path) as partial:
        partial.write_bytes(data)


def write_new(path: Path, data: bytes) -> None:
    """Raises `FileExistsError` rather than overwrite."""
    with atomic_path(path, overwrite=False) as partial:
        partial.write_bytes(data)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def file_checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def safe_name(text: str) -> str:
    """A user's name as one path component, with no dots, separators or spaces."""
    return re.sub(r"[^\w-]+", "-", text).strip("-")[:40] or "unnamed"


def natural_order(path: Path) -> list[str | int]:
    """A sort key that puts frame 2 before frame 10."""
    pieces = re.split(r"([0-9]+)", str(path).casefold())
    return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)]


def _name_if_free(partial: Path, path: Path) -> None:
    try:
        path.hardlink_to(partial)
    except OSError:
        # FAT and some network disks have no links.
        if path.exists():
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(path)) from None
        partial.replace(path)


def _sync(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
