"""The frame sequences that storm mode keeps, one file per view."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from storage.archive import ARCHIVE
from storage.database import Database
from storage.files import safe_name
from storage.times import ALL_TIME, Span, compact

if TYPE_CHECKING:
    import numpy as np

SEQUENCES = ARCHIVE / "sequences"


@dataclass(frozen=True)
class Sequence:
    """`path` is one file, relative to the station's folder."""

    id: int
    view_id: int
    path: str
    frames: int
    bytes: int
    sha256: str


def sequence_path(preset: str, number: int, time: datetime) -> str:
    return str(SEQUENCES / f"{time:%Y/%m}" / f"{compact(time)}.c{number}.{safe_name(preset)}.mkv")


def add(db: Database, view_id: int, path: str, frames: int, size: int, sha256: str) -> int:
    record = {"view_id": view_id, "path": path, "frames": frames, "bytes": size, "sha256": sha256}
    return db.insert("sequences", record)


def between(db: Database, span: Span = ALL_TIME) -> list[Sequence]:
    """The sequences of views that begin in the span, oldest first."""
    sql = """SELECT s.* FROM sequences s JOIN views v ON v.id = s.view_id
             WHERE v.time BETWEEN ? AND ? ORDER BY v.time, s.id"""
    return [Sequence(*row) for row in db.rows(sql, span.seconds)]


def delete(db: Database, sequence_id: int) -> None:
    """Forget a sequence. The caller then removes its file."""
    db.execute("DELETE FROM sequences WHERE id = ?", (sequence_id,))


def read_sequence(root: Path, sequence: Sequence) -> Iterator[tuple[float, "np.ndarray"]]:
    """Each frame's Unix time and RGB picture, one at a time. `root` is the station's folder."""
    from storage.timed_video import read_timed_video

    return read_timed_video(root / sequence.path)
