"""What was found in each radar sequence, satellite scene or storm sequence."""

import io
import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

from storage.database import Database, to_json
from storage.times import ALL_TIME, Span, from_seconds, to_seconds

if TYPE_CHECKING:
    import numpy as np


@dataclass(frozen=True)
class WaveRun:
    """`summary` has the keys of summary.json; `layers` has `pictures`, `cell_matrix` and `crs`."""

    time: datetime
    source: str
    name: str
    quality: str
    summary: Mapping[str, Any]
    layers: Mapping[str, Any]
    id: int = 0


def save(db: Database, run: WaveRun, named: "Mapping[str, np.ndarray]") -> None:
    import numpy as np

    packed = io.BytesIO()
    np.savez_compressed(packed, allow_pickle=False, **named)
    texts = (run.source, run.name, run.quality, to_json(run.summary), to_json(run.layers))
    sql = "INSERT OR REPLACE INTO wave_runs VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)"
    db.execute(sql, (to_seconds(run.time), *texts, packed.getvalue()))


def between(db: Database, source: str, span: Span = ALL_TIME, limit: int = -1) -> list[WaveRun]:
    """Oldest first; with a `limit`, the newest that many."""
    sql = """SELECT id, time, name, quality, summary, layers FROM wave_runs
             WHERE source = ? AND time BETWEEN ? AND ? ORDER BY time DESC, name LIMIT ?"""
    return [
        WaveRun(
            from_seconds(time), source, name, quality, json.loads(summary), json.loads(layers), id_
        )
        for id_, time, name, quality, summary, layers in db.rows(
            sql, (source, *span.seconds, limit)
        )
    ][::-1]


def arrays(db: Database, run_id: int) -> "dict[str, np.ndarray]":
    import numpy as np

    with np.load(
        io.BytesIO(db.value("SELECT arrays FROM wave_runs WHERE id = ?", (run_id,)))
    ) as file:
        return dict(file)
