"""Where files live inside a station folder. Every path here is relative to that folder."""

import shutil
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from storage.files import checksum, safe_name
from storage.formats.imagery import argus
from storage.times import compact

ARCHIVE = PurePosixPath("archive")
DERIVED = ARCHIVE / "derived"
REFERENCES = ARCHIVE / "references"
WITHDRAWN = ARCHIVE / "withdrawn"


def image_path(site: str, preset: str, number: int, time: datetime, kind: str, suffix: str) -> str:
    """An original, under its Argus name and day folder."""
    name = argus.format_name(time, safe_name(site), f"c{number}", kind, suffix)
    return str(ARCHIVE / str(time.year) / safe_name(preset) / argus.day_folder(time) / name)


def reference_path(preset: str, sha256: str, suffix: str) -> str:
    """A calibration's reference image, named by content so that it is never overwritten."""
    return str(REFERENCES / safe_name(preset) / f"{sha256[:16]}{suffix}")


def measurement_path(source: str, time: datetime, name: str, suffix: str) -> str:
    """A result too large for the database. It outlives its input, so it is never dropped."""
    stem = f"{compact(time)}-{safe_name(name)}-{checksum(name.encode())[:6]}"
    return str(ARCHIVE / "measurements" / source / f"{time:%Y/%m}" / f"{stem}{suffix}")


def derived_path(product: str, time: datetime, suffix: str) -> str:
    """A file that can be made again from the originals."""
    return str(DERIVED / product / f"{time:%Y/%m}" / f"{compact(time)}{suffix}")


class DiskUsage(NamedTuple):
    total: int
    free: int


def disk_usage(root: Path) -> DiskUsage:
    """In bytes, of the disk that holds the archive."""
    usage = shutil.disk_usage(root / ARCHIVE if (root / ARCHIVE).exists() else root)
    return DiskUsage(usage.total, usage.free)


def has_room(root: Path, reserve_gb: float) -> bool:
    """Whether more is free than the reserve, which is at most a tenth of the disk."""
    disk = disk_usage(root)
    return disk.free > min(reserve_gb * 1e9, disk.total / 10)


def holds_originals(root: Path) -> bool:
    return any(path.is_file() for path in (root / ARCHIVE).glob("[0-9][0-9][0-9][0-9]/*/*/[!.]*"))
